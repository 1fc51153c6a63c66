import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from broadcastd.errors import BroadcastError
from broadcastd.japanese.accent import tones
from broadcastd.japanese.counters import COUNTERS
from broadcastd.japanese.kana import moras
from broadcastd.japanese.numbers import LARGEST, digit_words, number_words


def kana(words):
    return "".join(word.kana for word in words)


@pytest.mark.parametrize(
    ("number", "counter", "spoken"),
    [
        (0, "", "ゼロ"),
        (145, "度", "ヒャクヨンジューゴド"),
        (0, "度", "レード"),
        (300, "", "サンビャク"),
        (600, "メートル", "ロッピャクメートル"),
        (800, "キロ", "ハッピャッキロ"),
        (3000, "", "サンゼン"),
        (8000, "", "ハッセン"),
        (1005, "hPa", "センゴヘクトパスカル"),
        (1, "キロ", "イッキロ"),
        (6, "キロ", "ロッキロ"),
        (30, "キロ", "サンジュッキロ"),
        (1, "分", "イップン"),
        (3, "分", "サンプン"),
        (5, "分", "ゴフン"),
        (40, "分", "ヨンジュップン"),
        (70, "パーセント", "ナナジュッパーセント"),
        (0, "時", "レージ"),
        (9, "時", "クジ"),
        (20, "時", "ニジュージ"),
        (24, "時間後", "ニジューヨジカンゴ"),
        (1, "日", "ツイタチ"),
        (11, "日", "ジューイチニチ"),
        (14, "日", "ジューヨッカ"),
        (20, "日", "ハツカ"),
        (29, "日", "ニジュークニチ"),
        (4, "月", "シガツ"),
        (2024, "年", "ニセンニジューヨネン"),
        (100_020_003, "", "イチオクニマンサン"),
    ],
)
def test_numbers_take_the_sound_changes_of_their_counters(number, counter, spoken):
    assert kana(number_words(number, counter)) == spoken


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.integers(0, 2000) | st.integers(0, LARGEST), st.sampled_from(["", *COUNTERS]))
def test_the_words_spell_the_number_that_they_say(number, counter):
    words = number_words(number, counter)
    assert "".join(word.text for word in words) == f"{number}{counter}"
    assert all(0 <= word.accent <= len(moras(word.kana)) for word in words)


@pytest.mark.parametrize("counter", ["", "度", "キロ", "分", "hPa", "時間後"])
def test_no_two_values_sound_the_same(counter):
    assert len({kana(number_words(number, counter)) for number in range(3000)}) == 3000


def test_a_shortened_pressure_says_its_zero():
    assert kana(digit_words("05", "ヘクトパスカル")) == "ゼロゴヘクトパスカル"


def test_pitch_falls_before_degrees_and_inside_metres():
    low, high = False, True
    assert tones(number_words(20, "度")) == ((low, high, low), (low,))
    assert tones(number_words(20, "メートル")) == ((low, high, high), (high, low, low, low))


@pytest.mark.parametrize(("number", "counter"), [(-1, ""), (LARGEST + 1, ""), (3, "匹")])
def test_what_the_rules_cannot_read_is_refused(number, counter):
    with pytest.raises(BroadcastError):
        number_words(number, counter)

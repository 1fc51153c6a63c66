import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from broadcastd.errors import BroadcastError
from broadcastd.japanese.kana import phonemes
from broadcastd.japanese.lexicon import Lexicon, UnknownWord
from broadcastd.japanese.reading import read_text
from broadcastd.japanese.words import Break, Word, kana_of

ENTRIES = """\
# a comment
厳原 イズ'ハラ
では +デ'ワ
は +ワ
と +ト
東 ヒガシ
南 ミナミ
北 キタ
中国/東北区 チュ'ーゴク/トーホ'クク
"""


def lexicon_from(folder, content):
    (folder / "lexicon").mkdir()
    (folder / "lexicon/words.txt").write_bytes(content)
    return Lexicon.load(folder)


@pytest.fixture(scope="module")
def lexicon(tmp_path_factory):
    return lexicon_from(tmp_path_factory.mktemp("words"), ENTRIES.encode())


@pytest.mark.parametrize(
    ("text", "spoken"),
    [
        ("厳原では、３度", "イズハラデワ、サンド。"),
        ("厳原の沖", "イズハラノオキ。"),
        ("東京", "トーキョー。"),
        ("南北", "ナンボク。"),
        ("はと", "ハト。"),
        ("12は大きい", "ジューニワオーキイ。"),
        ("-5度", "マイナスゴド。"),
        ("ー５℃", "マイナスゴド。"),
        ("− 5度", "マイナスゴド。"),
        ("15-18", "ジューゴ、ジューハチ。"),
        ("15〜18m", "ジューゴカラジューハチメートル。"),
        ("1.5メートル", "イッテンゴメートル。"),
        ("1,200キロ", "センニヒャッキロ。"),
        ("09度00分", "キュードレーフン。"),
        ("05hPa", "ゼロゴヘクトパスカル。"),
        ("JMA", "ジェーエムエー。"),
    ],
)
def test_text_is_read_by_our_rules_before_any_guess(lexicon, text, spoken):
    assert kana_of(read_text(text, lexicon)) == spoken


def test_only_readings_from_outside_are_marked_as_guessed(lexicon):
    (phrase,) = read_text("厳原と対馬の5キロ", lexicon)
    assert [word.text for word in phrase.words if word.guessed] == ["対馬"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "nothing to say"),
        ("、。", "nothing to say"),
        ("1☀5度", "☀.*2600"),
        ("\ufffd5メートル", "FFFD"),
        ("震度≧5", "≧.*2267"),
        ("10²人", "².*00B2"),
        ("5한人", "한"),
        ("한국", "nothing to say"),
        ("あ" * 2001, "limit is 2000"),
        ("1" * 500, "one breath"),
    ],
)
def test_what_cannot_be_spoken_is_refused_by_name(lexicon, text, cause):
    with pytest.raises(BroadcastError, match=cause):
        read_text(text, lexicon)


def test_a_long_run_is_given_breaths_but_never_inside_a_number(lexicon):
    phrases = read_text("東1234キロ" * 20, lexicon)
    assert {phrase.end for phrase in phrases[:-1]} == {Break.MARK}
    assert sum(phrase.text.count("1234キロ") for phrase in phrases) == 20


@settings(derandomize=True, max_examples=200, deadline=None)
@given(
    st.text("東京はのっーゃンァ0159.,-度キロAm、。 （）々%〜", max_size=12) | st.text(max_size=6)
)
def test_any_text_is_spoken_or_refused(lexicon, text):
    try:
        phrases = read_text(text, lexicon)
    except BroadcastError:
        return
    assert all(phonemes(word.kana) for phrase in phrases for word in phrase.words)


def test_an_entry_may_hold_several_words_and_a_brace_overrides_it(lexicon):
    assert lexicon.words("中国東北区へ{+エ}") == (
        Word("中国", "チューゴク", 1),
        Word("東北区", "トーホクク", 3),
        Word("へ", "エ", joins=True),
    )


def test_the_strict_reading_says_where_it_stopped(lexicon):
    with pytest.raises(UnknownWord) as refusal:
        lexicon.words("厳原では雨")
    assert refusal.value.offset == 4


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp932"])
def test_a_lexicon_saved_on_windows_loads(tmp_path, encoding):
    lexicon = lexicon_from(tmp_path, "厳原　いず’はら\r\n".encode(encoding))
    assert lexicon.words("厳原") == (Word("厳原", "イズハラ", 2),)


@pytest.mark.parametrize(
    "line", ["那覇", "那覇 naha", "那覇 ナ'ハ'", "東京 トーキ'ョー", "那/覇 ナハ"]
)
def test_a_mistake_in_the_lexicon_is_reported_with_its_place(tmp_path, line):
    with pytest.raises(BroadcastError, match=r"words\.txt:2:\d+: "):
        lexicon_from(tmp_path, f"北 キタ\n{line}\n".encode())

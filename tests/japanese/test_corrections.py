import pytest

from broadcastd.japanese.corrections import Correction, correct
from broadcastd.japanese.words import Phrase, Word

PHRASE = Phrase(
    (
        Word("東", "トー", guessed=True),
        Word("海上", "カイジョー", joins=True),
        Word("で", "デ", 0, True),
    ),
    node="sea",
)


@pytest.mark.parametrize(
    ("corrections", "kana"),
    [
        ([("東", "ひがし")], "ヒガシカイジョーデ"),
        ([("東", "ﾋｶﾞｼ", "とー")], "ヒガシカイジョーデ"),
        ([("東", "ヒガシ", "アズマ")], "トーカイジョーデ"),
        ([("海", "ウミ")], "トーカイジョーデ"),
        ([("東海", "トーカイ")], "トーカイジョーデ"),
        ([("東海上", "ヒガシカ'イジョー"), ("東", "アズマ")], "ヒガシカイジョーデ"),
        ([("東", "アズマ"), ("東", "ヒガシ")], "ヒガシカイジョーデ"),
    ],
)
def test_a_correction_replaces_whole_words_only(corrections, kana):
    corrected = correct(PHRASE, [Correction(*each) for each in corrections])
    assert (corrected.kana, corrected.text, corrected.node) == (kana, "東海上で", "sea")


def test_a_corrected_word_has_its_accent_and_is_no_longer_a_guess():
    corrected = correct(PHRASE, [Correction("東海上", "ヒガシカ'イジョー")])
    assert corrected.words == (Word("東海上", "ヒガシカイジョー", 4), PHRASE.words[2])


@pytest.mark.parametrize(
    ("word", "reading"),
    [("7", "シチ"), ("１日", "ツイタチ"), ("", "ア"), ("東", "east"), ("東", ""), ("東", "'ア")],
)
def test_numbers_and_what_is_no_reading_are_refused(word, reading):
    with pytest.raises(ValueError, match=r"number|reading|accented"):
        Correction(word, reading)

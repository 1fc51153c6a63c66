import pytest

from broadcastd.japanese.corrections import Correction, correct
from broadcastd.japanese.notation import format_reading
from broadcastd.japanese.words import Phrase, Word
from broadcastd.script.filling import words_read_as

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


def readings(written, reading, *corrections):
    """Words are divided by a space, and the accent phrases of one name by /."""
    pairs = zip(written.split(), reading.split(), strict=True)
    phrase = Phrase(tuple(word for pair in pairs for word in words_read_as(*pair)))
    corrected = correct(phrase, [Correction(*each) for each in corrections])
    assert corrected.text == phrase.text
    return " ".join(map(format_reading, corrected.words))


@pytest.mark.parametrize(
    ("written", "reading", "correction", "spoken"),
    [
        ("輪島市 に", "ワジマ'シ +ニ", ("輪島", "ワ'ジマ"), "ワ'ジマ +シ +ニ"),
        ("神戸町役場", "コーベチョーヤ'クバ", ("神戸", "ゴード"), "ゴード +チョーヤ'クバ"),
        ("神戸町", "コーベ'チョー", ("神戸", "ゴード", "コーベ"), "ゴード +チョー"),
        ("北神戸", "キタコ'ーベ", ("神戸", "ゴ'ード"), "キタ +ゴ'ード"),
        ("石川県能登", "イシカワ'ケン/ノ'ト", ("能登", "ノト'"), "イシカワ'ケン ノト'"),
        ("五條市北部", "ゴジョー'シ/ホ'クブ", ("五條市", "ゴ'ジョーシ"), "ゴ'ジョーシ ホ'クブ"),
        ("上 三川町", "ウエ ミカワ'マチ", ("上三川", "カミノ'カワ"), "カミノ'カワ +マチ"),
    ],
)
def test_a_name_is_corrected_inside_a_longer_word(written, reading, correction, spoken):
    assert readings(written, reading, correction) == spoken


@pytest.mark.parametrize(
    ("written", "reading", "correction"),
    [
        ("東京都", "トーキョ'ート", ("京都", "キョ'ート")),
        ("日本海", "ニホ'ンカイ", ("日本", "ニッポ'ン")),
        ("四日市", "ヨッカ'イチ", ("四日", "ヨッカ")),
        ("津市", "ツ'シ", ("津", "シン")),
        ("神戸町", "コーベ'チョー", ("神戸", "ゴード", "カンベ")),
    ],
)
def test_a_word_that_cannot_be_divided_for_certain_is_left(written, reading, correction):
    assert readings(written, reading, correction) == reading


def test_the_correction_of_a_whole_word_comes_before_that_of_its_part():
    both = ("神戸町", "ゴード'チョー"), ("神戸", "カ'ンベ")
    assert readings("神戸町", "コーベ'チョー", *both) == "ゴード'チョー"


@pytest.mark.parametrize(
    ("correction", "spoken"),
    [
        (("イシカワケンノ'ト",), "イシカワケンノ'ト"),
        (("イシカワケンノ'ト", "イシカワケンノト"), "イシカワケンノ'ト"),
        (("イ'シカワケン", "イシカワケン"), "イ'シカワケン ノ'ト"),  # as the console writes it
    ],
)
def test_no_part_of_a_name_with_two_accent_phrases_is_said_twice(correction, spoken):
    assert readings("石川県能登", "イシカワ'ケン/ノ'ト", ("石川県能登", *correction)) == spoken


@pytest.mark.parametrize(
    ("written", "reading", "correction", "spoken"),
    [
        ("能登 輪島市", "ノ'ト +ワジマシ", ("輪島市", "ワ'ジマシ"), "ノ'ト ワ'ジマシ"),
        ("能登 輪島市", "ノ'ト +ワジマシ", ("輪島市", "ワジマシ"), "ノ'ト ワジマシ"),
        ("八丈 町", "ハチジョ'ー +チョー", ("町", "マチ"), "ハチジョ'ー +マチ"),
        ("八丈 町", "ハチジョ'ー マチ'", ("町", "+マチ"), "ハチジョ'ー +マチ"),
    ],
)
def test_an_earlier_fall_does_not_hide_a_corrected_accent(written, reading, correction, spoken):
    assert readings(written, reading, correction) == spoken

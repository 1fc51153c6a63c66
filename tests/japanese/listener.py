"""Numbers taken down from kana, as a listener would, with none of the product's number rules."""

import re
from itertools import groupby

DIGITS = {
    **{"ゼロ": 0, "レー": 0, "イチ": 1, "イッ": 1, "ニ": 2, "サン": 3, "ヨン": 4, "ヨ": 4, "ゴ": 5},
    **{"ロク": 6, "ロッ": 6, "ナナ": 7, "シチ": 7, "ハチ": 8, "ハッ": 8, "キュー": 9, "ク": 9},
    **{"ツイタチ": 1, "フツカ": 2, "ミッカ": 3, "ヨッカ": 4, "イツカ": 5, "ムイカ": 6},
    **{"ナノカ": 7, "ヨーカ": 8, "ココノカ": 9, "トーカ": 10, "ハツカ": 20},
}
PLACES = {"ジュ[ーッ]": 10, "[ヒビピ]ャ[クッ]": 100, "[セゼ]ン": 1000}


def numbers_heard(phrase):
    """The text only tells which words are numerals; their values come from the kana."""
    runs = groupby(phrase.words, key=lambda word: word.text[:1].isdigit())
    return [sum(_value(word.kana) for word in words) for numeral, words in runs if numeral]


def _value(kana):
    for sound, size in PLACES.items():
        if found := re.fullmatch(f"(.*){sound}", kana):
            return size * (DIGITS[found[1]] if found[1] else 1)
    return DIGITS[kana]

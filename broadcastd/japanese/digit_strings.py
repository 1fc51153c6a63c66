"""Digits that are no amount: telephone numbers and codes, and the numbers of an address."""

import re
from collections.abc import Container, Iterator
from typing import NamedTuple

from broadcastd.japanese.counters import COUNTERS
from broadcastd.japanese.lexicon import Words
from broadcastd.japanese.numbers import digit_words, number_words
from broadcastd.japanese.typed import DASHES
from broadcastd.japanese.words import Word

_DASH = f"[{DASHES}ー]"
_GAP = f"[{DASHES}ー・. ]"
_COUNTED = "|".join(map(re.escape, COUNTERS))
_BEGINS = rf"(?<![0-9{DASHES}])(?<![0-9][.,])"
_ENDS = rf"(?![0-9]|{_DASH}[0-9]|[.,][0-9]|{_COUNTED})"
_CUE = "電話|ホットライン|ダイヤル|ファックス|内線|直通|代表|携帯|郵便"
_CUE += "|連絡先|問い?合わ?せ先?|シャープ|#"

_ADDRESS = re.compile(rf"{_BEGINS}[1-9][0-9]{{0,4}}(?:{_DASH}[1-9][0-9]{{0,3}}){{1,3}}{_ENDS}")
_PART_OF_AN_ADDRESS = re.compile("(?:[町村字郷通条]|丁目|番地|通り) ?$")
_CODES = tuple(
    re.compile(pattern)
    for pattern in (
        # With its area code a telephone number has 10 or 11 digits, however they are grouped.
        rf"{_BEGINS}(?P<code>0(?:{_GAP}?[0-9]){{9,10}})(?![0-9]|{_DASH}[0-9])",
        rf"(?:{_CUE})(?:番号)?[はが]?[ :(「]*(?P<code>[0-9]{{2,}}(?:{_DASH}[0-9]+)*){_ENDS}",
        rf"{_BEGINS}(?P<code>[0-9]{{1,4}}(?:{_DASH}[0-9]{{1,4}})?{_DASH}[0-9]{{4}}){_ENDS}",
        rf"{_BEGINS}(?P<code>0[0-9]+(?:{_DASH}[0-9]+)+|0[0-9]{{3,}}){_ENDS}",
        rf"{_BEGINS}(?P<code>171|188|189)(?=[)」]|[をにへ](?:お?かけ|ダイヤル|ご?利用|お?電話))",
    )
)
_NO = Word("-", "ノ", joins=True)


class DigitString(NamedTuple):
    start: int
    end: int
    groups: tuple[Words, ...]  # with a pause between them


def digit_strings(text: str, name_ends: Container[int] = ()) -> Iterator[DigitString]:
    """In order of precedence; they may overlap. `name_ends` are where the names of places end."""
    addresses = list(_ADDRESS.finditer(text))
    for found in addresses:
        start = len(text[: found.start()].rstrip(" "))
        if start in name_ends or _PART_OF_AN_ADDRESS.search(text, 0, found.start()):
            yield _address(found)
    for found in (found for code in _CODES for found in code.finditer(text)):
        groups = map(digit_words, re.findall("[0-9]+", found["code"]))
        yield DigitString(*found.span("code"), tuple(groups))
        yield from _further_lines(text, found.end(), len(re.split(_GAP, found["code"])[-1]))
    for found in addresses:
        first, second, *others = map(int, re.findall("[0-9]+", found[0]))
        follows_a_word = text[: found.start()][-1:].isalpha()
        if others or (follows_a_word and first >= 100 and second < 100):
            yield _address(found)


def _further_lines(text: str, start: int, length: int) -> Iterator[DigitString]:
    """22-1121・1122 gives only the last group of its second number."""
    further = re.compile(rf"(?:[・、,/]|から)([0-9]{{{length}}}){_ENDS}")
    while found := further.match(text, start):
        yield DigitString(*found.span(1), (digit_words(found[1]),))
        start = found.end()


def _address(found: re.Match[str]) -> DigitString:
    numbers = (number_words(int(digits)) for digits in re.findall("[0-9]+", found[0]))
    words = tuple(word for number in numbers for word in (_NO, *number))[1:]
    return DigitString(*found.span(), (words,))

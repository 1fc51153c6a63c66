"""What can stand in a phrase: a word of a list, a number, or fixed wording."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from broadcastd.japanese.counters import COUNTERS
from broadcastd.japanese.lexicon import Entry, Words
from broadcastd.japanese.numbers import number_words

_DIGITS = re.compile(r"(?<![0-9])[0-9]{1,9}(?![0-9])")
# Kanji and katakana, and の between them: any other hiragana is grammar, not a name.
_NAME = re.compile(r"[^\W\d_ぁ-ゖ](?:の?[^\W\d_ぁ-ゖ]){0,15}")


class Element(NamedTuple):
    """One thing that a variable can be."""

    text: str
    words: Words | None  # None for a name that is in no list
    number: int | None = None
    listed: bool = True


@dataclass(frozen=True)
class Fixed:
    """As in the paper, fixed wording is a variable with one element."""

    text: str
    words: Words = field(hash=False)

    @property
    def elements(self) -> tuple[Element, ...]:
        return (Element(self.text, self.words),)

    def elements_at(self, text: str, at: int, unlisted: bool) -> Iterable[Element]:
        return self.elements if text.startswith(self.text, at) else ()

    def __str__(self) -> str:
        return self.text


class WordList:
    def __init__(self, name: str, entries: Iterable[Entry]) -> None:
        self.name = name
        self._by_text: dict[str, Element] = {}
        for entry in entries:
            self._by_text.setdefault(entry.text, Element(entry.text, entry.words))
        self.elements = tuple(self._by_text.values())
        self._lengths = sorted(set(map(len, self._by_text)), reverse=True)

    def elements_at(self, text: str, at: int, unlisted: bool) -> Iterator[Element]:
        """Japanese has no spaces, so every word that begins here is a division to try."""
        for length in self._lengths:
            if at + length <= len(text) and (found := self._by_text.get(text[at : at + length])):
                yield found
        if unlisted and (name := _NAME.match(text, at)):
            for end in range(name.end(), at, -1):
                if text[end - 1] != "の" and text[at:end] not in self._by_text:
                    yield Element(text[at:end], None, listed=False)

    def __str__(self) -> str:
        return f"[{self.name}]"


@dataclass(frozen=True)
class Numbers:
    """A number and its counter are one element, so no mark can come between them."""

    name: str
    ranges: tuple[range, ...]
    counter: str
    unwritten_counter: bool = False  # the counter is spoken but not written

    @cached_property
    def elements(self) -> tuple[Element, ...]:
        written = "" if self.unwritten_counter else self.counter
        return tuple(
            Element(f"{number}{written}", number_words(number, self.counter), number)
            for number in sorted(set().union(*self.ranges))
        )

    def elements_at(self, text: str, at: int, unlisted: bool) -> Iterator[Element]:
        if not (digits := _DIGITS.match(text, at)):
            return
        number = int(digits[0])
        listed = any(number in numbers for numbers in self.ranges)
        # Outside its range, a leading zero may be more than padding: 05hPa stands for 1005.
        if listed or (unlisted and digits[0] == str(number)):
            for written in self._spellings:
                if text.startswith(written, digits.end()):
                    words = number_words(number, written or self.counter)
                    yield Element(digits[0] + written, words, number, listed)

    @cached_property
    def _spellings(self) -> tuple[str, ...]:
        """hPa and ヘクトパスカル are one counter."""
        if self.unwritten_counter or not self.counter:
            return ("",)
        return tuple(text for text, same in COUNTERS.items() if same is COUNTERS[self.counter])

    def __str__(self) -> str:
        return f"[{self.name}]"


Variable = Fixed | WordList | Numbers

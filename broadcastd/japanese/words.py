"""Words and phrases as they are spoken: what every speaker and engine is given."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import IntEnum, StrEnum
from typing import Any, Self


@dataclass(frozen=True, slots=True)
class Word:
    """A word, or one place of a number: 145 is the three words ヒャク, ヨンジュー and ゴ."""

    text: str
    kana: str  # katakana as pronounced: トーケー, not トウケイ
    accent: int = 0  # the mora after which pitch falls, from 1; 0 if it does not fall
    joins: bool = False  # continues the accent phrase of the word before; the first fall counts
    guessed: bool = False  # the reading came from neither our lexicon nor our number rules
    doubtful: bool = field(default=False, compare=False)  # an operator should check its reading
    is_name: bool = field(default=False, compare=False)  # of a place in the tables; not stored
    is_corrected: bool = field(default=False, compare=False)  # by the station; it must be heard so


class Break(StrEnum):
    """The silence that ends a phrase."""

    MARK = "|"  # a boundary mark: a short break that the written sentence does not show
    COMMA = "、"
    STOP = "。"


class Clarity(IntEnum):
    """How a phrase may be put together in a voice that is the stand-in's own."""

    ANY = 0
    WHOLE_WORDS = 1  # no word is made of pieces
    UNSPLICED = 2  # every word was recorded in its place, or else the stand-in reads
    DIRECT = 3  # the stand-in reads


@dataclass(frozen=True, slots=True)
class Phrase:
    """What is said from one silence to the next."""

    words: tuple[Word, ...]
    end: Break = Break.COMMA
    node: str | None = None  # the template node that it matched; the name survives edits elsewhere
    left_out: tuple[str, ...] = field(default=(), compare=False)  # of the text; not stored
    clarity: Clarity = field(default=Clarity.ANY, compare=False)

    @property
    def text(self) -> str:
        return "".join(word.text for word in self.words)

    @property
    def kana(self) -> str:
        return "".join(word.kana for word in self.words)

    def as_json(self) -> list[Any]:
        words = [[w.text, w.kana, w.accent, w.joins, w.guessed] for w in self.words]
        for stored, word in zip(words, self.words, strict=True):
            if word.doubtful:
                stored.append(True)
        phrase = [words, self.end.value, self.node]
        return [*phrase, self.clarity.value] if self.clarity else phrase

    @classmethod
    def from_json(cls, stored: list[Any]) -> Self:
        words, end, node, *clarity = stored
        said = tuple(Word(*word) for word in words)
        return cls(said, Break(end), node, clarity=Clarity(clarity[0] if clarity else 0))


def text_of(phrases: Iterable[Phrase], *, marks: bool = False) -> str:
    return "".join(phrase.text + _punctuation(phrase, marks) for phrase in phrases)


def kana_of(phrases: Iterable[Phrase], *, marks: bool = False) -> str:
    return "".join(phrase.kana + _punctuation(phrase, marks) for phrase in phrases)


def _punctuation(phrase: Phrase, marks: bool) -> str:
    return "" if phrase.end is Break.MARK and not marks else phrase.end.value

"""A line of the recording script."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

from broadcastd.japanese.words import Phrase, kana_of, text_of


@dataclass(frozen=True)
class Line:
    """What is read in one take."""

    id: str
    phrases: tuple[Phrase, ...]
    continues: bool = False  # it begins in the middle of a sentence

    @classmethod
    def of(cls, phrases: Iterable[Phrase], continues: bool = False) -> Self:
        """The id is a hash of all that it says, so a take can never pass for another line."""
        said = tuple(phrases)
        readings = [(w.text, w.kana, w.accent, w.joins) for phrase in said for w in phrase.words]
        content = (text_of(said, marks=True), readings, [p.node for p in said], continues)
        return cls(hashlib.sha256(repr(content).encode()).hexdigest()[:10], said, continues)

    @property
    def text(self) -> str:
        return text_of(self.phrases, marks=True)

    @property
    def kana(self) -> str:
        return kana_of(self.phrases, marks=True)

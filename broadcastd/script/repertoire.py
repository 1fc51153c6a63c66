"""All that a voice is made to say: a folder of lexicon, word lists, templates and wording."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Self

from broadcastd.errors import BroadcastError
from broadcastd.japanese.lexicon import Lexicon
from broadcastd.japanese.words import Phrase
from broadcastd.script import wording
from broadcastd.templates.grammar import Grammar


@dataclass(frozen=True)
class Repertoire:
    folder: Path
    lexicon: Lexicon
    grammar: Grammar

    @classmethod
    def load(cls, folder: Path) -> Self:
        if not (folder / "templates").is_dir():
            raise BroadcastError(
                f"{folder} has no templates folder. Start from a copy of the shipped voices folder."
            )
        lexicon = Lexicon.load(folder)
        return cls(folder, lexicon, Grammar.load(folder, lexicon))

    @property
    def has_wording(self) -> bool:
        """False for a repertoire about something other than the weather report."""
        return (self.folder / wording.FILE).exists()

    @cached_property
    def wording(self) -> wording.Wording:
        return wording.Wording.load(self.folder / wording.FILE, self.lexicon)

    def read(self, text: str) -> tuple[Phrase, ...]:
        return self.grammar.read(text)

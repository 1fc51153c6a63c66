"""All that a voice is made to say: a folder of lexicon, word lists, templates and wording."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Self

from broadcastd.data import VOICES
from broadcastd.errors import BroadcastError
from broadcastd.japanese.lexicon import Lexicon
from broadcastd.japanese.names import NO_NAMES, Names
from broadcastd.japanese.words import Phrase
from broadcastd.messages import msg
from broadcastd.script import wording
from broadcastd.templates.grammar import Grammar


@dataclass(frozen=True)
class Repertoire:
    folder: Path
    lexicon: Lexicon
    grammar: Grammar
    names: Callable[[], Names] = field(default=lambda: NO_NAMES, compare=False)  # on first use
    _parts: dict[tuple[str, bool], "Repertoire"] = field(
        default_factory=dict, compare=False, repr=False
    )

    @classmethod
    def load(cls, folder: Path) -> Self:
        if not (folder / "templates").is_dir():
            raise BroadcastError(
                msg(
                    "{folder} has no templates folder. "
                    "Start from a copy of the shipped voices folder.",
                    folder=folder,
                )
            )
        lexicon = Lexicon.load(folder)
        return cls(folder, lexicon, Grammar.load(folder, lexicon))

    def part(self, name: str, *, shipped: bool = False) -> "Repertoire":
        """The folder of another kind of programme, with these readings behind its own.

        A voice that was built before that kind existed lacks the folder, and gets the shipped one.
        """
        if (name, shipped) not in self._parts:
            own = self.folder / name
            folder = own if own.is_dir() and not shipped else VOICES / name
            lexicon = Lexicon.load(*dict.fromkeys((own, folder, self.folder, folder.parent)))
            self._parts[name, shipped] = Repertoire(folder, lexicon, Grammar.load(folder, lexicon))
        return self._parts[name, shipped]

    @property
    def has_wording(self) -> bool:
        """False for a repertoire about something other than the weather report."""
        return (self.folder / wording.FILE).exists()

    @cached_property
    def wording(self) -> wording.Wording:
        return wording.Wording.load(self.folder / wording.FILE, self.lexicon)

    def read(self, text: str) -> tuple[Phrase, ...]:
        return self.grammar.read(text, self.names())

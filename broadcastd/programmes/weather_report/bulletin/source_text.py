"""Text with its layout taken out, so that no padding or line break can change what it says.

Each character remembers where it stood: messages name lines, and an indent starts an item.
"""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from itertools import pairwise
from typing import NamedTuple, Self

from broadcastd.japanese.spelling import Rewrite

_QUOTE_MARKS = re.compile(r"^(> ?)+")
_VOICING_MARKS = "\u3099\u309a"
_DASH = "[-ー‐‑‒–—―−─﹣]"


class Gap(IntEnum):
    """What came just before a character."""

    NONE = 0
    SPACE = 1
    LINE_BREAK = 2
    INDENT = 3


class Origin(NamedTuple):
    line: int
    gap: Gap


@dataclass(frozen=True, slots=True)
class SourceText:
    text: str
    origins: tuple[Origin, ...]  # one for each character

    @classmethod
    def of(cls, text: str) -> Self:
        characters: list[str] = []
        origins: list[Origin] = []
        for number, line in enumerate(unicodedata.normalize("NFKC", text).split("\n"), 1):
            gap = Gap.LINE_BREAK
            for character in _QUOTE_MARKS.sub("", line):
                if character.isspace():
                    gap = Gap.INDENT if gap >= Gap.LINE_BREAK else Gap.SPACE
                elif character in _VOICING_MARKS and characters:
                    # Half-width ﾊﾞ is two characters, and a line can break between them.
                    characters[-1] = unicodedata.normalize("NFC", characters[-1] + character)[0]
                elif unicodedata.category(character) != "Cf" and character != "\x1a":
                    characters.append(character)
                    origins.append(Origin(number, gap))
                    gap = Gap.NONE
        # One mark serves as both the long vowel and the minus, and people swap it for any dash.
        source = cls("".join(characters), tuple(origins)).sub(_DASH, "-")
        return source.sub("(?<=[ァ-ヶ])(?<!パスカル)-", "ー").sub("(?i)hpa", "hPa")

    @classmethod
    def joined(cls, pieces: Sequence[Self]) -> Self:
        origins = tuple(origin for piece in pieces for origin in piece.origins)
        return cls("".join(piece.text for piece in pieces), origins)

    def __getitem__(self, span: slice) -> Self:
        return type(self)(self.text[span], self.origins[span])

    @property
    def line(self) -> int:
        return self.origins[0].line

    def line_start(self, offset: int) -> int:
        while offset > 0 and self.origins[offset].gap < Gap.LINE_BREAK:
            offset -= 1
        return offset

    def lines(self) -> list[Self]:
        return self.split(at for at, (_, gap) in enumerate(self.origins) if gap >= Gap.LINE_BREAK)

    def split(self, offsets: Iterable[int]) -> list[Self]:
        """The pieces between the offsets, none of them empty."""
        return [self[a:b] for a, b in pairwise(sorted({0, *offsets, len(self.text)}))]

    def sub(
        self, pattern: str | re.Pattern[str], new: str | Callable[[re.Match[str]], str]
    ) -> Self:
        """Like `re.sub`; what is put in stands where the match began."""
        texts: list[str] = []
        origins: list[Origin] = []
        done = 0
        for match in re.finditer(pattern, self.text):
            text = new if isinstance(new, str) else new(match)
            if text == match[0]:
                continue
            first = self.origins[match.start()]
            texts += self.text[done : match.start()], text
            origins += self.origins[done : match.start()]
            origins += [Origin(first.line, Gap.NONE) if i else first for i in range(len(text))]
            done = match.end()
        return type(self)("".join(texts) + self.text[done:], (*origins, *self.origins[done:]))

    def without(self, pattern: str) -> Self:
        """What follows each match is marked as standing after a space, at the least."""
        origins = list(self.origins)
        for match in re.finditer(pattern, self.text):
            if match.end() < len(origins):
                line, gap = origins[match.end()]
                origins[match.end()] = Origin(line, max(gap, Gap.SPACE))
        return type(self)(self.text, tuple(origins)).sub(pattern, "")

    def rewritten(self, rewrites: Iterable[Rewrite]) -> Self:
        source = self
        for pattern, rewrite in rewrites:
            source = source.sub(pattern, rewrite)
        return source

    def excerpt(self, length: int = 40) -> str:
        """Its start, fit to be quoted in a message."""
        shown = "".join(c if c.isprintable() else "\ufffd" for c in self.text[:length])
        return f"「{shown}{'…' if len(self.text) > length else ''}」"

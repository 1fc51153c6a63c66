"""Our own readings, which come before any guess."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from broadcastd.errors import BroadcastError
from broadcastd.files import read_text
from broadcastd.japanese.notation import parse_words
from broadcastd.japanese.numbers import NUMERAL, numeral_words
from broadcastd.japanese.words import Word
from broadcastd.messages import msg

_FOLDERS = ("lexicon", "lists")
_INLINE_READING = re.compile(r"\{([^{}]*)\}")

Words = tuple[Word, ...]


class UnknownWord(BroadcastError):
    def __init__(self, text: str, offset: int) -> None:
        super().__init__(
            msg(
                "No reading is known for {text!r}. Add the word to a file in the lexicon folder.",
                text=text[offset : offset + 12],
            )
        )
        self.offset = offset


@dataclass(frozen=True)
class Entry:
    text: str
    words: Words
    line: int


def read_entries(path: Path) -> list[Entry]:
    """The lines of a lexicon or a word list: a written form, white space, its reading."""
    entries = []
    for number, line in enumerate(read_text(path).split("\n"), start=1):
        fields = list(re.finditer(r"\S+", unicodedata.normalize("NFKC", line).partition("#")[0]))
        if not fields:
            continue
        try:
            if len(fields) != 2:
                raise BroadcastError(msg("Give a word and its reading, as in: 那覇 ナ'ハ"))
            words = parse_words(fields[0][0], fields[1][0])
        except BroadcastError as error:
            column = fields[:3][-1].start() + 1
            raise BroadcastError(
                msg(
                    "{path}:{number}:{column}: {error}",
                    path=path,
                    number=number,
                    column=column,
                    error=error,
                )
            ) from error
        entries.append(Entry("".join(word.text for word in words), words, number))
    return entries


class Lexicon:
    def __init__(self, entries: Iterable[Entry] = ()) -> None:
        """If two entries have the same text, the first is used."""
        self._words: dict[str, Words] = {}
        for entry in entries:
            self._words.setdefault(entry.text, entry.words)
        self._longest = max(map(len, self._words), default=0)

    @classmethod
    def load(cls, *folders: Path) -> Self:
        parts = (folder / name for folder in folders for name in _FOLDERS)
        paths = (path for part in parts for path in sorted(part.glob("*.txt")))
        return cls(entry for path in paths for entry in read_entries(path))

    def get(self, text: str) -> Words | None:
        return self._words.get(text)

    def entries_at(self, text: str, start: int) -> Iterator[tuple[int, Words]]:
        """Each entry that begins at `start`, with where it ends, longest first."""
        for end in range(min(len(text), start + self._longest), start, -1):
            if words := self._words.get(text[start:end]):
                yield end, words

    def words(self, text: str) -> Words:
        """The text in the fewest entries and numbers, with no guessing.

        A reading in braces overrides the lexicon for the run of one script before it, or for what
        follows a space: `北へ{+エ}`, `中心の 南より{ミナミヨリ}`.
        """
        words: Words = ()
        start = 0
        for inline in _INLINE_READING.finditer(text):
            written = _written_before(text, start, inline.start())
            words += self._divide(text, start, written)
            words += parse_words(text[written : inline.start()], inline[1])
            start = inline.end()
        return words + self._divide(text, start, len(text))

    def _divide(self, text: str, start: int, stop: int) -> Words:
        text, best = text[:stop], {start: (0, Words())}
        for at in range(start, stop):
            if at not in best:
                continue
            steps, before = best[at]
            for end, words in self._steps(text, at):
                # On a tie the later step wins, which keeps the longer entry first.
                if end not in best or steps + 1 <= best[end][0]:
                    best[end] = steps + 1, before + words
        if stop not in best:
            raise UnknownWord(text, max(best))
        return best[stop][1]

    def _steps(self, text: str, at: int) -> Iterator[tuple[int, Words]]:
        if text[at] == " ":
            yield at + 1, ()
        if numeral := NUMERAL.match(text, at):
            yield numeral.end(), numeral_words(numeral)
        yield from self.entries_at(text, at)


def _written_before(text: str, start: int, brace: int) -> int:
    """Where the word that an inline reading belongs to begins."""
    if " " in text[start:brace]:
        return text.rindex(" ", start, brace) + 1
    run = re.search(r"(?:[ぁ-ゖ]+|[^ぁ-ゖ]+)$", text[start:brace])
    return start + run.start() if run else brace

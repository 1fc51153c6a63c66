"""The on-air wording, which a station keeps in wording.toml."""

import difflib
import re
import tomllib
import unicodedata
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

from broadcastd.data import VOICES
from broadcastd.errors import BroadcastError
from broadcastd.files import read_text, toml_fault
from broadcastd.japanese import reading
from broadcastd.japanese.lexicon import Lexicon, UnknownWord, Words
from broadcastd.japanese.words import Break, Phrase
from broadcastd.messages import msg

FILE = "wording.toml"

_PLACEHOLDER = re.compile(r"\[(\w+)\]")
_PHRASE = re.compile(r"([^|、。]+)([|、。]|$)")


class Wording:
    """Keys are written `table.key`."""

    def __init__(self, entries: Mapping[str, Any], lexicon: Lexicon) -> None:
        self._entries = entries
        self._lexicon = lexicon
        self._words: dict[str, Words] = {}

    @classmethod
    def load(cls, path: Path, lexicon: Lexicon) -> Self:
        """A key that the file lacks keeps its shipped wording, so that old files go on working."""
        shipped, own = _entries(VOICES / FILE), _entries(path)
        wording = cls(shipped | own, lexicon)
        for key, entry in own.items():
            try:
                _check(key, entry, shipped)
                if isinstance(entry, str) and entry != shipped[key] and "recorded." not in key:
                    wording.say(key, **dict.fromkeys(_PLACEHOLDER.findall(entry), 1))
            except BroadcastError as error:
                raise BroadcastError(
                    msg("{path}: {key}: {error}", path=path, key=key, error=error)
                ) from error
        return wording

    def text(self, key: str, **values: object) -> str:
        return _PLACEHOLDER.sub(lambda found: str(values[found[1]]), self._entries[key])

    def say(self, key: str, **values: object) -> tuple[Phrase, ...]:
        text = unicodedata.normalize("NFKC", self.text(key, **values))
        return tuple(
            Phrase(self._read(written), Break(end or Break.COMMA))
            for written, end in _PHRASE.findall(text)
            if written.strip()
        )

    def chooses(self, key: str) -> bool:
        return bool(self._entries[key])

    def span(self, key: str) -> range:
        first, last = self._entries[key]
        return range(first, last + 1)

    def keys(self, table: str) -> list[str]:
        return [key for key in self._entries if key.startswith(f"{table}.")]

    def _read(self, written: str) -> Words:
        if written not in self._words:
            try:
                words = self._lexicon.words(written) if "{" in written else None
            except UnknownWord as error:
                raise BroadcastError(
                    msg("{error} Or give its reading in braces.", error=error)
                ) from error
            self._words[written] = words or reading.read_words(written, self._lexicon)
        return self._words[written]


def _entries(path: Path) -> dict[str, Any]:
    try:
        tables = tomllib.loads(read_text(path))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise BroadcastError(
            msg("{path} is not valid TOML: {error}.", path=path, error=toml_fault(error))
        ) from error
    return {
        f"{name}.{key}".rstrip("."): entry
        for name, table in tables.items()
        for key, entry in (table if isinstance(table, dict) else {"": table}).items()
    }


def _check(key: str, entry: object, shipped: Mapping[str, Any]) -> None:
    if key not in shipped:
        nearest = difflib.get_close_matches(key, shipped, n=1, cutoff=0)[0]
        raise BroadcastError(msg("There is no such key. Did you mean {nearest}?", nearest=nearest))
    model = shipped[key]
    if isinstance(model, list):
        numbers = isinstance(entry, list) and [type(number) for number in entry] == [int, int]
        if not (isinstance(entry, list) and numbers and 0 <= entry[1] - entry[0] <= 1000):
            raise BroadcastError(
                msg("Give the lowest and the highest value, as in {model}.", model=model)
            )
    elif type(entry) is not type(model):
        raise BroadcastError(
            msg("Give true or false.") if isinstance(model, bool) else msg("Give a text.")
        )
    elif isinstance(entry, str):
        # A placeholder that went missing would take a value off the air.
        wanted = sorted(_PLACEHOLDER.findall(str(model)))
        if sorted(_PLACEHOLDER.findall(entry)) != wanted:
            names = " and ".join(f"[{name}]" for name in wanted) or msg("no placeholder")
            raise BroadcastError(
                msg("It must hold {names}, as in {model}", names=names, model=model)
            )
        if not key.endswith((".label", ".ship_areas")) and not re.search(r"\w", entry):
            raise BroadcastError(msg("It must say something, as in {model}", model=model))

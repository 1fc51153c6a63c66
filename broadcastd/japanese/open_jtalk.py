"""The one place that loads Open JTalk, which is slow to import and large in memory."""

import contextlib
import importlib
import io
import sys
from collections.abc import Iterator, Mapping
from functools import cache
from importlib.util import find_spec
from types import ModuleType

_HOLD_THE_KANJI_TABLE = ("_unihan_readings_map", "_unknown_kanji")


@cache
def open_jtalk() -> ModuleType:
    # It warns on standard output of an optional model that we do not use, which would spoil JSON.
    with contextlib.redirect_stdout(io.StringIO()):
        library = importlib.import_module("pyopenjtalk")
    # It opens Sudachi's large dictionary only for a kanji that its own lacks, and would fail if
    # that has been uninstalled. Given no text, it goes by the kanji's usual reading.
    read = getattr(library, "read_unknown_kanji", None)
    if read and not find_spec("sudachidict_core"):
        vars(library)["read_unknown_kanji"] = lambda nodes, text=None: read(nodes)
    _shrink_kanji_table()
    return library


class _ByCharacter(Mapping[str, str]):
    """A dict takes over 100 bytes for each character, and this 12."""

    def __init__(self, table: Mapping[str, str]) -> None:
        self._characters, self._values = "".join(table), tuple(table.values())

    def __getitem__(self, character: str) -> str:
        if len(character) != 1 or (index := self._characters.find(character)) < 0:
            raise KeyError(character)
        return self._values[index]

    def __iter__(self) -> Iterator[str]:
        return iter(self._characters)

    def __len__(self) -> int:
        return len(self._values)


def _shrink_kanji_table() -> None:
    """Its usual readings of all kanji take 6 MB. If it keeps them otherwise, they are left."""
    modules = [sys.modules.get(f"pyopenjtalk.{name}") for name in _HOLD_THE_KANJI_TABLE]
    table = getattr(modules[0], "UNIHAN_READINGS", None)
    if isinstance(table, dict) and all(len(character) == 1 for character in table):
        small = _ByCharacter(table)
        for module in filter(None, modules):
            vars(module)["UNIHAN_READINGS"] = small

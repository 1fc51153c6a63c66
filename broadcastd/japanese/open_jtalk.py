"""The one place that loads Open JTalk, which is slow to import and large in memory."""

import contextlib
import importlib
import io
from functools import cache
from importlib.util import find_spec
from types import ModuleType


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
    return library

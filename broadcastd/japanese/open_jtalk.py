"""The one place that loads Open JTalk, which is slow to import and large in memory."""

import contextlib
import importlib
import io
from functools import cache
from types import ModuleType


@cache
def open_jtalk() -> ModuleType:
    # It warns on standard output of an optional model that we do not use, which would spoil JSON.
    with contextlib.redirect_stdout(io.StringIO()):
        return importlib.import_module("pyopenjtalk")

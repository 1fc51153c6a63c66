"""Puts a radio weather report on air with nobody in the booth.

The names in `__all__` are the whole public API. Every other module is internal.
"""

import importlib
from typing import TYPE_CHECKING

from broadcastd.errors import BroadcastError

if TYPE_CHECKING:
    from broadcastd.dsp.picola import stretch
    from broadcastd.programmes.weather_report.bulletin.model import Bulletin, Ship, Station
    from broadcastd.programmes.weather_report.bulletin.source import load_bulletin

__all__ = ["BroadcastError", "Bulletin", "Ship", "Station", "load_bulletin", "stretch"]

_HOMES = {
    **dict.fromkeys(("Bulletin", "Ship", "Station"), "programmes.weather_report.bulletin.model"),
    "load_bulletin": "programmes.weather_report.bulletin.source",
    "stretch": "dsp.picola",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """Imported on first use, so that `ctl` does not wait for NumPy and pydantic."""
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)

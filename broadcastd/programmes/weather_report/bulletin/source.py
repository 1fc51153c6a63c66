"""A bulletin from wherever the user says: a file, a folder, a URL, standard input or `practice`."""

import sys
from pathlib import Path
from typing import BinaryIO

from broadcastd.errors import BroadcastError
from broadcastd.messages import msg, term
from broadcastd.programmes.weather_report.bulletin.decoding import decode
from broadcastd.programmes.weather_report.bulletin.limits import MAX_BYTES
from broadcastd.programmes.weather_report.bulletin.model import Bulletin
from broadcastd.programmes.weather_report.bulletin.parse import parse


def load_bulletin(source: str | Path) -> Bulletin:
    """A folder or an index page gives its newest bulletin."""
    if source == "practice":
        return practice_bulletin()
    if source == "-":
        return _read(sys.stdin.buffer, msg("Standard input"))
    if "://" in str(source) or Path(source).is_dir():
        from broadcastd.programmes.weather_report.feed import fetch_bulletin  # slow to load

        return fetch_bulletin(str(source))
    try:
        with Path(source).open("rb") as file:
            return _read(file, str(source))
    except OSError as error:
        raise BroadcastError(
            msg(
                "Cannot read {source}: {cause}. "
                "Give a bulletin's file, folder or URL, or the word practice.",
                source=source,
                cause=term(error.strerror),
            )
        ) from error


def _read(file: BinaryIO, name: str) -> Bulletin:
    try:
        return parse(decode(file.read(MAX_BYTES + 1)), by_hand=True)
    except BroadcastError as error:
        raise BroadcastError(msg("{name}: {error}", name=name, error=error)) from error


def practice_bulletin() -> Bulletin:
    """Full length, with made-up values, for trying a station out."""
    return parse(Path(__file__).with_name("practice.txt").read_text(encoding="utf-8"))

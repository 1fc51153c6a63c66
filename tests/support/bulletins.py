"""The practice bulletin, altered to suit a test."""

import unicodedata
from functools import cache

from broadcastd.data import VOICES
from broadcastd.programmes.weather_report.bulletin.parse import parse
from broadcastd.programmes.weather_report.bulletin.source import practice_bulletin
from broadcastd.programmes.weather_report.script.compose import compose
from broadcastd.script.repertoire import Repertoire

# Without its practice mark, and with narrow digits so that tests are easy to write.
TEXT = unicodedata.normalize("NFKC", practice_bulletin().text).split("\n", 2)[2]


def with_row(name, row):
    lines = TEXT.split("\n")
    (at,) = (
        at for at, line in enumerate(lines) if line.startswith(f"{name} ") and "緯" not in line
    )
    return "\n".join([*lines[:at], row, *lines[at + 1 :]])


def with_fishery(*items):
    head, link, _ = TEXT.partition("つづいて漁業気象です。\n")
    return head + link + "".join(f"  {item}\n" for item in items)


@cache
def repertoire():
    return Repertoire.load(VOICES)


def script_of(text, now=None):
    bulletin = parse(text)
    return compose(bulletin, repertoire(), now or bulletin.observed_at)

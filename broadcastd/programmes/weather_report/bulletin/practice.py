"""A full-length bulletin with made-up values, for trying a station out."""

from pathlib import Path

from broadcastd.programmes.weather_report.bulletin.model import Bulletin
from broadcastd.programmes.weather_report.bulletin.parse import parse


def practice_bulletin() -> Bulletin:
    return parse(Path(__file__).with_suffix(".txt").read_text(encoding="utf-8"))

"""The phrases of places, ships and announcements, which the announcer reads once each."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime

from broadcastd.japanese.words import Break, Phrase
from broadcastd.programmes.weather_report.bulletin import limits, vocabulary
from broadcastd.programmes.weather_report.bulletin.model import JST
from broadcastd.programmes.weather_report.script import rows
from broadcastd.programmes.weather_report.script.compose import spoken_date
from broadcastd.script.repertoire import Repertoire
from broadcastd.script.wording import Wording

_NODES = {"[pressure]": r"\d{3,4}ヘクト", "[latitude]": r"北緯\d", "[longitude]": r"[東西]経\d"}
_FIXED = (
    *("ship.unreadable", "wind.calm", "wind.unknown_direction", "wind.unknown_force"),
    *(f"{table}.label" for table in ("weather", "pressure", "temperature")),
    *(
        f"{table}.{key}"
        for table in ("wind", "weather", "pressure", "temperature")
        for key in ("unknown", "unreadable")
    ),
    *("fishery.unreadable", "fishery.dependent"),
)


def stock_phrases(repertoire: Repertoire) -> tuple[Phrase, ...]:
    """Each wording comes once: one recording serves before a comma and before a full stop."""
    if not repertoire.has_wording:
        return ()
    unique: dict[object, Phrase] = {}
    for part in (_announcements, _places, _ships, _values):
        for said in part(repertoire.wording):
            for phrase in said:
                unique.setdefault(phrase.words, phrase)
    return tuple(unique.values())


def in_template_node(phrase: Phrase) -> Phrase:
    """A row's pressure or coordinate is worded as in the prose, so one take can serve both."""
    nodes = (node for node, wording in _NODES.items() if re.match(wording, phrase.text))
    return replace(phrase, node=next(nodes, None))


def from_stock(text: str, repertoire: Repertoire) -> tuple[Phrase, ...] | None:
    """The text in the fewest stock phrases, if they make all of it."""
    stock = {phrase.text: phrase for phrase in stock_phrases(repertoire)}
    text = unicodedata.normalize("NFKC", text).strip().removesuffix("。") + "。"
    longest = max(map(len, stock), default=0)
    best: dict[int, tuple[Phrase, ...]] = {0: ()}
    for start in range(len(text)):
        for stop in range(start + 1, min(start + longest + 1, len(text))) if start in best else ():
            if phrase := stock.get(text[start:stop]):
                end = Break(text[stop]) if text[stop] in "、。" else Break.MARK
                if end is Break.MARK and phrase.end is not Break.MARK:
                    continue  # 2|5度 is not 25度
                way = (*best[start], replace(phrase, end=end))
                after = stop + (end is not Break.MARK)
                best[after] = min(best.get(after, way), way, key=len)
    return best.get(len(text))


def _announcements(wording: Wording) -> Iterator[rows.Said]:
    moments = [
        *(datetime(2000, month, 1, 12, tzinfo=JST) for month in range(1, 13)),
        *(datetime(2000, 1, day, 12, tzinfo=JST) for day in range(1, 32)),
        *(datetime(2000, 1, 1, hour, tzinfo=JST) for hour in range(24)),
    ]
    dates = [spoken_date(at, wording, today=today) for today in (True, False) for at in moments]
    for key in wording.keys("announcement"):
        for date in dates if key.endswith("opening") else dates[:1]:
            yield wording.say(key, date=date)
    yield from map(wording.say, _FIXED)


def _places(wording: Wording) -> Iterator[rows.Said]:
    for key in ("place.name", "place.no_report", "place.unreadable"):
        for name in (*vocabulary.STATIONS, *vocabulary.SUBSTITUTES):
            yield wording.say(key, name=name)
    for name in vocabulary.SUBSTITUTES.values():
        yield wording.say("place.substitute", name=name)


def _ships(wording: Wording) -> Iterator[rows.Said]:
    for area in wording.text("recorded.ship_areas").split():
        yield wording.say("ship.area", area=area)
    for side in ("north", "east", "west"):
        for degrees in wording.span(f"recorded.{side}"):
            yield wording.say(f"ship.{side}", number=degrees)


def _values(wording: Wording) -> Iterator[rows.Said]:
    for direction in vocabulary.DIRECTIONS:
        yield wording.say("wind.direction", direction=direction)
    for force in limits.FORCE:
        yield wording.say("wind.force", number=force)
    for weather in vocabulary.WEATHER:
        yield wording.say("weather.value", weather=weather)
    for hpa in wording.span("recorded.pressure"):
        yield rows.pressure(hpa, wording, in_full=False)
    for hpa in wording.span("recorded.first_pressure"):
        yield rows.pressure(hpa, wording, in_full=True)
    for degrees in wording.span("recorded.temperature"):
        yield rows.temperature(degrees, wording)

"""The names that free text may hold: all the agency's, and the districts of a station's towns."""

import re
from collections.abc import Collection, Iterator
from functools import lru_cache
from importlib.resources import files

from broadcastd.japanese.names import Name, Names, Nearness
from broadcastd.programmes.jma_xml.areas.naming import resolve
from broadcastd.programmes.jma_xml.areas.tables import (
    LAND,
    AreaType,
    Place,
    containers,
    is_ward,
    lines,
    table,
    whole_town,
)

# People leave these off a name: 三八上北地方 is also 三八上北, and 黒神町 is 黒神.
_SUFFIXES = {
    "地方": "チホー",
    "地域": "チイキ",
    "市": "シ",
    "町": "マチ|チョ[ウー]",
    "村": "ムラ|ソン",
}


@lru_cache(maxsize=2)  # a station's, and none
def spoken_names(areas: tuple[str, ...]) -> Names:
    towns = towns_in(resolve(areas)) if areas else set()
    return Names([*_districts({town.code[:5] for town in towns}), *_agency_names(towns)])


def town_names(areas: tuple[str, ...]) -> list[str]:
    towns = (each for each in (resolve(areas) if areas else ()) if each.type is AreaType.TOWN)
    return list(dict.fromkeys((whole_town(each) or each).name for each in towns))


def towns_in(places: Collection[Place]) -> set[Place]:
    """With their wards and parts. A part of a town has no districts but the town's."""
    whole = (place if is_ward(place) else whole_town(place) or place for place in places)
    own = {place[:2] for place in whole if place.type in LAND}
    towns = (row.place for row in table().rows.values() if row.place.type is AreaType.TOWN)
    return {town for town in towns if town[:2] in own or own & containers(town)}


def _agency_names(towns: Collection[Place]) -> Iterator[Name]:
    codes, prefectures = {town.code for town in towns}, {town.code[:2] for town in towns}
    for kind, code, text, reading, prefecture, _, _ in lines("areas.tsv"):
        if not reading:
            continue
        is_near = kind in (*LAND, "alias") and code[:2] in prefectures
        nearness = Nearness.NEAR if is_near else Nearness.FAR
        nearness = Nearness.TOWN if is_near and code in codes else nearness
        yield Name(text, reading, nearness, within=prefecture)
        kana = re.sub("['/]", "", reading)
        if nearness is Nearness.TOWN or text.endswith(("地方", "地域")):
            yield from _without_suffix(text, kana, nearness)
        # Prose may name an epicentre without its prefecture: 上中越沖.
        inner, rest = re.fullmatch("...?県(.{3,})", text), re.fullmatch(".+?ケン(.+)", kana)
        if inner and rest and kind == "name":
            yield Name(inner[1], rest[1], Nearness.INFERRED, is_spelled=True)


def _districts(towns: Collection[str]) -> Iterator[Name]:
    if not towns:
        return
    with files(__package__).joinpath("districts.tsv").open(encoding="utf-8") as rows:
        entries = [entry for row in rows if row[:5] in towns for entry in row.split("\t")[1:]]
    for text, kana in map(str.split, entries):
        yield Name(text, kana, Nearness.DISTRICT, is_spelled=True)
        yield from _without_suffix(text, kana, Nearness.TOWN)
        for part, sound in _parts(text, kana):
            yield Name(part, sound, Nearness.TOWN, is_spelled=True)
            yield from _without_suffix(part, sound, Nearness.TOWN)


def _parts(text: str, kana: str) -> Iterator[tuple[str, str]]:
    """Of a district in a town that was merged: 門前町道下 is 門前町 and 道下."""
    written = re.fullmatch("(.{2,}?町)(.{2,})", text)
    ends = [found.end() for found in re.finditer("(?<=..)(?:マチ|チョウ)(?=[^ーッン].)", kana)]
    if written and len(ends) == 1:
        yield from ((written[1], kana[: ends[0]]), (written[2], kana[ends[0] :]))


def _without_suffix(text: str, kana: str, nearness: Nearness) -> Iterator[Name]:
    """A stem is less sure than a whole name, so it ranks lower."""
    lower = Nearness.NEAR if nearness >= Nearness.TOWN else Nearness.INFERRED
    for suffix, sound in _SUFFIXES.items():
        stem, said = text.removesuffix(suffix), re.fullmatch(f"(..+)(?:{sound})", kana)
        if said and 1 < len(stem) < len(text):
            yield Name(stem, said[1], lower, is_spelled=True)

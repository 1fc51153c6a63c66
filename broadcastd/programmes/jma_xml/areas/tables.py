"""The agency's areas, as the tables have them, and which of them lies in which."""

import re
import unicodedata
from collections.abc import Iterator
from enum import StrEnum
from functools import cache
from importlib.resources import files
from typing import NamedTuple

from broadcastd.messages import msg


class AreaType(StrEnum):
    """Codes are unique only within a type: 220 is a coast and an earthquake region."""

    TOWN = "town"  # with wards, and the parts of a town that are warned apart
    REGION = "region"  # from a group of towns up to a prefecture
    QUAKE = "quake"
    COAST = "coast"
    SEA = "sea"
    RIVER = "river"  # these two are only ever named by telegrams
    VOLCANO = "volcano"


_TYPE_NAMES = {
    AreaType.TOWN: msg("town"),
    AreaType.REGION: msg("forecast region"),
    AreaType.QUAKE: msg("earthquake region"),
    AreaType.COAST: msg("coast"),
    AreaType.SEA: msg("sea"),
}
LAND = (AreaType.TOWN, AreaType.REGION)


class Place(NamedTuple):
    """An area, as the tables or a telegram name it."""

    type: AreaType
    code: str
    name: str

    def __str__(self) -> str:
        row = table().rows.get(self[:2])
        prefecture = row.prefecture if row and not self.name.startswith(row.prefecture) else ""
        return msg(
            "{name} ({type} {code})",
            name=prefecture + self.name,
            type=_TYPE_NAMES[self.type],
            code=self.code,
        )


class _Row(NamedTuple):
    place: Place
    prefecture: str
    regions: tuple[str, ...]  # the codes of those that it lies in; a town can straddle two
    town: str  # the code of the town that it is part of


class Links(NamedTuple):
    """The codes of the areas that belong with a town, a ward or a part."""

    coasts: tuple[str, ...] = ()
    quake_regions: tuple[str, ...] = ()
    parts: tuple[str, ...] = ()  # the warned part that a ward lies in, if the agency says which


class _Table:
    def __init__(self) -> None:
        self.rows: dict[tuple[AreaType, str], _Row] = {}
        self.readings: dict[tuple[str, str], str] = {}  # by code and name
        # Of epicentres, volcanoes, rivers and tide gauges. None if a name has two.
        self.other_readings: dict[str, str | None] = {}
        self.by_key: dict[str, tuple[Place, ...]] = {}
        self.offices: dict[str, str] = {}  # the name of the one that forecasts for each region
        once = cache(str)  # equal texts become one object, to save memory
        for columns in lines("areas.tsv"):
            kind, code, name, reading, prefecture, regions, town = map(once, columns)
            if kind == "office":
                self.offices[code] = name
                continue
            if kind == "name":
                self.readings[code, name] = reading
                is_alone = self.other_readings.setdefault(name, reading) == reading
                self.other_readings[name] = reading if is_alone else None
                continue
            self.readings[code, name] = reading
            if kind != "alias":
                place = Place(AreaType(kind), code, name)
                above = tuple(map(once, regions.split()))
                self.rows[place[:2]] = _Row(place, prefecture, above, town)
            place = self.rows[AreaType.TOWN, code].place if kind == "alias" else place
            for key in (once(key_of(each)) for each in (code, name, prefecture + name)):
                if place not in (known := self.by_key.get(key, ())):
                    self.by_key[key] = (*known, place)


table = cache(_Table)


def reading(place: Place) -> str | None:
    return table().readings.get((place.code, place.name))


def as_in_tables(place: Place) -> Place:
    """With the name that the tables have for its code, if they have one."""
    row = table().rows.get(place[:2])
    return row.place if row and place.name.endswith(row.place.name) else place


def reading_near(name: str, place: Place | None) -> str | None:
    """Of a name that a telegram gives without a code: the area of that name nearest to `place`."""
    found = table().by_key.get(key_of(name), ())
    near = [
        each for each in found if place and each.name == name and each.code[:2] == place.code[:2]
    ]
    readings = {reading(each) for each in near or found if each.name == name}
    return readings.pop() if len(readings) == 1 else table().other_readings.get(name)


def surroundings(area: Place) -> list[Place]:
    """The area, and the regions that it lies in."""
    return [area, *upwards(area)]


@cache
def spoken_for(area: Place) -> list[Place]:
    """The area, and the towns or seas in it under whose names warnings are issued."""
    leaf = AreaType.SEA if area.type is AreaType.SEA else AreaType.TOWN
    inside = (row.place for row in table().rows.values() if row.regions and row.place.type is leaf)
    return [area, *(place for place in inside if area[:2] in containers(place))]


def seas_in(place: Place) -> list[Place]:
    """What is warned of for 関東海域 holds for its north and its south."""
    return (spoken_for(place)[1:] if place.type is AreaType.SEA else []) or [place]


def _regions(place: Place) -> list[Place]:
    row = table().rows.get(place[:2])
    above = AreaType.SEA if place.type is AreaType.SEA else AreaType.REGION
    return [table().rows[above, code].place for code in row.regions] if row else []


def is_ward(place: Place) -> bool:
    row = table().rows.get(place[:2])
    return row is not None and bool(row.town) and row.place.name.endswith("区")


def whole_town(place: Place) -> Place | None:
    """A part that is newer than the tables is known by the first five digits of its code."""
    if place.type is not AreaType.TOWN:
        return None
    row = table().rows.get(place[:2])
    town = table().rows.get((AreaType.TOWN, row.town if row else place.code[:5] + "00"))
    return town.place if town else None


def upwards(place: Place) -> Iterator[Place]:
    town = whole_town(place)
    for region in _regions(place) or (_regions(town) if town else ()):
        yield region
        yield from upwards(region)


@cache
def containers(place: Place) -> set[tuple[AreaType, str]]:
    return {each[:2] for each in (whole_town(place), *upwards(place)) if each}


def links(town: Place) -> Links:
    """A part that is newer than the tables has those of its town."""
    known = (each.code for each in (town, whole_town(town)) if each and each.code in _links())
    return next((_links()[code] for code in known), Links())


@cache
def _links() -> dict[str, Links]:
    split = cache(lambda codes: tuple(codes.split()))  # neighbours share most of theirs
    return {town: Links(*map(split, columns)) for town, *columns in lines("towns.tsv")}


def lines(name: str) -> Iterator[list[str]]:
    text = files(__package__).joinpath(name).read_text(encoding="utf-8")
    return (line.split("\t") for line in text.splitlines() if not line.startswith("#"))


def key_of(name: str) -> str:
    """People write 鎌ケ谷 and 鎌ヶ谷, and the agency 札幌北区 and 札幌市北区."""
    plain = "".join(unicodedata.normalize("NFKC", name).split()).replace("ヶ", "ケ")
    return re.sub("市(?=.+区$)", "", plain)

"""The agency's areas: finding one by name or code, and which of a telegram's areas are its own."""

import difflib
import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from enum import StrEnum
from functools import cache
from importlib.resources import files
from typing import NamedTuple

from broadcastd.errors import BroadcastError


class AreaType(StrEnum):
    """Codes are unique only within a type: 220 is a coast and an earthquake region."""

    TOWN = "town"  # with wards, and the parts of a town that are warned apart
    REGION = "region"  # from a group of towns up to a prefecture
    QUAKE = "quake"
    COAST = "coast"
    SEA = "sea"


_TYPE_NAMES = {AreaType.REGION: "forecast region", AreaType.QUAKE: "earthquake region"}
_LAND = (AreaType.TOWN, AreaType.REGION)


class Place(NamedTuple):
    """An area, as the tables or a telegram name it."""

    type: AreaType
    code: str
    name: str

    def __str__(self) -> str:
        row = _table().rows.get(self[:2])
        prefecture = row.prefecture if row and not self.name.startswith(row.prefecture) else ""
        return f"{prefecture}{self.name} ({_TYPE_NAMES.get(self.type, self.type)} {self.code})"


class _Row(NamedTuple):
    place: Place
    prefecture: str
    regions: tuple[str, ...]  # the codes of those that it lies in; a town can straddle two
    town: str  # the code of the town that it is part of


class _Table:
    def __init__(self) -> None:
        self.rows: dict[tuple[AreaType, str], _Row] = {}
        self.readings: dict[tuple[str, str], str] = {}  # by code and name
        self.by_key: dict[str, dict[Place, None]] = defaultdict(dict)
        self.offices: dict[str, str] = {}  # the name of the one that forecasts for each region
        for kind, code, name, reading, prefecture, regions, town in _lines("areas.tsv"):
            if kind == "office":
                self.offices[code] = name
                continue
            self.readings[code, name] = reading
            if kind != "alias":
                place = Place(AreaType(kind), code, name)
                self.rows[place[:2]] = _Row(place, prefecture, tuple(regions.split()), town)
            place = self.rows[AreaType.TOWN, code].place if kind == "alias" else place
            for key in (code, name, prefecture + name):
                self.by_key[_key(key)][place] = None


_table = cache(_Table)


def resolve(names: Iterable[str], listed: Collection[Place] = ()) -> tuple[Place, ...]:
    """The areas of these names or codes. One name can be a coast and a region at once.

    `listed` are the areas of the telegrams in hand. They may be newer than the tables, and they
    settle which 北部 or which 220 is meant. They never settle which 府中市.
    """
    meanings = [_resolve(name, listed) for name in names]
    land = (place for places in meanings for place in places if place.type in _LAND)
    around = {container for place in land for container in _containers(place)}
    # Beside 高知市, 高知県 is the town's coast, and not all of its neighbours.
    narrowed = ([p for p in places if p[:2] not in around] or places for places in meanings)
    return tuple(dict.fromkeys(place for places in narrowed for place in places))


def _resolve(name: str, listed: Collection[Place]) -> list[Place]:
    key = _key(name)
    in_hand = [place for place in listed if key in (place.code, _key(place.name))]
    found = list(_table().by_key.get(key, in_hand))
    if in_hand and not any(place.type is AreaType.TOWN for place in found):
        found = in_hand
    if not found:
        near = difflib.get_close_matches(key, _table().by_key, n=4)
        near = [each for each in _table().by_key if key and each.startswith(key)][:4] or near
        if near and not key.isdigit():
            candidates = dict.fromkeys(place for each in near for place in _table().by_key[each])
            raise BroadcastError(f"There is no area {name}. Did you mean {_list(candidates)}?")
        raise BroadcastError(
            f"There is no area {name}. Give the name or code of a town, a coast, an earthquake "
            "region or a sea."
        )
    # 羽幌町 is a town and a part of that town; 上越市 is a town and its own group.
    towns = [p for p in found if p.type is AreaType.TOWN and _whole_town(p) not in found]
    groups = {region for town in towns for region in _upwards(town)}
    others = [p for p in found if p.type is not AreaType.TOWN and p not in groups]
    found = list({place[:2]: place for place in towns + others}.values())
    families = [AreaType.TOWN if place.type in _LAND else place.type for place in found]
    if len(set(families)) < len(found) or (key.isdigit() and len(found) > 1):
        raise BroadcastError(f"{name} could be {_list(found)}. Give one of these names or codes.")
    return found


def own(areas: Sequence[Place], listed: Iterable[Place]) -> list[Place]:
    """Those of a telegram's areas that speak for the station's; all of them if it has none."""
    listed = list(dict.fromkeys(listed))
    if not areas:
        return listed
    return list(dict.fromkeys(place for area in areas for place in _own(area, listed)))


def _own(area: Place, listed: list[Place]) -> list[Place]:
    """The area itself; or else its parts; or else the smallest that it is a part of."""
    if same := [place for place in listed if place[:2] == area[:2]]:
        return same
    if same := [place for place in listed if _is_recoded(place, area)]:
        return same
    if parts := [place for place in listed if area[:2] in _containers(place)]:
        return parts
    if town := _whole_town(area):
        halves = [p for p in listed if town[:2] in _containers(p) and not _is_ward(p)]
        if halves and _is_ward(area):
            return halves  # 仙台市 is warned as east and west, and a ward can lie in both
        if same := [place for place in listed if place[:2] == town[:2]]:
            return same
    return [place for place in listed if place[:2] in _containers(area)]


def temperature_points(
    region: Place, areas: Sequence[Place], listed: Sequence[str] | None = None
) -> list[str]:
    """The listed points of a region. A town takes the one of its own name, or else the main one."""
    points = [each for each in _points().get(region.code, ()) if listed is None or each in listed]
    towns = [area for area in areas if area.type is AreaType.TOWN and own([area], [region])]
    nearest = (
        next((point for point in points if town.name.startswith(point)), points[0])
        for town in towns
        if points
    )
    return list(dict.fromkeys(nearest)) or points


def reading(place: Place) -> str | None:
    return _table().readings.get((place.code, place.name))


def reading_near(name: str, place: Place | None) -> str | None:
    """Of a name that a telegram gives without a code: the area of that name nearest to `place`."""
    found = _table().by_key.get(_key(name), ())
    near = [
        each for each in found if place and each.name == name and each.code[:2] == place.code[:2]
    ]
    readings = {reading(each) for each in near or found if each.name == name}
    return readings.pop() if len(readings) == 1 else None


def surroundings(area: Place) -> list[Place]:
    """The area, and the regions that it lies in."""
    return [area, *_upwards(area)]


@cache
def spoken_for(area: Place) -> list[Place]:
    """The area, and the towns or seas in it under whose names warnings are issued."""
    leaf = AreaType.SEA if area.type is AreaType.SEA else AreaType.TOWN
    inside = (row.place for row in _table().rows.values() if row.regions and row.place.type is leaf)
    return [area, *(place for place in inside if area[:2] in _containers(place))]


def seas_in(place: Place) -> list[Place]:
    """What is warned of for 関東海域 holds for its north and its south."""
    return (spoken_for(place)[1:] if place.type is AreaType.SEA else []) or [place]


def offices(area: Place) -> list[str]:
    """The weather offices that issue its forecasts and warnings."""
    around = (each for region in forecast_regions(area) for each in surroundings(region))
    return [name for each in around if (name := _table().offices.get(each.code))]


def forecast_regions(area: Place) -> list[Place]:
    return own([area], (_table().rows[AreaType.REGION, code].place for code in _points()))


def _regions(place: Place) -> list[Place]:
    row = _table().rows.get(place[:2])
    above = AreaType.SEA if place.type is AreaType.SEA else AreaType.REGION
    return [_table().rows[above, code].place for code in row.regions] if row else []


def _is_recoded(place: Place, town: Place) -> bool:
    """Whether a place whose code the tables lack is this town, by its name and prefecture."""
    if place.code[:2] != town.code[:2] or place[:2] in _table().rows:
        return False
    return place.type is town.type and town in _table().by_key.get(_key(place.name), ())


def _is_ward(place: Place) -> bool:
    row = _table().rows.get(place[:2])
    return row is not None and bool(row.town) and row.place.name.endswith("区")


def _whole_town(place: Place) -> Place | None:
    """A part that is newer than the tables is known by the first five digits of its code."""
    if place.type is not AreaType.TOWN:
        return None
    row = _table().rows.get(place[:2])
    town = _table().rows.get((AreaType.TOWN, row.town if row else place.code[:5] + "00"))
    return town.place if town else None


def _upwards(place: Place) -> Iterator[Place]:
    town = _whole_town(place)
    for region in _regions(place) or (_regions(town) if town else ()):
        yield region
        yield from _upwards(region)


@cache
def _containers(place: Place) -> set[tuple[AreaType, str]]:
    return {each[:2] for each in (_whole_town(place), *_upwards(place)) if each}


@cache
def _points() -> dict[str, list[str]]:
    return {region: names.split() for region, names in _lines("points.tsv")}


def _lines(name: str) -> Iterator[list[str]]:
    text = files(__name__).joinpath(name).read_text(encoding="utf-8")
    return (line.split("\t") for line in text.splitlines() if not line.startswith("#"))


def _key(name: str) -> str:
    """People write 鎌ケ谷 and 鎌ヶ谷, and the agency 札幌北区 and 札幌市北区."""
    plain = "".join(unicodedata.normalize("NFKC", name).split()).replace("ヶ", "ケ")
    return re.sub("市(?=.+区$)", "", plain)


def _list(places: Iterable[Place]) -> str:
    return " or ".join(map(str, places))

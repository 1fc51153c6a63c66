"""Which of a telegram's areas, and which regions, points and offices, are a station's own."""

from collections.abc import Iterable, Sequence
from functools import cache

from broadcastd.programmes.jma_xml.areas.tables import (
    AreaType,
    Place,
    containers,
    is_ward,
    key_of,
    lines,
    links,
    surroundings,
    table,
    whole_town,
)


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
    if parts := [place for place in listed if area[:2] in containers(place)]:
        return parts
    if town := whole_town(area):
        inside = [place for place in listed if town[:2] in containers(place)]
        wards = [place for place in inside if is_ward(place)]
        if is_ward(area):
            parts = [place for place in inside if not is_ward(place) and _may_hold(place, area)]
            if parts:
                return parts
        if same := [place for place in listed if place[:2] == town[:2]]:
            return same
        if wards and not is_ward(area):
            return wards  # intensities are issued for the wards of 横浜市, and not for its parts
    return [place for place in listed if place[:2] in containers(area)]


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


def offices(area: Place) -> list[str]:
    """The weather offices that issue its forecasts and warnings."""
    around = (each for region in forecast_regions(area) for each in surroundings(region))
    return [name for each in around if (name := table().offices.get(each.code))]


def forecast_regions(area: Place) -> list[Place]:
    return own([area], (table().rows[AreaType.REGION, code].place for code in _points()))


def _may_hold(part: Place, ward: Place) -> bool:
    """仙台市 is warned as east and west, and a ward can lie in both. Those of 横浜市 lie in one."""
    known = links(ward).parts
    return not known or part.code in known or part[:2] not in table().rows


def _is_recoded(place: Place, town: Place) -> bool:
    """Whether a place whose code the tables lack is this town, by its name and prefecture."""
    if place.code[:2] != town.code[:2] or place[:2] in table().rows:
        return False
    return place.type is town.type and town in table().by_key.get(key_of(place.name), ())


@cache
def _points() -> dict[str, list[str]]:
    return {region: names.split() for region, names in lines("points.tsv")}

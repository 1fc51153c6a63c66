"""The coasts and earthquake regions that come with a town."""

from functools import cache

from broadcastd.programmes.jma_xml.areas.tables import (
    LAND,
    AreaType,
    Place,
    links,
    spoken_for,
    table,
)


@cache
def brought_by(area: Place) -> tuple[Place, ...]:
    """The coasts and then the earthquake regions of a town, or of all the towns of a region."""
    if area.type not in LAND:
        return ()
    found = [links(town) for town in ([area] if area.type is AreaType.TOWN else _towns_in(area))]
    coasts = {(AreaType.COAST, code) for each in found for code in each.coasts}
    quakes = {(AreaType.QUAKE, code) for each in found for code in each.quake_regions}
    return tuple(table().rows[key].place for key in (*sorted(coasts), *sorted(quakes)))


def _towns_in(region: Place) -> list[Place]:
    """Of a town in parts, only the parts count: 北見市 reaches the sea outside 北見地方."""
    towns = spoken_for(region)[1:]
    divided = {table().rows[town[:2]].town for town in towns}
    return [town for town in towns if town.code not in divided]

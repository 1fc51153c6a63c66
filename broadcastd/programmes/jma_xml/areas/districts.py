"""The districts of a station's towns, for people to choose from."""

import re
from collections.abc import Sequence

from broadcastd.programmes.jma_xml.areas.naming import resolve
from broadcastd.programmes.jma_xml.areas.spoken_names import towns_in
from broadcastd.programmes.jma_xml.areas.tables import AreaType, lines, table

_NUMERALS = "一二三四五六七八九"


def districts_by_town(areas: Sequence[str]) -> dict[str, list[tuple[str, str]]]:
    """Each district with its kana. The towns that are named come first, in the order given."""
    places = resolve(areas) if areas else ()
    own = {town.code[:5] for town in towns_in(places)}
    named = [place.code[:5] for place in places if place.type is AreaType.TOWN]
    entries = {code: rest for code, *rest in lines("districts.tsv") if code in own}
    towns = {}
    for code in dict.fromkeys((*named, *sorted(own))):
        if row := table().rows.get((AreaType.TOWN, f"{code}00")):
            districts = dict(each.split() for each in entries.get(code, ()))
            districts.pop(row.place.name, None)
            towns[row.place.name] = sorted(districts.items(), key=_numbered_first)
    return towns


def _numbered_first(district: tuple[str, str]) -> int:
    """The table is in the order of the kana, which scatters 一丁目, 二丁目 and 三丁目."""
    found = re.fullmatch(f"([{_NUMERALS}])丁目", district[0])
    return _NUMERALS.index(found[1]) if found else len(_NUMERALS)

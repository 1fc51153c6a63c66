"""The towns that a telegram names in its prose, with no code."""

import re
from collections.abc import Collection, Iterator
from functools import cache

from broadcastd.programmes.jma_xml.areas.tables import AreaType, Place, table

# A name begins a word, or follows its prefecture or county. Else 大町町 would hold 大町.
_BEGINS = r"(?:^|(?<=[^\w]|[都道府県郡ぁ-ゖ]))"


def towns_named(text: str, prefectures: Collection[str]) -> Iterator[tuple[Place, int]]:
    """Each with where its name ends. `prefectures` are the first two digits of their codes."""
    text = text.replace("ヶ", "ケ")
    for prefecture in prefectures:
        pattern, by_name = _towns_of(prefecture)
        for found in pattern.finditer(text) if by_name else ():
            towns = by_name[found[0]]
            stated = re.search(
                "(北海道|東京都|京都府|大阪府|[^ 、]{2,3}県)\\w*$", text[: found.start()]
            )
            if not stated or stated[1].endswith(table().rows[towns[0][:2]].prefecture):
                yield from ((town, found.end()) for town in towns)


@cache
def _towns_of(prefecture: str) -> tuple[re.Pattern[str], dict[str, list[Place]]]:
    by_name: dict[str, list[Place]] = {}
    for row in table().rows.values():
        place = row.place
        if place.type is AreaType.TOWN and not row.town and place.code[:2] == prefecture:
            by_name.setdefault(place.name.replace("ヶ", "ケ"), []).append(place)
    names = "|".join(map(re.escape, sorted(by_name, key=len, reverse=True)))
    return re.compile(f"{_BEGINS}(?:{names})"), by_name

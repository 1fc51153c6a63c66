"""Derives each town's coasts and earthquake regions, and the part of its city that a ward is in.

python tools/derive_towns.py FOLDER > broadcastd/programmes/jma_xml/areas/towns.tsv

FOLDER holds what derive_areas.py needs, town_to_quake_region.tsv and *town_to_tsunami_coast*.json.

The towns on each coast are the agency's list of 26 March 2026, as extracted by glockpete/ha-jma.
"""

import json
import re
import sys
import unicodedata
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from derive_areas import PARTS_SINCE_2026, PREFECTURE, areas, records, rows

HEADER = """\
# Derived by tools/derive_towns.py from the code tables of the Japan Meteorological Agency
# (出典: 気象庁「気象庁防災情報XMLフォーマット コード表」を加工して作成), and from its list of
# the towns on each coast as of 26 March 2026, as extracted by glockpete/ha-jma.
# town, its coasts, its earthquake regions, the warned part of its city that a ward lies in"""

# A note such as （宗谷岬の西） or 西部沿岸 names a stretch of shore, and the whole town is warned.
SHORE = re.compile(r"\(.*\)$|(?<=[市町村])[東西南北]部沿岸.*")
# The agency's tables for warnings and earthquakes lack the villages of the Northern Territories.
NOT_WARNED = {"色丹村", "国後泊村", "留夜別村", "留別村", "紗那村", "蘂取村"}

Links = dict[str, set[str]]


class Town(NamedTuple):
    code: str
    names: set[str]
    prefecture: str
    whole: str  # the code of the town that it is a ward or a part of
    is_ward: bool


def plain(name: str) -> str:
    return unicodedata.normalize("NFKC", name).replace("ヶ", "ケ")


def towns_in(folder: Path) -> dict[str, Town]:
    towns = {}
    for kind, code, name, _, prefecture, _, whole in areas(folder):
        if kind == "town":
            is_ward = bool(whole) and name.endswith("区")
            towns[code] = Town(code, {plain(name)}, prefecture, whole, is_ward)
        elif kind == "alias":
            towns[code].names.add(plain(name))
    return towns


def town_named(written: str, where: str, towns: dict[str, Town]) -> str:
    """The list spells a town as warnings do, as earthquake reports do, or after its prefecture."""
    name = SHORE.sub("", plain(written))
    prefecture = PREFECTURE.findall(where)[0]
    local = [town for town in towns.values() if town.prefecture == prefecture]
    found = [town for town in local if name in town.names]
    found = found or [town for town in local if name.removeprefix(prefecture[:-1]) in town.names]
    # 羽幌町 is a town and a part of that town.
    codes = {town.code for town in found}
    found = [town for town in found if town.whole not in codes]
    if len(found) != 1:
        sys.exit(f"{written} in {where} fits {len(found)} towns: {sorted(codes)}")
    return found[0].code


def coasts_of(folder: Path, towns: dict[str, Town]) -> Links:
    coasts = {name: code for kind, code, name, *_ in areas(folder) if kind == "coast"}
    source = json.loads(next(folder.glob("*town_to_tsunami_coast*.json")).read_text("utf-8"))
    listed: Links = defaultdict(set)
    for coast, where, names in source["rows"]:
        for name in names.split("、"):
            if name not in NOT_WARNED:
                listed[town_named(name, where, towns)].add(coasts[coast])
    return spread(listed, towns)


def quake_regions_of(folder: Path, towns: dict[str, Town]) -> Links:
    listed: Links = defaultdict(set)
    for row in records(folder / "town_to_quake_region.tsv"):
        listed[towns[row["city_code"]].code].add(row["region_code"])
    regions = spread(listed, towns)
    for town in towns.values():
        # The source lists the wards of 仙台市, so 仙台市東部 takes the regions of them all.
        regions[town.code] = regions[town.code] or regions.get(town.whole, set())
        if not regions[town.code]:
            sys.exit(f"The town {town.code} has no earthquake region.")
    return regions


def spread(listed: Links, towns: dict[str, Town]) -> Links:
    """What is listed for a town holds for its wards and parts, and a town has all of theirs."""
    links = {code: listed[code] | listed[town.whole] for code, town in towns.items()}
    for town in towns.values():
        if town.whole:
            links[town.whole] |= listed[town.code]
    return links


def parts_of_wards(folder: Path, towns: dict[str, Town]) -> Links:
    """The agency describes 横浜市北部 as 神奈川県横浜市のうち鶴見区、神奈川区 and so on."""
    cities = rows(folder, "AreaInformationCity*.csv")
    wards = {row[1]: row[0] for row in cities if row[0] in towns and towns[row[0]].is_ward}
    parts: Links = defaultdict(set)
    for code, description in (row[:2] for row in cities):
        city, _, inside = description.partition("のうち")
        if code in PARTS_SINCE_2026 and inside.endswith("区"):
            for ward in re.split("、|及び", inside):
                parts[wards[f"{city}のうち{ward}"]].add(code)
    return parts


def main(name: str) -> None:
    folder = Path(name)
    towns = towns_in(folder)
    columns = [derive(folder, towns) for derive in (coasts_of, quake_regions_of, parts_of_wards)]
    print(HEADER)
    for code in towns:
        print(code, *(" ".join(sorted(column[code])) for column in columns), sep="\t")


if __name__ == "__main__":
    main(*sys.argv[1:])

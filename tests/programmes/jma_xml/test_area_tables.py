"""Counts the derived tables against their sources, without the code that derives them."""

import csv
import json
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

from broadcastd.errors import BroadcastError
from broadcastd.programmes.jma_xml import areas
from broadcastd.programmes.jma_xml.areas import AreaType, Place, brought_by, own, resolve
from broadcastd.programmes.jma_xml.areas.tables import table
from tests.support.shared import shared

COASTS_OF_TOWNS = "retyped_town_to_tsunami_coast_20260326.json"
NORTHERN_TERRITORIES = {"色丹村", "国後泊村", "留夜別村", "留別村", "紗那村", "蘂取村"}
PARTS_SINCE_2026 = {
    "横浜市": {"1410011": "横浜市北部", "1410012": "横浜市南部"},
    "相模原市": {"1415011": "相模原市西部", "1415012": "相模原市東部"},
    "富山市": {"1620111": "富山市平地", "1620112": "富山市山間部東", "1620113": "富山市山間部西"},
    "長野市": {"2020111": "長野", "2020112": "鬼無里戸隠"},
    "伊那市": {"2020911": "伊那", "2020912": "長谷"},
    "津市": {"2420111": "津市東部", "2420112": "津市中西部"},
    "松阪市": {"2420411": "松阪市東部", "2420412": "松阪市西部"},
    "八代市": {"4320211": "八代市西部", "4320212": "八代市東部"},
}
ADDED_COASTS = "380", "390", "391", "580", "590"


def source(name):
    return shared(f"jma-xml/areas/{name}").read_text("utf-8-sig")


def source_rows(name):
    lines = source(name).splitlines(keepends=True)
    rows = csv.reader(lines, delimiter="\t" if name.endswith(".tsv") else ",")
    return [row for row in rows if row[0].isdigit()]


def places(area_type):
    return [row.place for row in table().rows.values() if row.place.type is area_type]


def codes(area_type):
    return {place.code for place in places(area_type)}


def brought(name, area_type):
    return [each.name for each in brought_by(resolve([name])[0]) if each.type is area_type]


def heard(name, *listed):
    towns = [resolve([each])[0] for each in listed]
    return [listed[towns.index(place)] for place in own(resolve([name]), towns)]


def test_all_66_coasts_can_be_named():
    coasts = [row for row in source_rows("tsunami_coasts.tsv") if "構成する" not in row[3]]
    assert len(coasts) == len(places(AreaType.COAST)) == 66
    quake_codes = {row[0] for row in source_rows("quake_regions.csv")}
    for code, name, *_ in coasts:
        coast = Place(AreaType.COAST, code, name)
        assert coast in resolve([name])
        assert areas.reading(coast)
        if code in quake_codes and code in ADDED_COASTS:  # a station's code keeps its meaning
            assert [each.type for each in resolve([code])] == [AreaType.QUAKE]
        elif code in quake_codes:
            with pytest.raises(BroadcastError, match=rf"could be .* or {name} \(coast {code}\)"):
                resolve([code])
        else:
            assert resolve([code]) == (coast,)


def test_the_regions_and_seas_are_those_of_the_sources():
    tree = json.loads(source("area.json"))
    regions = {*tree["offices"], *tree["class10s"], *tree["class15s"], "014000", "460000"}
    quake_regions = {row[0] for row in source_rows("quake_regions.csv")}
    seas = {row[0] for row in source_rows("AreaMarineJ_20130523.csv") if row[3] == "1"}
    assert (len(regions), len(quake_regions), len(seas)) == (553, 188, 48)
    assert codes(AreaType.REGION) == regions
    assert codes(AreaType.QUAKE) == quake_regions
    assert codes(AreaType.SEA) == seas


def test_the_towns_are_those_that_telegrams_list_and_the_cities_that_they_make_up():
    listed = {
        *json.loads(source("area.json"))["class20s"],
        *(row[0] for row in source_rows("town_to_quake_region.tsv")),
        *(code for parts in PARTS_SINCE_2026.values() for code in parts),
    }
    cities = source_rows("AreaInformationCity_20240216.csv")
    listed |= {row[0] for row in cities if row[5] == "1" or (row[2] and row[0].endswith("00"))}
    assert codes(AreaType.TOWN) == listed
    assert len(listed) == 2001


def listed_town(written, where):
    """Found as an operator would find it: by its prefecture and name, or by its name alone."""
    name = re.sub("（.*|[東西]部沿岸.*", "", written)
    prefecture = where.partition("（")[0]
    for attempt in (prefecture + name, prefecture + name.removeprefix(prefecture[:-1]), name):
        try:
            (town,) = (each for each in resolve([attempt]) if each.type is AreaType.TOWN)
        except BroadcastError:
            continue
        assert str(town).startswith(prefecture)
        return town
    pytest.fail(f"{written} in {where} cannot be named")


def test_every_town_brings_the_coasts_that_list_it_and_no_others():
    pairs = [
        (listed_town(name, where), coast)
        for coast, where, names in json.loads(source(COASTS_OF_TOWNS))["rows"]
        for name in names.split("、")
        if name not in NORTHERN_TERRITORIES
    ]
    assert (len(pairs), len({coast for _, coast in pairs})) == (669, 66)
    for town in places(AreaType.TOWN):
        whole = table().rows[town[:2]].town
        expected = {
            coast
            for listed, coast in pairs
            if listed.code in (town.code, whole) or table().rows[listed[:2]].town == town.code
        }
        assert set(brought(town.code, AreaType.COAST)) == expected, town


def test_every_town_brings_its_earthquake_regions():
    listed = {row[0]: row[3] for row in source_rows("town_to_quake_region.tsv")}
    assert len(listed) == 1894
    inside = {}
    for code, region in listed.items():
        inside.setdefault(table().rows[AreaType.TOWN, code].town or code, set()).add(region)
    for town in places(AreaType.TOWN):
        whole = table().rows[town[:2]].town or town.code
        expected = {listed[town.code]} if town.code in listed else inside[whole]
        assert {each.code for each in brought_by(town) if each.type is AreaType.QUAKE} == expected


@pytest.mark.parametrize(
    ("name", "coasts"),
    [
        ("下田市", ["静岡県"]),
        ("鹿嶋市", ["茨城県"]),
        ("東京都港区", ["東京湾内湾"]),
        ("横須賀市", ["東京湾内湾", "相模湾・三浦半島"]),
        ("洲本市", ["兵庫県瀬戸内海沿岸", "淡路島南部"]),
        ("北海道森町", ["北海道太平洋沿岸西部"]),
        ("静岡県森町", []),
        ("八雲町", ["北海道太平洋沿岸西部", "北海道日本海沿岸南部"]),
        ("八雲町熊石", ["北海道日本海沿岸南部"]),
        ("北見市", ["オホーツク海沿岸"]),
        ("北見市北見", []),
        ("北見地方", []),
        ("横浜市鶴見区", ["東京湾内湾"]),
        ("津市東部", ["伊勢・三河湾"]),
        ("愛知県", ["愛知県外海", "伊勢・三河湾"]),
        ("長野県", []),
    ],
)
def test_what_coasts_a_name_brings(name, coasts):
    assert brought(name, AreaType.COAST) == coasts


def test_a_region_brings_what_its_warned_towns_bring():
    tree = json.loads(source("area.json"))
    expected = {}
    for code, town in tree["class20s"].items():
        group = town["parent"]
        region = tree["class15s"][group]["parent"]
        for above in (group, region, tree["class10s"][region]["parent"]):
            expected.setdefault(above, set()).update(brought_by(*resolve([code])))
    assert len(expected) == 551
    for code, union in expected.items():
        assert set(brought_by(*resolve([code]))) == union, code


def test_only_land_brings_anything_and_resolving_adds_nothing():
    others = places(AreaType.COAST) + places(AreaType.QUAKE) + places(AreaType.SEA)
    assert not any(map(brought_by, others))
    assert [place.type for place in resolve(["下田市"])] == [AreaType.TOWN]


def test_a_part_that_is_newer_than_the_tables_brings_what_its_town_brings():
    part = Place(AreaType.TOWN, "2221911", "下田市南部")
    assert [place.name for place in brought_by(part)] == ["静岡県", "静岡県伊豆"]


@pytest.mark.parametrize("name", PARTS_SINCE_2026)
def test_a_town_that_is_warned_in_parts_since_2026(name):
    (town,) = resolve([name])
    parts = [Place(AreaType.TOWN, *each) for each in PARTS_SINCE_2026[name].items()]
    assert own([town], parts) == parts
    for part in parts:
        assert resolve([part.name]) == resolve([part.code]) == (part,)
        assert areas.reading(part)
        assert areas.surroundings(part)[1:] == areas.surroundings(town)[1:]
        assert own([part], parts) == [part]
        assert own([part], [town]) == [town]
        assert own([part], [other for other in parts if other != part]) == []


def test_a_ward_is_warned_with_the_part_that_it_lies_in():
    halves = "横浜市北部", "横浜市南部", "相模原市西部", "相模原市東部"
    wards = [town for town in places(AreaType.TOWN) if re.match("(横浜|相模原).*区$", town.name)]
    taken = Counter(tuple(heard(ward.code, *halves)) for ward in wards)
    assert taken == {(half,): count for half, count in zip(halves, (9, 9, 1, 2), strict=True)}
    assert heard("横浜市鶴見区", *halves) == ["横浜市北部"]
    assert heard("横浜市鶴見区", "横浜市", "川崎市") == ["横浜市"]
    newer = [Place(AreaType.TOWN, "1410021", "横浜市東部")]
    assert own(resolve(["横浜市鶴見区"]), newer) == newer


def test_a_part_takes_the_intensities_of_its_citys_wards():
    listed = "横浜鶴見区", "横浜金沢区", "川崎幸区", "仙台青葉区"
    assert heard("横浜市北部", *listed) == heard("横浜市", *listed) == ["横浜鶴見区", "横浜金沢区"]
    assert heard("仙台市東部", *listed) == ["仙台青葉区"]


def test_the_tool_stops_at_a_town_that_it_cannot_place(tmp_path):
    for path in shared("jma-xml/areas").iterdir():
        if path.name != COASTS_OF_TOWNS:
            (tmp_path / path.name).symlink_to(path)
    (tmp_path / COASTS_OF_TOWNS).write_text(
        source(COASTS_OF_TOWNS).replace("下田市", "上田市"), "utf-8"
    )
    root = Path(__file__).parents[3]
    command = [sys.executable, root / "tools/derive_towns.py", tmp_path]
    result = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
    assert (result.returncode, result.stdout) == (1, "")
    assert "上田市 in 静岡県" in result.stderr

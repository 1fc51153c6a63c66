"""Derives the table of areas from the agency's code tables.

python tools/derive_areas.py FOLDER > broadcastd/programmes/jma_xml/areas/areas.tsv

FOLDER holds area.json, AreaInformationCity*.csv, AreaForecastLocalM_2*.csv, AreaMarineJ*.csv,
quake_regions.csv, tsunami_coasts.tsv, tsunami_points.tsv, volcanoes.tsv, AreaRiver*.csv,
AreaFloodForecast*.csv and epicentres_kana_third_party.tsv.
"""

import csv
import json
import re
import sys
import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from broadcastd.japanese.kana import katakana, moras
from broadcastd.japanese.name_reading import by_rule
from broadcastd.japanese.notation import format_reading
from broadcastd.japanese.open_jtalk import open_jtalk
from broadcastd.japanese.words import Word

HEADER = """\
# Derived by tools/derive_areas.py from the code tables of the Japan Meteorological Agency
# (出典: 気象庁「気象庁防災情報XMLフォーマット コード表」を加工して作成), 2013 to 2024 editions.
# The kana are the agency's, but those of epicentres, which are from 0Quake/JMA_Region (CC0).
# Long vowels and accents are added by rule and by Open JTalk.
# type, code, name, reading, prefecture, the regions that it lies in, the town that it is part of"""

PREFECTURE = re.compile("北海道|東京都|京都府|大阪府|.{2,3}?県")
# The overview is issued for these two, which lie above the forecast offices.
ABOVE_OFFICES = {"014100": "014000", "014030": "014000", "460100": "460000", "460040": "460000"}
TOKYO_ISLANDS = range(354, 360)
# These towns are warned in parts since 2026 (the agency's codes of October 2026, as listed by
# dk-butsuri/pyjmaxml). The table of 2024 has the same parts, but only for landslides.
PARTS_SINCE_2026 = {
    *("1410011", "1410012"),  # 横浜市
    *("1415011", "1415012"),  # 相模原市
    *("1620111", "1620112", "1620113"),  # 富山市
    *("2020111", "2020112"),  # 長野市
    *("2020911", "2020912"),  # 伊那市
    *("2420111", "2420112"),  # 津市
    *("2420411", "2420412"),  # 松阪市
    *("4320211", "4320212"),  # 八代市
}

Row = tuple[str, str, str, str, str, list[str], str]


def rows(folder: Path, pattern: str) -> list[list[str]]:
    with next(folder.glob(pattern)).open(encoding="utf-8-sig", newline="") as file:
        return [row for row in csv.reader(file) if row[0].isdigit()]


def records(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def reading(name: str, kana: str) -> str:
    """The dictionary's pronunciation where it spells the name as the agency does."""
    spelled = katakana(kana)
    morphemes = open_jtalk().run_frontend(re.sub("[・()]", "", name), use_vanilla=True)
    if katakana("".join(each["read"] for each in morphemes)) != spelled:
        return format_reading(by_rule(name, spelled))
    groups: list[tuple[str, int]] = []
    for each in morphemes:
        sound = katakana(each["pron"].replace("’", ""))
        if each["chain_flag"] == 1 and groups:
            groups[-1] = groups[-1][0] + sound, groups[-1][1]
        else:
            groups.append((sound, each["acc"]))
    return "/".join(format_reading(Word("", s, min(a, len(moras(s))))) for s, a in groups)


def areas(folder: Path) -> Iterator[Row]:
    tree = json.loads((folder / "area.json").read_text(encoding="utf-8"))
    cities = rows(folder, "AreaInformationCity*.csv")
    prefectures = {r[0][:2]: found[0] for r in cities[::-1] if (found := PREFECTURE.match(r[1]))}
    regions = {row[0]: row for row in rows(folder, "AreaForecastLocalM_2*.csv")}
    parents = dict(ABOVE_OFFICES)
    for level in ("class10s", "class15s"):
        parents |= {c: area["parent"] for c, area in tree[level].items() if c != area["parent"]}
    names = {
        code: regions[code][1]
        for code in dict.fromkeys([*parents, *parents.values(), *tree["offices"]])
    }
    for code in sorted(names):
        above = [parents[code]] if code in parents else []
        yield "region", code, names[code], regions[code][2], prefectures[code[:2]], above, ""
    for code, office in tree["offices"].items():
        yield "office", code, office["officeName"], "", "", [], ""
    yield from towns_of(tree, cities, prefectures)
    yield from others(folder, names, prefectures)


def towns_of(tree: Any, cities: list[list[str]], prefectures: dict[str, str]) -> Iterator[Row]:
    towns = {r[0]: (r[2] or r[17] or r[11], r[3] or r[18] or r[12], r[1]) for r in cities}
    used = {r[0] for r in cities if r[5] == "1" or r[11] or (r[2] and r[0].endswith("00"))}
    used |= PARTS_SINCE_2026
    for code, town in tree["class20s"].items():
        towns.setdefault(code, (town["name"], town["kana"], ""))
        used.add(code)
    region_of = {r[0]: r[4] for r in cities if r[5] == "1" or r[0] in PARTS_SINCE_2026}
    region_of |= {code: town["parent"] for code, town in tree["class20s"].items()}
    by_description = {towns[code][2]: code for code in sorted(used, reverse=True)}

    def whole(code: str) -> str:
        city, is_part, _ = towns[code][2].partition("のうち")
        found = by_description.get(city) if is_part else None
        found = found or code[:5] + "00"
        return found if found != code and found in used else ""

    for code in sorted(used):
        parts = [part for part in region_of if part[:2] == code[:2] and whole(part) == code]
        above = sorted({region_of[each] for each in (code, *parts) if each in region_of})
        name, kana, _ = towns[code]
        yield "town", code, name, kana, prefectures[code[:2]], above, whole(code)
    for row in cities:
        if row[11] and row[11] != towns[row[0]][0]:  # as earthquake telegrams spell it
            yield "alias", row[0], row[11], row[12], "", [], ""


def others(folder: Path, names: dict[str, str], prefectures: dict[str, str]) -> Iterator[Row]:
    for code, name, kana in rows(folder, "quake_regions.csv"):
        full = "東京都" if int(code) in TOKYO_ISLANDS else name
        above = [each for each in names if full.startswith(names[each]) and each[-1] == "0"]
        above = [each for each in above if re.search("(都|府|県|地方)$", names[each])]
        yield "quake", code, name, kana, prefectures[above[0][:2]] if above else "", above[:1], ""
    for coast in records(folder / "tsunami_coasts.tsv"):
        if coast["note"].startswith("津波予報区"):  # only headlines use the others, the groups
            yield "coast", coast["code"], coast["name"], coast["kana"], "", [], ""
    for table in ("epicentres_kana_third_party.tsv", "volcanoes.tsv"):
        for row in records(folder / table):
            yield "name", "", row["name"], row["kana"], "", [], ""
    for row in records(folder / "tsunami_points.tsv"):
        if not re.search(r"\d|[Ａ-Ｚ]", row["name"]):  # the others are buoys, far out at sea
            yield "name", "", row["name"], row["kana"], "", [], ""
    yield from rivers(folder)
    for code, name, kana, used_for_weather, _ in rows(folder, "AreaMarineJ*.csv"):
        if used_for_weather == "1":
            yield "sea", code, name, kana, "", [code[:2] + "00"] * (code[2:] != "00"), ""


def rivers(folder: Path) -> Iterator[Row]:
    for code, name, kana, *_ in rows(folder, "AreaRiver*.csv"):
        yield "name", code, name, kana, "", [], ""
    for code, name, kana, *_ in rows(folder, "AreaFloodForecast*.csv"):
        short, sound = (
            re.sub(r"^.+水系\s*(?=.+川)", "", name),
            re.sub("^.+すいけい(?=.+[かが]わ)", "", kana),
        )
        is_shortened = short != name and sound != kana
        yield (
            "name",
            code,
            *((short, sound) if is_shortened else ("".join(name.split()), kana)),
            "",
            [],
            "",
        )


def main(folder: str) -> None:
    lines = [HEADER]
    for kind, code, name, kana, prefecture, above, town in areas(Path(folder)):
        name = unicodedata.normalize("NFKC", name)
        said = kana and reading(name, re.sub("[^ぁ-ゖァ-ヶー]", "", kana))
        lines.append("\t".join((kind, code, name, said, prefecture, " ".join(above), town)))
    print("\n".join(lines))


if __name__ == "__main__":
    main(*sys.argv[1:])

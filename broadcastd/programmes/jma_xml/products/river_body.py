"""What a telegram of a river's flood says: its level, its gauges, and the towns at risk."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from broadcastd.messages import msg
from broadcastd.programmes.jma_xml import nodes
from broadcastd.programmes.jma_xml.areas import AreaType, Place, towns_named
from broadcastd.programmes.jma_xml.nodes import Node

_LIFTED, _KNOWN_CODES = "10", ("10", "20", "21", "22", "30", "31", "40", "41", "51", "53")


class Gauge(NamedTuple):
    """What is said of the stretch of river that one gauge stands for."""

    name: str
    level: int
    text: str
    metres: str  # at `measured_at`; empty if it is not known
    measured_at: datetime | None


class Exposure(NamedTuple):
    """A town that the river could flood."""

    town: Place
    gauge: str  # empty where the river has flooded already
    districts: tuple[str, ...] = ()


class FloodWater(NamedTuple):
    where: str
    arrives_at: datetime | None
    depth: str


@dataclass(frozen=True, eq=False)
class RiverBody:
    river: Place | None  # a withdrawal may name none
    name: str
    is_lifted: bool
    prefectures: tuple[Place, ...]
    gauges: tuple[Gauge, ...]
    exposures: tuple[Exposure, ...]
    flood_water: tuple[FloodWater, ...]

    @property
    def places(self) -> Sequence[Place]:
        return [each.town for each in self.exposures] or self.prefectures


def read_river(body: Node, problems: list[str]) -> RiverBody:
    head = nodes.head_of(body)
    items = {each.get("type", ""): each for each in head.iterfind("Headline/Information")}
    section = next((node for name, node in items.items() if "予報区域" in name), None)
    prefectures = tuple(
        nodes.place(area, AreaType.REGION)
        for name, node in items.items()
        if "府県" in name
        for area in node.iter("Area")
    )
    if section is None:
        if nodes.text(head, "InfoType") != "取消":
            problems.append(msg("It names no river, so it is not used."))
        return RiverBody(None, "", False, prefectures, (), (), ())
    code = nodes.text(section, "Item/Kind/Code")
    name = re.sub(r"\(.*\)", "", nodes.required(section, "Item/Kind/Name"))
    if code not in _KNOWN_CODES:
        problems.append(nodes.unknown_code(code, name))
    return RiverBody(
        _river(section),
        name.removesuffix("解除"),
        code == _LIFTED or name.endswith("解除"),
        prefectures,
        tuple(_gauges(body)),
        tuple(_exposures(body, {each.code[:2] for each in prefectures})),
        tuple(_flood_water(body)),
    )


def _river(section: Node) -> Place:
    """和歌山県古座川水系古座川 is the 古座川 to those who live beside it."""
    name = nodes.required(section, "Item/Areas/Area/Name")
    whole = Place(
        AreaType.RIVER, nodes.text(section, "Item/Areas/Area/Code"), name.replace(" ", "")
    )
    short = re.sub(r"^.+水系\s*(?=.+川)", "", name)
    return whole._replace(name=short) if short != name else whole


def _gauges(body: Node) -> Iterator[Gauge]:
    readings = dict(_water_levels(body))
    for item in body.iterfind("Warning/Item"):
        if nodes.text(item, "Kind/Property/Type") == "主文":
            text = nodes.text(item, "Kind/Property/Text")
            stated = re.match(r"【警戒レベル(\d)", text)
            for name in list(nodes.texts(item, "Stations/Station/Name")) or [""]:
                level = int(stated[1]) if stated else 0
                yield Gauge(name, level, text, *readings.get(name, ("", None)))


def _water_levels(body: Node) -> Iterator[tuple[str, tuple[str, datetime]]]:
    """What each gauge shows now. The other periods are forecasts."""
    for series in body.iterfind("MeteorologicalInfos/TimeSeriesInfo"):
        now = next((t for t in series.iter("TimeDefine") if nodes.text(t, "Name") == "現況"), None)
        for item in series.iterfind("Item") if now is not None else ():
            for level in item.iter("WaterLevel"):
                assert now is not None
                facts = level.get("type"), level.get("unit"), level.get("refID")
                if facts == ("水位", "m", now.get("timeId")) and level.get("condition") == "正常":
                    at = nodes.time(nodes.required(now, "DateTime"))
                    yield nodes.text(item, "Station/Name"), (nodes.number(nodes.text(level)), at)


def _exposures(body: Node, prefectures: set[str]) -> Iterator[Exposure]:
    """At level 5 the table may list only the flooded town, so the prose is searched too."""
    for area in body.iterfind("Warning/Item/Areas/Area"):
        if code := nodes.text(area, "CityCode"):
            town = Place(AreaType.TOWN, code, nodes.required(area, "City"))
            gauge = nodes.text(area, "Name") if area.get("codeType") == "水位観測所" else ""
            prefectures = prefectures | {code[:2]}
            yield Exposure(town, gauge, _districts(nodes.text(area, "SubCityList")))
    for area in body.iterfind(".//HydrometricStationPart/Area"):
        for entry in nodes.text(area, "SubCityList").split():
            named_first = min(towns_named(entry, prefectures), key=lambda t: t[1], default=None)
            if named_first:
                town, end = named_first
                yield Exposure(town, nodes.text(area, "Name"), _districts(entry[end:]))
    for each in _gauges(body):
        yield from (Exposure(town, each.name) for town, _ in towns_named(each.text, prefectures))
    for where, _, _ in _flood_water(body):
        yield from (Exposure(town, "") for town, _ in towns_named(where, prefectures))


def _districts(written: str) -> tuple[str, ...]:
    return tuple(each for each in re.split(r"[\s、,]+", written) if re.search(r"\w", each))


def _flood_water(body: Node) -> Iterator[FloodWater]:
    for part in body.iter("FloodAssumptionPart"):
        depths = (
            f"{metres}メートル{each.get('bound', '')}"
            for each in part.iterfind("FloodDepth")
            if (metres := nodes.number(nodes.text(each))) and each.get("unit") == "m"
        )
        arrives_at = nodes.optional_time(part, "AttainmentTime")
        yield FloodWater(nodes.text(part, "FloodAssumptionArea"), arrives_at, "".join(depths))

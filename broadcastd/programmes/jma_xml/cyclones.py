"""The values in a typhoon's telegram: where it is, and where it will be at each later time."""

import re
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from broadcastd.messages import msg
from broadcastd.programmes.jma_xml import nodes
from broadcastd.programmes.jma_xml.areas import Place
from broadcastd.programmes.jma_xml.nodes import Node

_KNOWN_REMARKS = re.compile(
    "|台風発生.*|台風消滅.*|発表間隔変更.*|温帯低気圧化しつつある"  # most telegrams have none
)


class WindArea(NamedTuple):
    name: str  # 暴風域 or 強風域
    speed: int  # at least this, in metres a second
    radii: tuple[tuple[str, int], ...]  # kilometres on each side; a circle has one, with no side


class Fix(NamedTuple):
    """A cyclone at one time. What the telegram does not give is empty or None."""

    at: datetime
    category: str  # 台風, 熱帯低気圧, 温帯低気圧 and so on
    size: str
    strength: str
    location: str  # 宮古島の北約80km
    coordinates: str
    is_uncertain: bool
    circle_km: int | None  # the radius of a forecast's circle
    course: str
    speed_kmh: int | None
    pace: str  # in place of a speed: ゆっくり or ほとんど停滞
    pressure_hpa: int | None
    winds: tuple[tuple[str, int], ...]  # each one's name, and metres a second
    areas: tuple[WindArea, ...]


@dataclass(frozen=True, eq=False)
class CycloneBody:
    name: str
    number: int | None  # in its year
    remark: str
    analysis: Fix | None
    forecasts: tuple[Fix, ...]
    places: tuple[Place, ...] = ()  # it is for the whole country

    @property
    def has_ended(self) -> bool:
        return self.remark.startswith("台風消滅") or "可能性が小さく" in self.remark


def read_cyclone(body: Node, problems: list[str]) -> CycloneBody:
    analysis, forecasts = None, []
    for info in body.iterfind("MeteorologicalInfos/MeteorologicalInfo"):
        time = info.find("DateTime")
        role = "" if time is None else time.get("type", "").strip()
        if role.startswith("実況"):
            analysis = _fix(info, problems)
        elif "予報" in role:
            forecasts.append(_fix(info, problems))
    if analysis is None and nodes.text(body, "../Head/InfoType") != "取消":
        problems.append(msg("The typhoon's present position is missing."))
    written, remark = (nodes.text(body, f".//TyphoonNamePart/{e}") for e in ("Number", "Remark"))
    number = re.fullmatch(r"[0-9]{2}(0[1-9]|[1-9][0-9])", written)  # its year comes first
    if written and not number:
        problems.append(_unsaid(written))
    if not _KNOWN_REMARKS.fullmatch(remark):
        problems.append(_unsaid(remark))
    return CycloneBody(
        nodes.text(body, ".//TyphoonNamePart/NameKana"),
        int(number[1]) if number else None,
        remark,
        analysis,
        tuple(sorted(forecasts, key=lambda fix: fix.at)),
    )


def _fix(info: Node, problems: list[str]) -> Fix:
    centre = ".//CenterPart"
    point = info.find(f"{centre}/Coordinate")
    if point is None:
        point = info.find(f"{centre}/ProbabilityCircle/BasePoint")
    winds = (
        (_name_of_wind(node), _whole(node, problems))
        for node in info.iterfind(".//WindPart/WindSpeed[@unit='m/s']")
    )
    areas = (_wind_area(each, problems) for each in info.iterfind(".//WarningAreaPart"))
    return Fix(
        at=nodes.time(nodes.required(info, "DateTime")),
        category=nodes.text(info, ".//TyphoonClass").partition("(")[0].strip(),
        size=nodes.text(info, ".//AreaClass"),
        strength=nodes.text(info, ".//IntensityClass"),
        location=nodes.text(info, f"{centre}/Location"),
        coordinates=_attribute(point, "description"),
        is_uncertain=_attribute(point, "condition") == "不確実",
        circle_km=_whole(info.find(f"{centre}/ProbabilityCircle//Radius[@unit='km']"), problems),
        course=nodes.text(info, f"{centre}/Direction"),
        speed_kmh=_whole(info.find(f"{centre}/Speed[@unit='km/h']"), problems),
        pace=_attribute(info.find(f"{centre}/Speed"), "condition")
        or _attribute(info.find(f"{centre}/Speed"), "description"),
        pressure_hpa=_whole(info.find(f"{centre}/Pressure[@unit='hPa']"), problems),
        winds=tuple((name, speed) for name, speed in winds if speed),
        areas=tuple(filter(None, areas)),
    )


def _name_of_wind(node: Node) -> str:
    where = _attribute(node, "condition")
    return (f"{where}の" if where.startswith("中心") else "") + _attribute(node, "type")


def _wind_area(part: Node, problems: list[str]) -> WindArea | None:
    """With one side missing it would sound smaller than it is, so then it is not given."""
    speed = _whole(part.find("WindSpeed[@unit='m/s']"), problems)
    axes = part.findall("Circle/Axes/Axis")
    radii = tuple(
        (nodes.text(axis, "Direction"), radius)
        for axis in axes
        if (radius := _whole(axis.find("Radius[@unit='km']"), problems))
    )
    if not (speed and radii and len(radii) == len(axes)):
        return None
    return WindArea(_attribute(part, "type"), speed, radii)


def _whole(node: Node | None, problems: list[str]) -> int | None:
    """None for zero too, which the agency writes where there is no such thing."""
    written = "" if node is None else nodes.text(node)
    if re.fullmatch(r"[0-9]{1,4}(\.0+)?", written):
        return int(written.partition(".")[0]) or None
    if written:
        problems.append(_unsaid(written))
    return None


def _attribute(node: Node | None, name: str) -> str:
    return "" if node is None else nodes.plain(node.get(name, "")).strip()


def _unsaid(written: str) -> str:
    return msg(
        "The typhoon's {written!r} is not understood, and is not said.", written=written[:40]
    )

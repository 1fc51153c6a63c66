"""The MeteorologicalInfos element, which forecasts for land and for sea share."""

from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple, Protocol

from broadcastd.errors import BroadcastError
from broadcastd.messages import msg
from broadcastd.programmes.jma_xml import nodes
from broadcastd.programmes.jma_xml.areas import AreaType, Place
from broadcastd.programmes.jma_xml.envelope import Body
from broadcastd.programmes.jma_xml.nodes import Node


class Prediction(NamedTuple):
    """One quantity, for one area or point and one period."""

    place: Place | None
    point: str  # the name of a temperature point, where there is no place
    quantity: str  # 天気, 風, 波, 降水確率, 朝の最低気温 and so on
    start: datetime
    end: datetime
    period: str  # the agency's name for it: 今夜
    text: str


class Predicts(Body, Protocol):
    @property
    def predictions(self) -> tuple[Prediction, ...]: ...


def read_predictions(body: Node, area_type: AreaType) -> Iterator[Prediction]:
    for infos in body.iterfind("MeteorologicalInfos"):
        if infos.get("type") not in ("観測実況", "独自予報"):
            for block in infos:
                yield from _in_block(block, area_type)


def _in_block(block: Node, area_type: AreaType) -> Iterator[Prediction]:
    periods = {each.get("timeId"): each for each in block.iterfind("TimeDefines/*")}
    for item in block.iterfind("Item"):
        area, point = item.find("Area"), nodes.text(item, "Station/Name")
        place = None if area is None else nodes.place(area, area_type)
        for each in item.iterfind("Kind/Property"):
            for quantity, reference, text in _quantities(each):
                period = periods.get(reference) if periods else block
                if period is None:
                    raise BroadcastError(
                        msg(
                            "A value refers to the period {reference}, which is not defined.",
                            reference=reference,
                        )
                    )
                start = nodes.time(nodes.required(period, "DateTime"))
                end = start + nodes.duration(nodes.text(period, "Duration"))
                name = nodes.text(period, "Name")
                yield Prediction(place, point, quantity, start, end, name, text)


def _quantities(property_: Node) -> Iterator[tuple[str, str | None, str]]:
    """What is forecast, for which period, and the value as the agency words it."""
    quantity = nodes.text(property_, "Type")
    detailed = property_.findall("DetailForecast/*")
    for part in detailed:
        if sentence := nodes.text(part, "Sentence"):
            yield quantity, part.get("refID"), sentence
    for node in property_.iterfind("*/*"):
        reference, text = node.get("refID"), nodes.text(node)
        if node.tag == "SubArea":
            yield quantity, None, nodes.text(node, "Sentence")
        elif node.tag in ("Sentence", "Synopsis"):
            yield quantity, None, text
        elif node in detailed or node.tag == "WeatherCode" or reference is None:
            continue
        elif node.tag == "Weather" and detailed:
            yield "天気概略", reference, text
        elif node.tag == "WindSpeedLevel":
            yield "風速", reference, nodes.plain(node.get("description", ""))
        elif text:
            yield quantity, reference, text

"""Tsunamis that have been observed (VTSE51). They are only ever details of the warning."""

from collections.abc import Collection, Iterator, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from broadcastd.programmes.jma_xml import nodes
from broadcastd.programmes.jma_xml.areas import AreaType, Place
from broadcastd.programmes.jma_xml.envelope import Telegram, TelegramType
from broadcastd.programmes.jma_xml.nodes import Node
from broadcastd.programmes.jma_xml.script.draft import Calendar, mentioned
from broadcastd.script.statements import Statement, say

VTSE51 = TelegramType(
    "VTSE51",
    "津波情報a",
    feeds=("eqvol",),
    areas=(AreaType.COAST,),
    called="津波の情報",
    precedence=1,
    programmes=("forecast", "marine", "warnings"),
    breaks_in=True,
    restates=False,
)

_MOST_POINTS = 2  # in one sentence, which a call to flee must wait for


class Observation(NamedTuple):
    coast: Place
    point: str
    metres: float  # 0 if there is no figure
    height: str  # 1.2メートル以上
    is_rising: bool
    is_missing: bool  # the gauge has failed, so the waves may have been higher
    has_arrived: bool


def read_observations(body: Node) -> Iterator[Observation]:
    for item in body.iterfind("Tsunami/Observation/Item"):
        for area, station in (
            (a, s) for a in item.iterfind("Area") for s in item.iterfind("Station")
        ):
            height, condition = (
                station.find("MaxHeight/TsunamiHeight"),
                nodes.text(station, "MaxHeight/Condition"),
            )
            metres = "" if height is None else nodes.number(nodes.text(height))
            facts = dict(() if height is None else height.items())
            yield Observation(
                nodes.place(area, AreaType.COAST),
                nodes.required(station, "Name"),
                float(metres or 0),
                metres
                and f"{metres}メートル{'以上' if '以上' in facts.get('description', '') else ''}",
                is_rising=facts.get("condition") == "上昇中",
                is_missing="欠測" in condition,
                has_arrived=bool(
                    condition.replace("欠測", "").strip()
                    or nodes.text(station, "FirstHeight/ArrivalTime")
                ),
            )


def observed_on(
    coasts: Collection[Place], telegram: Telegram[Any], calendar: Calendar
) -> Iterator[Statement]:
    """Each sentence says that later waves may be higher, since a call can cut in after any.

    A wave that is only "faint" gets no such word, which would sound like comfort.
    """
    own: list[Observation] = [each for each in telegram.body.observations if each.coast in coasts]
    as_of: datetime = telegram.target_at or telegram.issued_at
    for some in _in_pairs(sorted((e for e in own if e.height), key=lambda e: -e.metres)):
        values = (f for each in some for f in (mentioned(each.point), ("height", each.height)))
        yield say("observed", *calendar.clock(as_of), *values)
    kinds = {
        "observed_rising": [each for each in own if each.is_rising],
        "observed_unmeasured": [each for each in own if each.has_arrived and not each.height],
        "observed_missing": [each for each in own if each.is_missing],
    }
    for template, points in kinds.items():
        for some in _in_pairs(points):
            yield say(template, *(mentioned(each.point) for each in some))


def _in_pairs(points: Sequence[Observation]) -> Iterator[Sequence[Observation]]:
    return (points[at : at + _MOST_POINTS] for at in range(0, len(points), _MOST_POINTS))

"""When and where an earthquake was. Reports of shaking and tsunami warnings both say so."""

import re
from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

from broadcastd.programmes.jma_xml import nodes
from broadcastd.programmes.jma_xml.nodes import Node
from broadcastd.programmes.jma_xml.script.draft import Calendar, mentioned
from broadcastd.script.statements import Statement, say

_COORDINATE = re.compile(r"[+-][\d.]+[+-][\d.]+([+-]\d{1,7})/")
_HUGE = "8を超える巨大地震"


class Origin(NamedTuple):
    occurred_at: datetime | None
    epicentre: str
    depth_km: int | None  # 0 is ごく浅い
    magnitude: str  # 4.5, 不明 or 8を超える巨大地震

    def in_programme(self, calendar: Calendar) -> Iterator[Statement]:
        if self.occurred_at:
            yield say("occurred_at", *calendar.clock(self.occurred_at))
        if self.epicentre:
            yield say("epicentre", mentioned(self.epicentre))
        yield from self._size()

    def in_break_in(self, calendar: Calendar) -> tuple[Statement, ...]:
        """Its first sentence says which earthquake it was, since there may be many."""
        where = self.where(calendar)
        return (where, *self._size()) if where else ()

    def where(self, calendar: Calendar) -> Statement | None:
        if not (self.occurred_at and self.epicentre):
            return None
        return say("epicentre_of", *calendar.clock(self.occurred_at), mentioned(self.epicentre))

    def _size(self) -> Iterator[Statement]:
        if self.depth_km is not None:
            yield say("depth", ("depth", self.depth_km)) if self.depth_km else say("shallow")
        if self.magnitude == _HUGE:
            yield say("magnitude_huge")
        elif self.magnitude:
            yield say("magnitude", ("magnitude", self.magnitude))


def read_origins(body: Node) -> tuple[Origin, ...]:
    return tuple(map(_origin, body.iterfind("Earthquake")))


def _origin(node: Node) -> Origin:
    area = "Hypocenter/Area"
    depth = _COORDINATE.fullmatch(nodes.text(node, f"{area}/Coordinate"))
    magnitude = node.find("Magnitude")
    described = "" if magnitude is None else nodes.plain(magnitude.get("description", ""))
    return Origin(
        nodes.optional_time(node, "OriginTime") or nodes.optional_time(node, "ArrivalTime"),
        nodes.text(node, f"{area}/DetailedName") or nodes.text(node, f"{area}/Name"),
        round(-int(depth[1]) / 1000) if depth else None,
        nodes.number(nodes.text(node, "Magnitude"), keep_zero=True) or described.removeprefix("M"),
    )

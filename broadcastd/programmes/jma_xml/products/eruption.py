"""The first word of an eruption (VFVO56, 噴火速報)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from broadcastd.messages import msg
from broadcastd.programmes.jma_xml import nodes
from broadcastd.programmes.jma_xml.areas import AreaType, Place
from broadcastd.programmes.jma_xml.envelope import Telegram, TelegramType
from broadcastd.programmes.jma_xml.headlines import HeadlineProduct, Story
from broadcastd.programmes.jma_xml.nodes import Node
from broadcastd.programmes.jma_xml.product import Situation
from broadcastd.programmes.jma_xml.products.volcano import towns_in
from broadcastd.programmes.jma_xml.script.draft import Calendar, named
from broadcastd.script.filling import Filling
from broadcastd.script.statements import Statement, say

VFVO56 = TelegramType(
    "VFVO56",
    "噴火速報",
    feeds=("eqvol",),
    areas=(AreaType.TOWN, AreaType.REGION),
    called="火山の情報",
    precedence=2,
    breaks_in=True,
    restates=False,
    is_national=True,
    is_feed_certain=False,
    useful_for=timedelta(hours=3),
)

_RANK = 68
_TEMPLATES = {"噴火": "erupted", "噴火したもよう": "erupted_presumably"}


@dataclass(frozen=True, eq=False)
class EruptionBody:
    volcano: Place | None
    kind: str
    occurred_at: datetime | None
    places: tuple[Place, ...]


class Eruption(Story):
    def naming(self, places: Sequence[Filling], calendar: Calendar) -> tuple[Statement, ...]:
        body: EruptionBody = self.telegram.body
        heading = super().naming(places, calendar)
        if body.kind in _TEMPLATES and body.occurred_at:
            when = calendar.clock(body.occurred_at)
            return *heading, say(_TEMPLATES[body.kind], named(self.place), *when)
        return *heading, *calendar.prose(self.telegram.headline, self.telegram)

    def sentences(self, calendar: Calendar) -> tuple[Statement, ...]:
        return ()


class Eruptions(HeadlineProduct[EruptionBody]):
    types = (VFVO56,)
    section = "eruption"
    hazards = msg("eruptions")
    leave_out_as = "volcano"

    def read_body(self, type: TelegramType, body: Node, problems: list[str]) -> EruptionBody:
        items = [(info.get("type", ""), item) for info in body for item in info.iterfind("Item")]
        towns = tuple(town for about, item in items if "市町村" in about for town in towns_in(item))
        own = next((item for about, item in items if "市町村" not in about), None)
        area = None if own is None else own.find("Areas/Area")
        if own is None or area is None:
            return EruptionBody(None, "", None, towns)
        occurred_at = nodes.optional_time(own, "EventTime/EventDateTime")
        volcano = nodes.place(area, AreaType.VOLCANO)
        return EruptionBody(volcano, nodes.text(own, "Kind/Name"), occurred_at, towns)

    def stories(
        self, telegram: Telegram[EruptionBody], situation: Situation[EruptionBody]
    ) -> Iterator[Story]:
        if towns := situation.own_places(telegram):
            subject, place = f"噴火速報 {' '.join(telegram.events)}", telegram.body.volcano
            yield Eruption(subject, "噴火速報", _RANK, place or towns[0], telegram)


PRODUCT = Eruptions()

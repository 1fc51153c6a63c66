"""Flash reports of extreme weather (VPBS50, 気象防災速報): 線状降水帯, record rain, heavy snow."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import timedelta

from broadcastd.messages import msg
from broadcastd.programmes.jma_xml import nodes
from broadcastd.programmes.jma_xml.areas import AreaType, Place
from broadcastd.programmes.jma_xml.envelope import Telegram, TelegramType
from broadcastd.programmes.jma_xml.headlines import HeadlineProduct, Story
from broadcastd.programmes.jma_xml.nodes import Node
from broadcastd.programmes.jma_xml.product import Situation
from broadcastd.programmes.jma_xml.script.draft import Calendar
from broadcastd.script.filling import Filling
from broadcastd.script.statements import Statement, say

VPBS50 = TelegramType(
    "VPBS50",
    "府県気象防災速報",
    feeds=("extra",),
    areas=(AreaType.TOWN, AreaType.REGION),
    called="気象防災速報",
    precedence=5,
    breaks_in=True,
    is_local=True,
    restates=False,
    is_feed_certain=False,
    useful_for=timedelta(hours=3),
)

_RANK = 52
# A report of record rain has no verbs: 17時、板橋区で記録的短時間大雨。1時間に120ミリ以上。
_VERBS = {"(?<=で記録的短時間大雨)。": "となりました。", r"(?<=ミリ)(以上)?。": r"\1の雨です。"}


@dataclass(frozen=True, eq=False)
class FlashBody:
    kind: str  # 記録雨, 線状降水帯発生
    places: tuple[Place, ...]  # the towns, if it names any; else the regions
    times: dict[Place, str]  # when it began in each, where the telegram says


class Flash(Story):
    def brief_naming(self, places: Sequence[Filling], calendar: Calendar) -> tuple[Statement, ...]:
        return (say("alert", ("hazard", self.name), *places),)

    def sentences(self, calendar: Calendar) -> tuple[Statement, ...]:
        text = self.telegram.headline
        for pattern, words in _VERBS.items():
            text = re.sub(pattern, words, text)
        return calendar.prose(text, self.telegram)


class Flashes(HeadlineProduct[FlashBody]):
    types = (VPBS50,)
    section = "flash"
    hazards = msg("flash reports of extreme weather")
    leave_out_as = "flash"

    def read_body(self, type: TelegramType, body: Node, problems: list[str]) -> FlashBody:
        tags = list(nodes.head_of(body).iterfind("Headline/Information/Item"))
        tagged = [_place(area) for tag in tags for area in tag.iterfind("Areas/Area")]
        times = {
            _place(area): nodes.text(item, ".//Time")
            for item in body.iter("Item")
            for area in item.iterfind("Area")
        }
        towns = [place for place in times if place.type is AreaType.TOWN]
        kind = " ".join(dict.fromkeys(nodes.text(tag, "Kind/Condition") for tag in tags))
        return FlashBody(kind, tuple(towns or tagged or times), times)

    def stories(
        self, telegram: Telegram[FlashBody], situation: Situation[FlashBody]
    ) -> Iterator[Story]:
        """A later report of a series that only adds other places is no news here."""
        body, event = telegram.body, " ".join(telegram.events)
        in_title = re.search(r"\((.+)\)", telegram.title)
        name = f"{in_title[1]}の気象防災速報" if in_title else "気象防災速報"
        for place in situation.own_places(telegram):
            subject = f"速報 {body.kind} {event.partition('_')[0]} {place.code}"
            yield Flash(subject, name, _RANK, place, telegram, body.times.get(place) or event)


def _place(area: Node) -> Place:
    is_town = len(nodes.text(area, "Code")) == 7
    return nodes.place(area, AreaType.TOWN if is_town else AreaType.REGION)


PRODUCT = Flashes()

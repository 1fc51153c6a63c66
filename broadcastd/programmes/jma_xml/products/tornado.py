"""Tornado advisories (VPHW50 and VPHW51), by town. One event comes as both types."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta

from broadcastd.messages import msg
from broadcastd.programmes.jma_xml import nodes
from broadcastd.programmes.jma_xml.areas import AreaType, Place
from broadcastd.programmes.jma_xml.envelope import Telegram, TelegramType
from broadcastd.programmes.jma_xml.headlines import HeadlineProduct, Story
from broadcastd.programmes.jma_xml.nodes import Node
from broadcastd.programmes.jma_xml.product import Situation
from broadcastd.programmes.jma_xml.script import calls
from broadcastd.programmes.jma_xml.script.draft import Calendar
from broadcastd.script.filling import Filling
from broadcastd.script.statements import Statement, say

VPHW50 = TelegramType(
    "VPHW50",
    "竜巻注意情報",
    feeds=("extra",),
    areas=(AreaType.TOWN, AreaType.REGION),
    called="竜巻注意情報",
    precedence=5,
    programmes=("forecast", "warnings"),
    breaks_in=True,
    is_local=True,
    restates=False,  # an event is known by its unbroken run of telegrams
    is_feed_certain=False,
    useful_for=timedelta(hours=3),
)
VPHW51 = replace(VPHW50, code="VPHW51", title=r"竜巻注意情報\(目撃情報付き\)")

_NAME, _RANK = "竜巻注意情報", 45
_USUAL_LIFE = timedelta(minutes=70)
_SIGHTED, _UNSIGHTED = "【目撃情報あり】", "注意"


@dataclass(frozen=True, eq=False)
class TornadoBody:
    places: tuple[Place, ...]  # the towns for which it is in force


class Tornado(Story):
    def naming(self, places: Sequence[Filling], calendar: Calendar) -> tuple[Statement, ...]:
        return (say("alert", ("hazard", self.name), *places),)

    def sentences(self, calendar: Calendar) -> tuple[Statement, ...]:
        telegram = self.telegram
        said = calendar.prose(telegram.headline.replace(_SIGHTED, ""), telegram)
        if telegram.expires_at is None:
            return said
        on_its_day = calendar if calendar.today else Calendar(telegram.issued_at.date())
        return *said, say("valid_until", *on_its_day.clock(telegram.expires_at))

    def by_need(self, sentences: Sequence[Statement]) -> Sequence[Statement]:
        advice = sorted(filter(calls.is_advice, sentences), key=lambda e: "安全" not in e.text)
        return [*advice[:1], *sentences[:1]]


class Tornadoes(HeadlineProduct[TornadoBody]):
    types = (VPHW50, VPHW51)
    section = "tornado"
    hazards = msg("tornado advisories")
    leave_out_as = "tornado"

    def read_body(self, type: TelegramType, body: Node, problems: list[str]) -> TornadoBody:
        by_town = (
            w for w in body.iterfind("Warning") if w.get("type", "").endswith("（市町村等）")
        )
        towns = (
            nodes.place(area, AreaType.TOWN)
            for warning in by_town
            for item in warning.iterfind("Item")
            if "なし" not in nodes.text(item, "Kind/Status") + nodes.text(item, "Kind/Name")
            for area in item.iterfind("Area")
        )
        return TornadoBody(tuple(towns))

    def stories(
        self, telegram: Telegram[TornadoBody], situation: Situation[TornadoBody]
    ) -> Iterator[Story]:
        until = telegram.expires_at or telegram.issued_at + _USUAL_LIFE
        news = f"目撃 {telegram.issued_at}" if _SIGHTED in telegram.headline else _UNSIGHTED
        for town in situation.own_places(telegram):
            yield Tornado(f"竜巻 {town.code}", _NAME, _RANK, town, telegram, news, until=until)

    def following(self, story: Story, last: Story) -> Story:
        """One that is issued before the last expires only prolongs it. Each sighting is news."""
        if last.until is None or story.telegram.issued_at >= last.until:
            return story
        is_milder = story.news == _UNSIGHTED and not last.taken_back_by
        return super().following(replace(story, news=last.news) if is_milder else story, last)


PRODUCT = Tornadoes()

"""A raised chance of a great earthquake: in the Nankai Trough (VYSE50), or off Sanriku (VYSE60)."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from broadcastd.messages import msg
from broadcastd.programmes.jma_xml import nodes
from broadcastd.programmes.jma_xml.areas import AreaType, Place
from broadcastd.programmes.jma_xml.envelope import Telegram, TelegramType
from broadcastd.programmes.jma_xml.headlines import HeadlineProduct, Story
from broadcastd.programmes.jma_xml.nodes import Node
from broadcastd.programmes.jma_xml.product import Areas, Situation
from broadcastd.programmes.jma_xml.script import calls
from broadcastd.programmes.jma_xml.script.draft import Calendar
from broadcastd.script.filling import Filling
from broadcastd.script.statements import Statement, say

CAUTION_LASTS = timedelta(days=7)  # as the government's call for care does

VYSE50 = TelegramType(
    "VYSE50",
    "南海トラフ地震臨時情報",
    feeds=("eqvol",),
    areas=(AreaType.TOWN, AreaType.REGION),
    called="地震の情報",
    precedence=2,
    programmes=("warnings",),
    breaks_in=True,
    restates=False,
    is_feed_certain=False,
    useful_for=CAUTION_LASTS,
)
VYSE60 = replace(VYSE50, code="VYSE60", title="北海道・三陸沖後発地震注意情報")

# The telegrams name no place. These are the codes of the prefectures that have a town where the law
# asks for measures against each earthquake (防災対策推進地域). The lists are model-labelled.
_CONCERNED = {
    VYSE50: {8, 12, 13, 14, *range(19, 31), *range(33, 41), *range(42, 48)},
    VYSE60: {1, 2, 3, 4, 7, 8, 12},
}
_ZONES = {VYSE50: "南海トラフ", VYSE60: "北海道・三陸沖"}
_INQUIRY, _ALL_CLEAR = "調査中", "調査終了"
_RANKS = {"巨大地震警戒": 66, _INQUIRY: 46}
_KEYWORDS = ("", _INQUIRY, _ALL_CLEAR, "巨大地震警戒", "巨大地震注意")


@dataclass(frozen=True, eq=False)
class MegaquakeBody:
    keyword: str
    places: tuple[Place, ...] = ()


@dataclass(frozen=True)
class Caution(Story):
    still_standing: Story | None = None  # an earlier caution, which the end of an inquiry leaves

    def naming(self, places: Sequence[Filling], calendar: Calendar) -> tuple[Statement, ...]:
        said = [self._keyword("megaquake")]
        if isinstance(earlier := self.still_standing, Caution):
            when = calendar.clock(earlier.telegram.issued_at)
            said.append(earlier._keyword("megaquake_earlier", *when))
        return tuple(said)

    def _keyword(self, template: str, *first: Filling) -> Statement:
        keyword = self.telegram.body.keyword
        return say(
            template, *first, ("hazard", self.name), *([("response", keyword)] if keyword else [])
        )

    def sentences(self, calendar: Calendar) -> tuple[Statement, ...]:
        """The agency's forms have ● where a value is still to be filled in."""
        if self.still_standing:
            return ()  # Rule 8: that this inquiry found nothing would sound like comfort.
        headline = re.sub(r"\((?:Mw?|.{1,2}日)\)", "", self.telegram.headline)
        said = calendar.prose(headline, self.telegram)
        return tuple(each for each in said if "●" not in each.text)

    def by_need(self, sentences: Sequence[Statement]) -> Sequence[Statement]:
        return [each for each in sentences if calls.is_advice(each)][:1] or sentences[:1]


class Megaquakes(HeadlineProduct[MegaquakeBody]):
    types = (VYSE50, VYSE60)
    section = "megaquake"
    hazards = msg("advisories of great earthquakes")
    leave_out_as = "megaquake"

    def read_body(self, type: TelegramType, body: Node, problems: list[str]) -> MegaquakeBody:
        keyword = nodes.text(body, "EarthquakeInfo/InfoSerial/Name")
        if keyword not in _KEYWORDS:
            code = nodes.text(body, "EarthquakeInfo/InfoSerial/Code")
            problems.append(nodes.unknown_code(code, keyword))
        return MegaquakeBody(keyword)

    def concerns(self, telegram: Telegram[MegaquakeBody], areas: Areas) -> bool:
        return not areas.named or any(
            int(p) in _CONCERNED[telegram.type] for p in areas.prefectures
        )

    def stories(
        self, telegram: Telegram[MegaquakeBody], situation: Situation[MegaquakeBody]
    ) -> Iterator[Story]:
        if not self.concerns(telegram, situation.areas):
            return
        keyword, zone = telegram.body.keyword, _ZONES[telegram.type]
        is_inquiry = keyword in (_INQUIRY, _ALL_CLEAR)
        lasts = timedelta(days=1) if is_inquiry else CAUTION_LASTS
        yield Caution(
            f"{zone} {_INQUIRY if is_inquiry else '注意'}",
            telegram.type.title,
            _RANKS.get(keyword, 53),
            Place(AreaType.QUAKE, "", zone),
            telegram,
            news=f"{keyword} {' '.join(telegram.events)}",
            until=None if keyword == _ALL_CLEAR else telegram.issued_at + lasts,
            ends=keyword == _ALL_CLEAR,
        )

    def ends_by_omission(self, telegram: Telegram[MegaquakeBody], story: Story) -> bool:
        """A caution is the outcome of the inquiry before it."""
        return telegram.type is story.telegram.type and story.subject.endswith(_INQUIRY)

    def states(self, situation: Situation[MegaquakeBody]) -> list[Story]:
        stories = super().states(situation)
        standing = (
            s for s in stories if s.until and s.until > situation.now and not s.taken_back_by
        )
        earlier = next((each for each in standing if each.telegram.type is VYSE50), None)
        return [
            replace(each, still_standing=earlier)
            if isinstance(each, Caution) and each.ends
            else each
            for each in stories
        ]

    def still_needed(
        self, held: Sequence[Telegram[MegaquakeBody]], now: datetime
    ) -> Iterable[Telegram[MegaquakeBody]]:
        return (each for each in held if now - each.sent_at < CAUTION_LASTS)


PRODUCT = Megaquakes()

"""A heatstroke alert (VPFT50). It is all prose, and only its title says where it applies."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from broadcastd.messages import msg
from broadcastd.programmes.jma_xml import nodes
from broadcastd.programmes.jma_xml.areas import AreaType, Place
from broadcastd.programmes.jma_xml.areas.tables import key_of, table
from broadcastd.programmes.jma_xml.envelope import Telegram, TelegramType
from broadcastd.programmes.jma_xml.nodes import Node
from broadcastd.programmes.jma_xml.product import Areas, Product, Section, Situation
from broadcastd.programmes.jma_xml.script.draft import DraftItem, named
from broadcastd.script.statements import say

# Its feed is unconfirmed. A station that airs forecasts follows both of these anyway.
VPFT50 = TelegramType(
    "VPFT50",
    "熱中症(特別)?警戒アラート",
    feeds=("extra", "regular"),
    areas=(AreaType.TOWN, AreaType.REGION),
    called="熱中症の情報",
    precedence=22,
    programmes=("forecast",),
    is_local=True,
    restates=False,  # the evening's is for tomorrow, and leaves today's standing
)

_ADVICE = 6  # its importance
_TITLE = re.compile("(?P<area>.*?)(?P<name>熱中症(特別)?警戒アラート)")
_DAY = re.compile(r"(?:今日|明日)\s*\((\d{1,2})日\)")


@dataclass(frozen=True, eq=False)
class HeatBody:
    places: tuple[Place, ...]
    name: str
    message: str  # the prose before its first heading


class Heat(Product[HeatBody, None]):
    types = (VPFT50,)
    section = "heat"

    def read_body(self, type: TelegramType, body: Node, problems: list[str]) -> HeatBody:
        title = nodes.text(body, "../Head/Title")
        found = _TITLE.match(title)
        places = _regions_named(found["area"]) if found else ()
        if not places:
            problems.append(
                msg("The area of {title} is not known, so it is not said.", title=title[:40])
            )
        message = re.split(r"(?m)^\s*[<\[【*]", nodes.prose(body, "Comment/Text"))[0]
        return HeatBody(places, found["name"] if found else "", message)

    def concerns(self, telegram: Telegram[HeatBody], areas: Areas) -> bool:
        """One whose area is not known is kept, so that the operator is told of it."""
        return not telegram.places or super().concerns(telegram, areas)

    def write(self, situation: Situation[HeatBody]) -> Section:
        latest: dict[tuple[date, Place], Telegram[HeatBody]] = {}
        for telegram in situation.telegrams:
            for place in () if telegram.withdraws else situation.own_places(telegram):
                if telegram.corrects:  # it may correct the day too
                    latest = {
                        key: each
                        for key, each in latest.items()
                        if key[1] != place or not set(each.events) & set(telegram.events)
                    }
                latest[_day_of(telegram).date(), place] = telegram
        current = [
            (place, telegram)
            for (_, place), telegram in sorted(latest.items(), key=lambda each: each[0])
            if not situation.withdrawal_of(telegram)
            and not (situation.programme and _is_over(telegram, situation.now))
        ]
        items = [item for place, each in current for item in _items(place, each, situation)]
        return Section(items, [telegram for _, telegram in current])


def _regions_named(written: str) -> tuple[Place, ...]:
    """In Hokkaido, Kagoshima and Okinawa the area is a part, which may follow its prefecture."""
    part = re.sub(r"^(北海道|鹿児島県|沖縄県)\s*\(?(.+?)\)?$", r"\2", written.strip())
    for name in (written, part):
        found = table().by_key.get(key_of(name), ())
        if len(regions := [each for each in found if each.type is AreaType.REGION]) == 1:
            return tuple(regions)
    return ()


def _day_of(telegram: Telegram[HeatBody]) -> datetime:
    """The prose names the day: 今日(11日), or in the evening 明日(12日)."""
    written = _DAY.search(telegram.body.message)
    days = (telegram.issued_at + timedelta(days=ahead) for ahead in (0, 1))
    named_day = next((day for day in days if written and day.day == int(written[1])), None)
    return named_day or telegram.target_at or telegram.issued_at


def _is_over(telegram: Telegram[HeatBody], now: datetime) -> bool:
    return now.astimezone(nodes.JST).date() > _day_of(telegram).date()


def _items(
    place: Place, telegram: Telegram[HeatBody], situation: Situation[HeatBody]
) -> Iterator[DraftItem]:
    calendar, body = situation.calendar, telegram.body
    day = calendar.day(_day_of(telegram), telegram)
    alert = say("heat", named(place), day, ("heat_alert", body.name))
    expired = (say("expired"),) if _is_over(telegram, situation.now) else ()
    said = alert, *expired, *calendar.source(telegram)
    yield DraftItem("heat", said, essential=True, style_class="warning")
    prose = calendar.prose(_DAY.sub(r"\1日", body.message), telegram)
    if advice := tuple(each for each in prose if not each.text.startswith("この情報は")):
        yield DraftItem("heat", advice, _ADVICE, follows=alert)


PRODUCT = Heat()

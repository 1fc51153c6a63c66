"""Floods of designated rivers (VXKO50 to VXKO89), by the river's section."""

import re
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from typing import Self

from broadcastd.alerts.model import Call, Details, Words
from broadcastd.messages import msg
from broadcastd.programmes.jma_xml.areas import AreaType, Place
from broadcastd.programmes.jma_xml.envelope import Telegram, TelegramType
from broadcastd.programmes.jma_xml.nodes import Node
from broadcastd.programmes.jma_xml.product import Areas, Section, Situation
from broadcastd.programmes.jma_xml.products.river_body import Exposure, Gauge, RiverBody, read_river
from broadcastd.programmes.jma_xml.script import calls
from broadcastd.programmes.jma_xml.script.draft import MOST_PLACES, Calendar, named
from broadcastd.programmes.jma_xml.warnings.product import WarningProduct
from broadcastd.programmes.jma_xml.warnings.section import WarningSection
from broadcastd.programmes.jma_xml.warnings.standing import Standing
from broadcastd.programmes.jma_xml.warnings.words import WarningWords, lowerings
from broadcastd.script.statements import Statement, say

VXKO = TelegramType(
    "VXKO",
    "指定河川洪水予報",
    feeds=("extra",),
    areas=(AreaType.TOWN, AreaType.REGION),
    called="河川の洪水予報",
    precedence=5,
    programmes=("forecast", "warnings"),
    breaks_in=True,
    restates=False,
    is_national=True,
    is_feed_certain=False,
    useful_for=timedelta(days=7),
)

SECTION = "river"

_LEVELS = {"発生": 5, "特別": 5, "危険": 4, "注意": 2}  # for a name that has no level
_AT_RISK = 3  # from this level, the districts that could flood are named
_LABELS = re.compile(r"【.*?】|〔.*?〕|《.*?》|^\S*受け持ち区間\s")
_TOWNS_AT_RISK = re.compile(r"(?<=あり、)(.+?)(?=では浸水)")


def river_level(name: str) -> int:
    stated = re.search(r"レベル([2-5])", name)
    return int(stated[1]) if stated else next((n for w, n in _LEVELS.items() if w in name), 3)


@dataclass(frozen=True)
class RiverStanding(Standing):
    towns: tuple[Place, ...] = ()  # the station's own among those that the telegram names

    level_of = staticmethod(river_level)

    @property
    def news(self) -> str:
        """Under one warning the town's own stretch can rise, and the river flood in new places."""
        own_level = max((gauge.level for gauge in self._gauges), default=0)
        news, headline = f"{self.name} {own_level}", self.telegram.headline
        if "《氾濫発生》" in headline:
            news += f" 氾濫発生 {headline.partition('氾濫発生箇所')[2]}"
        return self.name and news

    @cached_property
    def _exposures(self) -> list[Exposure]:
        return [each for each in self.telegram.body.exposures if each.town in self.towns]

    @cached_property
    def _gauges(self) -> list[Gauge]:
        """The highest first. A town that the flood may reach hears of the place of the flood."""
        gauges, names = self.telegram.body.gauges, {each.gauge for each in self._exposures}
        own = [g for g in gauges if g.name in names or ("" in names and g.level == 5)]
        return sorted(own if self._exposures else gauges, key=lambda gauge: -gauge.level)

    def details(self, calendar: Calendar) -> tuple[Statement, ...]:
        headline = re.sub(r"\s+(?=氾濫)", "。", _LABELS.sub("", self.telegram.headline))
        said = list(calendar.prose(_as_sentences(headline), self.telegram))
        for gauge in self._gauges:
            said += (each for each in self._prose(gauge, calendar) if not calls.is_advice(each))
            if gauge.metres and gauge.measured_at:
                where, height = ("place", gauge.name), ("height", f"{gauge.metres}メートル")
                said.append(say("gauge", where, *calendar.clock(gauge.measured_at), height))
        return tuple(dict.fromkeys([*said, *self._districts(), *self._flood_water(calendar)]))

    def advice(self, calendar: Calendar) -> tuple[Statement, ...]:
        """That for the town's highest gauge. A lower one's would sound like comfort beside it."""
        prose = (self._prose(gauge, calendar) for gauge in self._gauges[:1])
        return tuple(each for sentences in prose for each in sentences if calls.is_advice(each))

    def _prose(self, gauge: Gauge, calendar: Calendar) -> tuple[Statement, ...]:
        def own_towns(found: re.Match[str]) -> str:
            listed = found[0].split("、")
            own = [each for each in listed if each.endswith(tuple(t.name for t in self.towns))]
            return (
                found[0]
                if len(listed) <= calls.MOST_NAMED
                else "、".join(own or listed[:1]) + "など"
            )

        text = _LABELS.sub("", re.sub("^【.*?】", "", gauge.text))
        return calendar.prose(_TOWNS_AT_RISK.sub(own_towns, text), self.telegram)

    def _districts(self) -> Iterator[Statement]:
        at_risk = {"", *(gauge.name for gauge in self._gauges if gauge.level >= _AT_RISK)}
        for town in self.towns if self.level >= _AT_RISK else ():
            own = (each for each in self._exposures if each.town == town and each.gauge in at_risk)
            names = list(dict.fromkeys(name for each in own for name in each.districts))
            for start in range(0, len(names), MOST_PLACES):
                some = (("place", name) for name in names[start : start + MOST_PLACES])
                yield say("districts_at_risk", named(town), *some)

    def _flood_water(self, calendar: Calendar) -> Iterator[Statement]:
        for where, arrives_at, depth in self.telegram.body.flood_water:
            if any(town.name in where for town in self.towns):
                if arrives_at:
                    yield say("flood_arrival", ("place", where), *calendar.clock(arrives_at))
                if depth:
                    yield say("flood_depth", ("place", where), ("height", depth))


def _as_sentences(headline: str) -> str:
    """A headline is telegraphic: 越水による氾濫が発生。氾濫発生箇所:…"""
    endings = {
        "が発生(?=。|$)": "が発生しています",
        "が続く(?=。|$)": "が続いています",
        "おそれあり(?=。|$)": "おそれがあります",
        "下回る(?=。|$)": "下回りました",
        "(?<=[所間]):([^。]+)": r"は、\1です",
    }
    for pattern, spoken in endings.items():
        headline = re.sub(pattern, spoken, headline)
    return headline


@dataclass(frozen=True)
class RiverWords(WarningWords):
    @property
    def group(self) -> Hashable:
        return self.standing.hazard

    @classmethod
    def call(cls, together: Sequence[Self], now: float, as_of: float | None) -> Call:
        """Two offices issue it. The call may name only the weather office, to keep its advice."""
        standing, calendar = together[0].standing, calls.calendar_at(now)
        naming = say("alert", ("hazard", standing.name), named(standing.place))
        source, *rest = calls.ending_of_call([standing.telegram], calendar, as_of)
        joint = len(standing.telegram.issuer.split())
        brief = say(source.template, *source.fillings[:-joint], source.fillings[-1])
        advice = standing.advice_in_break_in()[:1]
        wordings = ((naming, *advice, each, *rest) for each in (source, brief))
        return calls.call_of(SECTION, wordings, standing.telegram, [(naming, brief, *rest)])

    @classmethod
    def details(cls, together: Sequence[Self], now: float) -> Details:
        standing = together[0].standing
        said = (*standing.advice_in_break_in(), *standing.details(calls.calendar_at(now)))
        paragraphs = [*lowerings([standing]), *((each,) for each in said)]
        return calls.details_of(SECTION, standing.name, paragraphs, standing.telegram)


class Rivers(WarningProduct[RiverBody]):
    types = (VXKO,)
    section = SECTION
    hazards = msg("river floods")
    leave_out_as = "river"

    def read_body(self, type: TelegramType, body: Node, problems: list[str]) -> RiverBody:
        return read_river(body, problems)

    def concerns(self, telegram: Telegram[RiverBody], areas: Areas) -> bool:
        """One that names only the neighbours may still end what the town has heard."""
        listed = (*telegram.body.prefectures, *telegram.places)
        return telegram.withdraws or areas.share_a_prefecture_with(listed)

    def series(self, telegram: Telegram[RiverBody]) -> Hashable:
        return telegram.events

    def standings(
        self, telegram: Telegram[RiverBody], situation: Situation[RiverBody]
    ) -> Iterator[Standing]:
        body = telegram.body
        if body.river and _naming_the_town(telegram, situation):
            change = ("", body.name) if body.is_lifted else (body.name, "")
            towns = tuple(p for p in situation.own_places(telegram) if p.type is AreaType.TOWN)
            yield RiverStanding(body.river, f"氾濫 {telegram.events}", telegram, *change, towns)

    def ends_by_omission(self, telegram: Telegram[RiverBody], standing: Standing) -> bool:
        """A section's telegrams may call it by another name."""
        return telegram.events == standing.telegram.events and telegram.body.river is not None

    def words(self, standing: Standing) -> Words:
        return RiverWords(SECTION, standing)

    def still_needed(
        self, held: Sequence[Telegram[RiverBody]], now: datetime
    ) -> Iterable[Telegram[RiverBody]]:
        """All of a flood that goes on, since only its first telegram may have named the town."""
        needed = set(super().still_needed(held, now))
        last = {each.events: each for each in held if each in needed}
        going_on = {events for events, each in last.items() if not each.body.is_lifted}
        recent = (each for each in held if now - each.sent_at < VXKO.useful_for)
        return needed.union(each for each in recent if each.events in going_on)

    def write(self, situation: Situation[RiverBody]) -> Section:
        section = WarningSection(SECTION, situation, self.states(situation)).written()
        first = (_naming_the_town(each, situation) for each in section.sources)
        return section._replace(sources={*section.sources, *filter(None, first)})


def _naming_the_town(
    telegram: Telegram[RiverBody], situation: Situation[RiverBody]
) -> Telegram[RiverBody] | None:
    """This one, or the latest before it in its flood. A town hears the end of what it heard."""
    same = [each for each in situation.telegrams if each.events == telegram.events]
    for each in reversed(same[: same.index(telegram) + 1]):
        if each is not telegram and (each.body.is_lifted or each.withdraws):
            break
        if situation.own_places(each):
            return each
    return None


PRODUCT = Rivers()

"""Typhoons, and the depressions that may become one (VPTW60 to VPTW65).

The six codes share one title, so each is shown as VPTW60. The estimate for an hour later is not
spoken. An hourly telegram has no forecast, so the last one is told with its own time of issue.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Self

from broadcastd.programmes.jma_xml.areas import AreaType
from broadcastd.programmes.jma_xml.cyclones import CycloneBody, Fix, read_cyclone
from broadcastd.programmes.jma_xml.envelope import Telegram, TelegramType
from broadcastd.programmes.jma_xml.nodes import Node
from broadcastd.programmes.jma_xml.product import Areas, Product, Section, Situation
from broadcastd.programmes.jma_xml.script import cyclone
from broadcastd.programmes.jma_xml.script.draft import DraftItem, announcement
from broadcastd.script.statements import Statement, say

VPTW60 = TelegramType(
    "VPTW60",
    r"台風解析・予報情報\(5日予報\)\(H30\)",
    feeds=("extra",),
    areas=tuple(AreaType),
    called="台風の情報",
    precedence=21,
    programmes=("typhoon",),
    leads="typhoon",
    restates=False,  # an hourly one has no forecast, and leaves the last one standing
    useful_for=timedelta(hours=24),
)
# Cyclones of the same time differ in their file names' codes. A telegram is parsed as the first.
_OTHER_CODES = tuple(replace(VPTW60, code=f"VPTW6{digit}") for digit in range(1, 6))

# A typhoon is reported every three hours, and a depression at least every six.
_TYPHOON_IS_STALE, _DEPRESSION_IS_STALE = timedelta(hours=5), timedelta(hours=8)
_END_IS_NEWS = timedelta(hours=12)
_STRENGTH, _WIND_AREAS, _FORECASTS = 8, 6, (7, 7, 5, 4, 3, 2)  # importances


@dataclass(frozen=True)
class _Cyclone:
    telegrams: Sequence[Telegram[CycloneBody]]  # in order of their analyses
    situation: Situation[CycloneBody]

    @classmethod
    def of(cls, held: Sequence[Telegram[CycloneBody]], situation: Situation[CycloneBody]) -> Self:
        """A correction of an earlier hour's telegram does not move the cyclone back."""
        standing = [each for each in held if not situation.withdrawal_of(each)] or held[-1:]
        return cls(sorted(standing, key=lambda each: each.target_at or each.issued_at), situation)

    @property
    def last(self) -> Telegram[CycloneBody]:
        return self.telegrams[-1]

    @property
    def is_news(self) -> bool:
        """One that we did not hear end is never dropped: that would sound like an all-clear."""
        situation, last = self.situation, self.last
        end = situation.withdrawal_of(last) or (last if last.body.has_ended else None)
        return not (situation.programme and end and situation.now - end.sent_at >= _END_IS_NEWS)

    @property
    def is_stale(self) -> bool:
        fix, situation = self.last.body.analysis, self.situation
        limit = _TYPHOON_IS_STALE if self.last.body.number else _DEPRESSION_IS_STALE
        return fix is None or (bool(situation.programme) and situation.now - fix.at > limit)

    @property
    def forecaster(self) -> Telegram[CycloneBody]:
        """The last telegram that has forecasts, unless the cyclone has ended since."""
        for telegram in reversed(self.telegrams):
            if telegram.body.forecasts or telegram.body.has_ended:
                return telegram
        return self.last

    def items(self) -> Iterator[DraftItem]:
        is_withdrawn = self.situation.withdrawal_of(self.last) is not None
        heading = cyclone.heading(self.last.body, with_grades=not (self.is_stale or is_withdrawn))
        item = DraftItem("typhoon", (heading,), part=self.last.digest.hex())
        if is_withdrawn:
            said = heading, say("typhoon_withdrawn"), say("see_the_agency")
            yield replace(item, statements=said, essential=True)
            return
        item = replace(item, reminder=heading)
        # An essential item is never repeated, and a repeat must say whose values it gives.
        yield replace(item, statements=(heading, *self._present()))
        item = replace(item, follows=heading)
        if (fix := self.last.body.analysis) and not self.is_stale:
            if said_of_strength := tuple(cyclone.strength(fix)):
                yield replace(item, statements=said_of_strength, importance=_STRENGTH)
            if said_of_areas := tuple(cyclone.wind_areas(fix)):
                yield replace(item, statements=said_of_areas, importance=_WIND_AREAS)
        yield from self._forecasts(item)

    def _present(self) -> Iterator[Statement]:
        calendar, body = self.situation.calendar, self.last.body
        yield from calendar.source(self.last)
        if body.has_ended or not self.is_stale:
            yield from cyclone.remark(body)
        if body.analysis and not self.is_stale:
            yield from cyclone.position(body.analysis, calendar)
        elif not body.has_ended:
            yield say("typhoon_position_unknown")

    def _forecasts(self, item: DraftItem) -> Iterator[DraftItem]:
        """Each needs the first, which says whose they are if they are an earlier telegram's."""
        calendar, telegram = self.situation.calendar, self.forecaster
        source = () if telegram is self.last else calendar.source(telegram, "typhoon_source")
        worded = (tuple(cyclone.forecast(fix)) for fix in self._fixes_to_come())
        for number, said in enumerate(filter(None, worded)):
            importance = _FORECASTS[min(number, len(_FORECASTS) - 1)]
            short = (*source, said[0]) if said[1:] else ()
            yield replace(item, statements=(*source, *said), short=short, importance=importance)
            if number == 0:
                item, source = replace(item, follows=(*source, *said)[0]), ()

    def _fixes_to_come(self) -> list[Fix]:
        """Near Japan they are three hours apart, and only the main ones name a place."""
        fixes, situation = self.forecaster.body.forecasts, self.situation
        main = [fix for fix in fixes if fix.location] or fixes
        analysis = self.last.body.analysis
        return [
            fix
            for fix in main
            if not (analysis and fix.at <= analysis.at)
            and not (situation.programme and fix.at <= situation.now)
        ]


class Typhoons(Product[CycloneBody, None]):
    types = (VPTW60, *_OTHER_CODES)
    section = "typhoon"

    def read_body(self, type: TelegramType, body: Node, problems: list[str]) -> CycloneBody:
        return read_cyclone(body, problems)

    def concerns(self, telegram: Telegram[CycloneBody], areas: Areas) -> bool:
        return True

    def write(self, situation: Situation[CycloneBody]) -> Section:
        """Typhoons come first, then depressions, then those that have ended."""
        by_event: dict[object, list[Telegram[CycloneBody]]] = defaultdict(list)
        for telegram in situation.telegrams:
            if not telegram.withdraws:
                by_event[telegram.events or telegram.body.number].append(telegram)
        cyclones = [_Cyclone.of(telegrams, situation) for telegrams in by_event.values()]
        cyclones = sorted((each for each in cyclones if each.is_news), key=_order)
        items = [item for each in cyclones for item in each.items()]
        if not items and situation.programme == "typhoon" and situation.is_current(VPTW60):
            items = [announcement(say("no_typhoon"))]
        sources = [telegram for each in cyclones for telegram in (each.last, each.forecaster)]
        return Section(items, sources, is_enough=bool(items))


def _order(cyclone: _Cyclone) -> tuple[object, ...]:
    body = cyclone.last.body
    return body.has_ended, body.number is None, cyclone.last.events


PRODUCT = Typhoons()

"""How a warning breaks in, and how its end does."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

from broadcastd.alerts.model import Call, Details, Paragraph, Words
from broadcastd.programmes.jma_xml.areas import Place
from broadcastd.programmes.jma_xml.script.calls import (
    calendar_at,
    call_of,
    details_of,
    ending_of_call,
    ways_to_name,
)
from broadcastd.programmes.jma_xml.script.draft import Calendar, in_handfuls
from broadcastd.programmes.jma_xml.warnings.standing import ADVISORY, Standing
from broadcastd.script.filling import Filling
from broadcastd.script.statements import Statement, say


def ended(places: Sequence[Filling], standing: Standing) -> Statement:
    """What became of `standing.previous`: it was withdrawn, lowered or lifted."""
    previous = "hazard", standing.previous
    if standing.level >= ADVISORY:
        return say("lowered", *places, previous, ("hazard", standing.name))
    return say("withdrawn" if standing.telegram.withdraws else "lifted", *places, previous)


def lowerings(standings: Sequence[Standing]) -> Iterator[Paragraph]:
    lowered: dict[tuple[str, str], list[Standing]] = defaultdict(list)
    for each in standings:
        if each.previous_level > each.level:
            lowered[each.previous, each.name].append(each)
    for alike in lowered.values():
        yield from ((ended(some, alike[0]),) for some in in_handfuls(_places(alike)))


@dataclass(frozen=True)
class WarningWords(Words):
    section: str
    standing: Standing

    @cached_property
    def group(self) -> Hashable:
        return self.standing.name, self.standing.telegram.issuer, self._main_advice

    @cached_property
    def _main_advice(self) -> tuple[Statement, ...]:
        """The first sentence that asks something of people."""
        advice = self.standing.advice_in_break_in()
        return tuple([each for each in advice if each.text.endswith("さい。")] or advice)[:1]

    @classmethod
    def call(cls, together: Sequence[Self], now: float, as_of: float | None) -> Call:
        first, standings = together[0], [each.standing for each in together]
        ending = ending_of_call((each.telegram for each in standings), calendar_at(now), as_of)
        namings = [
            say("alert", ("hazard", first.standing.name), *places)
            for places in ways_to_name(_places(standings))
        ]
        wordings = ((naming, *first._main_advice, *ending) for naming in namings)
        without_advice = ((naming, *ending) for naming in namings)  # the details then have it
        return call_of(first.section, wordings, first.standing.telegram, without_advice)

    @classmethod
    def details(cls, together: Sequence[Self], now: float) -> Details:
        first, standings = together[0], [each.standing for each in together]
        paragraphs = [
            *((said,) for said in first._main_advice),  # in case the call had no room for it
            *cls._by_place(standings, calendar_at(now)),
            *lowerings(standings),
            *((said,) for each in standings for said in each.advice_in_break_in()),
        ]
        return details_of(first.section, first.standing.name, paragraphs, first.standing.telegram)

    @staticmethod
    def _by_place(standings: Sequence[Standing], calendar: Calendar) -> Iterator[Paragraph]:
        """Every place is named, with those that have the same details."""
        alike: dict[tuple[Statement, ...], list[Standing]] = defaultdict(list)
        for each in standings:
            alike[each.details_in_break_in(calendar)].append(each)
        for details, group in alike.items():
            for places in in_handfuls(_places(group)):
                yield say("alert", ("hazard", group[0].name), *places), *details


@dataclass(frozen=True)
class EndingWords(Words):
    section: str
    standing: Standing

    @cached_property
    def group(self) -> Hashable:
        return ended((), self.standing), self.standing.telegram.issuer

    @classmethod
    def call(cls, together: Sequence[Self], now: float, as_of: float | None) -> Call:
        """It never names a region: the warning may still stand in the rest of it."""
        first, standings = together[0], [each.standing for each in together]
        ending = ending_of_call((each.telegram for each in standings), calendar_at(now), as_of)
        wordings = (
            (ended(places, first.standing), *ending)
            for places in ways_to_name(_places(standings), by_region=False)
        )
        return call_of(first.section, wordings, first.standing.telegram)

    @classmethod
    def details(cls, together: Sequence[Self], now: float) -> Details:
        first = together[0].standing
        handfuls = in_handfuls(_places([each.standing for each in together]))
        called = cls.call(together, now, None).passage.statements
        paragraphs = (
            (said,) for places in handfuls if (said := ended(places, first)) not in called
        )
        return details_of(together[0].section, first.previous, paragraphs, first.telegram)


def _places(standings: Sequence[Standing]) -> list[Place]:
    return [each.place for each in standings]

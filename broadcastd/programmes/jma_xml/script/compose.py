"""A whole programme: its opening, its sections in order of urgency, and its closing."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cached_property

from broadcastd.programmes.jma_xml.areas import AreaType, Place
from broadcastd.programmes.jma_xml.model import Subject, Telegram
from broadcastd.programmes.jma_xml.script import hazards
from broadcastd.programmes.jma_xml.script.draft import (
    Calendar,
    DraftItem,
    Statement,
    announcement,
    items_of,
    named,
    say,
    sentences_of,
)
from broadcastd.programmes.jma_xml.script.forecasts import Outlook, overview, synopses
from broadcastd.programmes.jma_xml.state import Situation, Standing
from broadcastd.programmes.jma_xml.telegram import SUBJECTS, WARNING_TYPES
from broadcastd.script.model import ANNOUNCEMENT, Script
from broadcastd.script.repertoire import Repertoire

# What each programme is made from. It cannot be made without its first subject.
PROGRAMMES = {
    "forecast": (Subject.FORECAST, Subject.OVERVIEW, Subject.WARNING, Subject.TSUNAMI),
    "marine": (Subject.MARINE_FORECAST, Subject.MARINE_WARNING, Subject.TSUNAMI),
    "warnings": (Subject.WARNING, Subject.MARINE_WARNING, Subject.TSUNAMI),
}
TITLES = {
    Subject.TSUNAMI: "津波の情報",
    Subject.EARTHQUAKE: "地震の情報",
    Subject.FORECAST: "天気予報",
    Subject.MARINE_FORECAST: "海上の予報",
    Subject.WARNING: "気象警報・注意報",
    Subject.MARINE_WARNING: "海上の警報",
    Subject.OVERVIEW: "天気概況",
}
LIFTING_IS_NEWS = timedelta(hours=6)
OVERVIEW_IS_NEWS = timedelta(hours=18)
OLD = timedelta(hours=24)

_LIFTED, _DETAIL = 6, 7  # importances


@dataclass(frozen=True)
class Composition:
    """For a slot's `programme`, what has expired is left out. With none, it is said to have."""

    state: Situation
    programme: str | None
    now: datetime

    @cached_property
    def calendar(self) -> Calendar:
        return Calendar.at(self.now)

    @cached_property
    def outlooks(self) -> list[Outlook]:
        after = self.now if self.programme else None
        latest = self.state.latest("VPFD51") | self.state.latest("VPCY51")
        found = [Outlook(t, place, self.calendar, after, True) for place, t in latest.items()]
        found = [each for each in found if any(row.quantity != "概況" for row in each.rows())]
        return [replace(outlook, alone=len(found) == 1) for outlook in found]

    @cached_property
    def overviews(self) -> list[Telegram]:
        latest = dict.fromkeys(self.state.latest("VPFG50").values())
        return [
            t for t in latest if not self.programme or self.now - t.issued_at < OVERVIEW_IS_NEWS
        ]

    @cached_property
    def standings(self) -> list[Standing]:
        """Tsunamis first, then the highest level first."""
        current = (history[-1] for history in self.state.histories)
        current = (each for each in current if not (self.programme and each.expired(self.now)))
        return sorted(current, key=lambda s: (s.place.type is not AreaType.COAST, -s.level))

    @cached_property
    def warned_by(self) -> dict[Place, list[Telegram]]:
        """The telegrams that say whether a town or sea has a warning."""
        telegrams = defaultdict(list)
        for code in (*WARNING_TYPES, "VPCU51"):
            for place, telegram in self.state.latest(code).items():
                telegrams[place].append(telegram)
        return telegrams

    @cached_property
    def sources(self) -> list[Telegram]:
        """All that is needed to compose this again, oldest first."""
        used = {outlook.telegram for outlook in self.outlooks} | set(self.overviews)
        used |= {each.telegram for history in self.state.histories for each in history[-2:]}
        used |= {telegram for telegrams in self.warned_by.values() for telegram in telegrams}
        for tremor in self.state.tremors:
            used |= {tremor.telegram, tremor.withdrawal or tremor.telegram}
        if not self.programme:
            used |= {telegram for telegram in self.state.telegrams if telegram.withdraws}
        used |= {withdrawal for each in used if (withdrawal := self.state.withdrawal_of(each))}
        return [telegram for telegram in self.state.telegrams if telegram in used]

    @property
    def can_be_made(self) -> bool:
        if self.programme in ("forecast", "marine"):
            return bool(self.outlooks)
        return bool(self.sources)

    @property
    def valid_until(self) -> datetime | None:
        ends = (max(row.end for row in outlook.rows()) for outlook in self.outlooks)
        return min(ends, default=None)

    @property
    def freshness(self) -> str:
        newest = max(telegram.issued_at for telegram in self.sources)
        if self.now >= (self.valid_until or newest + OLD) and not self.programme:
            return "lapsed"
        return "today" if newest.date() == self.calendar.today else "dated"

    def draft(self) -> list[DraftItem]:
        subjects = {telegram.subject for telegram in self.sources}
        subject = (
            PROGRAMMES[self.programme][0] if self.programme else min(subjects, key=[*TITLES].index)
        )
        whose = [named(area) for area in self._named_areas(subject)]
        drill = drill_notice(self.sources)
        lapsed = [say("lapsed" if self.outlooks else "old")] * (self.freshness == "lapsed")
        title = "title", TITLES[subject]
        opening = announcement(*drill, say("opening", *whose, title), *lapsed)
        # A forecast is issued for a region, so only its opening names the station's towns.
        if not (whose and subject is Subject.FORECAST):
            opening = replace(opening, short=(*drill, say("opening_in_short", title), *lapsed))
        return [
            opening,
            *self._withdrawals(),
            *self._hazards(),
            *self._earthquakes(),
            *self._forecasts(),
            announcement(*drill, say("closing")),
        ]

    def script(self, repertoire: Repertoire) -> Script:
        *items, closing = self.draft()
        abridged = replace(closing, statements=(say("abridged"), *closing.statements))
        return Script(
            items_of((*items, closing), repertoire),
            abridged_closing=items_of([abridged], repertoire)[0],
            repeat_notice=sentences_of([say("repeat")], ANNOUNCEMENT, repertoire)[0],
            issued_at=max(telegram.issued_at for telegram in self.sources),
            freshness=self.freshness,
            practice=any(telegram.drill for telegram in self.sources),
        )

    def _named_areas(self, subject: Subject) -> list[Place]:
        """The station's areas that the programme is about, if they are few."""
        telegrams = [telegram for telegram in self.sources if telegram.subject is subject]
        if subject is Subject.OVERVIEW:
            return [telegram.target for telegram in telegrams if telegram.target]
        covered = {
            area.name: area
            for area in self.state.areas
            if any(replace(self.state, areas=(area,)).own_places(each) for each in telegrams)
        }
        return list(covered.values()) if len(covered) <= 3 else []

    def _withdrawals(self) -> Iterator[DraftItem]:
        """Those whose telegram we do not hold, and so cannot word for ourselves."""
        worded = {s.telegram for s in self.standings} | {t.withdrawal for t in self.state.tremors}
        for telegram in self.sources:
            if telegram.withdraws and telegram not in worded and not self.programme:
                said = self.calendar.prose(telegram.prose["text"] or telegram.headline, telegram)
                said = said or (say("withdrawal", ("report", telegram.title or "発表")),)
                statements = (*said, *self.calendar.source(telegram))
                yield DraftItem(telegram.subject, statements, essential=True)

    def _hazards(self) -> Iterator[DraftItem]:
        for area_type, section in (
            (AreaType.COAST, Subject.TSUNAMI),
            (AreaType.TOWN, Subject.WARNING),
            (AreaType.SEA, Subject.MARINE_WARNING),
        ):
            standings = [each for each in self.standings if each.place.type is area_type]
            quiet = self._quiet(area_type, standings)
            active = [each for each in standings if each.name]
            ended = [each for each in standings if self._tells_of_the_end_of(each)]
            if not (active or ended or quiet):
                continue
            yield from self._in_force(section, active)
            for standing, places in _together(ended):
                yield DraftItem(section, tuple(hazards.ended(places, standing)), _LIFTED + 2)
            for statement in quiet:
                yield DraftItem(section, (statement,), _LIFTED)
            told = {each.telegram for each in (*active, *ended)}
            told |= {t for p, ts in self.warned_by.items() if p.type is area_type for t in ts}
            last = max(told, key=self.state.telegrams.index)
            template = "source" if len(told) == 1 else "latest_source"
            if not any(outlook.telegram is last for outlook in self.outlooks):
                yield DraftItem(section, self.calendar.source(last, template), essential=True)
            yield from self._background(section, active, last)

    def _in_force(self, section: str, active: Sequence[Standing]) -> Iterator[DraftItem]:
        """Places that have the same warnings, with the same details, are named together."""
        by_place: dict[Place, list[Standing]] = defaultdict(list)
        for standing in active:
            by_place[standing.place].append(standing)
        alike: dict[tuple[tuple[str, ...], tuple[Statement, ...]], list[Place]] = defaultdict(list)
        for place, standings in by_place.items():
            details = [said for s in standings for said in hazards.details(s, self.calendar)]
            details += [say("expired")] * any(each.expired(self.now) for each in standings)
            alike[tuple(s.name for s in standings), tuple(dict.fromkeys(details))].append(place)
        for (names, details_said), places in alike.items():
            naming = tuple(hazards.in_force(places, names))
            may_shorten = details_said and self.programme and section != Subject.TSUNAMI
            short = naming if may_shorten else ()
            yield DraftItem(section, (*naming, *details_said), short=short, essential=True)

    def _background(
        self, section: str, active: Sequence[Standing], last: Telegram
    ) -> Iterator[DraftItem]:
        for telegram in dict.fromkeys(standing.telegram for standing in active):
            its = [standing for standing in active if standing.telegram is telegram]
            if advice := hazards.advice(its, self.calendar):
                yield DraftItem(section, advice, _DETAIL)
        if section == Subject.TSUNAMI and not last.withdraws:
            for earthquake in last.earthquakes:
                if origin := tuple(hazards.origin(earthquake, last, self.calendar)):
                    yield DraftItem(Subject.EARTHQUAKE, origin, _LIFTED, optional=True)
        if last.subject is Subject.MARINE_WARNING and not self.outlooks:
            yield from synopses(last, self.calendar)

    def _tells_of_the_end_of(self, standing: Standing) -> bool:
        if standing.level_of(standing.previous) <= max(standing.level, 1):
            return False
        recent = self.now - standing.telegram.issued_at < LIFTING_IS_NEWS
        return not self.programme or (recent and self.programme == "warnings")

    def _quiet(self, area_type: AreaType, standings: Sequence[Standing]) -> list[Statement]:
        """No warning is claimed to be absent unless a telegram says so."""
        if self.programme not in (None, "warnings"):
            return []
        busy = {s.place[:2] for s in standings if s.name or self._tells_of_the_end_of(s)}
        by_known: dict[tuple[str, ...], list[Place]] = defaultdict(list)
        for place, telegrams in self.warned_by.items():
            if place.type is area_type and place[:2] not in busy:
                by_known[tuple(WARNING_TYPES.get(t.type, "海上") for t in telegrams)].append(place)
        return [
            say("none", *some, *(("subject", k) for k in known if len(known) < len(WARNING_TYPES)))
            for known, places in by_known.items()
            for some in hazards.in_handfuls(places)
        ]

    def _earthquakes(self) -> Iterator[DraftItem]:
        for tremor in reversed(self.state.tremors):
            telegram, section = tremor.telegram, Subject.EARTHQUAKE
            if withdrawal := tremor.withdrawal:
                withdrawn = say("withdrawal", ("report", telegram.title))
                yield DraftItem(
                    section, (withdrawn, *self.calendar.source(withdrawal)), essential=True
                )
                continue
            said = (*hazards.occurrence(telegram, self.calendar), *self.calendar.source(telegram))
            felt = list(hazards.shaking(tremor))
            if self.state.areas:
                said, felt = (said[0], *felt, *said[1:]), []
            yield DraftItem(section, said, essential=True)
            for statement in felt:
                yield DraftItem(section, (statement,), _DETAIL)

    def _forecasts(self) -> Iterator[DraftItem]:
        areas = self.state.areas
        telegrams = dict.fromkeys(outlook.telegram for outlook in self.outlooks)
        # After a warning's issuer and time, a second such sentence must say what it is for.
        after_warning = any(standing.name for standing in self.standings)
        for telegram in telegrams:
            source = self.calendar.source(telegram, "forecast_source")
            short = () if after_warning else self.calendar.source(telegram)
            yield replace(announcement(*source), short=short)
            for outlook in (each for each in self.outlooks if each.telegram is telegram):
                yield from (
                    outlook.sea() if outlook.place.type is AreaType.SEA else outlook.land(areas)
                )
        for telegram in telegrams:
            yield from synopses(telegram, self.calendar)
        for telegram in self.overviews:
            items = list(overview(telegram, self.calendar, as_filler=bool(self.outlooks)))
            source = self.calendar.source(telegram, "overview_source")
            for first in items[:1]:
                yield replace(
                    first, statements=(*source, *first.statements), essential=not first.optional
                )
            yield from items[1:]
        for outlook in self.outlooks:
            yield from outlook.hourly(areas)


def telegrams_for(programme: str | None, telegrams: Sequence[Telegram]) -> list[Telegram]:
    subjects = PROGRAMMES[programme] if programme else SUBJECTS.values()
    return [telegram for telegram in telegrams if telegram.subject in subjects]


def drill_notice(telegrams: Sequence[Telegram]) -> list[Statement]:
    statuses = {telegram.status for telegram in telegrams if telegram.drill}
    return [say("test" if statuses == {"試験"} else "drill")] * bool(statuses)


def apology(programme: str, repertoire: Repertoire) -> Script:
    title = "title", TITLES[PROGRAMMES[programme][0]]
    statements = say("apology", title), say("see_the_agency")
    return Script(items_of([announcement(*statements)], repertoire))


def _together(standings: Sequence[Standing]) -> list[tuple[Standing, list[Place]]]:
    """Places to which the same happened, under the first of their standings."""
    alike: dict[tuple[str, str, bool], list[Standing]] = defaultdict(list)
    for each in standings:
        alike[each.previous, each.name, each.telegram.withdraws].append(each)
    return [(group[0], [each.place for each in group]) for group in alike.values()]

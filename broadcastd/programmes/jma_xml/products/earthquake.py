"""Earthquakes: the first intensities (VXSE51), the epicentre (VXSE52), and both (VXSE53)."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cached_property, lru_cache
from typing import NamedTuple, Self

from broadcastd.alerts.model import ENDING_RANK, Alert, Call, Details, Nature, Paragraph, Words
from broadcastd.messages import msg
from broadcastd.programmes.jma_xml import nodes
from broadcastd.programmes.jma_xml.areas import AreaType, Place, brought_by, own
from broadcastd.programmes.jma_xml.envelope import Telegram, TelegramType
from broadcastd.programmes.jma_xml.nodes import Node
from broadcastd.programmes.jma_xml.product import Areas, Product, Section, Situation
from broadcastd.programmes.jma_xml.script import calls
from broadcastd.programmes.jma_xml.script.draft import (
    UNDATED,
    Calendar,
    DraftItem,
    in_handfuls,
    in_warning_style,
    named,
)
from broadcastd.programmes.jma_xml.script.origin import Origin, read_origins
from broadcastd.programmes.jma_xml.warnings.section import ADVICE
from broadcastd.programmes.subscription import Thresholds
from broadcastd.script.filling import Filling
from broadcastd.script.statements import Statement, say

INTENSITIES = ("1", "2", "3", "4", "5-", "5+", "6-", "6+", "7")
SECTION = "earthquake"

_RANK = 55  # plus its grade, from 0 to 8
_SAME_SHAKING = timedelta(minutes=1)  # two centres can detect one earthquake this far apart
_LATE_REPORT = timedelta(minutes=4)  # the first one usually takes a minute and a half
_VERDICT = re.compile("津波|海面変動")
_TSUNAMI_STANDS = re.compile("津波.*を発表中")
_TABLE_ROW = re.compile(r"^(.*\S {2,}\S.*[^。\s]) *$", re.MULTILINE)
_COMFORT = re.compile("(心配|影響)は(ありません|ない)")


def _type(code: str, title: str) -> TelegramType:
    return TelegramType(
        code,
        title,
        feeds=("eqvol",),
        areas=(AreaType.TOWN, AreaType.REGION, AreaType.QUAKE),
        called="地震の情報",
        precedence=2,
        breaks_in=True,
        restates=False,
        useful_for=timedelta(hours=3),
    )


VXSE51 = _type("VXSE51", "震度速報")
VXSE52 = _type("VXSE52", "震源に関する情報")
VXSE53 = _type("VXSE53", "震源・震度に関する情報")


class Shaking(NamedTuple):
    place: Place
    intensity: str  # one of INTENSITIES; empty if none came in
    unreported: bool  # a station that has not reported is thought to have had 5- or more

    @property
    def grade(self) -> int:
        """The place of its intensity in INTENSITIES, or -1."""
        measured = INTENSITIES.index(self.intensity) if self.intensity in INTENSITIES else -1
        return max(measured, INTENSITIES.index("5-")) if self.unreported else measured


@dataclass(frozen=True, eq=False)
class QuakeBody:
    origins: tuple[Origin, ...]
    shaking: tuple[Shaking, ...]
    outlook: str  # the tsunami verdict, among other remarks
    remarks: str

    @property
    def places(self) -> list[Place]:
        return [row.place for row in self.shaking]


Report = Telegram[QuakeBody]


@dataclass(frozen=True, eq=False)
class Tremor:
    """One earthquake, as it was felt in the station's areas."""

    events: tuple[str, ...]  # the agency may give it more than one id
    telegrams: tuple[Report, ...]  # in order, withdrawals too
    reports: tuple[Report, ...]  # the last of each type and id, unless it is withdrawn
    areas: Areas
    comfort_from: datetime
    tsunami_ended_at: datetime | None

    @property
    def latest(self) -> Report:
        return self.telegrams[-1]

    @cached_property
    def located(self) -> Report | None:
        return next((each for each in reversed(self.reports) if each.body.origins), None)

    @cached_property
    def occurred_at(self) -> datetime:
        origin = self.located.body.origins[0] if self.located else None
        last_id = (each for each in self.telegrams if " ".join(each.events) == self.events[-1])
        return (origin and origin.occurred_at) or _detected_at(next(last_id))

    @cached_property
    def shaking(self) -> list[Shaking]:
        """Strongest first. The full report replaces the first ones that came before it."""
        full = next((each for each in reversed(self.reports) if each.type is VXSE53), None)
        first = [each for each in self.reports if each.type is VXSE51]
        rows = [row for each in first for row in own_shaking(each, self.areas)]
        if full and full.body.shaking:
            regions = {row.place[:2] for row in rows}
            later = (each for each in first if each.order > full.order)
            own_rows = own_shaking(full, self.areas)
            # A region adds nothing to a town of the station's that shook as hard.
            known = {(each[:2], row.grade) for row in own_rows for each in brought_by(row.place)}
            in_regions = (row for row in full.body.shaking if row.place[:2] in regions)
            rows = [
                *own_rows,
                *(row for row in in_regions if (row.place[:2], row.grade) not in known),
                *(row for each in later for row in own_shaking(each, self.areas)),
            ]
        strongest: dict[tuple[AreaType, str], Shaking] = {}
        for row in sorted(rows, key=lambda row: -row.grade):
            strongest.setdefault(row.place[:2], row)
        return list(strongest.values())

    @cached_property
    def strongest_ever(self) -> Shaking | None:
        """In any of its telegrams, corrected or not. Listeners may have been told of this."""
        rows = (row for each in self.telegrams for row in own_shaking(each, self.areas))
        return max((*rows, *self.shaking), key=lambda row: row.grade, default=None)

    def comments(self, calendar: Calendar) -> tuple[Statement, ...]:
        """The agency's own sentences, without those that a tsunami or its end has made false."""
        if not (report := self.located or next(reversed(self.reports), None)):
            return ()
        said = calendar.prose(f"{report.body.outlook}\n{report.body.remarks}", report)
        if self.tsunami_ended_at and self.tsunami_ended_at > report.sent_at:
            said = tuple(each for each in said if not _TSUNAMI_STANDS.search(each.text))
        may_comfort = report.sent_at >= self.comfort_from
        return tuple(each for each in said if may_comfort or not _COMFORT.search(each.text))

    @cached_property
    def verdict(self) -> tuple[Statement, ...]:
        report = self.located or self.latest
        outlook = UNDATED.prose(report.body.outlook, report)
        comments = self.comments(UNDATED)
        return tuple(each for each in outlook if each in comments and _VERDICT.search(each.text))

    @property
    def origins(self) -> tuple[Origin, ...]:
        """A distant eruption is sent in the form of an earthquake, and only the remarks say so."""
        if self.located is None or "地震は発生していない" in self.located.body.remarks:
            return ()
        return self.located.body.origins

    def by_intensity(self) -> dict[Filling, list[Place]]:
        places: dict[Filling, list[Place]] = defaultdict(list)
        for row in sorted(self.shaking, key=lambda row: -row._replace(unreported=False).grade):
            if row.intensity:
                places["intensity", intensity_name(row.intensity)].append(row.place)
        return places

    def unreported(self) -> list[Place]:
        return [row.place for row in self.shaking if row.unreported]


def intensity_name(grade: str) -> str:
    known = grade.replace("-", "弱").replace("+", "強")
    return f"震度{known if grade in INTENSITIES else '不明'}"


@lru_cache(maxsize=2048)
def own_shaking(report: Report, areas: Areas) -> tuple[Shaking, ...]:
    """A town has its own intensity. Its region's stands in where the town is not listed."""
    if not areas.named:
        return report.body.shaking
    regions = [place for place in report.places if place.type is AreaType.QUAKE]
    towns = [place for place in report.places if place.type is AreaType.TOWN]
    chosen: set[Place] = set()
    for area in areas.named:
        brought = [place for place in brought_by(area) if place in areas.brought]
        found = own([area], regions) or own([area], towns)
        chosen.update(found or (own(brought, regions) if brought else ()))
    return tuple(row for row in report.body.shaking if row.place in chosen)


def _detected_at(report: Report) -> datetime:
    occurred_at = next((origin.occurred_at for origin in report.body.origins), None)
    return occurred_at or report.target_at or report.issued_at


def _is_same_earthquake(earlier: Sequence[Report], later: Sequence[Report]) -> bool:
    """The agency then locates only the later id, whose first report adds to the earlier's."""
    if any(each.type is not VXSE51 or each.withdraws for each in earlier):
        return False
    later = [each for each in later if each.body.shaking] or later  # its first may be missing
    first, apart = earlier[0], _detected_at(later[0]) - _detected_at(earlier[0])
    # A very late first report, sent after the later shaking, has that under a small tremor's id.
    delay = first.sent_at - _detected_at(first)
    is_misdated = delay >= _LATE_REPORT and timedelta() < apart < delay
    if abs(apart) > _SAME_SHAKING and not is_misdated:
        return False
    last = next(each for each in reversed(earlier) if each.order < later[0].order)
    before, after = ({r.place: r.grade for r in each.body.shaking} for each in (last, later[0]))
    return before != after and all(after.get(place, -1) >= grade for place, grade in before.items())


@dataclass(frozen=True)
class QuakeWords(Words):
    """Earthquakes that wait together are one report: the strongest in full, the others briefly."""

    tremor: Tremor
    is_addition: bool = False  # listeners have heard its intensity
    is_alone: bool = False  # a correction is never merged

    @property
    def group(self) -> Hashable:
        return (SECTION, self.tremor.events) if self.is_alone else SECTION

    def for_additions(self) -> Self:
        return replace(self, is_addition=True)

    @classmethod
    def call(cls, together: Sequence[Self], now: float, as_of: float | None) -> Call:
        lead = next((each for each in together if not each.is_addition), together[0])
        tremor, calendar = lead.tremor, calls.calendar_at(now)
        others = [say("other_quakes")] if together[1:] else []
        ending = calls.ending_of_call([tremor.latest], calendar, None)
        advice = tremor.verdict or tuple(
            each for each in tremor.comments(UNDATED) if each.text.endswith("さい。")
        )
        wordings = (
            (*naming, *advice[:count], *others, *ending)
            for count in (len(advice), 1)
            for naming in lead._namings(calendar)
        )
        return calls.call_of(SECTION, wordings, tremor.latest)

    def _namings(self, calendar: Calendar) -> Iterator[tuple[Statement, ...]]:
        tremor = self.tremor
        occurred = say("occurred_at", *calendar.clock(tremor.occurred_at))
        if self.is_addition or not tremor.shaking:
            yield (next((each.where(calendar) for each in tremor.origins), None) or occurred,)
            return
        strongest = tremor.shaking[0]
        if strongest.intensity != INTENSITIES[strongest.grade]:  # it is only presumed
            for places in calls.ways_to_name(tremor.unreported(), by_region=False):
                yield say("shaking_unreported", *places), occurred
            return
        intensity, felt_in = next(iter(tremor.by_intensity().items()))
        for places in calls.ways_to_name(felt_in, by_region=False):
            yield say("alert_shaking", intensity, *places), occurred

    @classmethod
    def details(cls, together: Sequence[Self], now: float) -> Details:
        calendar = calls.calendar_at(now)
        lead, *others = (each.tremor for each in together)
        all_felt = (
            say("alert_shaking", intensity, *map(named, places))
            for intensity, places in lead.by_intensity().items()
        )
        called = set(cls.call(together, now, None).passage.statements)
        is_all_called = not others and called.issuperset(all_felt)
        paragraphs = [
            *(() if is_all_called else _felt(lead, calendar)),
            *((say("shaking_unreported", *some),) for some in in_handfuls(lead.unreported())),
            *(origin.in_break_in(calendar) for origin in lead.origins),
            *((each,) for each in lead.comments(UNDATED) if each not in lead.verdict),
            *((*next(_felt(each, calendar), ()), *each.verdict) for each in others),
        ]
        return calls.details_of(SECTION, "地震", paragraphs, lead.latest)


def _felt(tremor: Tremor, calendar: Calendar) -> Iterator[Paragraph]:
    when = calendar.clock(tremor.occurred_at)
    for intensity, places in tremor.by_intensity().items():
        yield from ((say("shaking_in", *when, *some, intensity),) for some in in_handfuls(places))


@dataclass(frozen=True)
class RetractionWords(Words):
    """A report was withdrawn, or corrected so that it no longer has the station's areas."""

    tremor: Tremor
    told: Shaking

    @property
    def group(self) -> Hashable:
        return SECTION, self.tremor.events

    @classmethod
    def call(cls, together: Sequence[Self], now: float, as_of: float | None) -> Call:
        (tremor, told), calendar = (together[0].tremor, together[0].told), calls.calendar_at(now)
        latest = tremor.latest
        what = latest.title if latest.withdraws else intensity_name(INTENSITIES[told.grade])
        wording = (
            say("withdrawn", *next(in_handfuls([told.place])), ("hazard", what)),
            say("about_quake", *calendar.clock(tremor.occurred_at)),
            *calls.ending_of_call([latest], calendar, None),
        )
        return calls.call_of(SECTION, [wording], latest)


class Earthquakes(Product[QuakeBody, Tremor]):
    types = (VXSE51, VXSE52, VXSE53)
    section = SECTION
    hazards = msg("earthquakes")

    def read_body(self, type: TelegramType, body: Node, problems: list[str]) -> QuakeBody:
        return QuakeBody(
            read_origins(body),
            tuple(_read_shaking(body, problems)),
            nodes.prose(body, "Comments/ForecastComment/Text"),
            # Joined like prose, a table's 0.2m and the next line's 以下の would be one value.
            _TABLE_ROW.sub(r"\1。", nodes.prose(body, "Comments/FreeFormComment")),
        )

    def speaks_of(self, telegram: Report, area: Place) -> bool:
        return bool(own_shaking(telegram, Areas((area,))))

    def concerns(self, telegram: Report, areas: Areas) -> bool:
        """One that lists none of the station's areas may still correct or locate one that did."""
        return True

    def states(self, situation: Situation[QuakeBody]) -> list[Tremor]:
        by_event: dict[tuple[str, ...], list[Report]] = defaultdict(list)
        for telegram in situation.telegrams:
            by_event[telegram.events].append(telegram)
        earthquakes: list[list[list[Report]]] = []
        for reports in by_event.values():
            # No more than two are joined, or a swarm would become one earthquake.
            single = (each for each in earthquakes[-3:] if len(each) == 1)
            if same := next((e for e in single if _is_same_earthquake(e[0], reports)), None):
                same.append(reports)
            else:
                earthquakes.append([reports])
        return [self._tremor(each, situation) for each in earthquakes]

    def _tremor(self, by_event: list[list[Report]], situation: Situation[QuakeBody]) -> Tremor:
        telegrams = sorted((t for each in by_event for t in each), key=lambda each: each.order)
        last = {(each.type, each.events): each for each in telegrams}.values()
        reports = sorted((each for each in last if not each.withdraws), key=lambda t: t.order)
        events = tuple(" ".join(each[0].events) for each in by_event)
        return Tremor(
            events,
            tuple(telegrams),
            tuple(reports),
            situation.areas,
            situation.comfort_from,
            situation.tsunami_ended_at,
        )

    def alert(
        self, state: Tremor, situation: Situation[QuakeBody], thresholds: Thresholds
    ) -> Alert | None:
        tremor, latest, told = state, state.latest, state.strongest_ever
        threshold = INTENSITIES.index(thresholds.intensity)
        if told is None or told.grade < threshold:
            return None
        now_felt = None if latest.withdraws else next(iter(tremor.shaking), None)
        felt = now_felt if now_felt and now_felt.grade >= 0 else None
        name = intensity_name(INTENSITIES[(felt or told).grade])
        is_ending = felt is None or felt.grade < threshold
        corrections = {f"訂正 {each.sent_at}" for each in tremor.telegrams if each.corrects}
        subject, *others = (f"地震 {event}" for event in tremor.events)
        return Alert(
            subject=subject,
            news=name if felt else "withdrawn",
            version=latest.sent_at.timestamp(),
            nature=Nature.ENDING if is_ending else Nature.EVENT,
            rank=ENDING_RANK if is_ending else _RANK + (felt or told).grade,
            words=QuakeWords(tremor, is_alone=is_ending) if felt else RetractionWords(tremor, told),
            kind=name,
            area=(felt or told).place.name,
            issued_at=latest.issued_at.timestamp(),
            since=tremor.telegrams[0].issued_at.timestamp(),
            sources=latest.type.feeds,
            is_correction=is_ending or latest.corrects,
            additions=frozenset(corrections.union(e.text for e in tremor.verdict) if felt else ()),
            other_subjects=tuple(others),
        )

    def words_alone(self, situation: Situation[QuakeBody]) -> Iterator[Words]:
        for tremor in self.states(situation):
            if tremor.origins and not any(each.body.shaking for each in tremor.telegrams):
                yield QuakeWords(tremor, is_addition=True, is_alone=True)

    def write(self, situation: Situation[QuakeBody]) -> Section:
        """A report with no intensities, such as one on a distant earthquake, is everyone's."""
        items: list[DraftItem] = []
        sources: list[Report] = []
        for tremor in sorted(self.states(situation), key=lambda t: t.latest.order, reverse=True):
            reports = [each for each in tremor.telegrams if not each.withdraws]
            is_everyones = not any(each.body.shaking for each in reports)
            is_ours = tremor.strongest_ever if tremor.latest.withdraws else tremor.shaking
            if reports and (is_everyones or is_ours):
                items += _in_programme(tremor, situation.calendar)
                sources += tremor.telegrams
        return Section(in_warning_style(items), sources)


def _in_programme(tremor: Tremor, calendar: Calendar) -> Iterator[DraftItem]:
    latest = tremor.latest
    if latest.withdraws:
        withdrawn = say("withdrawal", ("report", latest.title))
        yield DraftItem(SECTION, (withdrawn, *calendar.source(latest)), essential=True)
        return
    origin = [said for each in tremor.origins for said in each.in_programme(calendar)]
    if tremor.located is None:
        origin = [say("occurred_at", *calendar.clock(tremor.occurred_at))]
    felt = [
        say("shaking", *some, intensity)
        for intensity, places in tremor.by_intensity().items()
        for some in in_handfuls(places)
    ]
    felt += (say("shaking_unreported", *some) for some in in_handfuls(tremor.unreported()))
    statements = [*origin, *tremor.comments(calendar), *calendar.source(latest)]
    first, *rest = statements
    if tremor.areas.named:
        yield DraftItem(SECTION, (first, *felt, *rest), essential=True)
    else:
        yield DraftItem(SECTION, (first, *rest), essential=True)
        yield from (DraftItem(SECTION, (each,), ADVICE) for each in felt)


def _read_shaking(body: Node, problems: list[str]) -> Iterator[Shaking]:
    for region in body.iterfind("Intensity/Observation/Pref/Area"):
        towns = [(town, AreaType.TOWN) for town in region.iterfind("City")]
        for node, area_type in [(region, AreaType.QUAKE), *towns]:
            place, intensity = nodes.place(node, area_type), nodes.text(node, "MaxInt")
            if intensity and intensity not in INTENSITIES:
                problems.append(
                    msg(
                        "The intensity of {name} is {intensity}, which is no grade.",
                        name=place.name,
                        intensity=intensity,
                    )
                )
            yield Shaking(place, intensity, unreported="未入電" in nodes.text(node, "Condition"))


PRODUCT = Earthquakes()

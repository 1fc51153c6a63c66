"""Tsunami warnings, advisories and forecasts (VTSE41), by coast, with what has been observed."""

import re
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from itertools import product
from typing import NamedTuple, Self

from broadcastd.alerts.model import Call, Details, Paragraph, Words
from broadcastd.errors import BroadcastError
from broadcastd.messages import msg
from broadcastd.programmes.jma_xml import nodes
from broadcastd.programmes.jma_xml.areas import AreaType, Place
from broadcastd.programmes.jma_xml.envelope import Telegram, TelegramType
from broadcastd.programmes.jma_xml.nodes import Node
from broadcastd.programmes.jma_xml.product import ALWAYS, NEVER, Areas, Section, Situation
from broadcastd.programmes.jma_xml.products.tsunami_observed import (
    VTSE51,
    Observation,
    observed_on,
    read_observations,
)
from broadcastd.programmes.jma_xml.script import calls
from broadcastd.programmes.jma_xml.script.draft import (
    PART,
    UNDATED,
    Calendar,
    DraftItem,
    in_handfuls,
    in_warning_style,
    named,
)
from broadcastd.programmes.jma_xml.script.origin import Origin, read_origins
from broadcastd.programmes.jma_xml.warnings.product import History, WarningProduct
from broadcastd.programmes.jma_xml.warnings.section import ALL_CLEAR, ENDED, WarningSection
from broadcastd.programmes.jma_xml.warnings.standing import ADVISORY, Standing
from broadcastd.programmes.jma_xml.warnings.words import WarningWords, lowerings
from broadcastd.programmes.subscription import Thresholds
from broadcastd.script.statements import Passage, Statement, quote, say

VTSE41 = TelegramType(
    "VTSE41",
    "津波警報・注意報・予報a",
    feeds=("eqvol",),
    areas=(AreaType.COAST,),
    called="津波の情報",
    precedence=1,
    programmes=("forecast", "marine", "warnings"),
    breaks_in=True,
    useful_for=timedelta(days=30),
)
WARNING, MAJOR_WARNING = 3, 4
FLEE = quote("ただちに避難してください。")

_UNDATED_FORECAST = timedelta(hours=24)  # how long one with no time limit is taken to stand
_LIFTING_IS_TOLD = timedelta(minutes=2)  # listeners must hear it before any comfort
_ARRIVALS = {
    "ただちに津波来襲と予測": "arrival_imminent",
    "津波到達中と推測": "arrival_presumed",
    "既に津波到達と推測": "arrival_presumed",  # until 2013
    "第1波の到達を確認": "arrival_confirmed",
}
# The advice has a paragraph for each grade, under a heading. A relay may have lost the line
# breaks, so a paragraph also ends at a wide space, and where a general remark begins.
_END_OF_PARAGRAPH = re.compile(
    r"\n\s*\n|(?<=。)\s{3,}|(?=<)|(?=警報が発表された|到達予想時刻は|場所によっては津波"
    r"|今後もしばらく|現在、|津波と満潮|沖合で|南海トラフ)"
)
_FOR_EVACUEES = re.compile("避難|安全な場所|来襲|切り替え")
_NONE_ANYWHERE = "発表している沿岸はありません"


def tsunami_level(name: str) -> int:
    """0 for none, 1 for a forecast, 2 for an advisory, 3 for a warning, 4 for a major warning."""
    if not name or re.search("解除|なし", name):
        return 0
    levels = {"予報": 1, "注意報": ADVISORY, "大津波": MAJOR_WARNING}
    return next((level for word, level in levels.items() if word in name), WARNING)


class Coast(NamedTuple):
    place: Place
    name: str  # 大津波警報, 津波注意報解除, 津波予報(若干の海面変動)
    previous: str
    arrival_at: datetime | None
    arrival: str  # 第1波の到達を確認
    height: str  # 3m, 10m超, 巨大


@dataclass(frozen=True, eq=False)
class TsunamiBody:
    coasts: tuple[Coast, ...]
    origins: tuple[Origin, ...]
    advice: str
    observations: tuple[Observation, ...] = ()

    @property
    def places(self) -> list[Place]:
        return [coast.place for coast in self.coasts]


@dataclass(frozen=True)
class TsunamiStanding(Standing):
    arrival_at: datetime | None = None
    arrival: str = ""
    height: str = ""
    observed: Telegram[TsunamiBody] | None = None  # the latest observations of its tsunami

    level_of = staticmethod(tsunami_level)

    @property
    def news(self) -> str:
        """A tsunami that is expected higher is news, even under the same warning."""
        return f"{self.name} {self.height}".strip()

    @property
    def calls_to_flee(self) -> bool:
        return self.level >= WARNING

    def height_in(self, template: str, if_high: str = "height_high") -> Statement:
        """高い is the agency's word for a height that has no figure yet. It needs a noun."""
        if self.height == "高い":
            return say(if_high)
        return say(template, ("height", self.height.replace("m", "メートル")))

    def has_expired(self, now: datetime) -> bool:
        """A telegram's time limit is for its forecasts. Its warnings stand until lifted."""
        limit = self.telegram.expires_at or self.telegram.issued_at + _UNDATED_FORECAST
        return self.level < ADVISORY and not self.telegram.withdraws and now >= limit

    def details(self, calendar: Calendar) -> tuple[Statement, ...]:
        said: list[Statement] = []
        if self.arrival in _ARRIVALS:
            said.append(say(_ARRIVALS[self.arrival]))
        else:
            said += calendar.prose(self.arrival, self.telegram)
        if self.arrival_at:
            said.append(say("arrival", *calendar.clock(self.arrival_at)))
        if self.height:
            said.append(self.height_in("height"))
        return tuple(said)

    def advice(self, calendar: Calendar) -> tuple[Statement, ...]:
        """The paragraph under its own heading; and those under none, unless they are for others."""
        said: list[Statement] = []
        for text in _END_OF_PARAGRAPH.split(self.telegram.body.advice):
            if heading := re.match(r"<(.*?)>", text):
                if heading[1] == self.name:
                    said += calendar.prose(text[heading.end() :], self.telegram)
            elif self.calls_to_flee or not _FOR_EVACUEES.search(text):
                said += calendar.prose(text, self.telegram)
        return tuple(dict.fromkeys(said))

    def advice_in_break_in(self) -> tuple[Statement, ...]:
        """The general remarks begin with a sentence of the grade's own, in a few more words."""
        advice = self.advice(UNDATED)
        texts = {f"警報が発表された{each.text}" for each in advice}
        return tuple(each for each in advice if each.text not in texts)


def opening(name: str) -> tuple[Statement, ...]:
    return quote(f"{name}。"), FLEE


@dataclass(frozen=True)
class TsunamiWords(WarningWords):
    """All coasts that are called to flee share one call. An advisory's is an ordinary warning's."""

    standing: TsunamiStanding

    @property
    def group(self) -> Hashable:
        return FLEE if self.standing.calls_to_flee else self.standing.name

    @classmethod
    def call(cls, together: Sequence[Self], now: float, as_of: float | None) -> Call:
        first, standings = together[0], [each.standing for each in together]
        if not first.standing.calls_to_flee:
            return super().call(together, now, as_of)
        start = opening(first.standing.name)
        telegrams = (each.telegram for each in standings)
        ending = calls.ending_of_call(telegrams, calls.calendar_at(now), as_of)
        namings = [
            [say("in_force", *some, ("hazard", name)) for some in calls.ways_to_name(coasts)]
            for name, coasts in _coasts_by_name(standings).items()
        ]
        heights: list[tuple[Statement, ...]] = [()]
        if len({each.news for each in standings}) == 1 and first.standing.height:
            heights.insert(0, (first.standing.height_in("call_height"),))
        wordings = (
            (*start, *naming, *height, *ending, FLEE)
            for naming in product(*namings)
            for height in heights
        )
        # The first coast has the first grade, and the details say which the others have.
        *_, briefly = calls.ways_to_name([each.place for each in standings])
        grades = (("hazard", name) for name in _coasts_by_name(standings))
        in_one = *start, say("in_force", *briefly, *grades), *ending, FLEE
        call = calls.call_of(first.section, wordings, first.standing.telegram, [in_one])
        return call if first.standing.telegram.drill else call._replace(ready_made=len(start))

    @classmethod
    def details(cls, together: Sequence[Self], now: float) -> Details:
        first, standings = together[0], [each.standing for each in together]
        calendar, telegram = calls.calendar_at(now), first.standing.telegram
        namings = (
            say("in_force", *some, ("hazard", name))
            if first.standing.calls_to_flee
            else say("alert", ("hazard", name), *some)
            for name, coasts in _coasts_by_name(standings).items()
            for some in in_handfuls(coasts)
        )
        paragraphs = [
            *((naming,) for naming in namings),
            *lowerings(standings),
            *_values(standings, calendar),
            *((said,) for said in _observations(standings, calendar)),
            *((said,) for said in first.standing.advice_in_break_in()),
            *(origin.in_break_in(calendar) for origin in telegram.body.origins),
        ]
        return calls.details_of(first.section, first.standing.name, paragraphs, telegram)


def _coasts_by_name(standings: Sequence[Standing]) -> dict[str, list[Place]]:
    coasts = defaultdict(list)
    for each in standings:
        coasts[each.name].append(each.place)
    return coasts


def _observations(standings: Sequence[TsunamiStanding], calendar: Calendar) -> Iterator[Statement]:
    coasts = [each.place for each in standings]
    for telegram in dict.fromkeys(each.observed for each in standings if each.observed):
        yield from observed_on(coasts, telegram, calendar)


def _values(standings: Sequence[TsunamiStanding], calendar: Calendar) -> Iterator[Paragraph]:
    """Each sentence names its coasts, since a call may come between any two."""
    coasts: dict[Statement, list[Place]] = defaultdict(list)
    for each in standings:
        if each.arrival in _ARRIVALS:
            coasts[say(f"{_ARRIVALS[each.arrival]}_on")].append(each.place)
        elif each.arrival:
            naming = say("in_force", named(each.place), ("hazard", each.name))
            yield naming, *UNDATED.prose(each.arrival, each.telegram)
        if each.arrival_at:
            coasts[say("arrival_on", *calendar.clock(each.arrival_at))].append(each.place)
        if each.height:
            coasts[each.height_in("height_on", "height_high_on")].append(each.place)
    for (template, values), places in coasts.items():
        yield from ((say(template, *some, *values),) for some in in_handfuls(places))


class Tsunamis(WarningProduct[TsunamiBody]):
    types = (VTSE41, VTSE51)
    section = "tsunami"
    hazards = msg("tsunami warnings")
    ready_made = tuple(
        Passage(PART, "tsunami", opening(name)) for name in ("大津波警報", "津波警報")
    )

    def read_body(self, type: TelegramType, body: Node, problems: list[str]) -> TsunamiBody:
        coasts = tuple(map(_coast, body.iterfind("Tsunami/Forecast/Item")))
        advice = nodes.prose(body, "Comments/WarningComment/Text")
        return TsunamiBody(coasts, read_origins(body), advice, tuple(read_observations(body)))

    def states(self, situation: Situation[TsunamiBody]) -> list[History]:
        histories = super().states(_warnings_in(situation))
        for history in histories:
            last = history[-1]
            assert isinstance(last, TsunamiStanding)
            observed = (
                each
                for each in reversed(situation.telegrams)
                if each.body.observations and each.events == last.telegram.events
            )
            if (latest := next(observed, None)) and not situation.withdrawal_of(latest):
                history[-1] = replace(last, observed=latest)
        return histories

    def words_alone(self, situation: Situation[TsunamiBody]) -> Iterator[Words]:
        if not _warnings_in(situation).telegrams:
            stands = (each[-1] for each in self.states(_as_warnings(situation)))
            yield from (self.words(each) for each in stands if each.level >= ADVISORY)

    def concerns(self, telegram: Telegram[TsunamiBody], areas: Areas) -> bool:
        """It can lift a warning by not listing its coast."""
        return True

    def series(self, telegram: Telegram[TsunamiBody]) -> Hashable:
        return telegram.events

    def standings(
        self, telegram: Telegram[TsunamiBody], situation: Situation[TsunamiBody]
    ) -> Iterator[Standing]:
        own = situation.own_places(telegram)
        for place, *names, arrival_at, arrival, height in telegram.body.coasts:
            if place in own:
                name, previous = (each if tsunami_level(each) else "" for each in names)
                previous = previous if previous != name else ""
                values = arrival_at, arrival, height
                yield TsunamiStanding(place, "津波", telegram, name, previous, *values)

    def ends_by_omission(self, telegram: Telegram[TsunamiBody], standing: Standing) -> bool:
        is_same_event = not set(telegram.events).isdisjoint(standing.telegram.events)
        return is_same_event or (_NONE_ANYWHERE in telegram.body.advice and standing.level > 1)

    def threshold(self, thresholds: Thresholds) -> int:
        return ADVISORY if thresholds.tsunami == "advisory" else WARNING

    def rank(self, level: int) -> int:
        return {ADVISORY: 65, WARNING: 80, MAJOR_WARNING: 90}[level]

    def words(self, standing: Standing) -> Words:
        assert isinstance(standing, TsunamiStanding)
        return TsunamiWords(self.section, standing)

    def comfort_from(self, situation: Situation[TsunamiBody]) -> datetime:
        """Never while one stands, whatever the threshold, or while we may have missed one."""
        histories = self.states(situation)
        stands = (history[-1] for history in histories)
        if not situation.is_current(VTSE41) or any(
            each.level >= ADVISORY and situation.still_holds(each.telegram) for each in stands
        ):
            return NEVER
        ends = (
            each for history in histories for each in history if each.previous_level >= ADVISORY
        )
        return max((each.telegram.sent_at + _LIFTING_IS_TOLD for each in ends), default=ALWAYS)

    def tsunami_ended_at(self, situation: Situation[TsunamiBody]) -> datetime | None:
        """By the last telegram of each event, on every coast and not only the station's."""
        situation = _warnings_in(situation)
        last = {telegram.events: telegram for telegram in situation.telegrams}.values()
        names = (coast.name for each in last if not each.withdraws for coast in each.body.coasts)
        if not last or any(tsunami_level(name) >= ADVISORY for name in names):
            return None
        return situation.telegrams[-1].sent_at

    def write(self, situation: Situation[TsunamiBody]) -> Section:
        is_alone = not situation.programme and not _warnings_in(situation).telegrams
        histories = self.states(_as_warnings(situation) if is_alone else situation)
        warnings = WarningSection(self.section, situation, histories, may_shorten=False)
        section, last = warnings.written(), warnings.last
        origins = (
            DraftItem("earthquake", said, ALL_CLEAR, optional=True)
            for origin in (last.body.origins if last and not last.withdraws else ())
            if (said := tuple(origin.in_programme(situation.calendar)))
        )
        # As in a break-in, what to do comes first.
        gravest = (each for each in warnings.active[:1] if each.calls_to_flee)
        flee = (DraftItem(self.section, opening(each.name), essential=True) for each in gravest)
        stands = [each for each in warnings.active if isinstance(each, TsunamiStanding)]
        heights = _observations(stands, situation.calendar)
        observed = (DraftItem(self.section, (each,), ENDED) for each in heights)
        sources = {*section.sources, *(each.observed for each in stands if each.observed)}
        items = in_warning_style([*flee, *section.items, *observed, *origins])
        return section._replace(items=items, sources=_as_given(sources, situation))


def _warnings_in(situation: Situation[TsunamiBody]) -> Situation[TsunamiBody]:
    return replace(situation, telegrams=tuple(t for t in situation.telegrams if t.type is VTSE41))


def _as_warnings(situation: Situation[TsunamiBody]) -> Situation[TsunamiBody]:
    """Observations that are read alone restate the warnings, and must not be heard without them."""
    told = (each for each in situation.telegrams if not situation.withdrawal_of(each))
    restated = (replace(each, type=VTSE41) for each in told if not each.withdraws)
    return replace(situation, telegrams=tuple(restated))


def _as_given(
    sources: Collection[Telegram[TsunamiBody]], situation: Situation[TsunamiBody]
) -> list[Telegram[TsunamiBody]]:
    digests = {each.digest for each in sources}
    return [each for each in situation.telegrams if each.digest in digests]


def _coast(item: Node) -> Coast:
    area = item.find("Area")
    if area is None:
        raise BroadcastError(msg("The telegram has no Item/Area. Fetch or save it again."))
    height = item.find("MaxHeight/TsunamiHeight")
    described = "" if height is None else nodes.plain(height.get("description", ""))
    metres = nodes.number(nodes.text(height)) if height is not None else ""
    return Coast(
        nodes.place(area, AreaType.COAST),
        name=nodes.required(item, "Category/Kind/Name").removesuffix(":発表"),
        previous=nodes.text(item, "Category/LastKind/Name").removesuffix(":発表"),
        arrival_at=nodes.optional_time(item, "FirstHeight/ArrivalTime"),
        arrival=nodes.text(item, "FirstHeight/Condition"),
        height=described or (metres and f"{metres}m"),
    )


PRODUCT = Tsunamis()

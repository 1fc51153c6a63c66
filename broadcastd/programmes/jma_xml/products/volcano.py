"""Warnings of volcanoes (VFVO50), by volcano."""

import re
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from itertools import takewhile
from typing import NamedTuple, Self

from broadcastd.alerts.model import Alert, Call, Details, Nature, Words
from broadcastd.messages import msg
from broadcastd.programmes.jma_xml import nodes
from broadcastd.programmes.jma_xml.areas import AreaType, Place, as_in_tables
from broadcastd.programmes.jma_xml.envelope import Telegram, TelegramType
from broadcastd.programmes.jma_xml.nodes import Node
from broadcastd.programmes.jma_xml.product import KEPT_FOR, Areas, Section, Situation
from broadcastd.programmes.jma_xml.script import calls
from broadcastd.programmes.jma_xml.script.draft import Calendar, in_handfuls, named
from broadcastd.programmes.jma_xml.warnings.product import History, WarningProduct
from broadcastd.programmes.jma_xml.warnings.section import WarningSection
from broadcastd.programmes.jma_xml.warnings.standing import ADVISORY, Standing
from broadcastd.programmes.jma_xml.warnings.words import WarningWords
from broadcastd.programmes.subscription import Thresholds
from broadcastd.script.statements import Statement, say

VFVO50 = TelegramType(
    "VFVO50",
    "噴火警報・予報",
    feeds=("eqvol",),
    areas=(AreaType.TOWN, AreaType.REGION),
    called="火山の情報",
    precedence=5,
    programmes=("forecast", "warnings"),
    breaks_in=True,
    restates=False,
    is_national=True,
    is_feed_certain=False,
    useful_for=timedelta(days=3650),
)
SECTION = "volcano"
INHABITED = 4  # from this level the warning is for where people live, and it repeats

_NEWS_FOR = timedelta(days=7)  # a lower warning is told once, even if we learn of it this late
# The level of each state of a volcano, by its code. Many volcanoes have no levels of their own.
_LEVELS = {
    **{"11": 1, "12": 2, "13": 3, "14": 4, "15": 5},
    **{"21": 1, "22": 2, "23": 3, "24": 5, "25": 5, "35": 1, "36": 2},
}


class State(NamedTuple):
    """Of the volcano."""

    name: str = ""  # レベル3(入山規制), or 入山危険
    level: int = 0

    def told(self) -> Statement:
        if found := re.fullmatch(r"レベル(\d)\((.+)\)", self.name):
            return say("volcano_level", ("volcano_level", int(found[1])), ("response", found[2]))
        return say("volcano_state", ("response", self.name))


_NO_STATE = State()


class TownWarning(NamedTuple):
    name: str  # 噴火警報; empty if there is none
    previous: str
    response: str  # 避難等


@dataclass(frozen=True, eq=False)
class VolcanoBody:
    volcano: Place | None
    state: State
    previous: State
    towns: dict[Place, TownWarning]
    headline: str
    prevention: str

    @property
    def places(self) -> list[Place]:
        return list(self.towns)


@dataclass(frozen=True)
class VolcanoStanding(Standing):
    state: State = _NO_STATE
    previous_state: State = _NO_STATE
    towns: tuple[Place, ...] = ()

    @property
    def level(self) -> int:
        return max(self.state.level, ADVISORY) if self.name else 0

    @property
    def previous_level(self) -> int:
        return max(self.previous_state.level, ADVISORY) if self.previous else 0

    @property
    def news(self) -> str:
        return self.name and " ".join([self.name, self.state.name, *sorted(self._responses())])

    def after(self, last: Standing) -> Self:
        assert isinstance(last, VolcanoStanding)
        if not last.name or last.news == self.news:
            return self
        return replace(self, previous=last.name, previous_state=last.state)

    def ended_by(self, telegram: Telegram[VolcanoBody]) -> Self:
        ended = super().ended_by(telegram)
        return replace(ended, previous_state=self.state)

    def details(self, calendar: Calendar) -> tuple[Statement, ...]:
        responses = (
            say("volcano_response", *some, ("response", response))
            for response, towns in self._responses().items()
            for some in in_handfuls(towns)
        )
        return self.state.told(), *responses

    def advice(self, calendar: Calendar) -> tuple[Statement, ...]:
        body: VolcanoBody = self.telegram.body
        text = re.sub("<.*?>", "", body.headline) + re.sub(r"\((.+?。)\)", r"\1", body.prevention)
        return tuple(dict.fromkeys(calendar.prose(text, self.telegram)))

    def _responses(self) -> dict[str, list[Place]]:
        by_response: dict[str, list[Place]] = {}
        for town in self.towns:
            if response := self.telegram.body.towns[town].response:
                by_response.setdefault(response, []).append(town)
        return by_response


@dataclass(frozen=True)
class VolcanoWords(WarningWords):
    standing: VolcanoStanding

    @property
    def group(self) -> Hashable:
        return self.standing.place

    @classmethod
    def call(cls, together: Sequence[Self], now: float, as_of: float | None) -> Call:
        standing, calendar = together[0].standing, calls.calendar_at(now)
        naming = say("alert", ("hazard", standing.name), named(standing.place))
        state, *responses = standing.details(calendar)
        advice = [each for each in standing.advice_in_break_in() if calls.is_advice(each)][:1]
        ending = calls.ending_of_call([standing.telegram], calendar, as_of)
        middles = ((*responses[:1], *advice), advice)
        wordings = ((naming, state, *each, *ending) for each in middles)
        without_advice = ((naming, state, *each, *ending) for each in (responses[:1], ()))
        return calls.call_of(SECTION, wordings, standing.telegram, without_advice)

    @classmethod
    def details(cls, together: Sequence[Self], now: float) -> Details:
        standing = together[0].standing
        said = (*standing.details(calls.calendar_at(now)), *standing.advice_in_break_in())
        if standing.previous_level > standing.level:
            said = (say("volcano_lowered", named(standing.place)), *said)
        return calls.details_of(SECTION, standing.name, ((e,) for e in said), standing.telegram)


class Volcanoes(WarningProduct[VolcanoBody]):
    types = (VFVO50,)
    section = SECTION
    hazards = msg("volcanic warnings")
    leave_out_as = "volcano"

    def read_body(self, type: TelegramType, body: Node, problems: list[str]) -> VolcanoBody:
        own = next(_items(body, "対象火山"), None)
        area = None if own is None else own.find("Areas/Area")
        if own is None or area is None:
            return VolcanoBody(None, State(), State(), {}, "", "")
        if (code := nodes.text(own, "Kind/Code")) not in _LEVELS:
            problems.append(nodes.unknown_code(code, nodes.text(own, "Kind/Name")))
        responses = {
            town: nodes.text(item, "Kind/Name").partition(":")[2]
            for item in _items(body, "防災対応等")
            for town in towns_in(item)
        }
        towns = {
            town: TownWarning(
                _warning(item, "Kind"), _warning(item, "LastKind"), responses.get(town, "")
            )
            for item in _items(body, "対象市町村等")
            for town in towns_in(item)
        }
        return VolcanoBody(
            nodes.place(area, AreaType.VOLCANO),
            _state(own, "Kind"),
            _state(own, "LastKind"),
            towns,
            nodes.prose(body, "VolcanoInfoContent/VolcanoHeadline"),
            nodes.prose(body, "VolcanoInfoContent/VolcanoPrevention"),
        )

    def concerns(self, telegram: Telegram[VolcanoBody], areas: Areas) -> bool:
        """One that lists only the neighbours may still end the town's warning."""
        return not telegram.places or areas.share_a_prefecture_with(telegram.places)

    def series(self, telegram: Telegram[VolcanoBody]) -> Hashable:
        return telegram.events

    def standings(
        self, telegram: Telegram[VolcanoBody], situation: Situation[VolcanoBody]
    ) -> Iterator[Standing]:
        body, towns = telegram.body, situation.own_places(telegram)
        if body.volcano is None or not towns:
            return
        warned = tuple(town for town in towns if body.towns[town].name)
        own = (body.towns[town] for town in warned or towns)
        gravest = max(own, key=lambda each: each.name == "噴火警報")
        yield VolcanoStanding(
            body.volcano if warned else _as_it_ends(body.volcano, body, towns),
            "噴火",
            telegram,
            gravest.name,
            gravest.previous,
            body.state,
            body.previous,
            warned,
        )

    def ends_by_omission(self, telegram: Telegram[VolcanoBody], standing: Standing) -> bool:
        """While the volcano has a warning, only a lifting that names the town ends the town's."""
        body = telegram.body
        is_same = body.volcano is not None and body.volcano.code == standing.place.code
        return is_same and body.state.level < ADVISORY

    def threshold(self, thresholds: Thresholds) -> int:
        return ADVISORY

    def words(self, standing: Standing) -> Words:
        assert isinstance(standing, VolcanoStanding)
        return VolcanoWords(SECTION, standing)

    def alert(
        self, state: History, situation: Situation[VolcanoBody], thresholds: Thresholds
    ) -> Alert | None:
        alert, last = super().alert(state, situation, thresholds), state[-1]
        if alert is None or alert.nature is Nature.ENDING:
            return alert
        alert = replace(alert, may_last_years=True)
        if last.level >= INHABITED:
            return alert
        *_, first = takewhile(lambda each: each.news == last.news, reversed(state))
        return replace(
            alert,
            nature=Nature.EVENT,
            is_follow_up=first.previous_level >= first.level,
            news_seconds=(first.telegram.sent_at + _NEWS_FOR).timestamp() - alert.version,
        )

    def still_needed(
        self, held: Sequence[Telegram[VolcanoBody]], now: datetime
    ) -> Iterable[Telegram[VolcanoBody]]:
        """All since a volcano last had no warning, however old: one of them named the town."""
        quiet = {t.events: t for t in held if t.withdraws or t.body.state.level < ADVISORY}
        for each in held:
            last_quiet = quiet.get(each.events)
            is_over = last_quiet is not None and each.order <= last_quiet.order
            if not (last_quiet and is_over and now - last_quiet.sent_at >= KEPT_FOR):
                yield each

    def write(self, situation: Situation[VolcanoBody]) -> Section:
        histories = self.states(situation)
        if situation.programme == "forecast":
            histories = [each for each in histories if each[-1].level >= INHABITED]
        return WarningSection(SECTION, situation, histories, lasts=True).written()


def towns_in(item: Node) -> Iterator[Place]:
    """These telegrams put the prefecture before each town's name."""
    return (as_in_tables(nodes.place(area, AreaType.TOWN)) for area in item.iterfind("Areas/Area"))


def _items(body: Node, about: str) -> Iterator[Node]:
    infos = (each for each in body.iterfind("VolcanoInfo") if about in each.get("type", ""))
    return (item for info in infos for item in info.iterfind("Item"))


def _state(item: Node, path: str) -> State:
    """One that is not known counts as grave, unless its name says that it is not."""
    name, code = nodes.text(item, f"{path}/Name"), nodes.text(item, f"{path}/Code")
    stated = re.search(r"レベル(\d)", name)
    guessed = int(stated[1]) if stated else 1 if "留意" in name or not name else INHABITED
    return State(name, _LEVELS.get(code, guessed))


def _warning(item: Node, path: str) -> str:
    name = nodes.text(item, f"{path}/Name")
    return "" if "予報" in name or "解除" in name else name


def _as_it_ends(volcano: Place, body: VolcanoBody, towns: Sequence[Place]) -> Place:
    """If the warning stands for other towns, it must not be said to be lifted altogether."""
    if body.state.level < ADVISORY:
        return volcano
    return volcano._replace(name=f"{'と'.join(town.name for town in towns)}に対する{volcano.name}")


PRODUCT = Volcanoes()

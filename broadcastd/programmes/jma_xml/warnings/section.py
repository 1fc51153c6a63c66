"""What a programme says of one product's warnings: those in force, those ended, and the rest."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import timedelta
from functools import cached_property
from typing import Any

from broadcastd.programmes.jma_xml.areas import Place
from broadcastd.programmes.jma_xml.envelope import Telegram, TelegramType
from broadcastd.programmes.jma_xml.product import Section, Situation
from broadcastd.programmes.jma_xml.script.draft import DraftItem, in_handfuls, in_warning_style
from broadcastd.programmes.jma_xml.warnings.standing import Standing
from broadcastd.programmes.jma_xml.warnings.words import ended
from broadcastd.script.statements import Statement, say

LIFTING_IS_NEWS = timedelta(hours=6)
ALL_CLEAR, ADVICE, ENDED = 6, 7, 8  # importances


@dataclass(frozen=True)
class WarningSection:
    name: str
    situation: Situation[Any]
    histories: Sequence[Sequence[Standing]]
    # The hazards that each type rules out when it lists no warning for a place.
    rules_out: Mapping[TelegramType, tuple[str, ...]] = field(default_factory=dict)
    may_shorten: bool = True  # to the sentences that name the warnings
    credited: Collection[Telegram[Any]] = ()  # another section says who issued these
    lasts: bool = (
        False  # they stand for years with no telegram, so an old one is told with its date
    )

    def written(self) -> Section:
        sources = {each.telegram for history in self.histories for each in history[-2:]}
        sources |= {telegram for telegrams in self._listed_by.values() for telegram in telegrams}
        return Section(in_warning_style(self._items()), sources)

    @cached_property
    def last(self) -> Telegram[Any] | None:
        """The latest telegram that it tells of."""
        return max(self._told, key=lambda telegram: telegram.order, default=None)

    @cached_property
    def _standings(self) -> list[Standing]:
        """The highest level first."""
        situation, standings = self.situation, [history[-1] for history in self.histories]
        if situation.programme:
            standings = [
                each
                for each in standings
                if not each.has_expired(situation.now)
                and (self.lasts or situation.still_holds(each.telegram))
            ]
        return sorted(standings, key=lambda each: -each.level)

    @cached_property
    def active(self) -> list[Standing]:
        return [each for each in self._standings if each.name]

    @cached_property
    def _ended(self) -> list[Standing]:
        programme, now = self.situation.programme, self.situation.now
        return [
            each
            for each in self._standings
            if each.previous_level > max(each.level, 1)
            and (each.telegram.withdraws or not self.situation.withdrawal_of(each.telegram))
            and (
                programme is None
                or (programme == "warnings" and now - each.telegram.issued_at < LIFTING_IS_NEWS)
            )
        ]

    @cached_property
    def _listed_by(self) -> dict[Place, list[Telegram[Any]]]:
        """The telegrams that say whether a place has a warning."""
        telegrams = defaultdict(list)
        for type in self.rules_out:
            for place, telegram in self.situation.latest(type).items():
                telegrams[place].append(telegram)
        return telegrams

    @cached_property
    def _all_clears(self) -> list[Statement]:
        """Only for hazards that a telegram rules out, while we would know of a later one."""
        situation = self.situation
        if situation.programme not in (None, "warnings"):
            return []
        busy = {each.place[:2] for each in (*self.active, *self._ended)}
        by_hazards: dict[tuple[str, ...], list[Place]] = defaultdict(list)
        for place, telegrams in self._listed_by.items():
            hazards = tuple(
                hazard
                for each in telegrams
                if situation.is_current(each.type) and situation.still_holds(each)
                for hazard in self.rules_out[each.type]
            )
            if hazards and place[:2] not in busy:
                by_hazards[hazards].append(place)
        return [
            say("none", *some, *(("subject", hazard) for hazard in hazards))
            for hazards, places in by_hazards.items()
            for some in in_handfuls(places)
        ]

    @cached_property
    def _told(self) -> set[Telegram[Any]]:
        if not (self.active or self._ended or self._all_clears):
            return set()
        listing = {telegram for telegrams in self._listed_by.values() for telegram in telegrams}
        return listing | {each.telegram for each in (*self.active, *self._ended)}

    def _items(self) -> Iterator[DraftItem]:
        if self.last is None:
            return
        calendar = self.situation.calendar
        yield from self._in_force()
        alike: dict[Statement, list[Standing]] = defaultdict(list)
        for each in self._ended:
            alike[ended((), each)].append(each)
        for number, group in enumerate(alike.values(), start=1 if self.active else 0):
            first, *others = in_handfuls([each.place for each in group])
            if number % 2:  # or one town would begin three sentences in a row
                first.insert(0, ("link", "また"))
            said = tuple(ended(some, group[0]) for some in (first, *others))
            yield DraftItem(self.name, said, ENDED)
        yield from (DraftItem(self.name, (each,), ALL_CLEAR) for each in self._all_clears)
        if self.last not in self.credited:
            template = "source" if len(self._told) == 1 else "latest_source"
            yield DraftItem(self.name, calendar.source(self.last, template), essential=True)
        for telegram in dict.fromkeys(each.telegram for each in self.active):
            own = [each for each in self.active if each.telegram is telegram]
            gravest = (each for each in own if each.level == own[0].level)
            if advice := dict.fromkeys(said for each in gravest for said in each.advice(calendar)):
                yield DraftItem(self.name, tuple(advice), ADVICE)

    def _in_force(self) -> Iterator[DraftItem]:
        """Places that have the same warnings, with the same details, are named together."""
        situation = self.situation
        by_place: dict[Place, list[Standing]] = defaultdict(list)
        for standing in self.active:
            by_place[standing.place].append(standing)
        alike: dict[tuple[tuple[str, ...], tuple[Statement, ...]], list[Place]] = defaultdict(list)
        for place, standings in by_place.items():
            details = [said for each in standings for said in each.details(situation.calendar)]
            if any(each.has_expired(situation.now) for each in standings):
                details.append(say("expired"))
            alike[tuple(s.name for s in standings), tuple(dict.fromkeys(details))].append(place)
        for (names, details_said), places in alike.items():
            hazards = [("hazard", name) for name in names]
            naming = tuple(say("in_force", *some, *hazards) for some in in_handfuls(places))
            short = naming if details_said and situation.programme and self.may_shorten else ()
            yield DraftItem(self.name, (*naming, *details_said), short=short, essential=True)

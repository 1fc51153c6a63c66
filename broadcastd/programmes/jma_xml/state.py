"""What stands, given the telegrams that are held. The order in which they came does not matter."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property, lru_cache
from itertools import groupby
from typing import NamedTuple

from broadcastd.programmes.jma_xml.areas import AreaType, Place, own, seas_in
from broadcastd.programmes.jma_xml.model import (
    Notice,
    Shaking,
    Subject,
    Telegram,
    TsunamiForecast,
    tsunami_level,
    warning_level,
)

_UNDATED = timedelta(hours=24)  # how long a marine warning with no time limit is taken to stand


class Standing(NamedTuple):
    """One hazard in one place, as one telegram left it."""

    place: Place
    hazard: str
    telegram: Telegram
    name: str  # of what is in force; empty if nothing is
    previous: str  # of what was in force before this telegram, if that was something else
    notice: Notice | None = None
    tsunami: TsunamiForecast | None = None

    def level_of(self, name: str) -> int:
        if self.place.type is AreaType.COAST:
            return tsunami_level(name)
        return warning_level(name) if name else 0

    @property
    def level(self) -> int:
        return self.level_of(self.name)

    def expired(self, now: datetime) -> bool:
        """A tsunami telegram's time limit is for its forecasts. Its warnings stand until lifted."""
        limited = self.place.type is AreaType.SEA or (self.tsunami is not None and self.level < 2)
        return limited and now >= (self.telegram.expires_at or self.telegram.issued_at + _UNDATED)


class Tremor(NamedTuple):
    """One earthquake, as it was felt in the station's areas."""

    telegram: Telegram  # the last one that names any of them
    shaking: tuple[Shaking, ...]
    withdrawal: Telegram | None
    since: datetime  # when the first telegram on it was issued


@dataclass(frozen=True)
class Situation:
    """`areas` are the station's. With none, every area that a telegram lists counts."""

    telegrams: tuple[Telegram, ...]  # in the order of their own times
    areas: tuple[Place, ...]

    @classmethod
    def of(cls, telegrams: Iterable[Telegram], areas: Sequence[Place]) -> "Situation":
        return cls(tuple(sorted(telegrams, key=lambda each: each.order)), tuple(areas))

    def withdrawal_of(self, telegram: Telegram) -> Telegram | None:
        later = (each for each in self._withdrawals if each.order > telegram.order)
        return next((each for each in later if _withdraws(each, telegram)), None)

    @cached_property
    def _withdrawals(self) -> list[Telegram]:
        return [telegram for telegram in self.telegrams if telegram.withdraws]

    def own_places(self, telegram: Telegram) -> list[Place]:
        if telegram.subject is Subject.EARTHQUAKE:
            return [row.place for row in self.own_shaking(telegram)]
        return _own_places(self.areas, tuple(telegram.places))

    def own_shaking(self, telegram: Telegram) -> list[Shaking]:
        """A town has its own intensity, and never takes that of its region or of a neighbour."""
        places = [row.place for row in telegram.shaking]
        regions = [place for place in places if place.type is AreaType.QUAKE]
        towns = [place for place in places if place.type is AreaType.TOWN]
        chosen = set() if self.areas else set(places)
        for area in self.areas:
            chosen.update(own([area], regions) or own([area], towns))
        return [row for row in telegram.shaking if row.place in chosen]

    def latest(self, type_code: str) -> dict[Place, Telegram]:
        """The last telegram of a type for each of the station's places, unless it is withdrawn."""
        latest: dict[Place, Telegram] = {}
        for telegram in self.telegrams:
            if telegram.type == type_code and not telegram.withdraws:
                latest |= dict.fromkeys(self.own_places(telegram), telegram)
        return {place: each for place, each in latest.items() if not self.withdrawal_of(each)}

    @cached_property
    def histories(self) -> list[list[Standing]]:
        """For each hazard in each place, what each telegram made of it. The last one stands."""
        histories: dict[tuple[AreaType, str, str], list[Standing]] = {}
        # A town's warning is ended only by a withdrawal, or by a telegram that lists the town.
        by_town: dict[str | None, set[tuple[AreaType, str, str]]] = defaultdict(set)
        for telegram in self.telegrams:
            news = [] if telegram.withdraws else list(self._standings(telegram))
            by_key = {(*each.place[:2], each.hazard): each for each in news}
            towns = by_town if telegram.withdraws else {None, *(p.code for p in telegram.notices)}
            for key in (key for town in towns for key in by_town[town]):
                last = histories[key][-1]
                if last.name and key not in by_key and _ends(telegram, last):
                    histories[key].append(
                        Standing(last.place, last.hazard, telegram, "", last.name)
                    )
            for key, standing in by_key.items():
                history, place = histories.setdefault(key, []), standing.place
                by_town[place.code if place.type is AreaType.TOWN else None].add(key)
                if history and _only_recalls(standing, history[-1]):
                    continue
                if history and history[-1].name not in ("", standing.name):
                    standing = standing._replace(previous=history[-1].name)
                history.append(standing)
        return list(histories.values())

    @cached_property
    def tremors(self) -> list[Tremor]:
        """A telegram with no intensities, such as one on a distant earthquake, is everyone's."""
        reports = [t for t in self.telegrams if t.subject is Subject.EARTHQUAKE and not t.withdraws]
        tremors = []
        for _, group in groupby(sorted(reports, key=lambda t: t.events), key=lambda t: t.events):
            all_of_it = list(group)
            # Each type is whole, so only its last telegram counts: a correction can remove a town.
            last = sorted(
                {telegram.type: telegram for telegram in all_of_it}.values(),
                key=lambda each: each.order,
            )
            found = [
                Tremor(telegram, shaking, self.withdrawal_of(telegram), all_of_it[0].issued_at)
                for telegram in last
                if (shaking := tuple(self.own_shaking(telegram))) or not telegram.shaking
            ]
            tremors += ([each for each in found if not each.withdrawal] or found)[-1:]
        return sorted(tremors, key=lambda tremor: tremor.telegram.order)

    def _standings(self, telegram: Telegram) -> Iterator[Standing]:
        places = self.own_places(telegram)
        for row in telegram.tsunamis:
            if row.place in places:
                name, previous = (n if tsunami_level(n) else "" for n in (row.name, row.previous))
                previous = previous if previous != name else ""
                yield Standing(row.place, "津波", telegram, name, previous, tsunami=row)
        for place in places:
            by_hazard: dict[str, Standing] = {}
            for notice in telegram.notices_for(place):
                if "解除" in notice.name or "なし" in notice.name:
                    continue  # it names no hazard; those that it lifts end by not being listed
                name = notice.name if notice.in_force else ""
                previous = notice.previous if name else notice.name
                previous = previous if previous != name else ""
                standing = Standing(place, notice.hazard, telegram, name, previous, notice)
                other = by_hazard.setdefault(notice.hazard, standing)
                if standing.level > other.level:
                    by_hazard[notice.hazard] = standing._replace(previous=other.previous)
            yield from by_hazard.values()


@lru_cache(maxsize=256)
def _own_places(areas: tuple[Place, ...], listed: tuple[Place, ...]) -> list[Place]:
    """Cached, since an office lists the same places in every telegram."""
    return own(areas, (sea for place in listed for sea in seas_in(place)))


def _only_recalls(standing: Standing, last: Standing) -> bool:
    """A marine forecast lists the warnings in force, without their details or time limit."""
    telegram = standing.telegram
    recalls = telegram.subject is Subject.MARINE_FORECAST and standing.name == last.name
    return recalls and last.telegram.type != telegram.type and not last.expired(telegram.sent_at)


def _withdraws(telegram: Telegram, earlier: Telegram) -> bool:
    """Nothing older comes back in its place: that was replaced when the withdrawn one came."""
    if not telegram.withdraws or telegram.type != earlier.type:
        return False
    if telegram.events or earlier.events:
        return not set(telegram.events).isdisjoint(earlier.events)
    if telegram.places:
        return not set(telegram.places).isdisjoint(earlier.places)
    return telegram.office == earlier.office


def _ends(telegram: Telegram, standing: Standing) -> bool:
    """Whether a telegram that does not list this warning thereby ends it."""
    earlier, place = standing.telegram, standing.place
    if telegram.withdraws:
        return _withdraws(telegram, earlier)
    if place.type is AreaType.SEA:
        # Both marine types list all the warnings of their office, whose seas share two digits.
        lists_warnings = telegram.subject is Subject.MARINE_WARNING or bool(telegram.notices)
        seas = [each for each in telegram.places if each.type is AreaType.SEA]
        return lists_warnings and any(sea.code[:2] == place.code[:2] for sea in seas)
    if telegram.type != earlier.type:
        return False
    if place.type is AreaType.COAST:
        return not set(telegram.events).isdisjoint(earlier.events)
    return any(each[:2] == place[:2] for each in telegram.notices)

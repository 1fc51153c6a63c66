"""What a product of the agency must do: from its telegrams to a slot's words, and to alerts."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from functools import cached_property, lru_cache
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

from broadcastd.alerts.model import Alert, Coverage, Words
from broadcastd.alerts.policy import is_still_known
from broadcastd.programmes.jma_xml.areas import LAND, Place, brought_by, own, resolve, seas_in
from broadcastd.programmes.jma_xml.envelope import Body, Telegram, TelegramType
from broadcastd.programmes.jma_xml.nodes import Node
from broadcastd.programmes.jma_xml.script.draft import Calendar, DraftItem
from broadcastd.programmes.subscription import Thresholds
from broadcastd.script.statements import Passage

KEPT_FOR = timedelta(days=2)
ALWAYS, NEVER = datetime(1970, 1, 1, tzinfo=UTC), datetime(9999, 1, 1, tzinfo=UTC)

B = TypeVar("B", bound=Body)
State = TypeVar("State")


class Areas(NamedTuple):
    """A station's. With none, every area that a telegram lists counts."""

    named: tuple[Place, ...]
    brought: tuple[Place, ...] = ()  # the coasts and earthquake regions of its towns

    @classmethod
    def of(cls, names: Iterable[str], only_named: bool, listed: Collection[Place] = ()) -> "Areas":
        named = resolve(names, listed)
        return cls(named) if only_named else cls.bringing(named)

    @classmethod
    def bringing(cls, named: tuple[Place, ...]) -> "Areas":
        brought = dict.fromkeys(place for area in named for place in brought_by(area))
        return cls(named, tuple(place for place in brought if place not in named))

    @property
    def all(self) -> tuple[Place, ...]:
        return self.named + self.brought

    @property
    def prefectures(self) -> set[str]:
        """The first two digits of the codes of its towns and regions."""
        return {area.code[:2] for area in self.named if area.type in LAND}

    def share_a_prefecture_with(self, places: Iterable[Place]) -> bool:
        return not self.named or not self.prefectures.isdisjoint(each.code[:2] for each in places)


@dataclass(frozen=True)
class Situation(Generic[B]):
    """One product's telegrams, for one station. The order in which they came does not matter."""

    telegrams: tuple[Telegram[B], ...]  # in the order of their own times
    areas: Areas
    now: datetime
    calendar: Calendar
    programme: str | None = None  # a slot leaves out what has expired; a reading says that it has
    coverage: Mapping[str, Coverage] = field(default_factory=dict)  # by feed; a reading has none
    comfort_from: datetime = ALWAYS  # an earlier report may not say that no tsunami will come
    tsunami_ended_at: datetime | None = None  # since then none stands on any coast
    knots: bool = False  # marine values are said in knots and nautical miles too
    confirmed_at: Mapping[Telegram[B], datetime] = field(default_factory=dict)  # by a snapshot

    def withdrawal_of(self, telegram: Telegram[B]) -> Telegram[B] | None:
        return next((each for each in self._withdrawals if each.is_withdrawal_of(telegram)), None)

    @cached_property
    def _withdrawals(self) -> list[Telegram[B]]:
        return [telegram for telegram in self.telegrams if telegram.withdraws]

    def own_places(self, telegram: Telegram[B]) -> list[Place]:
        return own_places(self.areas.all, telegram)

    def latest(self, type: TelegramType) -> dict[Place, Telegram[B]]:
        """The last telegram of a type for each of the station's places, unless it is withdrawn."""
        latest: dict[Place, Telegram[B]] = {}
        for telegram in self.telegrams:
            if telegram.type is type and not telegram.withdraws:
                latest |= dict.fromkeys(self.own_places(telegram), telegram)
        return {place: each for place, each in latest.items() if not self.withdrawal_of(each)}

    def sources_of(self, type: TelegramType) -> list[Coverage]:
        return [self.coverage[feed] for feed in type.feeds if feed in self.coverage]

    def is_current(self, type: TelegramType) -> bool:
        return all(source.is_current for source in self.sources_of(type))

    def still_holds(self, telegram: Telegram[B]) -> bool:
        """False if it is so old that we may have missed the telegram that replaced it."""
        sources = self.sources_of(telegram.type)
        known_at = self.confirmed_at.get(telegram, telegram.sent_at)
        return is_still_known(known_at.timestamp(), sources, self.now.timestamp())


class Section(NamedTuple):
    """What one product says in a programme."""

    items: Sequence[DraftItem]
    sources: Collection[Telegram[Any]]  # all that is needed to say it again
    forecasts_until: datetime | None = None
    about: Sequence[Place] = ()  # for the opening, in place of the station's areas
    names_no_town: bool = False  # so the opening, which does, is never shortened
    is_enough: bool = False  # to make its programme, with no forecast and even with no telegram


class Product(ABC, Generic[B, State]):
    """`State` is what it knows of one subject, such as one hazard in one town."""

    types: ClassVar[tuple[TelegramType, ...]]
    section: ClassVar[str]  # as `read` and the as-run log name it
    hazards: ClassVar[str] = ""  # that break in, as `check` names them
    leave_out_as: ClassVar[str | None] = None  # in break_in.leave_out; None if it cannot be
    ready_made: ClassVar[tuple[Passage, ...]] = ()  # first words that must not wait for synthesis

    @abstractmethod
    def read_body(self, type: TelegramType, body: Node, problems: list[str]) -> B: ...

    @abstractmethod
    def write(self, situation: Situation[B]) -> Section: ...

    def states(self, situation: Situation[B]) -> Sequence[State]:
        return ()

    def alert(self, state: State, situation: Situation[B], thresholds: Thresholds) -> Alert | None:
        """None if it has nothing that could break in."""
        return None

    def words_alone(self, situation: Situation[B]) -> Iterable[Words]:
        """For `read --break-in`: of telegrams that are no alert, but may add to one."""
        return ()

    def comfort_from(self, situation: Situation[B]) -> datetime:
        return ALWAYS

    def tsunami_ended_at(self, situation: Situation[B]) -> datetime | None:
        """When the last tsunami warning or advisory of all ended, if this product tells of it."""
        return None

    def speaks_of(self, telegram: Telegram[B], area: Place) -> bool:
        return bool(own_places((area,), telegram))

    def concerns(self, telegram: Telegram[B], areas: Areas) -> bool:
        """Whether it could change anything that the station says."""
        return telegram.withdraws or telegram.corrects or bool(own_places(areas.all, telegram))

    def still_needed(self, held: Sequence[Telegram[B]], now: datetime) -> Iterable[Telegram[B]]:
        """Forgetting the others changes nothing that is said. They are given in order."""
        return (telegram for telegram in held if now - telegram.sent_at < KEPT_FOR)


def own_places(areas: tuple[Place, ...], telegram: Telegram[Body]) -> list[Place]:
    return _own_places(areas, telegram.places)


@lru_cache(maxsize=256)
def _own_places(areas: tuple[Place, ...], listed: tuple[Place, ...]) -> list[Place]:
    """Cached, since an office lists the same places in every telegram."""
    return own(areas, (sea for place in listed for sea in seas_in(place)))

"""One hazard in one place, as one telegram left it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any, Self

from broadcastd.programmes.jma_xml.areas import Place
from broadcastd.programmes.jma_xml.envelope import Telegram
from broadcastd.programmes.jma_xml.script.draft import UNDATED, Calendar
from broadcastd.script.statements import Statement

ADVISORY = 2  # the level of one, on land, at sea and on a coast


@dataclass(frozen=True)
class Standing:
    """Each product derives its own, with the values that its telegrams give."""

    place: Place
    hazard: str  # what stays the same when the warning is raised or lowered
    telegram: Telegram[Any]
    name: str  # of what is in force, as the agency writes it; empty if nothing is
    previous: str  # of what was in force before this telegram, if that was something else

    @staticmethod
    def level_of(name: str) -> int:
        raise NotImplementedError

    @property
    def level(self) -> int:
        return self.level_of(self.name) if self.name else 0

    @property
    def previous_level(self) -> int:
        return self.level_of(self.previous) if self.previous else 0

    @property
    def news(self) -> str:
        """What listeners must be told of at once when it changes."""
        return self.name

    @property
    def calls_to_flee(self) -> bool:
        return False

    def has_expired(self, now: datetime) -> bool:
        return False

    def details(self, calendar: Calendar) -> tuple[Statement, ...]:
        """What follows the sentence that names the warning and its place."""
        return ()

    def details_in_break_in(self, calendar: Calendar) -> tuple[Statement, ...]:
        """A call may come between any two of these, and before the first."""
        return self.details(calendar)

    def advice(self, calendar: Calendar) -> tuple[Statement, ...]:
        """The issuer's own, for this place and this level."""
        return ()

    def advice_in_break_in(self) -> tuple[Statement, ...]:
        """It follows the warning's name there, and may be repeated on any day."""
        return self.advice(UNDATED)

    def says_the_same_as(self, other: Self) -> bool:
        calendar = Calendar(self.telegram.issued_at.date())
        said = [(each.details(calendar), each.advice(calendar)) for each in (self, other)]
        return said[0] == said[1]

    def after(self, last: "Standing") -> Self:
        """Our own record of what stood is better than the telegram's."""
        return replace(self, previous=last.name) if last.name not in ("", self.name) else self

    def ended_by(self, telegram: Telegram[Any]) -> Self:
        return type(self)(self.place, self.hazard, telegram, "", self.name)


def highest_of_each(standings: Iterable[Standing]) -> Iterable[Standing]:
    """A telegram may list one hazard twice for a place: as it was, and as it is."""
    by_hazard: dict[str, Standing] = {}
    for standing in standings:
        other = by_hazard.setdefault(standing.hazard, standing)
        if standing.level > other.level:
            by_hazard[standing.hazard] = replace(standing, previous=other.previous)
    return by_hazard.values()

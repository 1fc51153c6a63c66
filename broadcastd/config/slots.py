"""A [[slots]] table, which is a rule for many slots, and the search for rules that clash."""

import heapq
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from datetime import date, time, timedelta
from typing import Annotated, Any, NamedTuple, Self

from pydantic import Field, field_validator, model_validator

from broadcastd.config.credits import Bed, Credit
from broadcastd.config.times import (
    DAYS,
    EARLIEST_DATE,
    Date,
    Day,
    EveryHour,
    Hours,
    Start,
    hours_in,
)
from broadcastd.config.values import Number, Section
from broadcastd.messages import msg
from broadcastd.programmes import DEFAULT_PROGRAMME, PROGRAMMES

LONGEST_SLOT = 6 * 3600
DEFAULT_DURATION = 1200.0
_DAY_SECONDS = 24 * 3600
_DAY = timedelta(days=1)

Duration = Annotated[Number, Field(ge=1, le=LONGEST_SLOT)]


class SlotSettings(Section):
    start: Start
    duration: Duration = DEFAULT_DURATION
    days: tuple[Day, ...] = Field(default=DAYS, min_length=1)
    programme: str = Field(default=DEFAULT_PROGRAMME, repr=False)
    hours: Hours | None = None
    since: Date | None = Field(default=None, alias="from")
    until: Date | None = None  # the last day on which a slot starts
    intro: Credit = None
    outro: Credit = None
    bed: Bed = None

    @property
    def start_hours(self) -> tuple[int, ...]:
        if isinstance(self.start, EveryHour):
            return hours_in(self.hours or "0-23")
        return (self.start.hour,)

    @property
    def starts(self) -> list[time]:
        """The times of day, in order."""
        return [time(hour, self.start.minute, self.start.second) for hour in self.start_hours]

    def is_in_force(self, day: date) -> bool:
        return (self.since or day) <= day <= (self.until or day)

    def __repr_args__(self) -> Iterator[tuple[str | None, Any]]:
        """The saved state knows a schedule by its repr, so a key that is not set is left out."""
        return ((name, value) for name, value in super().__repr_args__() if value is not None)

    @field_validator("programme")
    @classmethod
    def _known(cls, programme: str) -> str:
        if programme not in PROGRAMMES:
            raise ValueError(
                msg("it should be one of {programmes}", programmes=", ".join(PROGRAMMES))
            )
        return programme

    @field_validator("since")
    @classmethod
    def _within_reach(cls, since: date | None) -> date | None:
        if since and since.year >= 3000:
            raise ValueError(msg("it should be before the year 3000"))
        return since

    @model_validator(mode="after")
    def _can_air(self) -> Self:
        if self.hours and not isinstance(self.start, EveryHour):
            raise ValueError(msg('hours needs a start in every hour, like start = "*:55"'))
        if self.since and self.until:
            since, until = str(self.since), str(self.until)
            if self.until < self.since:
                raise ValueError(
                    msg("it ends on {until}, before it begins on {since}", since=since, until=until)
                )
            week = (self.since + n * _DAY for n in range(7))
            if not any(day <= self.until and DAYS[day.weekday()] in self.days for day in week):
                raise ValueError(
                    msg("none of its days falls from {since} to {until}", since=since, until=until)
                )
        return self


class Clash(NamedTuple):
    """A slot that is still on air when another starts. Each is an index, a day and a time."""

    first: int
    day: Day
    second: int
    second_day: Day
    start: time
    second_start: time
    on: date | None  # the first such date of the first slot, if either rule has `from`

    def refusal(self) -> str:
        if self.first == self.second:
            return msg(
                "the slot at {start} is still on air at its own next start, {other_start}; "
                "shorten it, or leave out some hours",
                start=self.start,
                other_start=self.second_start,
            )
        return msg(
            "the slot at {start} on {day} overlaps the one at {other_start}; move or "
            "shorten one of them",
            start=self.start,
            day=str(self.on) if self.on else self.day,
            other_start=self.second_start,
        )


class _Calendar:
    """The few dates on which a clash can first happen. A set of them is the bits of an integer.

    Rules repeat every week. So two that ever clash do so in the first week that they share, or
    in the night before it.
    """

    def __init__(self, rules: Sequence[SlotSettings]) -> None:
        beginnings = {rule.since for rule in rules if rule.since} | {EARLIEST_DATE - 14 * _DAY}
        self._dates = sorted({day + n * _DAY for day in beginnings for n in range(-1, 7)})
        self._by_weekday = [0] * 7
        for bit, day in enumerate(self._dates):
            self._by_weekday[day.weekday()] |= 1 << bit

    def dates_of(self, rule: SlotSettings, days_later: int) -> int:
        """The dates after which, that many days later, the rule has its slots."""
        first = bisect_left(self._dates, (rule.since or date(1900, 1, 1)) - days_later * _DAY)
        end = bisect_right(self._dates, (rule.until or date.max) - days_later * _DAY)
        weekdays = sum(self._by_weekday[DAYS.index(day) - days_later] for day in set(rule.days))
        return weekdays & ((1 << end) - (1 << first))

    def first_of_each_weekday(self, dates: int) -> list[date]:
        found = filter(None, (dates & weekday for weekday in self._by_weekday))
        return sorted(self._dates[(bits & -bits).bit_length() - 1] for bits in found)


class _Airing(NamedTuple):
    ends: float  # seconds since midnight, as is `starts`
    starts: int
    rule: int
    at: time
    dates: int


def clashes(slots: Sequence[SlotSettings]) -> Iterator[Clash]:
    """Each pair of rules comes once for each pair of days of the week on which they clash."""
    calendar, told = _Calendar(slots), set()
    for first, second in _overlaps(_airings(slots, calendar)):
        dates = calendar.first_of_each_weekday(first.dates & second.dates)
        is_dated = slots[first.rule].since or slots[second.rule].since
        for on in dates if is_dated else sorted(dates, key=date.weekday):
            second_day = DAYS[(on.weekday() + second.starts // _DAY_SECONDS) % 7]
            if (pair := (first.rule, DAYS[on.weekday()], second.rule, second_day)) not in told:
                told.add(pair)
                yield Clash(*pair, first.at, second.at, on if is_dated else None)


def _airings(rules: Sequence[SlotSettings], calendar: _Calendar) -> list[_Airing]:
    """Of a day and the next, in order, each with the dates on which that day has it."""
    airings = []
    for index, rule in enumerate(rules):
        for days_later in (0, 1):
            dates = calendar.dates_of(rule, days_later)
            for at in rule.starts:
                start = days_later * _DAY_SECONDS + at.hour * 3600 + at.minute * 60 + at.second
                if start < _DAY_SECONDS + LONGEST_SLOT:
                    airings.append(_Airing(start + rule.duration, start, index, at, dates))
    return sorted(airings, key=lambda airing: airing.starts)


def _overlaps(airings: list[_Airing]) -> Iterator[tuple[_Airing, _Airing]]:
    """Many rules may share a time of day, so they are compared one by one only after a hit."""
    on_air: list[_Airing] = []
    taken = contested = 0  # A contested date may still be taken after one of its slots has ended.
    for airing in airings:
        while on_air and on_air[0].ends <= airing.starts:
            taken &= ~heapq.heappop(on_air).dates
        if shared := (taken | contested) & airing.dates:
            contested |= shared
            yield from ((other, airing) for other in on_air if other.dates & airing.dates)
        if airing.starts < _DAY_SECONDS:
            heapq.heappush(on_air, airing)
            taken |= airing.dates

"""When the slots are, by the settings alone.

The scheduler asks what is due now, and does not wait for a timer to fire. A late start, a stepped
clock and a repeated hour are then all the ordinary case.

The times come from APScheduler's cron triggers. They are given the station's wall clock as if it
were UTC, where no hour is skipped or repeated, so that these rules hold and not the library's.

On a day when the clocks change:

- A start that comes twice airs the first time.
- A slot that would run into the next one ends where that one starts.
- A start that the clocks skip falls as much later as they jumped. If another slot has that time,
  it takes the first gap of that day that is long enough, and with no such gap it is left out.

APScheduler's own scheduler is not used: it fires a job at its start time, by the real clock.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta
from functools import lru_cache
from itertools import pairwise
from operator import attrgetter
from zoneinfo import ZoneInfo

from apscheduler.triggers.cron import CronTrigger

from broadcastd.config.slots import SlotSettings
from broadcastd.programmes import DEFAULT_PROGRAMME

_DAY = timedelta(days=1)
by_start = attrgetter("starts_at")


@dataclass(frozen=True, slots=True)
class Slot:
    id: str  # its date and time on the station's clock, so an hour that comes twice airs once
    starts_at: float
    ends_at: float
    scheduled: bool = True  # false if it was begun by hand
    programme: str = DEFAULT_PROGRAMME

    @property
    def duration(self) -> float:
        return self.ends_at - self.starts_at

    def moved_to(self, starts_at: float) -> "Slot":
        return replace(self, starts_at=starts_at, ends_at=starts_at + self.duration)

    def overlaps(self, other: "Slot") -> bool:
        return self.starts_at < other.ends_at and other.starts_at < self.ends_at


def slot_id(local: datetime) -> str:
    return f"{local:%Y%m%d-%H%M%S}"


@lru_cache(maxsize=4)
def next_day_of_month(day: int | str, earliest: date) -> date:
    """The first date from `earliest` on that is, for example, a 15th or a "1st wed"."""
    found = _first_time(CronTrigger(day=day, timezone=UTC), _wall(earliest))
    assert found  # the settings take only days that every month has
    return found.date()


def _trigger(rule: SlotSettings) -> CronTrigger:
    return CronTrigger(
        day_of_week=",".join(rule.days),
        hour=",".join(map(str, rule.start_hours)),
        minute=rule.start.minute,
        second=rule.start.second,
        start_date=rule.since,
        end_date=rule.until and _wall(rule.until, time.max),  # a bare date would end at 00:00
        timezone=UTC,
    )


def _wall(day: date, at: time = time.min) -> datetime:
    return datetime.combine(day, at, UTC)


def _first_time(trigger: CronTrigger, earliest: datetime) -> datetime | None:
    found: datetime | None = trigger.get_next_fire_time(None, earliest)
    return found


def _times_on(day: date, rule: SlotSettings, trigger: CronTrigger) -> Iterator[time]:
    earliest = _wall(day)
    while (found := _first_time(trigger, earliest)) and found.date() == day:
        yield found.time()
        if found.hour == rule.start_hours[-1]:
            return  # the search for tomorrow's first would double the cost
        earliest = found + timedelta(seconds=1)


class Schedule:
    def __init__(self, rules: Sequence[SlotSettings], zone: ZoneInfo) -> None:
        self._rules, self._zone = [(rule, _trigger(rule)) for rule in rules], zone
        self._first_day = lru_cache(maxsize=64)(self._find_first_day)
        self._as_written = lru_cache(maxsize=16)(self._find_as_written)
        self.slots_on = lru_cache(maxsize=16)(self._slots_on)

    def slots_after(self, at: float) -> Iterator[Slot]:
        """Every slot that ends after that time, in order, for as long as there are any."""
        earliest = datetime.fromtimestamp(at, self._zone).date() - _DAY
        while day := self._first_day(earliest):
            yield from (slot for slot in self.slots_on(day) if slot.ends_at > at)
            earliest = day + _DAY

    def find(self, id: str) -> Slot | None:
        """The scheduled slot of that id, as its rule gives it."""
        slots = self.slots_on(date.fromisoformat(id[:8]))
        return next((slot for slot in slots if slot.id == id), None)

    def changed_by_daylight_saving(self, today: date) -> Iterator[tuple[Slot, Slot | None]]:
        """In the coming year: each such slot as it is written, and as it will air, if it will."""
        for day in (today + n * _DAY for n in range(366)):
            if self._clocks_change_near(day):
                airing = {slot.id: slot for slot in self.slots_on(day)}
                for slot in self._as_written(day):
                    if self._is_skipped(slot) or airing[slot.id] != slot:
                        yield slot, airing.get(slot.id)

    def _slots_on(self, day: date) -> list[Slot]:
        if not self._clocks_change_near(day):
            return self._as_written(day)
        days = [self._as_written(day + n * _DAY) for n in (-1, 0, 1)]
        fixed = [slot for slots in days for slot in slots if not self._is_skipped(slot)]
        taken = [replace(a, ends_at=min(a.ends_at, b.starts_at)) for a, b in pairwise(fixed)]
        taken += fixed[-1:]
        for slot in filter(self._is_skipped, days[1]):
            for other in sorted(taken, key=by_start):
                slot = slot.moved_to(other.ends_at) if slot.overlaps(other) else slot
            if slot.starts_at < self._midnight(day + _DAY):
                taken.append(slot)
        ids = {slot.id for slot in days[1]}
        return sorted((slot for slot in taken if slot.id in ids), key=by_start)

    def _find_first_day(self, earliest: date) -> date | None:
        """The first that has a slot. It may be years away, or never come."""
        if self._as_written(earliest):
            return earliest
        times = (_first_time(trigger, _wall(earliest)) for _, trigger in self._rules)
        return min((found.date() for found in times if found), default=None)

    def _find_as_written(self, day: date) -> list[Slot]:
        slots = []
        for rule, trigger in self._rules:
            for at in _times_on(day, rule, trigger) if rule.is_in_force(day) else ():
                local = datetime.combine(day, at, self._zone)
                start = local.timestamp()
                slots.append(
                    Slot(slot_id(local), start, start + rule.duration, True, rule.programme)
                )
        return sorted(slots, key=by_start)

    def _clocks_change_near(self, day: date) -> bool:
        """Or on the day before or after, since a slot may run over midnight."""
        return self._midnight(day + 2 * _DAY) - self._midnight(day - _DAY) != 3 * 24 * 3600

    def _is_skipped(self, slot: Slot) -> bool:
        return slot_id(datetime.fromtimestamp(slot.starts_at, self._zone)) != slot.id

    def _midnight(self, day: date) -> float:
        return datetime.combine(day, time(), self._zone).timestamp()

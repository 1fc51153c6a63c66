"""When the slots are.

The station asks what is due now, instead of waiting for a job to fire. A late start, a stepped
clock and a repeated hour are then all the ordinary case.
"""

import heapq
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, time, timedelta
from zoneinfo import ZoneInfo

from apscheduler.triggers.cron import CronTrigger

from broadcastd.config.settings import SlotSettings


@dataclass(frozen=True, slots=True)
class Slot:
    id: str  # its date and time on the station's clock, so an hour that comes twice airs once
    starts_at: float
    ends_at: float
    scheduled: bool = True  # false if it was begun by hand

    @property
    def duration(self) -> float:
        return self.ends_at - self.starts_at

    def moved_to(self, start: float) -> "Slot":
        return replace(self, starts_at=start, ends_at=start + self.duration)


def slot_id(local: datetime) -> str:
    return f"{local:%Y%m%d-%H%M%S}"


def slots_from(moment: float, rules: Sequence[SlotSettings], zone: ZoneInfo) -> Iterator[Slot]:
    """Every slot that ends after `moment`, in order, without end."""
    series = (_series(moment, rule, zone) for rule in rules)
    return heapq.merge(*series, key=lambda slot: slot.starts_at)


def _series(moment: float, rule: SlotSettings, zone: ZoneInfo) -> Iterator[Slot]:
    """The trigger counts on the face of the clock, where no hour is missing or doubled.

    A time that daylight saving skips then falls as late as the clock jumped; of one that comes
    twice, the first is taken.
    """
    at = rule.start
    trigger = CronTrigger(
        day_of_week=",".join(rule.days),
        hour=at.hour,
        minute=at.minute,
        second=at.second,
        timezone=UTC,
    )
    yesterday = datetime.fromtimestamp(moment, zone).date() - timedelta(days=1)
    face = datetime.combine(yesterday, time(), UTC)
    while True:
        face = trigger.get_next_fire_time(None, face)
        start = face.replace(tzinfo=zone).timestamp()
        if start + rule.duration > moment:
            yield Slot(slot_id(face), start, start + rule.duration)
        face += timedelta(seconds=1)

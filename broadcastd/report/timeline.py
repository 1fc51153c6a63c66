"""One machine's plan log: what it was doing at a time, and what it had planned for that time."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import pairwise
from typing import Literal, NamedTuple

from broadcastd.config.times import DAYS
from broadcastd.daemon.records.plan_log import RUNNING_SECONDS, Duty
from broadcastd.daemon.slots import Schedule, Slot, next_day_of_month
from broadcastd.playout.player import PREROLL_SECONDS
from broadcastd.report.lines import Plan, PlanLine
from broadcastd.report.model import Month

SILENT_SECONDS = 2 * RUNNING_SECONDS  # a daemon that runs is never so long without a line
# A plan is not carried over a longer gap, which is a wrong clock or a station that has closed.
LONGEST_GAP_SECONDS = 366 * 24 * 3600

# "off" follows a stop, and "down" a crash or a power cut.
# "unknown" is a gap with no stop before it and no start after it: a full disk, or an old copy.
Presence = Duty | Literal["off", "down", "unknown"]


class Period(NamedTuple):
    starts_at: float
    ends_at: float
    presence: Presence


class Change(NamedTuple):
    """What an operator did to one slot."""

    is_cancelled: bool
    starts_at: float
    ends_at: float
    undone_at: float | None = None


class Timeline:
    def __init__(self, lines: Sequence[PlanLine]) -> None:
        self._lines = sorted(lines, key=lambda line: line["at"])
        self._times = [line["at"] for line in self._lines]
        real = [line for line in self._lines if line["duty"] != "practice"]
        self._plans: list[tuple[float, Plan]] = []
        for line in real:
            if "plan" in line and (not self._plans or line["plan"] != self._plans[-1][1]):
                self._plans.append((line["at"], line["plan"]))
        self.changes = _changes_in([line for line in real if line["event"] == "changes"])

    @property
    def planned_since(self) -> float | None:
        return self._plans[0][0] if self._plans else None

    @property
    def member(self) -> str | None:
        return next((plan.member for _, plan in reversed(self._plans) if plan.member), None)

    def last_seen(self, at: float) -> float | None:
        index = bisect_right(self._times, at)
        return self._times[index - 1] if index else None

    def duty(self, at: float) -> Duty | None:
        """Of the daemon that wrote an as-run line at that time."""
        if not (index := bisect_right(self._times, at)):
            return None
        line = self._lines[index - 1]
        return line["duty"] if at - line["at"] < SILENT_SECONDS else None

    def kept_the_air(self, start: float, end: float) -> bool:
        """With no restart and no change of role."""
        between = self._lines[bisect_right(self._times, start) : bisect_right(self._times, end)]
        return self.duty(start) == "active" and all(
            line["duty"] == "active" and line["event"] != "start" for line in between
        )

    def presence(self, at: float) -> Presence:
        index = bisect_right(self._times, at)
        return self._presence_after(index - 1, at) if index else "unknown"

    def periods(self, until: float) -> list[Period]:
        found: list[Period] = []
        for index, (start, end) in enumerate(pairwise([*self._times, until])):
            presence = self._presence_after(index, until)
            if found and found[-1].presence == presence:
                start = found.pop().starts_at
            if start < end:
                found.append(Period(start, end, presence))
        return found

    def plan_at(self, at: float) -> Plan | None:
        index, seen = bisect_right(self._plans, at, key=lambda each: each[0]), self.last_seen(at)
        if not index or seen is None or at - seen > LONGEST_GAP_SECONDS:
            return None
        return self._plans[index - 1][1]

    def slots(self, month: Month) -> Iterator[Slot]:
        """Each by the plan that was in force at its start."""
        for start, end, plan in self._plans_in(month):
            schedule = Schedule([each.rule for each in plan.slots], plan.timezone)
            for slot in schedule.slots_after(start):
                if slot.starts_at >= end:
                    break
                if slot.starts_at >= start and self.plan_at(slot.starts_at):
                    yield slot

    def tests(self, month: Month) -> Iterator[float]:
        for start, end, plan in self._plans_in(month):
            if plan.test_day:
                day = next_day_of_month(plan.test_day, month.first_day)
                at = datetime.combine(day, plan.test_time, plan.timezone).timestamp()
                if start <= at < end and self.plan_at(at):
                    yield at

    def edits_while_off(self) -> Iterator[float]:
        """The starts that brought another plan. When the file was edited is not known."""
        edits = {at for at, _ in self._plans[1:]}
        for before, line in pairwise(self._lines):
            if before["event"] == "start" and line["at"] in edits:
                yield line["at"]

    def _plans_in(self, month: Month) -> Iterator[tuple[float, float, Plan]]:
        ends = [*(at for at, _ in self._plans[1:]), month.ends_at]
        for (since, plan), until in zip(self._plans, ends, strict=False):
            if (start := max(since, month.starts_at)) < (end := min(until, month.ends_at)):
                yield start, end, plan

    def _presence_after(self, index: int, at: float) -> Presence:
        line, following = self._lines[index], self._lines[index + 1 : index + 2]
        if line["event"] == "stop":
            return "off"
        if following and following[0]["event"] == "start":
            return "down"
        gap = (following[0]["at"] if following else at) - line["at"]
        return line["duty"] if gap < SILENT_SECONDS else "unknown"


def credits_of(plan: Plan, slot_id: str) -> dict[str, str]:
    """A slot's id is its date and time as its rule wrote them."""
    written = datetime.fromisoformat(slot_id[:15])
    for each in (each for each in plan.slots if each.credits):
        is_its_day = each.rule.is_in_force(written.date())
        is_its_day &= DAYS[written.weekday()] in each.rule.days
        if is_its_day and written.time() in each.rule.starts:
            return each.credits
    return {}


def _changes_in(lines: Sequence[PlanLine]) -> dict[str, Change]:
    """Each line lists all that stand. One leaves the list when it is undone, or its time comes."""
    changes: dict[str, Change] = {}
    standing: dict[str, Change] = {}
    for line in lines:
        before = standing
        standing = {id: Change(False, *times) for id, times in line.get("moved", {}).items()}
        standing |= {id: Change(True, *times) for id, times in line.get("cancelled", {}).items()}
        for id, change in before.items():
            has_come = change.ends_at if change.is_cancelled else change.starts_at - PREROLL_SECONDS
            if id not in standing and line["at"] < has_come:
                changes[id] = change._replace(undone_at=line["at"])
        changes |= standing
    return changes

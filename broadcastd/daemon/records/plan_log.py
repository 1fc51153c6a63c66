"""The plan log: what was to air, and when the daemon ran. The report reads it.

There is one file a day. Each begins with the whole plan, so that old ones can be deleted.
"""

from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import Literal

from broadcastd.clock import Clock
from broadcastd.config.settings import CurrentSettings, Settings, SlotSettings
from broadcastd.daemon.protocol import Json
from broadcastd.daemon.records import as_run
from broadcastd.daemon.slots import Slot
from broadcastd.daemon.writer import RecordWriter

VERSION = 1
FOLDER = "plans"
RUNNING_SECONDS = 300  # between `running` lines, so a power cut is dated at most this much early

Duty = Literal["active", "standby", "practice"]


class PlanLog:
    def __init__(self, settings: CurrentSettings, clock: Clock, writer: RecordWriter) -> None:
        self._settings, self._clock, self._writer = settings, clock, writer
        # What the latest lines said.
        self._day: date | None = None
        self._planned_by: Settings | None = None
        self._changes: object = None
        self._duty: Duty | None = None
        self._written_at = 0.0

    def follow(self, duty: Duty, cancelled: Sequence[Slot], moved: Sequence[Slot]) -> None:
        """Call it at every tick."""
        settings, day = self._settings(), self._clock.local().date()
        duty_before, self._duty = self._duty, duty
        is_new_day, self._day = day != self._day, day
        if duty_before is None:
            self._write("start")
        if is_new_day or settings is not self._planned_by:
            self._planned_by = settings
            self._write("plan", plan=_plan_of(settings))
        if is_new_day or (cancelled, moved) != self._changes:
            self._changes = cancelled, moved
            self._write("changes", cancelled=self._times_of(cancelled), moved=self._times_of(moved))
        is_due = abs(self._clock.now() - self._written_at) >= RUNNING_SECONDS
        if is_due or duty_before not in (None, duty):
            self._write("running")

    def close(self) -> None:
        if self._duty:
            self._write("stop")

    def _times_of(self, slots: Sequence[Slot]) -> dict[str, tuple[str, str]]:
        iso = self._clock.iso
        return {slot.id: (iso(slot.starts_at), iso(slot.ends_at)) for slot in slots}

    def _write(self, event: str, **facts: object) -> None:
        now = self._written_at = self._clock.now()
        line = {"at": self._clock.iso(now), "event": event, "version": VERSION, "duty": self._duty}
        path = _path(self._settings().state_dir, self._clock.local(now))
        self._writer.write(lambda: as_run.append(path, line | facts))


def _path(state_dir: Path, day: date) -> Path:
    return state_dir / FOLDER / f"{day:%Y%m%d}-000000.jsonl"


def _plan_of(settings: Settings) -> Json:
    return {
        "timezone": settings.timezone,
        "member": settings.standby.name if settings.standby else None,
        "test_day": settings.break_in.test_day,
        "test_time": settings.break_in.test_time.isoformat(),
        "slots": [_rule_of(each) for each in settings.slots],
    }


def _rule_of(rule: SlotSettings) -> Json:
    credits = {"intro": rule.intro, "outro": rule.outro, "bed": rule.bed}
    return {
        "rule": rule.model_dump(mode="json", by_alias=True, exclude_none=True),
        "credits": {
            role: getattr(each, "text", None) or str(each.file)
            for role, each in credits.items()
            if each
        },
    }

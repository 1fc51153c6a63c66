"""Deleting old records, without trusting the clock.

A record is dated by its name, which copying does not change. But a machine can boot in 2099, and
then every record looks old. So the time that the clock jumps over does not count towards a
record's age. A long shutdown looks the same as a jump, and only keeps records for longer.
"""

from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, tzinfo
from pathlib import Path
from typing import Literal

from pydantic import BaseModel

from broadcastd.clock import Clock
from broadcastd.config.settings import Settings
from broadcastd.daemon.records import aircheck, as_run, plan_log
from broadcastd.files import write_atomically

FILE = "retention.json"
_DAY_SECONDS = 24 * 3600
TRUSTED_JUMP_SECONDS = 2 * _DAY_SECONDS  # so a wrong clock deletes at most this much too early


class _ClockHistory(BaseModel):
    """Times are seconds since 1970."""

    version: Literal[1] = 1
    last_seen: float
    jumps: list[tuple[float, float]] = []  # from, to
    deleted_until: float | None = None  # the end of the hour of the latest log that was deleted

    def age_seconds(self, dated: float) -> float:
        skipped = sum(to - max(start, dated) for start, to in self.jumps if dated < to)
        return self.last_seen - dated - skipped


class Retention:
    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._history: _ClockHistory | None = None
        self._last_monotonic = clock.monotonic()

    def prune(self, settings: Settings) -> None:
        """Call it before the first record is written, and then every few minutes."""
        kept_days = {
            aircheck.FOLDER: settings.records.aircheck_days,
            as_run.FOLDER: settings.records.as_run_days,
            as_run.IDS_FOLDER: settings.records.as_run_days,
            plan_log.FOLDER: settings.records.as_run_days,
            "bulletins": settings.records.as_run_days,
        }
        records = [
            (path, dated, days)
            for folder, days in kept_days.items()
            for path, dated in _dated_files(settings.state_dir / folder, settings.zone)
        ]
        file = settings.state_dir / FILE
        history = self._follow_clock(file, [dated for _, dated, _ in records])
        for path, dated, days in records:
            if history.age_seconds(dated) > days * _DAY_SECONDS:
                path.unlink(missing_ok=True)
                if path.parent.name in (as_run.FOLDER, plan_log.FOLDER):
                    history.deleted_until = max(history.deleted_until or 0, dated + 3600)
        if records:
            write_atomically(file, history.model_dump_json())

    def _follow_clock(self, file: Path, record_dates: list[float]) -> _ClockHistory:
        now, monotonic = self._clock.now(), self._clock.monotonic()
        before = self._history or _load_history(file, record_dates, now)
        expected = before.last_seen + monotonic - self._last_monotonic
        # A jump is forgotten once the clock has come back, or no record from before it is left.
        oldest = min(record_dates, default=now)
        jumps = [
            (start, min(to, now))
            for start, to in [*before.jumps, (expected, now)]
            if min(to, now) - start > TRUSTED_JUMP_SECONDS and oldest < to
        ]
        self._history = before.model_copy(update={"last_seen": now, "jumps": jumps})
        self._last_monotonic = monotonic
        return self._history


def deleted_until(state_dir: Path) -> float | None:
    """Logs from before this time have been deleted. Earlier releases did not note it."""
    with suppress(OSError, ValueError):
        return _ClockHistory.model_validate_json((state_dir / FILE).read_bytes()).deleted_until
    return None


def _load_history(file: Path, record_dates: list[float], now: float) -> _ClockHistory:
    """Without the file, the newest record tells when the daemon last ran."""
    with suppress(OSError, ValueError):
        return _ClockHistory.model_validate_json(file.read_bytes())
    return _ClockHistory(last_seen=max((d for d in record_dates if d <= now), default=now))


def _dated_files(folder: Path, zone: tzinfo) -> Iterator[tuple[Path, float]]:
    """Names begin with 20260921-160000, or for a bulletin with 20260921-12."""
    for path in folder.glob("[0-9]" * 8 + "-[0-9][0-9]*"):
        with suppress(ValueError, OverflowError):
            hour = datetime.strptime(path.name[:11], "%Y%m%d-%H").replace(tzinfo=zone)
            yield path, hour.timestamp()

"""One state folder's records of a month, and what is missing from them."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path
from typing import TypeVar

from pydantic import TypeAdapter

from broadcastd.daemon.records import as_run, plan_log, retention
from broadcastd.errors import BroadcastError
from broadcastd.messages import msg, term
from broadcastd.report.lines import AS_RUN, NOTICES, PLANS, Line, read_lines
from broadcastd.report.model import Kind, Month, Row
from broadcastd.report.timeline import Timeline

SHORTEST_GAP_SECONDS = 10  # a restart is not worth a remark
_NAME = re.compile(r"[0-9]{8}-[0-9]{6}[a-z0-9-]*\.jsonl")

T = TypeVar("T")


class Member:
    """A station without a standby has one."""

    def __init__(self, folder: Path, month: Month) -> None:
        self.folder, self.zone, self._month = folder, month.zone, month
        self._damage: list[Row] = []
        logs, plans = _names_in(folder / as_run.FOLDER), _names_in(folder / plan_log.FOLDER)
        if not (logs or plans or (folder / "state.json").is_file()):
            raise BroadcastError(
                msg(
                    "{folder} holds no records. Name the station's settings with --config, "
                    "and the other member's state_dir with --join.",
                    folder=folder,
                )
            )
        # A slot may run over midnight, with the break-ins in it.
        first = f"{month.first_day - timedelta(days=1):%Y%m%d}"
        after = f"{month.last_day + timedelta(days=2):%Y%m%d}"
        near = [name for name in plans if first <= name < after]
        near += [name for name in plans if name < first][-1:]
        near += [name for name in plans if name >= after][:1]
        self.timeline = Timeline(
            [line for name in near for line in self._read(plan_log.FOLDER, name, PLANS)]
        )
        self.name = self.timeline.member or ""
        self.deleted_until = retention.deleted_until(folder) or 0.0
        self.logs: dict[str, list[Line]] = {}
        self.notice_lines = []
        for name in logs:
            id = name.removesuffix(".jsonl")
            if as_run.is_of_notices(id):
                if name < after:  # one that was sent long ago may still stand
                    self.notice_lines += self._read(as_run.FOLDER, name, NOTICES)
            elif first <= name < after or id in self.timeline.changes:
                self.logs[id] = self._read(as_run.FOLDER, name, AS_RUN)
        aired = (name for name in logs if not as_run.is_of_notices(name.removesuffix(".jsonl")))
        self._first_log_at = next(map(self.time_of, aired), None)

    def time_of(self, name: str) -> float:
        return datetime.fromisoformat(name[:15]).replace(tzinfo=self.zone).timestamp()

    def latest_at(self) -> float:
        times = (lines[-1]["at"] for lines in self.logs.values() if lines)
        return max([self.timeline.last_seen(float("inf")) or 0.0, *times])

    def is_rehearsal(self, line: Line, *, is_marked: bool = False) -> bool:
        """Earlier releases kept no plan log, and marked only a slot with the practice bulletin."""
        duty = self.timeline.duty(line["at"])
        return duty == "practice" if duty else is_marked

    def note_damage(self, name: str, remark: str, at: float | None = None) -> None:
        self._damage.append(Row(Kind.RECORDS, remark, planned_at=at, text=name))

    def remarks(self, until: float) -> list[Row]:
        """What a reader must know in order to trust the rest."""
        rows, month = list(self._damage), self._month
        for start, end, remark in self._gaps(until):
            start, end = max(start, month.starts_at), min(end, month.ends_at, until)
            if end - start >= SHORTEST_GAP_SECONDS:
                rows.append(Row(Kind.RECORDS, remark, planned_at=start, planned_end=end))
        edited = msg(
            "The daemon started with other settings. Until then, the earlier ones count as planned."
        )
        starts = (at for at in self.timeline.edits_while_off() if at in month)
        rows += (Row(Kind.RECORDS, edited, planned_at=at) for at in starts)
        for row in rows:
            row.members = (self.name,)
        return rows

    def _gaps(self, until: float) -> Iterator[tuple[float, float, str]]:
        deleted, planned = self.deleted_until, self.timeline.planned_since or until
        began = max(deleted, min(planned, self._first_log_at or planned))
        yield 0, deleted, msg("The logs have been deleted, as records.as_run_days asks.")
        yield (
            deleted,
            began,
            msg("There are no records: the station had not begun, or they have been deleted."),
        )
        yield (
            began,
            planned,
            msg(
                "No plan is on record. What was cancelled, or fell while the daemon was not "
                "running, may be missing from this report."
            ),
        )
        remarks = {
            "off": msg("The daemon was not running."),
            "down": msg(
                "The daemon went down without notice, within {minutes} min of the first time, "
                "or a backup of that time was restored.",
                minutes=plan_log.RUNNING_SECONDS // 60,
            ),
            "unknown": msg("Nothing was recorded. The daemon was down, or could not write."),
            "practice": msg("The daemon ran for practice."),
            "standby": msg("This member was the standby."),
        }
        for start, end, presence in self.timeline.periods(until):
            if presence in remarks:
                since = self._last_heard(start, end) if presence == "down" else start
                yield since, end, remarks[presence]

    def _last_heard(self, start: float, end: float) -> float:
        """The plan log has a line only every few minutes, and a sentence may be later."""
        ends = (line.get("end", 0.0) for lines in self.logs.values() for line in lines)
        return max((at for at in ends if start < at < end), default=start)

    def _read(self, folder: str, name: str, shape: TypeAdapter[T]) -> list[T]:
        lines: list[T] = []
        try:
            lines, damaged = read_lines(self.folder / folder / name, shape)
            remark = damaged and msg(
                "Lines that are torn, damaged or from a later version: {count}.", count=damaged
            )
        except OSError as error:
            remark = msg("It cannot be read: {cause}.", cause=term(error.strerror))
        if remark:
            at = self.time_of(name)
            self.note_damage(f"{folder}/{name}", remark, at if at in self._month else None)
        return lines


def _names_in(folder: Path) -> list[str]:
    """Of the records there, oldest first."""
    names = []
    with suppress(FileNotFoundError, NotADirectoryError):
        for name in filter(_NAME.fullmatch, os.listdir(folder)):  # noqa: PTH208 (Paths are slow)
            with suppress(ValueError):
                datetime.fromisoformat(name[:15])
                names.append(name)
    return sorted(names)

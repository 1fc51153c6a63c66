"""The as-run log: what was really heard. One file a slot, one JSON object a line."""

import json
import os
from contextlib import suppress
from pathlib import Path

import structlog

from broadcastd.daemon.context import Context
from broadcastd.daemon.control.protocol import Json
from broadcastd.daemon.scheduling.slots import Slot

log = structlog.get_logger()

VERSION = 1
FOLDER = "as-run"


class AsRun:
    def __init__(self, context: Context, slot_id: str) -> None:
        self._context = context
        self._path = log_path(context.settings.state_dir, slot_id)

    def open(self, slot: Slot, **facts: object) -> None:
        times = self._context.iso(slot.starts_at), self._context.iso(slot.ends_at)
        heading = {"version": VERSION, "id": slot.id, "starts_at": times[0], "ends_at": times[1]}
        self.note("slot", self._context.clock.now(), **heading, **facts)

    def close(self, slot: Slot, outcome: str, end_error: float | None = None) -> None:
        now, ends_at = self._context.clock.now(), self._context.iso(slot.ends_at)
        self.note("finished", now, outcome=outcome, ends_at=ends_at, end_error=end_error)
        self._context.tally[f"slots_{outcome}"] += 1
        log.info("slot over", slot=slot.id, outcome=str(outcome), end_error=end_error)

    def note(self, event: str, at: float, **facts: object) -> None:
        line = json.dumps({"at": self._context.iso(at), "event": event} | facts, ensure_ascii=False)
        self._context.clerk.write(lambda: _append(self._path, line))


def log_path(state_dir: Path, slot_id: str) -> Path:
    return state_dir / FOLDER / f"{slot_id}.jsonl"


def read_log(path: Path) -> list[Json]:
    """A line that a crash or a full disk cut short is passed over."""
    events = []
    for line in path.read_bytes().splitlines():
        with suppress(ValueError):
            if isinstance(event := json.loads(line), dict) and "event" in event:
                events.append(event)
    return events


def _append(path: Path, line: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("a+b") as file:
        torn = file.tell() > 0 and os.pread(file.fileno(), 1, file.tell() - 1) != b"\n"
        file.write(b"\n" * torn + line.encode(errors="replace") + b"\n")

"""The as-run log: what was really heard. One file a slot, one JSON object a line."""

import json
import os
from contextlib import suppress
from datetime import date
from pathlib import Path

from broadcastd.daemon.protocol import Json
from broadcastd.daemon.records.aircheck import aircheck_path
from broadcastd.messages import Message, restored, term, with_ids

VERSION = 1
FOLDER = "as-run"
IDS_FOLDER = "message-ids"  # for each log, the ids of its messages, so that they can be translated
MAX_LISTED = 60
_NOTICES = "-notices"


def log_path(state_dir: Path, slot_id: str) -> Path:
    return state_dir / FOLDER / f"{slot_id}.jsonl"


def notices_path(state_dir: Path, day: date) -> Path:
    """What was done with notices on that day. When they aired is in the other logs."""
    return log_path(state_dir, f"{day:%Y%m%d}-000000{_NOTICES}")


def read_log(path: Path) -> list[Json]:
    """A line that a crash or a full disk cut short is passed over."""
    events = []
    for line in path.read_bytes().splitlines():
        with suppress(ValueError):
            if isinstance(event := json.loads(line), dict) and "event" in event:
                events.append(event)
    return events


def append(path: Path, event: Json) -> None:
    line = json.dumps(event, ensure_ascii=False)
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("a+b") as file:
        torn = file.tell() > 0 and os.pread(file.fileno(), 1, file.tell() - 1) != b"\n"
        file.write(b"\n" * torn + line.encode(errors="replace") + b"\n")


def append_with_ids(path: Path, event: Json) -> None:
    append(path, event)
    if isinstance(message := event.get("message"), Message):
        with suppress(OSError):  # the message is then shown in English
            entry = {"version": VERSION, "event": event["event"], "message": message}
            append(_ids_path(path), with_ids(entry))


def read_with_ids(path: Path) -> list[Json]:
    """The log, in which each message can be translated."""
    events = read_log(path)
    known: dict[str, str] = {}
    with suppress(OSError):
        messages = (restored(entry).get("message") for entry in read_log(_ids_path(path)))
        known = {message: message for message in messages if isinstance(message, Message)}
    for event in events:
        if isinstance(english := event.get("message"), str):
            event["message"] = known.get(english) or term(english)
    return events


def _ids_path(log: Path) -> Path:
    return log.parent.with_name(IDS_FOLDER) / log.name


def past_slots(state_dir: Path, on_air: str | None) -> list[Json]:
    """Newest first."""
    found = (state_dir / FOLDER).glob("*.jsonl")
    logs = sorted((each for each in found if not each.stem.endswith(_NOTICES)), reverse=True)
    slots = []
    for path in logs[:MAX_LISTED]:
        with suppress(OSError):
            slots.append(_summary(state_dir, path, on_air))
    return slots


def _summary(state_dir: Path, path: Path, on_air: str | None) -> Json:
    events = read_log(path)
    opening = next((event for event in events if event["event"] == "slot"), {})
    bounds = [event for event in events if event["event"] in ("slot", "finished")]
    closing = bounds[-1] if bounds and bounds[-1]["event"] == "finished" else {}
    recording = aircheck_path(state_dir, path.stem)
    return {
        "id": path.stem,
        "starts_at": opening.get("starts_at"),
        "ends_at": closing.get("ends_at", opening.get("ends_at")),
        "bulletin": opening.get("bulletin"),
        "outcome": "on_air" if path.stem == on_air else closing.get("outcome", "interrupted"),
        "end_error": closing.get("end_error"),
        "underruns": sum(event["event"] == "underrun" for event in events),
        "dropped": sum(event["event"] == "dropped" for event in events),
        "break_ins": sum(event["event"] == "break_in_end" for event in events),
        "aircheck": str(recording) if recording.is_file() else None,
    }

"""The as-run log: what was really heard. One file a slot, one JSON object a line."""

import json
import os
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime
from functools import lru_cache
from pathlib import Path
from typing import Any, TypeVar

from broadcastd.daemon.protocol import Json
from broadcastd.daemon.records.aircheck import aircheck_path
from broadcastd.daemon.records.gaps import gaps_in
from broadcastd.messages import Message, restored, term, with_ids
from broadcastd.programmes import DEFAULT_PROGRAMME

VERSION = 1
FOLDER = "as-run"
IDS_FOLDER = "message-ids"  # for each log, the ids of its messages, so that they can be translated
MAX_LISTED = 60
_NOTICES = "-notices"

Event = TypeVar("Event", bound=Mapping[str, Any])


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


def without_false_drops(events: Sequence[Event]) -> list[Event]:
    """A sentence that was dropped may be said after all, as when a restart fits the slot anew.

    Earlier releases also logged as dropped all that a correction or a handover was to say.
    """
    said = {_sentence(each) for each in events if each["event"] == "sentence"}
    is_rejoined = sum(each["event"] == "slot" for each in events) > 1
    said_later: set[str] = set()  # by its text, since another programme numbers it differently
    is_passed_on = False
    kept = []
    for event in reversed(events):
        if event["event"] == "finished":
            is_passed_on = event.get("outcome") == "handed_over"
        elif event["event"] == "sentence":
            said_later.add(str(event.get("text")))
            is_passed_on &= bool(event.get("cut"))
        elif event["event"] == "dropped":
            index, text = _sentence(event)
            if is_passed_on or (index, text) in said or (is_rejoined and text in said_later):
                continue
            said.add((index, text))  # two programmes may have dropped it
        kept.append(event)
    return kept[::-1]


def _sentence(event: Mapping[str, Any]) -> tuple[str, str]:
    return str(event.get("index")), str(event.get("text"))


def is_of_notices(log_id: str) -> bool:
    return log_id.endswith(_NOTICES)


def past_slots(state_dir: Path, *on_air: str | None) -> list[Json]:
    """The latest, newest first."""
    logs = _slot_logs(state_dir, "*")[:MAX_LISTED]
    return [slot for slot, _ in _summaries(state_dir, logs, on_air)]


def logs_of_day(state_dir: Path, day: date, on_air: Collection[str]) -> Json:
    """All its slots with their names, newest first, and its log of notices if it has one."""
    logs = _slot_logs(state_dir, f"{day:%Y%m%d}-*")
    notices = None
    with suppress(OSError):
        path = notices_path(state_dir, day)
        notices = {"id": path.stem, "bytes": path.stat().st_size}
    slots = [slot | more for slot, more in _summaries(state_dir, logs, on_air)]
    return {"slots": slots, "notice_log": notices}


def _slot_logs(state_dir: Path, pattern: str) -> list[Path]:
    found = (state_dir / FOLDER).glob(f"{pattern}.jsonl")
    return sorted((each for each in found if not is_of_notices(each.stem)), reverse=True)


def _summaries(
    state_dir: Path, logs: Iterable[Path], on_air: Collection[str | None]
) -> Iterator[tuple[Json, Json]]:
    for path in logs:
        try:
            stat = path.stat()
            slot, more = _summary(path, stat.st_size, stat.st_mtime_ns)
        except OSError:
            continue
        recording = aircheck_path(state_dir, path.stem)
        present = {
            "outcome": "on_air" if path.stem in on_air else slot["outcome"],
            "aircheck": str(recording) if recording.is_file() else None,
        }
        yield slot | present, more


@lru_cache(maxsize=2048)  # an open console asks every second, and a bad day has a log a minute
def _summary(path: Path, size: int, _modified: int) -> tuple[Json, Json]:
    """What every listing has, and what that of a day adds."""
    events = without_false_drops(read_log(path))
    opening = next((event for event in events if event["event"] == "slot"), {})
    bounds = [event for event in events if event["event"] in ("slot", "finished")]
    closing = bounds[-1] if bounds and bounds[-1]["event"] == "finished" else {}
    slot = {
        "id": path.stem,
        "starts_at": opening.get("starts_at"),
        "ends_at": closing.get("ends_at", opening.get("ends_at")),
        "bulletin": opening.get("bulletin"),
        "outcome": closing.get("outcome", "interrupted"),
        "end_error": closing.get("end_error"),
        "underruns": sum(event["event"] == "underrun" for event in events),
        "dropped": sum(event["event"] == "dropped" for event in events),
        "break_ins": sum(event["event"] == "break_in_end" for event in events),
    }
    more = {
        "programme": programme_of(opening),
        "practice": bool(opening.get("practice")),
        "alerts": _alerts_in(events),
        "off_air": _seconds_off_air(events),
        "bytes": size,
    }
    return slot, more


def _seconds_off_air(events: Iterable[Json]) -> int:
    with suppress(KeyError, TypeError, ValueError):  # a damaged time
        gaps = gaps_in(events, lambda time: datetime.fromisoformat(time).timestamp())
        return round(sum(gap.seconds for gap in gaps))
    return 0


def programme_of(opening: Mapping[str, Any]) -> str | None:
    """The first release had one programme, and did not name it."""
    return opening.get("programme") or (DEFAULT_PROGRAMME if "bulletin" in opening else None)


def _alerts_in(events: Iterable[Json]) -> list[Json]:
    called: list[Any] = []
    rounds = []  # for one that failed before its call, and for logs of earlier releases
    for event in events:
        if event["event"] == "call" and isinstance(event.get("alerts"), list):
            called += event["alerts"]
        elif event["event"] in ("break_in", "break_in_end"):
            rounds.append(event)
    names = (
        {key: each.get(key) for key in ("kind", "area", "lifted")}
        for each in called or rounds
        if isinstance(each, dict)
    )
    return list({repr(name): name for name in names}.values())

"""Looking up past slots."""

from contextlib import suppress
from pathlib import Path

from broadcastd.daemon.control.protocol import Json
from broadcastd.daemon.records import aircheck, as_run

MAX_LISTED = 60


def past_slots(state_dir: Path, on_air: str | None) -> list[Json]:
    """Newest first."""
    logs = sorted((state_dir / as_run.FOLDER).glob("*.jsonl"), reverse=True)
    slots = []
    for path in logs[:MAX_LISTED]:
        with suppress(OSError):
            slots.append(_summary(state_dir, path, on_air))
    return slots


def _summary(state_dir: Path, path: Path, on_air: str | None) -> Json:
    events = as_run.read_log(path)
    opening = next((event for event in events if event["event"] == "slot"), {})
    closing = events[-1] if events and events[-1]["event"] == "finished" else {}
    recording = aircheck.aircheck_path(state_dir, path.stem)
    return {
        "id": path.stem,
        "starts_at": opening.get("starts_at"),
        "ends_at": closing.get("ends_at", opening.get("ends_at")),
        "bulletin": opening.get("bulletin"),
        "outcome": "on_air" if path.stem == on_air else closing.get("outcome", "interrupted"),
        "end_error": closing.get("end_error"),
        "underruns": sum(event["event"] == "underrun" for event in events),
        "dropped": sum(event["event"] == "dropped" for event in events),
        "aircheck": str(recording) if recording.is_file() else None,
    }

"""The daemon's replies, for people."""

import json
from datetime import datetime
from typing import Any

from broadcastd.translation import column, localised

Json = dict[str, Any]

_WARNINGS_SHOWN = 3  # the log has them all
_AS_WRITTEN = ("sentence", "output", "console")  # their values are not our words
_VOICES = {
    "building": "being built; meanwhile the stand-in reads directly",
    "standin": "unusable; the stand-in reads directly",
}


def described(reply: Json, *, briefly: bool = False) -> str:
    if "script" in reply:
        sentences = enumerate(reply["script"]["sentences"])
        lines = [f"{index:3}  {each['engine']:11}  {each['text']}" for index, each in sentences]
    elif "slots" in reply:
        lines = [
            f"{s['id']:24} {column(s['outcome'], 12)} {s['aircheck'] or ''}" for s in reply["slots"]
        ]
    elif "events" in reply:
        lines = [json.dumps(event, ensure_ascii=False) for event in reply["events"]]
    elif briefly:
        lines = [_line(reply["status"])]
    else:
        lines = [f"{column(name, 10)} {value}" for name, value in facts(reply["status"])]
    return "\n".join(map(printable, lines))


def facts(status: Json) -> list[tuple[str, str]]:
    voice, sentence = status["voice"], status["sentence"]
    notes = {
        "practice": status["practice"],
        "loaded by hand": status["by_hand"],
        "its forecasts have lapsed": status["freshness"] == "lapsed",
    }
    bulletin = ", ".join([status["bulletin"] or "none", *(n for n, true in notes.items() if true)])
    building = f" ({localised(voice['progress'])})" if voice["progress"] else ""
    rows = {
        "state": _state(status),
        "bulletin": bulletin,
        "break-in": (break_in := status.get("break_in")) and _alert(break_in),
        "sentence": sentence and sentence["text"],
        "rate": status["rate"] and f"{status['rate']:.2f}",
        "ends": status["ends_at"] and _countdown(status["ends_at"], status["now"]),
        "dropped": status["dropped"] and f"{len(status['dropped'])} sentences",
        "next slot": _countdown(status["next_slot"], status["now"])
        if status["next_slot"]
        else "none",
        "output": status["device"],
        "voice": voice["state"] in _VOICES and localised(_VOICES[voice["state"]]) + building,
        "role": status["members"] and status["role"],
        "members": ", ".join(map(_member, status["members"])),
        "console": status["console"],
    }
    alarms = [("ALARM", f"{alarm['code']}: {alarm['message']}") for alarm in status["alarms"]]
    warnings = [("warning", warning) for warning in status["warnings"][:_WARNINGS_SHOWN]]
    alerts = [("in force", _alert(alert)) for alert in status.get("alerts", ())]
    alerts += [("queued", _named(each)) for each in status.get("waiting", ())]
    alerts += [("source", _source(each)) for each in status.get("sources", ())]
    shown = [(name, value) for name, value in rows.items() if value] + alerts + warnings + alarms
    return [(name, text if name in _AS_WRITTEN else localised(text)) for name, text in shown]


def printable(text: str) -> str:
    """A bulletin must not be able to send escape sequences to a terminal."""
    return "".join(character if character.isprintable() else " " for character in text)


def _member(member: Json) -> str:
    notes = member["role"] + ("" if member["ready"] else ", not ready")
    return f"{member['name']} ({localised(notes)})"


def _state(status: Json) -> str:
    return str(status["state"]) + (" (fill)" if status["filling"] else "")


def _alert(alert: Json) -> str:
    notes = "".join(f", {note}" for note in ("lifted", "dismissed") if alert.get(note))
    return f"{_named(alert)}, issued {alert['issued_at']}{notes}"


def _named(alert: Json) -> str:
    id = alert.get("id")  # a daemon of an earlier release gives none
    return " ".join(filter(None, (alert["kind"], alert["area"], id and f"[{id}]")))


def _source(source: Json) -> str:
    if source["current"]:
        return f"{source['name']} is current"
    return f"{source['name']} is not current"


def _line(status: Json) -> str:
    parts = [status["now"][11:19], _state(status)]
    if status["role"] != "active":
        parts.append(status["role"])
    if status["ends_at"]:
        parts.append(f"{_until(status['ends_at'], status['now'])} left")
    if status["rate"]:
        parts.append(f"rate {status['rate']:.2f}")
    if status.get("break_in"):
        parts.append(f"BREAK-IN {status['break_in']['kind']}")
    parts += [f"ALARM {alarm['code']}" for alarm in status["alarms"]]
    parts = list(map(localised, parts))
    if status["sentence"]:
        parts.append(status["sentence"]["text"])
    return "  ".join(parts)


def _countdown(moment: str, now: str) -> str:
    return f"{moment} (in {_until(moment, now)})"


def _until(moment: str, now: str) -> str:
    seconds = (datetime.fromisoformat(moment) - datetime.fromisoformat(now)).total_seconds()
    minutes, seconds = divmod(max(0, round(seconds)), 60)
    hours, minutes = divmod(minutes, 60)
    return f"{hours}:{minutes:02}:{seconds:02}" if hours else f"{minutes}:{seconds:02}"

"""The daemon's replies, for people."""

import json
from datetime import datetime
from typing import Any

from broadcastd.messages import joined, listed, msg, term
from broadcastd.translation import column, localised

Json = dict[str, Any]

_WARNINGS_SHOWN = 3  # the log has them all
_VOICES = {
    "building": msg("being built; meanwhile the stand-in reads directly"),
    "standin": msg("unusable; the stand-in reads directly"),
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
    elif "notice" in reply:
        lines = _notice(reply["notice"])
    elif "notices" in reply:
        lines = [line for each in reply["notices"] for line in _notice(each)]
    elif checked := reply.get("check-notice"):
        lines = [localised(_terms(checked)), *checked["call"], *checked["details"]]
        lines += (f"! {localised(each)}" for each in checked["warnings"])
    elif briefly:
        lines = [_line(reply["status"])]
    else:
        lines = [f"{column(name, 10)} {value}" for name, value in facts(reply["status"])]
    return "\n".join(map(printable, lines))


def facts(status: Json) -> list[tuple[str, str]]:
    """Each row's English name, which `column` translates, and its value, already localised."""
    voice, sentence = status["voice"], status["sentence"]
    notes = {
        msg("practice"): status["practice"],
        msg("loaded by hand"): status["by_hand"],
        msg("its forecasts have lapsed"): status["freshness"] == "lapsed",
    }
    bulletin = [status["bulletin"] or msg("none"), *(n for n, true in notes.items() if true)]
    building = joined("", (" (", voice["progress"], ")")) if voice["progress"] else ""
    rows = {
        msg("state"): _state(status),
        msg("bulletin"): listed(bulletin),
        msg("break-in"): (break_in := status.get("break_in")) and _alert(break_in),
        msg("sentence"): sentence and sentence["text"],
        msg("rate"): status["rate"] and f"{status['rate']:.2f}",
        msg("ends"): status["ends_at"] and _countdown(status["ends_at"], status["now"]),
        msg("dropped"): status["dropped"]
        and msg("{count} sentences", count=len(status["dropped"])),
        msg("next slot"): _countdown(status["next_slot"], status["now"])
        if status["next_slot"]
        else msg("none"),
        msg("output"): status["device"],
        msg("voice"): voice["state"] in _VOICES and _VOICES[voice["state"]] + building,
        msg("role"): status["members"] and term(status["role"]),
        msg("members"): listed(map(_member, status["members"])),
        msg("console"): status["console"],
        msg("town hall"): status.get("town_hall"),
        msg("version"): status.get("version"),
    }
    alarms = [(msg("ALARM"), joined(": ", (a["code"], a["message"]))) for a in status["alarms"]]
    warnings = [(msg("warning"), warning) for warning in status["warnings"][:_WARNINGS_SHOWN]]
    alerts = [(msg("in force"), _alert(alert)) for alert in status.get("alerts", ())]
    alerts += [(msg("queued"), _noted(_named(each), each)) for each in status.get("waiting", ())]
    alerts += [(msg("source"), _source(each)) for each in status.get("sources", ())]
    shown = [(name, value) for name, value in rows.items() if value] + alerts + warnings + alarms
    return [(name, localised(text)) for name, text in shown]


def printable(text: str) -> str:
    """A bulletin must not be able to send escape sequences to a terminal."""
    return "".join(character if character.isprintable() else " " for character in text)


def _notice(notice: Json) -> list[str]:
    aired = notice["last_aired_at"]
    heard = msg("last aired {time}", time=aired) if aired else msg("not aired")
    terms = localised(listed([_terms(notice), heard]))
    lines = [notice["text"], *(f"! {localised(each)}" for each in notice["warnings"])]
    return [f"{notice['id']}  {column(notice['state'], 9)} {terms}", *(f"  {e}" for e in lines)]


def _terms(notice: Json) -> str:
    terms = (
        notice["issuer"],
        notice["drill"] and msg("drill"),
        notice["level"] and msg("level {level}", level=notice["level"]),
        notice["from"] and msg("from {time}", time=notice["from"]),
        msg("until {time}", time=notice["until"]) if notice["until"] else msg("no end"),
        notice["every_minutes"] and msg("every {minutes:g} min", minutes=notice["every_minutes"]),
    )
    return listed(filter(None, terms))


def _member(member: Json) -> str:
    notes = [term(member["role"])]
    if not member["ready"]:
        notes.append(msg("not ready"))
    return joined("", (member["name"], " (", listed(notes), ")"))


def _state(status: Json) -> str:
    state = term(status["state"])
    return msg("{state} (fill)", state=state) if status["filling"] else state


def _alert(alert: Json) -> str:
    issued = msg("{alert}, issued {time}", alert=_named(alert), time=alert["issued_at"])
    return _noted(issued, alert)


def _noted(words: str, alert: Json) -> str:
    return listed([words, *(term(note) for note in ("lifted", "dismissed") if alert.get(note))])


def _named(alert: Json) -> str:
    id = alert.get("id")  # a daemon of an earlier release gives none
    return " ".join(filter(None, (alert["kind"], alert["area"], id and f"[{id}]")))


def _source(source: Json) -> str:
    if source["current"]:
        return msg("{name} is current", name=source["name"])
    return msg("{name} is not current", name=source["name"])


def _line(status: Json) -> str:
    parts = [status["now"][11:19], _state(status)]
    if status["role"] != "active":
        parts.append(term(status["role"]))
    if status["ends_at"]:
        parts.append(msg("{time} left", time=_until(status["ends_at"], status["now"])))
    if status["rate"]:
        parts.append(msg("rate {rate:.2f}", rate=status["rate"]))
    if status.get("break_in"):
        parts.append(msg("BREAK-IN {kind}", kind=status["break_in"]["kind"]))
    parts += [msg("ALARM {code}", code=alarm["code"]) for alarm in status["alarms"]]
    parts = list(map(localised, parts))
    if status["sentence"]:
        parts.append(status["sentence"]["text"])
    return "  ".join(parts)


def _countdown(moment: str, now: str) -> str:
    return msg("{moment} (in {time})", moment=moment, time=_until(moment, now))


def _until(moment: str, now: str) -> str:
    seconds = (datetime.fromisoformat(moment) - datetime.fromisoformat(now)).total_seconds()
    minutes, seconds = divmod(max(0, round(seconds)), 60)
    hours, minutes = divmod(minutes, 60)
    return f"{hours}:{minutes:02}:{seconds:02}" if hours else f"{minutes}:{seconds:02}"

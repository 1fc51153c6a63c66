"""A row for each credit of a slot that was booked or logged."""

from collections.abc import Iterator, Mapping, Sequence

from broadcastd.messages import msg
from broadcastd.report.lines import Line
from broadcastd.report.model import Kind, Result, Row

_ROLES = {"intro": msg("Intro"), "outro": msg("Outro"), "bed": msg("Music bed")}
_WHY = {
    "break_in": msg("A break-in took the air."),
    "emergency": msg("People were being called to flee."),
    "paused": msg("The operator paused it."),
    "skipped": msg("The operator skipped it."),
    "stopped": msg("The operator stopped it."),
    "no_room": msg("There was no room for it."),
    "apology": msg("The slot had the apology."),
    "unavailable": msg("Its sound was not ready."),
    "interrupted": msg("The daemon or the output went down."),
}
_AS_ITS_SLOT = (Result.CANCELLED, Result.OTHER_MEMBER, Result.NO_RECORD, Result.PENDING)


def credit_rows(slot: Row, booked: Mapping[str, str], lines: Sequence[Line]) -> Iterator[Row]:
    logged = [line for line in lines if line["event"] == "credit"]
    for role, name in _ROLES.items():
        own = [line for line in logged if line.get("credit") == role]
        if not (own or role in booked):
            continue
        row = Row(Kind.CREDIT, name, None, slot.planned_at, slot.planned_end, log=slot.log)
        row.is_practice, row.members = slot.is_practice, slot.members
        sources = (line.get("text") or line.get("file") for line in own)
        row.text = next(filter(None, sources), booked.get(role, ""))
        if own:
            _judge(row, own, slot)
        elif slot.result in _AS_ITS_SLOT:
            row.result = slot.result
        elif slot.result is Result.NOT_AIRED:
            row.result, row.remarks = Result.NOT_AIRED, [msg("Its slot did not air.")]
        else:  # a bed is logged only at its end, so after a crash it may have sounded
            row.result, row.remarks = Result.NO_RECORD, [msg("Its slot's log has no line for it.")]
        yield row


def _judge(row: Row, lines: Sequence[Line], slot: Row) -> None:
    sounded = [e for e in lines if e.get("outcome") != "not_aired" and not e.get("unsent")]
    if slot.result is Result.NOT_AIRED and slot.heard_at is None:
        sounded = [line for line in sounded if "end" in line]  # a bed is not marked as unsent
    outcomes = {line.get("outcome") for line in sounded}
    if "whole" in outcomes or outcomes == {"sounded"}:
        row.result = Result.AIRED
    else:
        row.result = Result.PARTLY if sounded else Result.NOT_AIRED
        whys = dict.fromkeys(line.get("why") or "" for line in lines)
        row.remarks += (_WHY.get(why, why) for why in whys if why)
        if any(line.get("unsent") for line in lines):
            row.remarks.append(msg("The stream was down."))
    if timed := [line for line in sounded if "end" in line]:
        row.heard_at, row.heard_end = timed[0]["at"], timed[-1]["end"]
    if sounded:
        row.seconds = sum(line.get("seconds", 0) for line in sounded)

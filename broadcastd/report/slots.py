"""A row for each slot that was planned or heard, followed by those of its credits."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime

from broadcastd.daemon.records.as_run import programme_of, without_false_drops
from broadcastd.daemon.records.gaps import Gap, gaps_in
from broadcastd.daemon.slots import Slot
from broadcastd.messages import msg
from broadcastd.report.absence import began_elsewhere, in_charge, lacks_a_member, why_absent
from broadcastd.report.break_ins import own_sentences, round_goes_on
from broadcastd.report.credits import credit_rows
from broadcastd.report.lines import Line
from broadcastd.report.member import Member
from broadcastd.report.model import Kind, Month, Result, Row
from broadcastd.report.timeline import credits_of
from broadcastd.report.words import programme_name

LATE_SECONDS = 5
GAP_SECONDS = 30  # more than a restart takes, with the sentence whose line a crash loses

_RESULTS = {
    "aired": (Result.AIRED, None),
    "apology": (Result.APOLOGY, None),
    "missed": (Result.NOT_AIRED, None),
    "stopped": (Result.PARTLY, msg("The operator stopped it.")),
    "handed_over": (Result.PARTLY, msg("It was handed over to the other member.")),
}
_INTERRUPTED = Result.PARTLY, msg("The daemon or the output went down.")


@dataclass
class _Heard:
    """One slot's lines, from every member."""

    runs: list[list[Line]] = field(default_factory=list)  # each begins with its `slot` line
    members: list[str] = field(default_factory=list)

    @property
    def lines(self) -> list[Line]:
        """A member that comes back may note as missed what the other has aired."""
        runs = [run for run in self.runs if not _is_only_missed(run)] or self.runs
        return [line for run in sorted(runs, key=lambda run: run[0]["at"]) for line in run]


def slot_rows(members: Sequence[Member], month: Month, now: float) -> Iterator[Row]:
    planned = {
        slot.id: slot
        for member in members
        for slot in member.timeline.slots(month)
        if in_charge(members, slot.starts_at) is member
    }
    logs = _logs_of(members, month)
    logged = []
    for (id, is_rehearsal), heard in logs.items():
        lines = heard.lines
        row = _logged_row(members, id, None if is_rehearsal else planned.get(id), lines, now)
        row.is_practice |= is_rehearsal
        row.members = tuple(dict.fromkeys(heard.members))
        is_booked = not (is_rehearsal or "hand" in id)
        logged += [row] if is_booked else []
        yield row
        yield from _credits(members, row, lines, is_booked=is_booked)
    for slot in planned.values():
        if (slot.id, False) not in logs and (absent := _unlogged_row(members, slot, logged, now)):
            yield absent
            yield from _credits(members, absent, [], is_booked=True)


def _logs_of(members: Sequence[Member], month: Month) -> dict[tuple[str, bool], _Heard]:
    """A rehearsal writes into the log of the real slot, so the key says which of them it is."""
    found = defaultdict[tuple[str, bool], _Heard](_Heard)
    for member in members:
        for id, lines in member.logs.items():
            if not month.has_slot(id) or "break-in" in id:
                continue
            run: list[Line] = []
            for line in lines:
                if line["event"] == "slot" or not run:
                    is_marked = line.get("practice", False)
                    heard = found[id, member.is_rehearsal(line, is_marked=is_marked)]
                    heard.runs.append(run := [])
                    heard.members.append(member.name)
                run.append(line)
            if not lines:
                found[id, False].members.append(member.name)
    return found


def _is_only_missed(run: Sequence[Line]) -> bool:
    return len(run) == 2 and run[1].get("outcome") == "missed"


def _logged_row(
    members: Sequence[Member], id: str, planned: Slot | None, lines: list[Line], now: float
) -> Row:
    openings = [line for line in lines if line["event"] == "slot" and "starts_at" in line]
    programme = programme_of(openings[0]) if openings else None
    programme = programme or (planned.programme if planned else None)
    row = Row(Kind.SLOT, programme_name(programme), log=id, planned_at=members[0].time_of(id))
    starts_at = ends_at = None
    if openings:
        start, ends_at = openings[0]["starts_at"], openings[-1].get("ends_at")
        starts_at = start.timestamp()
        written = datetime.fromisoformat(id[:15]).replace(tzinfo=start.tzinfo).timestamp()
        row.planned_at = written
        row.planned_end = written + openings[0].get("ends_at", starts_at) - starts_at
    if planned:
        row.planned_at, row.planned_end = planned.starts_at, planned.ends_at
    row.is_practice = any(each.get("practice") for each in openings)
    said = [line for line in own_sentences(lines) if not line.get("unsent")]
    sounds = said + [line for line in lines if line["event"] == "credit" and "end" in line]
    began_at = starts_at or row.at
    was_elsewhere = "hand" not in id and began_elsewhere(members, began_at)
    gaps = list(gaps_in(lines, since=None if was_elsewhere else began_at))
    if sounds:
        row.heard_at = min(line["at"] for line in sounds)
        row.heard_end = max(line.get("end", line["at"]) for line in sounds)
        inside = (gap.seconds for gap in gaps if row.heard_at < gap.starts_at < row.heard_end)
        row.seconds = row.heard_end - row.heard_at - sum(inside)
    if "hand" in id:
        row.planned_end = None
        row.remarks.append(msg("It was begun by hand."))
    elif starts_at and abs(starts_at - row.at) >= 1:
        row.remarks.append(_moved(members, starts_at))
    _judge(members, row, lines, began_at, is_over=not ends_at or ends_at <= now)
    _judge_gaps(row, gaps)
    if was_elsewhere and row.result is not Result.PENDING:
        row.result = Result.OTHER_MEMBER
        row.remarks.append(msg("This member did not have the air at its start."))
    if openings[1:]:
        row.remarks.append(_why_reopened(members, openings[0]["at"], openings[-1]["at"]))
    row.remarks += _incidents(lines, 0 if was_elsewhere else (row.heard_at or 0) - began_at)
    return row


def _judge(
    members: Sequence[Member], row: Row, lines: Sequence[Line], starts_at: float, *, is_over: bool
) -> None:
    bounds = [line for line in lines if line["event"] in ("slot", "finished")]
    outcome = bounds[-1].get("outcome") if bounds else None
    row.result, remark = _RESULTS.get(outcome or "", _INTERRUPTED)
    if not lines:
        row.result, remark = Result.NO_RECORD, msg("Its log is empty or unreadable.")
    elif outcome is None and not is_over:
        row.result, remark = Result.PENDING, None
    elif outcome is None:
        remark = msg("Its log stops before its end.")
    elif outcome == "interrupted" and _ended_in_old_round(lines, bounds[-1]):
        remark = msg("A break-in ran past its end.")
    elif outcome == "interrupted" and _ended_paused(lines):
        remark = None
    elif outcome == "missed" and (absent := why_absent(members, starts_at)):
        remark = absent[1]
    if row.result is Result.PARTLY and row.heard_at is None and outcome:
        row.result = Result.NOT_AIRED
    if outcome in (None, "handed_over") and is_over and lacks_a_member(members, starts_at):
        row.result = Result.OTHER_MEMBER
    row.remarks += [remark] if remark else []


def _ended_in_old_round(lines: Sequence[Line], finished: Line) -> bool:
    """An earlier release logged that as it did a fault. Its rounds have no id."""
    is_old = any(line["event"] == "break_in" and "id" not in line for line in lines)
    return is_old and round_goes_on(lines, lines.index(finished))


def _ended_paused(lines: Sequence[Line]) -> bool:
    """With no fault. Its log may still say `interrupted`, if its text was changed meanwhile."""
    has_fault = any(line["event"] in ("fault", "stream_lost") for line in lines)
    return not has_fault and any(gap.is_to_the_end for gap in gaps_in(lines, since=0))


def _judge_gaps(row: Row, gaps: Sequence[Gap]) -> None:
    """A slot that is joined late, rejoined or left paused still ends as `aired`."""
    if row.heard_at is None or (seconds := sum(gap.seconds for gap in gaps)) < LATE_SECONDS:
        return
    if seconds >= GAP_SECONDS or gaps[-1].is_to_the_end:
        row.result = Result.PARTLY if row.result is Result.AIRED else row.result
    row.remarks.append(msg("It was off air for about {gap:.0f} s.", gap=seconds))


def _why_reopened(members: Sequence[Member], first: float, last: float) -> str:
    if any(member.timeline.kept_the_air(first, last) for member in members):
        return msg("Its text was brought up to date on air.")
    return msg("It went on after a restart, a takeover or a change of text.")


def _incidents(lines: Sequence[Line], late_seconds: float) -> Iterator[str]:
    events = [line["event"] for line in without_false_drops(lines)]
    commands = {line.get("command") for line in lines}
    if late_seconds >= LATE_SECONDS:
        yield msg("It began {seconds:.0f} s late.", seconds=late_seconds)
    if "pause" in commands:
        yield msg("The operator paused it.")
    if "end-at" in commands:
        yield msg("The operator moved its end.")
    if "silence" in events:
        yield msg("The air fell silent.")
    if count := events.count("break_in"):
        yield msg("Break-ins: {count}.", count=count)
    if count := events.count("dropped"):
        yield msg("Sentences dropped: {count}.", count=count)
    if count := sum(line.get("unsent", False) for line in lines if line["event"] == "sentence"):
        yield msg("Sentences that reached no listener: {count}.", count=count)


def _unlogged_row(
    members: Sequence[Member], slot: Slot, logged: Sequence[Row], now: float
) -> Row | None:
    member = in_charge(members, slot.starts_at)
    row = Row(Kind.SLOT, programme_name(slot.programme), log=slot.id)
    row.planned_at, row.planned_end = slot.starts_at, slot.ends_at
    change = member.timeline.changes.get(slot.id)
    if change and change.undone_at and change.undone_at < slot.ends_at:
        change = None
    if not member.deleted_until <= slot.starts_at <= now:
        return None
    if change and (change.is_cancelled or change.undone_at):
        row.result = Result.CANCELLED
        return row
    if change:
        slot = slot.moved_to(change.starts_at)
        row.remarks.append(_moved(members, slot.starts_at))
    elif any(each.at < slot.starts_at < (each.planned_end or 0) for each in logged):
        return None  # the start of a slot was edited while it was on air
    absent = why_absent(members, slot.starts_at)
    if slot.ends_at > now:
        row.result = Result.PENDING
    else:
        row.result, remark = absent or (Result.NO_RECORD, msg("Its log is missing."))
        row.remarks.append(remark)
    return row


def _moved(members: Sequence[Member], to: float) -> str:
    time = f"{datetime.fromtimestamp(to, members[0].zone):%Y-%m-%d %H:%M:%S}"
    return msg("It was moved to {time}.", time=time)


def _credits(
    members: Sequence[Member], slot: Row, lines: Sequence[Line], *, is_booked: bool
) -> Iterator[Row]:
    at = slot.heard_at or slot.at
    plan = in_charge(members, at).timeline.plan_at(at) if is_booked else None
    return credit_rows(slot, credits_of(plan, slot.log) if plan else {}, lines)

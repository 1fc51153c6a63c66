"""From state folders to the rows of a report."""

from collections.abc import Sequence
from pathlib import Path

from broadcastd.errors import BroadcastError
from broadcastd.messages import msg
from broadcastd.report.absence import lacks_a_member
from broadcastd.report.break_ins import break_in_rows, missed_tests
from broadcastd.report.member import Member
from broadcastd.report.model import Kind, Month, Report, Row
from broadcastd.report.notices import notice_rows
from broadcastd.report.slots import slot_rows


def compile_report(state_dirs: Sequence[Path], month: Month, now: float) -> Report:
    members = [Member(folder, month) for folder in dict.fromkeys(p.resolve() for p in state_dirs)]
    for member in members if members[1:] else ():
        member.name = member.name or str(member.folder)
    made_at = now
    if now < month.starts_at:  # the records may be from a machine whose clock was ahead of ours
        now = max(member.latest_at() for member in members)
    if now < month.starts_at:
        raise BroadcastError(msg("The month {month} has not begun.", month=str(month)))
    break_ins = [row for member in members for row in break_in_rows(member, month, now)]
    rows = [
        *slot_rows(members, month, now),
        *missed_tests(members, month, break_ins, now),
        *notice_rows(members, month, break_ins, now),
        *break_ins,
    ]
    remarks = [row for member in members for row in member.remarks(now)]
    if now < month.ends_at:
        remark = msg("The month is not over. What is planned for its rest is not listed.")
        remarks.append(Row(Kind.RECORDS, remark, planned_at=now, planned_end=month.ends_at))
    if lacks_a_member(members, min(now, month.ends_at)):
        remark = msg(
            "These are the records of one member of a pair. "
            "`broadcastd report --join` adds what the other aired."
        )
        remarks.append(Row(Kind.RECORDS, remark))
    in_order = [row for part in (remarks, rows) for row in sorted(part, key=lambda row: row.at)]
    return Report(month, made_at, tuple(each.name for each in members if each.name), in_order)

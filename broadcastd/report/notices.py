"""A row for each notice that stood in the month, and one for each time that a slot read it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from pydantic import BaseModel, ValidationError

from broadcastd.messages import msg
from broadcastd.notices.model import Notice
from broadcastd.report.absence import began_elsewhere
from broadcastd.report.break_ins import own_sentences
from broadcastd.report.lines import Line, NoticeLine
from broadcastd.report.member import Member
from broadcastd.report.model import Kind, Month, Result, Row

_BOOK = "notices.json"
_ENDS = {
    "ended": msg("It was ended."),
    "expired": msg("It expired."),
    "replaced": msg("It was corrected, lifted or withdrawn."),
}


class _Book(BaseModel):
    notices: list[Notice]


@dataclass
class _Sent:
    facts: NoticeLine
    over_at: float | None = None
    over_as: str | None = None

    @property
    def stands_from(self) -> float:
        return max(self.facts["at"], self.facts.get("from") or 0)

    @property
    def stands_until(self) -> float | None:
        return min(filter(None, (self.over_at, self.facts.get("until"))), default=None)


def notice_rows(
    members: Sequence[Member], month: Month, break_ins: Sequence[Row], now: float
) -> Iterator[Row]:
    notices = _notices_of(members)
    readings = [row for member in members for row in _readings(member) if row.at in month]
    airings = defaultdict[str, list[Row]](list)
    for row in (*readings, *break_ins):
        airings[row.id] += [] if row.is_details else [row]
    for id, sent in notices.items():
        until = sent.stands_until
        has_stood = sent.stands_from < month.ends_at and (until or now) > month.starts_at
        if has_stood or sent.facts["at"] in month or airings[id]:
            row = _row_of(sent)
            _judge(row, sent, airings[id], members, month, now)
            for airing in airings[id]:
                airing.is_drill |= row.is_drill
                if airing.kind is Kind.READING:
                    airing.name, airing.area = row.name, row.area
            yield row
    yield from readings
    for member in members:
        for line in member.notice_lines:
            if line["action"] == "refused" and line["at"] in month:
                row = _row_of(_Sent(line))
                row.result, row.remarks = Result.NOT_AIRED, [msg("It was refused.")]
                yield row


def _notices_of(members: Sequence[Member]) -> dict[str, _Sent]:
    """The logs have what each member took. Its book adds what it had from the other."""
    notices: dict[str, _Sent] = {}
    lines = (line for member in members for line in member.notice_lines if "id" in line)
    for line in sorted(lines, key=lambda line: line["at"]):
        ended, action = notices.get(line["id"]), line["action"]
        if action in ("sent", "corrected", "lifted"):
            notices.setdefault(line["id"], _Sent(line))
            ended, action = notices.get(line.get("replaces") or ""), "replaced"
        if ended and action in _ENDS and not ended.over_as:
            ended.over_at, ended.over_as = line["at"], action
    for notice in (each for member in members for each in _book_of(member)):
        sent = notices.setdefault(notice.id, _Sent(_facts_of(notice)))
        if notice.over_as:
            sent.over_at, sent.over_as = notice.over_at, notice.over_as
    return notices


def _book_of(member: Member) -> list[Notice]:
    try:
        return _Book.model_validate_json((member.folder / _BOOK).read_bytes()).notices
    except FileNotFoundError:
        pass
    except (OSError, ValidationError):
        member.note_damage(_BOOK, msg("It is damaged, unreadable or from a later version."))
    return []


def _facts_of(notice: Notice) -> NoticeLine:
    return {
        "at": notice.sent_at,
        "action": "sent",
        "id": notice.id,
        "text": notice.text,
        "level": notice.level,
        "issuer": notice.issuer,
        "drill": notice.drill,
        "lifts": notice.lifts,
        "every_minutes": notice.every_minutes,
        "from": notice.starts_at,
        "until": notice.ends_at,
    }


def _row_of(sent: _Sent) -> Row:
    facts = sent.facts
    name = msg("Lifting of an order") if facts.get("lifts") else msg("Notice")
    if level := facts.get("level"):
        name = msg("Order of level {level}", level=level)
    return Row(
        Kind.NOTICE,
        name,
        planned_at=sent.stands_from,
        planned_end=sent.stands_until,
        area=facts.get("issuer") or "",
        text=facts.get("text") or facts.get("file") or "",
        is_practice=facts.get("practice", False),
        is_drill=bool(facts.get("drill")),
        id=facts.get("id", ""),
    )


def _judge(
    row: Row,
    sent: _Sent,
    airings: Sequence[Row],
    members: Sequence[Member],
    month: Month,
    now: float,
) -> None:
    heard = sorted((each for each in airings if each.heard_at), key=lambda each: each.at)
    row.airings = sum(each.result is Result.AIRED for each in heard)
    until, since = sent.stands_until, max(sent.stands_from, month.starts_at)
    if heard:
        row.heard_at, row.heard_end = heard[0].heard_at, heard[-1].heard_end
        row.result = Result.AIRED if row.airings else Result.PARTLY
    elif until is not None and until <= sent.stands_from:
        row.result, row.planned_end = Result.CANCELLED, sent.facts.get("until")
    elif since <= min(now, month.ends_at) and began_elsewhere(members, since):
        row.result = Result.OTHER_MEMBER
    elif since >= month.ends_at or (now in month and (until is None or until > now)):
        row.result = Result.PENDING
    elif any(since < member.deleted_until for member in members):
        row.result = Result.NO_RECORD
    else:
        row.result = Result.NOT_AIRED
    if minutes := sent.facts.get("every_minutes"):
        row.remarks.append(msg("It was to air every {minutes:g} min.", minutes=minutes))
    if sent.stands_from < month.starts_at:
        row.remarks.append(msg("Only this month's airings are counted."))
    if sent.over_as in _ENDS and (sent.over_at or 0) < month.ends_at:
        row.remarks.append(_ENDS[sent.over_as])


def _readings(member: Member) -> Iterator[Row]:
    for log, lines in member.logs.items():
        if not any("notice" in line for line in lines):
            continue
        for id, sentences in groupby(own_sentences(lines), lambda line: line.get("notice")):
            for said in _each_reading(list(sentences)) if id else ():
                is_whole = _is_last(said[-1]) and not any(line.get("unsent") for line in said)
                row = Row(Kind.READING, msg("Notice"), id=id or "", log=log)
                row.result = Result.AIRED if is_whole else Result.PARTLY
                row.heard_at, row.heard_end = said[0]["at"], said[-1].get("end", said[-1]["at"])
                row.seconds = sum(line.get("end", line["at"]) - line["at"] for line in said)
                row.is_repeat = said[0].get("repeat", False)
                row.is_practice, row.members = member.is_rehearsal(said[0]), (member.name,)
                if not all(line.get("unsent") for line in said):
                    yield row


def _each_reading(sentences: Sequence[Line]) -> Iterator[Sequence[Line]]:
    start = 0
    for end, line in enumerate(sentences, 1):
        if _is_last(line) or end == len(sentences):
            yield sentences[start:end]
            start = end


def _is_last(sentence: Line) -> bool:
    return sentence.get("last", False) and not sentence.get("cut")

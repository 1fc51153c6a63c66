"""A row for each alert of each round of break-ins, and for each monthly test."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from broadcastd.alerts.model import NEWS_SECONDS
from broadcastd.daemon.break_in.sources import TEST_SECONDS
from broadcastd.messages import msg
from broadcastd.report.absence import in_charge, why_absent
from broadcastd.report.lines import AlertFacts, Line
from broadcastd.report.member import Member
from broadcastd.report.model import Kind, Month, Result, Row

# As every release has written them in its logs.
_TEST, _ANNOUNCEMENT, _DRILL = "試験放送", "announcement", "訓練 "
_BOUNDS = ("break_in", "break_in_end")
_ON_AIR_SECONDS = 60  # a round that goes on is never so long without a line
_ENDINGS = {
    "dismissed": msg("The operator ended it."),
    "replaced": msg("It was corrected, lifted or withdrawn."),
}


@dataclass
class _Call:
    """With the details that followed it."""

    id: str | None
    alerts: Sequence[AlertFacts]
    at: float
    is_whole: bool | None = None  # None if it has no `call` line, so its round must tell
    said: list[Line] = field(default_factory=list)


def own_sentences(lines: Sequence[Line]) -> Iterator[Line]:
    """Those of a slot's programme, without the break-ins."""
    is_in_old_round = False  # an earlier release's, whose sentences have no `part`
    for index, line in enumerate(lines):
        if line["event"] in _BOUNDS:
            is_in_old_round = line["event"] == "break_in" and "id" not in line
        elif line["event"] == "slot" and is_in_old_round:  # a change of text, or a restart
            is_in_old_round = round_goes_on(lines, index)
        is_own = "part" not in line and not (is_in_old_round and line.get("index") is None)
        if is_own and line["event"] == "sentence":
            yield line


def round_goes_on(lines: Sequence[Line], index: int) -> bool:
    """Whether a round that is under way at that line comes to its own end."""
    bounds = (line["event"] for line in lines[index:] if line["event"] in _BOUNDS)
    return next(bounds, None) == "break_in_end"


def break_in_rows(member: Member, month: Month, now: float) -> Iterator[Row]:
    for id, lines in member.logs.items():
        is_marked = bool(lines) and lines[0].get("practice", False)
        for each in _rounds(lines):
            is_rehearsal = member.is_rehearsal(each[0], is_marked=is_marked)
            is_recent = 0 <= now - each[-1]["at"] < _ON_AIR_SECONDS
            for row in _rows_of_round(each, may_go_on=is_recent):
                row.log, row.members, row.is_practice = id, (member.name,), is_rehearsal
                if row.at in month:
                    yield row


def missed_tests(
    members: Sequence[Member], month: Month, heard: Sequence[Row], now: float
) -> Iterator[Row]:
    done = {row.planned_at for row in heard if row.kind is Kind.TEST and not row.is_practice}
    for member in members:
        for at in member.timeline.tests(month):
            if at in done or at > now or in_charge(members, at) is not member:
                continue
            gave_way = Result.NOT_AIRED, msg("It gave way to a warning or a slot, or it failed.")
            result, remark = why_absent(members, at) or gave_way
            if now < at + NEWS_SECONDS + TEST_SECONDS:
                yield Row(Kind.TEST, msg("Monthly test"), Result.PENDING, at)
            else:
                yield Row(Kind.TEST, msg("Monthly test"), result, at, remarks=[remark])


def _rounds(lines: Sequence[Line]) -> Iterator[list[Line]]:
    """A crash may have taken a round's last line, and damage any other."""
    if not any("kind" in line or "alerts" in line for line in lines):
        return
    own, current = set(map(id, own_sentences(lines))), list[Line]()
    for line in lines:
        event = line["event"]
        if event == "break_in" and current:
            yield current
            current = []
        if event in ("break_in", "call", "call_end", "sentence", "break_in_end"):
            current += [] if id(line) in own else [line]
        if event == "break_in_end":
            yield current
            current = []
    if current:
        yield current


def _rows_of_round(lines: Sequence[Line], *, may_go_on: bool) -> Iterator[Row]:
    bounds = [line for line in lines if line["event"] in _BOUNDS]
    calls: list[_Call] = []
    for line in lines:
        own = next((each for each in reversed(calls) if _belongs(line, each)), None)
        if line["event"] == "call":
            calls.append(_Call(line.get("id"), line.get("alerts", []), line["at"], is_whole=False))
        elif line["event"] == "call_end" and own:
            own.is_whole = True
        elif line["event"] == "sentence":
            if own is None:
                facts = next((each for each in bounds if each.get("id") == line.get("id")), line)
                calls.append(own := _Call(line.get("id"), [facts], line["at"]))
            own.said.append(line)
    if bounds and not calls:  # it failed, or was stopped, before its first word
        calls.append(_Call(None, bounds[:1], bounds[0]["at"], is_whole=False))
    outcome = bounds[-1].get("outcome") if bounds else None
    outcome = outcome or ("on_air" if may_go_on else None)
    for call in calls:
        ending = outcome if call is calls[-1] else "aired"
        for alert in call.alerts:
            yield _row_of(alert, call, ending)


def _belongs(line: Line, call: _Call) -> bool:
    """Details may tell of more alerts than their call did, and then they have another id."""
    is_alike = (alert.get("kind") == line.get("kind") for alert in call.alerts)
    return line.get("id") == call.id or (line.get("part") == "details" and any(is_alike))


def _row_of(alert: AlertFacts, call: _Call, ending: str | None) -> Row:
    kind = alert.get("kind", "")
    name = {_TEST: msg("Monthly test"), _ANNOUNCEMENT: msg("Announcement")}.get(kind, kind)
    row = Row(Kind.TEST if kind == _TEST else Kind.BREAK_IN, name, None, alert.get("issued_at"))
    if alert.get("lifted"):
        row.name = msg("Lifted or lowered: {kind}", kind=kind)
    row.id, row.area = alert.get("id") or "", alert.get("area") or ""
    row.is_repeat, row.is_drill = alert.get("repeat", False), kind.startswith(_DRILL)
    heard = [line for line in call.said if not line.get("unsent")]
    called = [line for line in call.said if line.get("part") != "details"]
    is_whole = ending == "aired" if call.is_whole is None else call.is_whole
    if any(line.get("unsent") for line in called or call.said):
        is_whole = False
        row.remarks.append(msg("The stream was down."))
    row.result = Result.NOT_AIRED if not heard else Result.AIRED if is_whole else Result.PARTLY
    if heard:
        row.heard_at, row.heard_end = heard[0]["at"], heard[-1].get("end", heard[-1]["at"])
        row.seconds = sum(line.get("end", line["at"]) - line["at"] for line in heard)
        row.text = "".join(_words_of(line) for line in heard)
    else:
        row.tried_at = call.at
    if heard and not called:
        row.is_details = True
        row.remarks.append(msg("These were only its details."))
    if ending == "on_air":
        row.result = row.result if is_whole else Result.PENDING
    elif ending in _ENDINGS:
        row.remarks.append(_ENDINGS[ending])
    elif ending is None:
        row.remarks.append(msg("Its log stops before its end."))
    elif not is_whole:
        row.remarks.append(msg("A graver call, a slot's end or a fault cut it."))
    elif heard and heard[-1].get("cut"):
        row.remarks.append(msg("Its details were cut short."))
    return row


def _words_of(sentence: Line) -> str:
    """The log does not say how much of a cut sentence was heard."""
    text = sentence.get("text") or ""
    return f"〔{text}〕" if sentence.get("cut") else text

"""The report as one page to print. It is built as a tree, so text can only ever be text."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from lxml import etree

from broadcastd.messages import listed, msg
from broadcastd.report.model import Kind, Report, Result, Row
from broadcastd.report.words import KINDS, RESULTS, Words

_STYLE = Path(__file__).with_name("page.css")
_POLICY = "default-src 'none'; style-src 'unsafe-inline'"
_AREAS_NAMED = 3
_ALWAYS_COUNTED = (Result.AIRED, Result.PARTLY, Result.NOT_AIRED)

Element = Any


def as_page(report: Report, words: Words, areas: Sequence[str]) -> bytes:
    month = report.month.first_day
    title = words(msg("Broadcast report, {year}-{month:02}", year=month.year, month=month.month))
    if areas:  # a station has no name of its own in the settings
        title += f" · {words(listed(areas[:_AREAS_NAMED]))}{'…' * (len(areas) > _AREAS_NAMED)}"
    about = msg(
        "Made at {time}. Times are in {zone}.",
        time=words.time(report.made_at),
        zone=report.month.zone.key,
    )
    head = _tag(
        "head",
        _tag("meta", charset="utf-8"),
        _tag("meta", **{"http-equiv": "Content-Security-Policy", "content": _POLICY}),
        _tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        _tag("title", title),
        _tag("style", _STYLE.read_text("utf-8")),
    )
    body = _tag("body", _tag("h1", title), _tag("p", words(about)))
    if report.members:
        names = listed(report.members)
        body.append(_tag("p", words(msg("From the records of {members}.", members=names))))
    body.extend(_Sections(report, words).all())
    page = _tag("html", head, body, lang=words.language)
    written: bytes = etree.tostring(
        page, method="html", encoding="utf-8", doctype="<!DOCTYPE html>"
    )
    return written + b"\n"


class _Sections:
    def __init__(self, report: Report, words: Words) -> None:
        self._report, self._words = report, words

    def all(self) -> Iterator[Element]:
        of = self._report.of
        counted = [row for row in self._report.rows if row.result and not row.is_practice]
        kinds = list(Kind)
        yield self._section(
            msg("Totals"),
            self._totals(sorted(counted, key=lambda row: kinds.index(row.kind)), self._kind_of),
            msg("Practice runs are listed below, and are not counted."),
        )
        if credits := [row for row in counted if row.kind is Kind.CREDIT]:
            totals = self._totals(credits, lambda row: (row.name, row.text), with_seconds=True)
            yield self._section(msg("Totals for each sponsor's credit"), totals)
        if remarks := of(Kind.RECORDS):
            header = [(msg("Period"), "period"), (msg("Remarks"), "")]
            yield self._section(
                KINDS[Kind.RECORDS], self._table(header, map(self._remark, remarks))
            )
        planned, issued = msg("Planned"), msg("Issued")
        yield self._section(KINDS[Kind.TEST], self._listing(of(Kind.TEST), planned))
        yield self._section(msg("Notices"), self._listing(of(Kind.NOTICE, Kind.READING), planned))
        yield self._section(
            msg("Break-ins"),
            self._listing(of(Kind.BREAK_IN), issued),
            msg("A sentence in 〔 〕 was cut short."),
        )
        yield self._section(
            msg("Slots and credits"), self._listing(of(Kind.SLOT, Kind.CREDIT), planned)
        )

    def _section(self, heading: str, table: Element | None, note: str = "") -> Element:
        if table is None:
            note = msg("None in this month's records.")
        notes = [_tag("p", self._words(note))] if note else []
        tables = [] if table is None else [table]
        return _tag("section", _tag("h2", self._words(heading)), *notes, *tables)

    def _table(self, header: Sequence[tuple[str, str]], rows: Iterable[Element]) -> Element | None:
        """Each heading comes with the class of its column."""
        body = _tag("tbody", *rows)
        cells = (_tag("th", self._words(text), css=css) for text, css in header)
        return _tag("table", _tag("thead", _tag("tr", *cells)), body) if len(body) else None

    def _kind_of(self, row: Row) -> tuple[str, str]:
        if row.is_details:
            return KINDS[row.kind], msg("Details without their call")
        if row.is_drill:
            return KINDS[row.kind], msg("Drill")
        return KINDS[row.kind], "" if row.kind in (Kind.CREDIT, Kind.TEST) else row.name

    def _totals(
        self,
        rows: Sequence[Row],
        name_of: Callable[[Row], tuple[str, str]],
        *,
        with_seconds: bool = False,
    ) -> Element | None:
        groups = defaultdict[tuple[str, str], list[Row]](list)
        for row in rows:
            groups[name_of(row)].append(row)
        found = {row.result for row in rows}
        results = [each for each in Result if each in found or each in _ALWAYS_COUNTED]
        numbers = [msg("Total"), *(RESULTS[each] for each in results)]
        numbers += [msg("Seconds")] if with_seconds else []
        lines = []
        for names, group in groups.items():
            counts = Counter(row.result for row in group)
            values = [len(group), *(counts[each] for each in results)]
            values += [round(sum(row.seconds or 0 for row in group))] if with_seconds else []
            cells = [_tag("td", self._words(name)) for name in names]
            cells += (_tag("td", f"{value:,}", css="number") for value in values)
            lines.append(_tag("tr", *cells))
        header = [(msg("Kind"), "kind"), (msg("Name"), ""), *((n, "number") for n in numbers)]
        return self._table(header, lines)

    def _remark(self, row: Row) -> Element:
        start, end = map(self._words.time, (row.planned_at, row.planned_end))
        period = f"{start} – {end[5:]}" if end else start
        about = [self._words(each) for each in (*row.members, row.text) if each]
        remark = ": ".join([*about, self._words(row.name)])
        return _tag("tr", _tag("td", period), _tag("td", remark))

    def _listing(self, rows: Sequence[Row], planned: str) -> Element | None:
        header = [
            *((msg("Date"), "day"), (planned, "times"), (msg("Heard"), "times")),
            *((msg("Name"), ""), (msg("Result"), "result"), (msg("Remarks"), "remarks")),
        ]
        return self._table(header, map(self._entry, rows))

    def _entry(self, row: Row) -> Element:
        words, day = self._words, self._words.time(row.at)[:10]
        is_part = row.kind in (Kind.CREDIT, Kind.READING)
        name = KINDS[row.kind] if row.kind is Kind.READING else row.name
        what = _tag("td", words(f"{words(name)} {row.area}".strip()), css="name")
        if row.kind in (Kind.NOTICE, Kind.READING) and row.id:
            what.text += words(f" #{row.id}")
        if marks := words.marks(row):
            what.append(_tag("span", marks, css="mark"))
        if row.text and not row.is_repeat:  # the spreadsheet has the words of repeats too
            what.append(_tag("div", words(row.text), lang="ja"))
        remarks = [words.remarks(row)]
        if row.airings:
            remarks.insert(0, words(msg("Whole airings: {count}.", count=row.airings)))
        if row.kind is Kind.CREDIT and row.seconds:
            remarks.insert(0, words(msg("{seconds:.1f} s.", seconds=row.seconds)))
        if self._report.members[1:] and not is_part and row.members:
            remarks.append(words(f"[{', '.join(row.members)}]"))
        is_credit = row.kind is Kind.CREDIT
        return _tag(
            "tr",
            _tag("td", day[5:]),
            _tag("td", *([] if is_credit else self._times(day, row.planned_at, row.planned_end))),
            _tag("td", *self._times(day, row.heard_at, row.heard_end)),
            what,
            _tag("td", words.result(row), css="" if row.result is Result.AIRED else "unusual"),
            _tag("td", " ".join(filter(None, remarks))),
            css="part" if is_part else "",
        )

    def _times(self, day: str, start: float | None, end: float | None) -> list[Element]:
        """A time has its date only if that is not the row's."""
        found = [self._words.time(at).removeprefix(f"{day} ") for at in (start, end) if at]
        return [_tag("time", "–" * index + text) for index, text in enumerate(found)]


def _tag(tag: str, /, *children: str | Element, css: str = "", **attributes: str) -> Element:
    """Text may only be the first child."""
    element = etree.Element(tag, attributes | ({"class": css} if css else {}))
    for child in children:
        if isinstance(child, str):
            element.text = child
        else:
            element.append(child)
    return element

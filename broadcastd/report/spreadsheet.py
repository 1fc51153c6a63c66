"""The report as CSV, written so that Excel opens it rightly with a double click."""

import csv
import io
import re
import unicodedata

from broadcastd.messages import msg
from broadcastd.report.model import Report, Row
from broadcastd.report.words import KINDS, Words

_HEADER = (
    *(msg("Date"), msg("Kind"), msg("Name"), msg("Area"), msg("Result"), msg("Mark")),
    *(msg("Planned start"), msg("Planned end"), msg("Heard from"), msg("Heard until")),
    *(msg("Seconds"), msg("Airings"), msg("Remarks"), msg("Text")),
    *(msg("Alert or notice"), msg("As-run log"), msg("Member")),
)
# A formula, or what would become a number, a date or a truth value.
_NOT_LEFT_AS_TEXT = re.compile(
    r"[\t\r]|\s*[-=+@−]|(?i:[\d\W年月日時分秒e]*\d[\d\W年月日時分秒]*|true|false)$"
)


def as_csv(report: Report, words: Words) -> bytes:
    """Without the byte order mark, Japanese Excel would read it as Shift_JIS."""
    written = io.StringIO()
    writer = csv.writer(written, lineterminator="\r\n")
    writer.writerow(map(words, _HEADER))
    writer.writerows(_cells(row, words) for row in report.rows)
    return written.getvalue().encode("utf-8-sig")


def _cells(row: Row, words: Words) -> list[str]:
    times = (row.planned_at, row.planned_end, row.heard_at, row.heard_end)
    return [
        words.time(row.at or None)[:10],
        words(KINDS[row.kind]),
        _as_text(words(row.name)),
        _as_text(words(row.area)),
        words.result(row),
        words.marks(row),
        *map(words.time, times),
        "" if row.seconds is None else f"{max(0, row.seconds):.1f}",
        "" if row.airings is None else str(row.airings),
        _as_text(words.remarks(row)),
        _as_text(words(row.text)),
        row.id and f"#{words(row.id)}",  # Excel would take 1234e567 or 00123456 for a number
        row.log,
        _as_text(words("、".join(row.members))),
    ]


def _as_text(cell: str) -> str:
    """Japanese Excel takes full-width signs and digits as it does the plain ones."""
    return f"'{cell}" if _NOT_LEFT_AS_TEXT.match(unicodedata.normalize("NFKC", cell)) else cell

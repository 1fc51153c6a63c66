"""What the spreadsheet and the page call things, in the report's language and time zone."""

import re
from datetime import datetime
from zoneinfo import ZoneInfo

from broadcastd.messages import joined, listed, msg
from broadcastd.report.model import Kind, Result, Row
from broadcastd.translation import in_japanese

KINDS = {
    Kind.RECORDS: msg("About the records"),
    Kind.SLOT: msg("Slot"),
    Kind.CREDIT: msg("Credit"),
    Kind.BREAK_IN: msg("Break-in"),
    Kind.NOTICE: msg("Notice"),
    Kind.READING: msg("Notice in a slot"),
    Kind.TEST: msg("Monthly test"),
}
RESULTS = {
    Result.AIRED: msg("Aired"),
    Result.PARTLY: msg("Partly aired"),
    Result.APOLOGY: msg("Apology"),
    Result.NOT_AIRED: msg("Not aired"),
    Result.CANCELLED: msg("Cancelled"),
    Result.OTHER_MEMBER: msg("See the other member"),
    Result.NO_RECORD: msg("No record"),
    Result.PENDING: msg("Pending"),
}
_PROGRAMMES = {
    "weather-report": msg("Weather report"),
    "forecast": msg("Forecast"),
    "week": msg("Week's forecast"),
    "typhoon": msg("Typhoons"),
    "marine": msg("Marine forecast"),
    "warnings": msg("Warnings"),
    "notices": msg("Notices"),
}
_PRACTICE, _DRILL, _REPEAT = msg("Practice"), msg("Drill"), msg("Repeat")
_UNPRINTABLE = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\x7f\ud800-\udfff\ufffe\uffff]")


def programme_name(programme: str | None) -> str:
    return _PROGRAMMES.get(programme, programme) if programme else msg("Programme not recorded")


class Words:
    def __init__(self, language: str, zone: ZoneInfo) -> None:
        self.language, self._zone = language, zone

    def __call__(self, text: str) -> str:
        """Ours are translated, and a user's are not."""
        return _UNPRINTABLE.sub("\ufffd", in_japanese(text) if self.language == "ja" else text)

    def time(self, at: float | None) -> str:
        """To the nearest second, since a slot ends a few milliseconds early."""
        if at is None:
            return ""
        return datetime.fromtimestamp(round(at), self._zone).isoformat(" ")[:19]

    def result(self, row: Row) -> str:
        return self(RESULTS[row.result]) if row.result else ""

    def remarks(self, row: Row) -> str:
        return self(joined(" ", row.remarks)) if row.remarks else ""

    def marks(self, row: Row) -> str:
        marks = (
            (_PRACTICE, row.is_practice),
            (_DRILL, row.is_drill),
            (_REPEAT, row.is_repeat),
        )
        found = [mark for mark, applies in marks if applies]
        return self(listed(found)) if found else ""

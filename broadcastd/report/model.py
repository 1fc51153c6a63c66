"""A report, before it is put into a language and a format. Times are seconds since 1970."""

import re
import unicodedata
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from enum import Enum, auto
from typing import Self
from zoneinfo import ZoneInfo

from broadcastd.errors import BroadcastError
from broadcastd.messages import msg


@dataclass(frozen=True)
class Month:
    first_day: date
    last_day: date
    zone: ZoneInfo
    starts_at: float
    ends_at: float

    @classmethod
    def named(cls, name: str, zone: ZoneInfo) -> Self:
        plain = unicodedata.normalize("NFKC", name).strip()
        if not (found := re.fullmatch(r"(2[0-9]{3})[-/年](0?[1-9]|1[0-2])月?", plain)):
            raise BroadcastError(
                msg("{name!r} is not a month. Write it like 2026-12.", name=name[:40])
            )
        first = date(int(found[1]), int(found[2]), 1)
        following = (first + timedelta(days=31)).replace(day=1)
        start, end = (datetime.combine(day, time(), zone).timestamp() for day in (first, following))
        return cls(first, following - timedelta(days=1), zone, start, end)

    def __contains__(self, at: float) -> bool:
        return self.starts_at <= at < self.ends_at

    def __str__(self) -> str:
        return f"{self.first_day:%Y-%m}"

    def has_slot(self, slot_id: str) -> bool:
        """A slot stays in the month for which it was planned, wherever it is moved."""
        return slot_id.startswith(f"{self.first_day:%Y%m}")


class Kind(Enum):
    RECORDS = auto()  # a remark on the records themselves
    SLOT = auto()
    CREDIT = auto()
    BREAK_IN = auto()
    NOTICE = auto()
    READING = auto()  # of a notice, in a slot
    TEST = auto()


class Result(Enum):
    AIRED = auto()
    PARTLY = auto()
    APOLOGY = auto()
    NOT_AIRED = auto()
    CANCELLED = auto()
    OTHER_MEMBER = auto()  # only the records of a member that was not joined can tell
    NO_RECORD = auto()
    PENDING = auto()  # on air, or still to come


@dataclass(slots=True)
class Row:
    kind: Kind
    name: str
    result: Result | None = None
    planned_at: float | None = None  # of a break-in, when it was issued
    planned_end: float | None = None
    heard_at: float | None = None
    heard_end: float | None = None
    tried_at: float | None = None  # of a break-in of which nothing was heard
    seconds: float | None = None
    airings: int | None = None  # of a notice
    area: str = ""
    text: str = ""
    remarks: list[str] = field(default_factory=list)
    is_practice: bool = False
    is_drill: bool = False
    is_repeat: bool = False
    is_details: bool = False  # of a break-in, going on without their call
    id: str = ""  # of an alert or a notice
    log: str = ""  # the as-run log that has it
    members: tuple[str, ...] = ()

    @property
    def at(self) -> float:
        """Its place in the report."""
        times = (self.heard_at, self.tried_at) if self.kind is Kind.BREAK_IN else ()
        return next(filter(None, (*times, self.planned_at, self.heard_at)), 0.0)


@dataclass(frozen=True)
class Report:
    month: Month
    made_at: float
    members: tuple[str, ...]
    rows: list[Row]  # the remarks on the records, and then the rest in order of time

    def of(self, *kinds: Kind) -> list[Row]:
        return [row for row in self.rows if row.kind in kinds]

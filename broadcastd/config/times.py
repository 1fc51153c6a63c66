"""How the settings write a start in every hour, a range of hours, a date and a day of the month."""

import re
import unicodedata
from contextlib import suppress
from datetime import date, time
from functools import lru_cache
from typing import Annotated, Literal, NamedTuple

from pydantic import PlainSerializer, PlainValidator

from broadcastd.config.values import time_of_day
from broadcastd.messages import msg

Day = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
DAYS: tuple[Day, ...] = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
EARLIEST_DATE = date(2000, 1, 1)

_DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_WEEKS = {  # There is no fifth, because most months lack it.
    "1st": "1st|first|第[1一]",
    "2nd": "2nd|second|第[2二]",
    "3rd": "3rd|third|第[3三]",
    "4th": "4th|fourth|第[4四]",
    "last": "last|最終",
}


class EveryHour(NamedTuple):
    minute: int
    second: int = 0

    def __str__(self) -> str:
        return f"*:{self.minute:02}:{self.second:02}" if self.second else f"*:{self.minute:02}"


def _plain(value: object) -> str:
    return unicodedata.normalize("NFKC", str(value)).strip().lower()


def _start(value: object) -> time | EveryHour:
    with suppress(ValueError):
        if (text := _plain(value)).startswith("*:"):
            past_the_hour = time_of_day(text.replace("*", "0", 1))
            return EveryHour(past_the_hour.minute, past_the_hour.second)
        return time_of_day(value)
    raise ValueError(
        msg(
            'it should be a time of day in the station\'s zone, like "16:00:00", '
            'or "*:55" for every hour'
        )
    )


@lru_cache(maxsize=1024)
def hours_in(text: str) -> tuple[int, ...]:
    """A range includes both its ends, and may pass midnight."""
    hours: set[int] = set()
    for part in text.split(","):
        found = re.fullmatch(r"([0-9]{1,2})(?:-([0-9]{1,2})(?:/([1-9][0-9]?))?)?", part)
        if not found or max(int(found[1]), int(found[2] or 0)) > 23:
            raise ValueError(
                msg('it should be hours from 0 to 23, like "7-19", "7,12,18", "22-2" or "6-18/3"')
            )
        first, last, step = int(found[1]), int(found[2] or found[1]), int(found[3] or 1)
        hours.update((first + n) % 24 for n in range(0, (last - first) % 24 + 1, step))
    return tuple(sorted(hours))


def _hours(value: object) -> str:
    text = _plain(",".join(map(str, value)) if isinstance(value, list | tuple) else value)
    text = re.sub("[~〜‐–—−ー]", "-", text).replace("、", ",").replace("*", "0-23")
    text = re.sub(r"時?\s*([-,/]|$)\s*", r"\1", text)
    hours_in(text)
    return text


def calendar_date(value: object) -> date:
    """The year comes first, so no day can be taken for a month."""
    if found := re.fullmatch(r"([0-9]{4})[-/年]([0-9]{1,2})[-/月]([0-9]{1,2})日?", _plain(value)):
        with suppress(ValueError):
            if (day := date(*map(int, found.groups()))) >= EARLIEST_DATE:
                return day
    raise ValueError(msg("it should be a date from the year 2000 on, like 2027-01-04"))


def _day_of_month(value: object) -> int | str:
    if type(value) is int and 1 <= value <= 28:
        return value
    for week, spellings in _WEEKS.items():
        for day, name, kanji in zip(DAYS, _DAY_NAMES, "月火水木金土日", strict=True):
            if re.fullmatch(rf"({spellings})\s*({day}|{name}|{kanji}(曜日?)?)", _plain(value)):
                return f"{week} {day}"
    raise ValueError(
        msg(
            "it should be a day that every month has: a number from 1 to 28, or a weekday "
            'like "1st wed", with 1st, 2nd, 3rd, 4th or last'
        )
    )


Start = Annotated[time | EveryHour, PlainValidator(_start), PlainSerializer(str, when_used="json")]
Hours = Annotated[str, PlainValidator(_hours)]
Date = Annotated[date, PlainValidator(calendar_date), PlainSerializer(str, when_used="json")]
DayOfMonth = Annotated[int | str, PlainValidator(_day_of_month)]

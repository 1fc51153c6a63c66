"""A notice's start and end, as a town hall or a script writes them."""

import re
import unicodedata
from datetime import date, datetime, time, timedelta

from broadcastd.errors import BroadcastError
from broadcastd.messages import msg

_DAY = timedelta(days=1)
_REIWA = 2018
_WEEKDAYS = "月火水木金土日"
_DAYS_AHEAD = {"本日": 0, "今日": 0, "きょう": 0, "明日": 1, "あす": 1, "明後日": 2}
_NONE = re.compile("|-|なし|無し|未定|すぐ|今すぐ|即時|ただちに|直ちに|解除|当面|当面の間|当分の間")
_WRITTEN = re.compile(
    rf"""
    (?P<named>{"|".join(_DAYS_AHEAD)})?\s*
    (?:
        (?:(?:(?:令和|R)\s*(?P<reiwa>\d\d?)|(?P<year>\d{{4}}))\s*[年/.-]\s*)?
        (?P<month>\d\d?)\s*(?:[月/]|(?(reiwa)[.-]|(?(year)[.-]|(?!))))\s*(?P<day>\d\d?)(?!\d)日?
      | (?P<only_day>\d\d?)日
    )?
    \s*(?:\((?P<weekday>[{_WEEKDAYS}])(?:曜日?)?(?:・祝)?\)|(?P<named_weekday>[{_WEEKDAYS}])曜日?)?
    [\sTの、]*
    (?:
        (?P<noon>正午)
      | (?P<half>午前|午後|AM|PM)?\s*(?P<hour>\d\d?)\s*
        (?::(?P<colon>\d\d)(?::(?P<second>\d\d))?|時\s*(?:(?P<thirty>半)|(?P<minute>\d\d?)分)?)
    )?
    """,
    re.VERBOSE | re.ASCII,
)


def start_of(written: str, now: datetime) -> float | None:
    """A time alone is today's. A day alone begins at midnight."""
    at, has_day = _read(written, now, of_day=timedelta())
    if at and not has_day and at - now > timedelta(hours=23):
        at -= _DAY  # it was written just before midnight
    return at.timestamp() if at else None


def end_of(written: str, now: datetime, starts_at: float | None) -> float | None:
    """A time alone is on the day of the start, or early on the next. A day alone is included."""
    start = datetime.fromtimestamp(max(starts_at or 0, now.timestamp()), now.tzinfo)
    at, has_day = _read(written, now, of_day=_DAY)
    if at and not has_day:
        at += start.date() - now.date()
        if at <= start and at + _DAY - start <= timedelta(hours=18):
            at += _DAY
    return at.timestamp() if at else None


def _read(written: str, now: datetime, of_day: timedelta) -> tuple[datetime | None, bool]:
    """The time, and whether its day was given. `of_day` is used if no time of day is."""
    text = re.sub("(から|より|まで)$", "", unicodedata.normalize("NFKC", written).strip()).strip()
    if _NONE.fullmatch(text):
        return None, True
    try:
        if re.fullmatch(r"\+[0-9]{1,8}(\.[0-9]*)?", text):
            return now + timedelta(seconds=float(text)), True
        if found := _WRITTEN.fullmatch(text):
            day, since_midnight = _day(found, now.date()), _since_midnight(found)
            midnight = datetime.combine(day or now.date(), time(), now.tzinfo)
            return midnight + (of_day if since_midnight is None else since_midnight), bool(day)
        if re.match(r"20\d\d-\d\d-\d\d[T ]\d", text):
            given = datetime.fromisoformat(text)
            return given.replace(tzinfo=given.tzinfo or now.tzinfo), True
    except (ValueError, OverflowError):
        pass
    raise BroadcastError(
        msg(
            "{text!r} is not a time. Write 12月26日 15:00, 午後3時 or 2026-12-26T15:00:00+09:00.",
            text=text[:40],
        )
    )


def _day(found: re.Match[str], today: date) -> date | None:
    named = today + _DAYS_AHEAD[found["named"]] * _DAY if found["named"] else None
    day = _numbered_day(found, today) or named
    weekday = found["weekday"] or found["named_weekday"]
    if (named and named != day) or (weekday and not (day and _WEEKDAYS[day.weekday()] == weekday)):
        raise BroadcastError(
            msg("In {text!r}, the date and the day do not agree. Check both.", text=found[0])
        )
    return day


def _numbered_day(found: re.Match[str], today: date) -> date | None:
    """With no year or month: the first such day that is not long past."""
    if found["reiwa"] or found["year"]:
        year = _REIWA + int(found["reiwa"]) if found["reiwa"] else int(found["year"])
        if not 2000 <= year < 2200:
            raise ValueError(year)
        return date(year, int(found["month"]), int(found["day"]))
    if not (number := found["day"] or found["only_day"]):
        return None
    first, count = (-90, 366) if found["month"] else (-7, 38)
    for day in (today + n * _DAY for n in range(first, first + count)):
        if day.day == int(number) and day.month == int(found["month"] or day.month):
            return day
    raise ValueError(number)


def _since_midnight(found: re.Match[str]) -> timedelta | None:
    if found["noon"]:
        return timedelta(hours=12)
    if not found["hour"]:
        return None
    hour, second = int(found["hour"]), int(found["second"] or 0)
    minute = 30 if found["thirty"] else int(found["colon"] or found["minute"] or 0)
    is_unclear = found["half"] and (hour == 12 or (hour > 12 and found["half"] in ("午前", "AM")))
    if is_unclear or minute > 59 or second > 59 or (hour, minute, second) > (24, 0, 0):
        raise ValueError(hour)  # 午後12時 is noon to some, and midnight to others
    hour += 12 if found["half"] in ("午後", "PM") and hour < 12 else 0
    return timedelta(hours=hour, minutes=minute, seconds=second)

"""How a forecast for one region or sea is worded."""

import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Any, TypeVar

from broadcastd.programmes.jma_xml.areas import Place, temperature_points
from broadcastd.programmes.jma_xml.envelope import Telegram, TelegramType
from broadcastd.programmes.jma_xml.predictions import Prediction, Predicts
from broadcastd.programmes.jma_xml.product import Situation
from broadcastd.programmes.jma_xml.script.clauses import clauses
from broadcastd.programmes.jma_xml.script.draft import Calendar, DraftItem, announcement, named
from broadcastd.script.filling import Filling
from broadcastd.script.statements import Statement, say

# How much each matters on the first day. Each later day counts for less.
_LAND = {"天気": 8, "降水確率": 7, "気温": 7, "風": 6, "波": 5}
_SEA = {"風": 8, "波": 8, "視程": 7, "天気": 6}
_OTHER, _LESS_A_DAY, _LEAST = 6, 2, 3
OVERVIEW, _HOURLY = 2, 1  # only if there is time

_SUMMARY, _RAIN = "天気概略", "降水確率"
_HOURLY_WEATHER, _HOURLY_TEMPERATURE = ("3時間内卓越天気", "3時間内代表風", "風速"), "3時間毎気温"

Key = TypeVar("Key", bound=Hashable)


@dataclass(frozen=True)
class Outlook:
    """What one telegram forecasts for one region or sea."""

    telegram: Telegram[Predicts]
    place: Place
    calendar: Calendar
    after: datetime | None  # periods that have ended by this time are left out
    alone: bool  # the programme has no other region, so not every sentence need name this one

    def rows(self, point: str = "") -> list[Prediction]:
        listed = self.telegram.body.predictions
        rows = (row for row in listed if not self.after or row.end > self.after)
        return [row for row in rows if (row.point == point if point else row.place == self.place)]

    def land(self, areas: Sequence[Place]) -> Iterator[DraftItem]:
        rows = self.rows()
        apart = (_SUMMARY, _RAIN, *_HOURLY_WEATHER)
        yield from self._by_day(
            (row for row in rows if row.quantity not in apart), "forecast", _LAND
        )
        for day in _grouped((row for row in rows if row.quantity == _RAIN), _date):
            yield self._rain(day)
        for point in self._points(areas):
            extremes = (row for row in self.rows(point) if row.quantity != _HOURLY_TEMPERATURE)
            for day in _grouped(extremes, _date):
                yield self._temperatures(day)

    def sea(self) -> Iterator[DraftItem]:
        return self._by_day(self.rows(), "marine", _SEA)

    def hourly(self, areas: Sequence[Place]) -> Iterator[DraftItem]:
        rows = (row for row in self.rows() if row.quantity in _HOURLY_WEATHER and row.text)
        said = [
            (period[0].start, self._three_hours(period))
            for period in _grouped(rows, lambda row: row.start)
        ]
        for point in self._points(areas):
            rows = (row for row in self.rows(point) if row.quantity == _HOURLY_TEMPERATURE)
            for half in _grouped(rows, lambda row: (row.start.date(), row.start.hour // 12)):
                readings = (f for row in half for f in (("hour", row.start.hour), _degrees(row)))
                statement = say(
                    "hourly_temperatures", self._point(point), *self._day(half[0]), *readings
                )
                said.append((half[-1].start, statement))
        for _, statement in sorted(said, key=lambda each: each[0]):
            yield DraftItem("hourly", (statement,), _HOURLY, optional=True)

    def _by_day(
        self, rows: Iterable[Prediction], section: str, importances: dict[str, int]
    ) -> Iterator[DraftItem]:
        summaries = {row.start: row.text for row in self.rows() if row.quantity == _SUMMARY}
        for period in _grouped(rows, lambda row: row.start):
            for row in period:
                leads = row is period[0]
                head = (*self._whose(always=leads), *self._day(row), ("quantity", row.quantity))
                text = (
                    row.text.removeprefix(row.quantity) if row.text.endswith("あり") else row.text
                )
                long = say("outlook", *head, *clauses(text, self.place))
                short = long
                if row.quantity == "天気" and row.start in summaries:
                    short = say("outlook", *head, *clauses(summaries[row.start], self.place))
                importance = self._importance(row, importances.get(row.quantity, _OTHER))
                shorter = (short,) * (len(short.fillings) < len(long.fillings))
                yield DraftItem(section, (long,), importance, shorter)

    def _rain(self, rows: list[Prediction]) -> DraftItem:
        head = (*self._whose(), *self.calendar.day(rows[0].start, self.telegram))
        chances = [_whole("percent", row.text) for row in rows]
        spans = (
            filling
            for row, chance in zip(rows, chances, strict=True)
            for filling in (*_hours(row), chance)
        )
        short: tuple[Statement, ...] = ()
        regular = [rows[0].start + timedelta(hours=6 * (n + 1)) for n in range(len(rows))]
        if len(rows) > 1 and [row.end for row in rows] == regular:
            short = (say("rain_in_short", *head, ("hour", rows[0].start.hour), *chances),)
        importance = self._importance(rows[0], _LAND[_RAIN])
        return DraftItem("rain", (say("rain", *head, *spans),), importance, short)

    def _temperatures(self, rows: list[Prediction]) -> DraftItem:
        """The whole day's highest is said only when it is not also the daytime's."""
        daytime = [row.text for row in rows if row.quantity == "日中の最高気温"]
        rows = [row for row in rows if row.quantity != "最高気温" or row.text not in daytime]
        names = {"最高気温": "一日の最高気温"} if daytime else {}
        values = (
            filling
            for row in rows
            for filling in (("quantity", names.get(row.quantity, row.quantity)), _degrees(row))
        )
        statement = say("temperatures", self._point(rows[0].point), *self._day(rows[0]), *values)
        return DraftItem("temperature", (statement,), self._importance(rows[0], _LAND["気温"]))

    def _three_hours(self, rows: list[Prediction]) -> Statement:
        said = clauses(" ".join(row.text for row in rows), self.place)
        return say("three_hours", *self._whose(), *self._day(rows[0]), *_hours(rows[0]), *said)

    def _points(self, areas: Sequence[Place]) -> list[str]:
        """A point that the table lacks is found by the series, which has one for each region."""
        rows = self.telegram.body.predictions
        listed = list(dict.fromkeys(row.point for row in rows if row.point))
        if points := temperature_points(self.place, areas, listed):
            return points
        regions = list(dict.fromkeys(r.place for r in rows if r.quantity in _HOURLY_WEATHER))
        series = list(dict.fromkeys(r.point for r in rows if r.quantity == _HOURLY_TEMPERATURE))
        if not series:
            regions, series = list(dict.fromkeys(r.place for r in rows if r.place)), listed
        paired = dict(zip(regions, series, strict=True)) if len(regions) == len(series) else {}
        return [paired[self.place]] if self.place in paired else []

    def _importance(self, row: Prediction, on_first_day: int) -> int:
        first = min(_date(each) for each in self.rows() or [row])
        return max(on_first_day - _LESS_A_DAY * max((_date(row) - first).days, 0), _LEAST)

    def _whose(self, always: bool = False) -> tuple[Filling, ...]:
        return (named(self.place),) * (always or not self.alone)

    def _point(self, name: str) -> Filling:
        return "place", name

    def _day(self, row: Prediction) -> tuple[Filling, ...]:
        day = self.calendar.day(row.start, self.telegram)
        if row.period == "今夜":
            return (("relative", "今夜" if day[0][1] == "今日" else f"{row.start.day}日夜"),)
        return day


def outlooks_in(situation: Situation[Any], type: TelegramType) -> list[Outlook]:
    after = situation.now if situation.programme else None
    found = [
        Outlook(telegram, place, situation.calendar, after, alone=True)
        for place, telegram in situation.latest(type).items()
    ]
    found = [each for each in found if any(row.quantity != "概況" for row in each.rows())]
    return [replace(outlook, alone=len(found) == 1) for outlook in found]


def last_moment_of(outlooks: Iterable[Outlook]) -> datetime | None:
    """When the first of them runs out."""
    return min((max(row.end for row in outlook.rows()) for outlook in outlooks), default=None)


def with_sources(
    outlooks: Sequence[Outlook],
    items_of: Callable[[Outlook], Iterable[DraftItem]],
    *,
    follows_warning: bool,
) -> Iterator[DraftItem]:
    """After a warning's issuer and time, a second such sentence must say what it is for."""
    for telegram in dict.fromkeys(outlook.telegram for outlook in outlooks):
        calendar = outlooks[0].calendar
        source = announcement(*calendar.source(telegram, "forecast_source"))
        yield replace(source, short=() if follows_warning else calendar.source(telegram))
        for outlook in outlooks:
            if outlook.telegram is telegram:
                yield from items_of(outlook)


def _grouped(
    rows: Iterable[Prediction], key: Callable[[Prediction], Key]
) -> list[list[Prediction]]:
    groups: dict[Key, list[Prediction]] = {}
    for row in sorted(rows, key=lambda row: row.start.date()):
        groups.setdefault(key(row), []).append(row)
    return list(groups.values())


def _date(row: Prediction) -> datetime:
    return row.start.replace(hour=0, minute=0, second=0)


def _hours(row: Prediction) -> tuple[Filling, Filling]:
    return ("hour", row.start.hour), ("hour", row.end.hour or 24)


def _degrees(row: Prediction) -> Filling:
    if re.fullmatch(r"-[1-9]\d?", row.text):
        return "frost", -int(row.text)
    return _whole("degrees", "0" if row.text == "-0" else row.text)


def _whole(variable: str, text: str) -> Filling:
    """A value that is not a whole number is not guessed at."""
    return (variable, int(text)) if re.fullmatch(r"[0-9]{1,3}", text) else ("unknown", "不明")

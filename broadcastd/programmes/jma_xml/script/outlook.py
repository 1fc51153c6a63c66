"""What one telegram forecasts for one region or sea, and who issued it."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from typing import Any, TypeVar

from broadcastd.programmes.jma_xml.areas import Place, temperature_points
from broadcastd.programmes.jma_xml.envelope import Telegram, TelegramType
from broadcastd.programmes.jma_xml.predictions import Prediction, Predicts
from broadcastd.programmes.jma_xml.product import Situation
from broadcastd.programmes.jma_xml.script.draft import Calendar, DraftItem, announcement, named
from broadcastd.programmes.jma_xml.script.quantities import Quantities
from broadcastd.script.filling import Filling
from broadcastd.script.statements import Statement, say

OVERVIEW, HOURLY = 2, 1  # importances of what is said only if there is time
HOURLY_WEATHER, HOURLY_TEMPERATURE = ("3時間内卓越天気", "3時間内代表風", "風速"), "3時間毎気温"
EVENING = 18

Key = TypeVar("Key", bound=Hashable)


@dataclass(frozen=True)
class Outlook:
    telegram: Telegram[Predicts]
    place: Place
    calendar: Calendar
    after: datetime | None  # periods that have ended by this time are left out
    knots: bool
    alone: bool  # the programme has no other region that listeners could take it for

    def rows(self, point: str = "") -> list[Prediction]:
        listed = self.telegram.body.predictions
        rows = (row for row in listed if not self.after or row.end > self.after)
        return [row for row in rows if (row.point == point if point else row.place == self.place)]

    def points(self, areas: Sequence[Place]) -> list[str]:
        """A point that the table lacks is found by the series, which has one for each region."""
        rows = self.telegram.body.predictions
        listed = list(dict.fromkeys(row.point for row in rows if row.point))
        if points := temperature_points(self.place, areas, listed):
            return points
        regions = list(dict.fromkeys(r.place for r in rows if r.quantity in HOURLY_WEATHER))
        series = list(dict.fromkeys(r.point for r in rows if r.quantity == HOURLY_TEMPERATURE))
        if not series:
            regions, series = list(dict.fromkeys(r.place for r in rows if r.place)), listed
        paired = dict(zip(regions, series, strict=True)) if len(regions) == len(series) else {}
        return [paired[self.place]] if self.place in paired else []

    def quantities(self, row: Prediction) -> Quantities:
        return Quantities(self.place, row.start.day, self.knots)

    def day(self, row: Prediction) -> Filling:
        return self.calendar.day(row.start, self.telegram)

    def day_or_night(self, row: Prediction) -> Filling:
        is_night = row.start.hour >= EVENING and row.end - row.start <= timedelta(hours=6)
        if is_night or row.period == "今夜":
            return self.calendar.night(row.start, self.telegram)
        return self.day(row)

    def importance(self, row: Prediction, by_day: Sequence[int]) -> int:
        """`by_day` begins with the first day that is still to come."""
        first = min(map(date_of, self.rows() or [row]))
        return by_day[min(max((date_of(row) - first).days, 0), len(by_day) - 1)]

    def part(self, name: object) -> str:
        return f"{self.place.name} {name}"

    def under(self, heading: Statement, item: DraftItem, row: Prediction) -> DraftItem:
        """Only `heading` names the region. So the item needs it, and after a cut names it anew."""
        if self.alone:
            return item
        reminder = say("outlook_goes_on", named(self.place), self.day(row))
        is_heading = item.statements[0] is heading
        return replace(item, reminder=reminder, follows=None if is_heading else heading)


def outlooks_in(situation: Situation[Any], type: TelegramType) -> list[Outlook]:
    after = situation.now if situation.programme else None
    found = [
        Outlook(telegram, place, situation.calendar, after, situation.knots, alone=True)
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
    whose: Sequence[Filling] = (),
) -> Iterator[DraftItem]:
    """The sentence says that it is the forecast's, since a warning may have had another."""
    for telegram in dict.fromkeys(outlook.telegram for outlook in outlooks):
        yield announcement(*outlooks[0].calendar.source(telegram, "forecast_source", *whose))
        for outlook in outlooks:
            if outlook.telegram is telegram:
                yield from items_of(outlook)


def grouped(rows: Iterable[Prediction], key: Callable[[Prediction], Key]) -> list[list[Prediction]]:
    groups: dict[Key, list[Prediction]] = {}
    for row in sorted(rows, key=lambda row: row.start):
        groups.setdefault(key(row), []).append(row)
    return list(groups.values())


def date_of(row: Prediction) -> date:
    return row.start.date()

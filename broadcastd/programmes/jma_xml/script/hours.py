"""The three-hourly values, which fill a long slot."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import timedelta

from broadcastd.programmes.jma_xml.areas import Place
from broadcastd.programmes.jma_xml.predictions import Prediction
from broadcastd.programmes.jma_xml.script.draft import DraftItem, named
from broadcastd.programmes.jma_xml.script.endings import Mood
from broadcastd.programmes.jma_xml.script.figures import readings, runs
from broadcastd.programmes.jma_xml.script.outlook import (
    EVENING,
    HOURLY,
    HOURLY_TEMPERATURE,
    HOURLY_WEATHER,
    Outlook,
    date_of,
    grouped,
)
from broadcastd.programmes.jma_xml.script.telegraphic import hour_name
from broadcastd.script.statements import Statement, say


def by_the_hour(outlook: Outlook, areas: Sequence[Place]) -> Iterator[DraftItem]:
    days = [(day[0], tuple(_weather(outlook, day))) for day in grouped(_periods(outlook), date_of)]
    for point in outlook.points(areas):
        rows = (row for row in outlook.rows(point) if row.quantity == HOURLY_TEMPERATURE)
        for day in _with_last_midnight(grouped(rows, date_of)):
            said = say("hours_temperatures", ("place", point), outlook.day(day[0]), *readings(day))
            days.append((day[0], (said,)))
    heading = say("hours_heading", *(() if outlook.alone else (named(outlook.place),)))
    for number, (row, statements) in enumerate(sorted(days, key=lambda each: date_of(each[0]))):
        item = DraftItem("hourly", statements, HOURLY, optional=True, part=outlook.part("hourly"))
        if number == 0:
            item = replace(item, statements=(heading, *statements))
        else:
            item = replace(item, follows=heading)
        yield outlook.under(heading, item, row)


def _with_last_midnight(days: list[list[Prediction]]) -> list[list[Prediction]]:
    """The series ends at midnight, and that one value is not worth a sentence."""
    if len(days) < 2 or days[-1][-1].start - days[-2][-1].start > timedelta(hours=3):
        return days
    return [*days[:-2], days[-2] + days[-1]]


def _periods(outlook: Outlook) -> Iterator[Prediction]:
    """One row for each, whose text has its sky, direction and speed on a line each."""
    rows = (row for row in outlook.rows() if row.quantity in HOURLY_WEATHER and row.text)
    for period in grouped(rows, lambda row: row.start):
        texts = {row.quantity: " ".join(row.text.split()) for row in period}
        yield period[0]._replace(text="\n".join(texts.get(name, "") for name in HOURLY_WEATHER))


def _weather(outlook: Outlook, periods: list[Prediction]) -> Iterator[Statement]:
    """Every other sentence begins and ends differently, so that they do not sound like a table."""
    day, last_end = outlook.day(periods[0]), None
    alike = runs(periods, lambda one, other: one.end == other.start and one.text == other.text)
    for number, run in enumerate(alike):
        start, end = run[0].start, run[-1].end
        sky, direction, speed = run[0].text.split("\n")
        mood = Mood.LIKELY if number % 2 else Mood.EXPECTED
        said = outlook.quantities(run[0]).three_hours(sky, direction, speed, mood)
        end_of_day = "夜遅く" if start.hour >= EVENING else "夜"
        since = "moment", hour_name(start.hour)
        until = "moment", hour_name(end.hour) if end.hour else end_of_day
        if start.hour == end.hour == 0:
            yield say("hours_all_day", day, *said)
        elif number == 0:
            yield say("hours_first", day, since, until, *said)
        elif number % 2 and start == last_end:
            yield say("hours_then", until, *said)
        else:
            yield say("hours_next", since, until, *said)
        last_end = end

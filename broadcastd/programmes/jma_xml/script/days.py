"""A forecast is told a day at a time: all of one day, and then the next."""

from collections.abc import Iterator, Sequence

from broadcastd.programmes.jma_xml.areas import Place
from broadcastd.programmes.jma_xml.predictions import Prediction
from broadcastd.programmes.jma_xml.script.clauses import Clauses
from broadcastd.programmes.jma_xml.script.draft import DraftItem, named
from broadcastd.programmes.jma_xml.script.figures import chances_of_rain, degrees
from broadcastd.programmes.jma_xml.script.outlook import (
    HOURLY_TEMPERATURE,
    HOURLY_WEATHER,
    Outlook,
    date_of,
    grouped,
)
from broadcastd.script.filling import Filling
from broadcastd.script.statements import Statement, say

# Importances, on the first day, the second, and those after.
_WEATHER, _FIGURES = (8, 7, 4), (6, 5, 3)
_SUMMARY, _RAIN = "天気概略", "降水確率"


def on_land(outlook: Outlook, areas: Sequence[Place]) -> Iterator[DraftItem]:
    """A lone region is named with the issuer. One of several is named by its first sentence."""
    points = outlook.points(areas)
    rows = [row for row in outlook.rows() if row.quantity not in HOURLY_WEATHER]
    rows += (row for point in points for row in _extremes(outlook, point))
    heading: Statement | None = None
    for day in grouped(rows, date_of):
        worded = (row for row in day if row.place and row.quantity != _RAIN)
        groups = grouped(worded, lambda row: row.start)
        groups += filter(None, [[row for row in day if row.quantity == _RAIN]])
        for group in groups:
            whose = () if heading or outlook.alone else (named(outlook.place),)
            item = (_rain if group[0].quantity == _RAIN else _weather)(outlook, group, whose)
            heading = heading or item.statements[0]
            yield outlook.under(heading, item, group[0])
        for point in points:
            if extremes := [row for row in day if row.point == point]:
                yield _temperatures(outlook, extremes)


def at_sea(outlook: Outlook) -> Iterator[DraftItem]:
    """The sea is named once. The short wording has the first sentence, and the waves."""
    heading: Statement | None = None
    for rows in grouped(outlook.rows(), lambda row: row.start):
        whose = () if heading else (named(outlook.place),)
        sentences = [outlook.quantities(row).worded(row.quantity, row.text) for row in rows]
        long = _told(sentences, *whose, outlook.day_or_night(rows[0]))
        waves = (each for each, row in zip(long[1:], rows[1:], strict=True) if row.quantity == "波")
        short = (long[0], *waves)
        item = DraftItem(
            "marine",
            long,
            outlook.importance(rows[0], _WEATHER),
            short if len(short) < len(long) else (),
            part=outlook.part(date_of(rows[0])),
        )
        heading = heading or long[0]
        yield outlook.under(heading, item, rows[0])


def _weather(outlook: Outlook, rows: list[Prediction], whose: Sequence[Filling]) -> DraftItem:
    """With the wind and the waves. The short wording is the agency's summary of the weather."""
    quantities, head = outlook.quantities(rows[0]), (*whose, outlook.day_or_night(rows[0]))
    summary = next((row.text for row in rows if row.quantity == _SUMMARY), "")
    said = [(row.quantity, row.text) for row in rows if row.quantity != _SUMMARY]
    if summary and "天気" not in dict(said):
        said.append(("天気", summary))
    said.sort(key=lambda each: (each[0] != "天気", each[0] != "風"))
    sentences = [quantities.worded(*each) for each in said]
    briefly = quantities.worded("天気", summary) if summary else sentences[0]
    if [quantity for quantity, _ in said[:2]] == ["天気", "風"] and (
        together := quantities.wind_and_weather(said[1][1], said[0][1])
    ):
        sentences[:2] = [together]
    if head[-1] == ("relative", "今夜"):  # 今夜は、くもりで、夜には雨
        sentences[0] = tuple(
            (name, "夜には" if word == "夜は" else word) for name, word in sentences[0]
        )
    is_shorter = len(briefly) < sum(map(len, sentences))
    return DraftItem(
        "forecast",
        _told(sentences, *head),
        outlook.importance(rows[0], _WEATHER),
        _told([briefly], *head) if is_shorter else (),
        part=outlook.part(date_of(rows[0])),
    )


def _told(sentences: Sequence[Clauses], *head: Filling) -> tuple[Statement, ...]:
    first, *others = sentences
    return say("day_outlook", *head, *first), *(say("same_day", *each) for each in others)


def _rain(outlook: Outlook, rows: list[Prediction], whose: Sequence[Filling]) -> DraftItem:
    is_night = [(row.start.hour, row.end.hour) for row in rows] == [(18, 0)]
    day = outlook.day_or_night(rows[0]) if is_night else outlook.day(rows[0])
    said = say("chance_of_rain", *whose, day, *chances_of_rain(rows, with_spans=not is_night))
    importance = outlook.importance(rows[0], _FIGURES)
    return DraftItem("rain", (said,), importance, part=outlook.part(date_of(rows[0])))


def _extremes(outlook: Outlook, point: str) -> Iterator[Prediction]:
    """The whole day's highest is left out where the agency gives the daytime's."""
    listed = (row for row in outlook.telegram.body.predictions if row.point == point)
    has_daytime = {date_of(row) for row in listed if row.quantity == "日中の最高気温"}
    for row in outlook.rows(point):
        is_spare = row.quantity == "最高気温" and date_of(row) in has_daytime
        if row.quantity != HOURLY_TEMPERATURE and not is_spare:
            yield row


def _temperatures(outlook: Outlook, rows: list[Prediction]) -> DraftItem:
    values = (each for row in rows for each in (("quantity", row.quantity), degrees(row)))
    said = say("temperatures", ("place", rows[0].point), outlook.day(rows[0]), *values)
    importance = outlook.importance(rows[0], _FIGURES)
    return DraftItem("temperature", (said,), importance, part=outlook.part(date_of(rows[0])))

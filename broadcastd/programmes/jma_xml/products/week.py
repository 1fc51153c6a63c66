"""A prefecture's forecast for the next seven days (VPFW50)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from broadcastd.programmes.jma_xml.areas import (
    AreaType,
    Place,
    forecast_regions,
    temperature_points,
)
from broadcastd.programmes.jma_xml.areas.tables import table
from broadcastd.programmes.jma_xml.envelope import Telegram, TelegramType
from broadcastd.programmes.jma_xml.nodes import Node
from broadcastd.programmes.jma_xml.predictions import Prediction, read_predictions
from broadcastd.programmes.jma_xml.product import Product, Section, Situation, own_places
from broadcastd.programmes.jma_xml.script.draft import DraftItem, named
from broadcastd.programmes.jma_xml.script.figures import chances_of_rain, degrees
from broadcastd.programmes.jma_xml.script.outlook import (
    Outlook,
    date_of,
    grouped,
    last_moment_of,
    with_sources,
)
from broadcastd.script.filling import Filling
from broadcastd.script.statements import Statement, say

VPFW50 = TelegramType(
    "VPFW50",
    "府県週間天気予報",
    feeds=("regular",),
    areas=(AreaType.TOWN, AreaType.REGION),
    called="週間天気予報",
    precedence=20,
    programmes=("week",),
    leads="week",
    is_local=True,
)

# Only this forecast has these regions. Each joins two of the daily forecast's.
_JOINED = {
    "016100": ("016010", "016020"),  # 石狩・空知地方
    "020100": ("020010", "020020"),  # 津軽・下北
    "020200": ("020020", "020030"),  # 下北・三八上北
    "030100": ("030020", "030030"),  # 沿岸, in 岩手県
    "070100": ("070010", "070020"),  # 中通り・浜通り
    "130100": ("130020", "130030"),  # 伊豆諸島
    "200100": ("200020", "200030"),  # 中部・南部, in 長野県
}
_SKY, _RAIN, _EXTREMES = "天気", "降水確率", ("最低気温", "最高気温")
_BY_DAY = (8, 7, 6, 5, 4, 3, 2)  # importances: a short slot loses the last days


@dataclass(frozen=True, eq=False)
class WeekBody:
    predictions: tuple[Prediction, ...]

    @property
    def regions(self) -> list[Place]:
        return list(dict.fromkeys(row.place for row in self.predictions if row.place))

    @property
    def points(self) -> list[str]:
        return list(dict.fromkeys(row.point for row in self.predictions if row.point))

    @property
    def places(self) -> list[Place]:
        return [place for region in self.regions for place in _with_parts(region)]


class Week(Product[WeekBody, None]):
    types = (VPFW50,)
    section = "week"

    def read_body(self, type: TelegramType, body: Node, problems: list[str]) -> WeekBody:
        rows = read_predictions(body, AreaType.REGION)
        return WeekBody(tuple(row for row in rows if row.quantity in (_SKY, _RAIN, *_EXTREMES)))

    def write(self, situation: Situation[WeekBody]) -> Section:
        after = situation.now if situation.programme else None
        found = list(_own_regions(situation))
        outlooks = [
            Outlook(telegram, region, situation.calendar, after, False, alone=len(found) == 1)
            for telegram, region in found
        ]
        outlooks = [each for each in outlooks if each.rows()]
        areas = situation.areas.named
        points = {region: _points(telegram.body, region, areas) for telegram, region in found}
        whose = [named(each.place) for each in outlooks if each.alone]
        return Section(
            list(with_sources(outlooks, lambda each: _days(each, points[each.place]), whose)),
            [each.telegram for each in outlooks],
            forecasts_until=last_moment_of(outlooks),
            names_no_town=bool(outlooks),
        )


def _with_parts(region: Place) -> list[Place]:
    codes = _JOINED.get(region.code, ())
    return [region, *(table().rows[AreaType.REGION, code].place for code in codes)]


def _own_regions(situation: Situation[WeekBody]) -> Iterator[tuple[Telegram[WeekBody], Place]]:
    """An office divides its prefecture differently by season, so only its last telegram counts."""
    latest: dict[frozenset[Place], Telegram[WeekBody]] = {}
    for telegram in situation.telegrams:
        if not telegram.withdraws:
            covered = frozenset(e for place in telegram.places for e in forecast_regions(place))
            latest = {old: each for old, each in latest.items() if old.isdisjoint(covered)}
            latest[covered] = telegram
    for telegram in latest.values():
        if not situation.withdrawal_of(telegram):
            own = set(own_places(situation.areas.named, telegram))
            regions = telegram.body.regions
            yield from ((telegram, each) for each in regions if own.intersection(_with_parts(each)))


def _points(body: WeekBody, region: Place, areas: Sequence[Place]) -> list[str]:
    """The point in the town's own daily region, or else the one that goes with the whole region."""
    inside = [each for part in _with_parts(region) for each in forecast_regions(part)]
    own = [each for area in areas for each in forecast_regions(area) if each in inside]
    for regions in (own, inside):
        if points := [p for each in regions for p in temperature_points(each, areas, body.points)]:
            return list(dict.fromkeys(points))
    if len(body.points) == len(body.regions):  # the agency lists them in the same order
        return [body.points[body.regions.index(region)]]
    return []


def _days(outlook: Outlook, points: Sequence[str]) -> Iterator[DraftItem]:
    """The short wording of a day is its weather alone."""
    rows = [*outlook.rows(), *(row for point in points for row in outlook.rows(point))]
    heading: Statement | None = None
    for day in grouped(rows, date_of):
        whose = () if heading or outlook.alone else (named(outlook.place),)
        sky = next((row.text for row in day if row.quantity == _SKY), "")
        clauses = outlook.quantities(day[0]).worded(_SKY, sky)
        weather = say("week_day", *whose, *_date(outlook, day[0]), *clauses)
        figures = tuple(_figures(day, points))
        item = DraftItem(
            "week",
            (weather, *figures),
            outlook.importance(day[0], _BY_DAY),
            short=(weather,) if figures else (),
            part=outlook.part(date_of(day[0])),
        )
        heading = heading or weather
        yield outlook.under(heading, item, day[0])


def _date(outlook: Outlook, row: Prediction) -> tuple[Filling, ...]:
    day = outlook.day(row)
    weekday = "weekday", "月火水木金土日"[row.start.weekday()] + "曜日"
    return (day,) if day[0] == "relative" else (day, weekday)


def _figures(day: Sequence[Prediction], points: Sequence[str]) -> Iterator[Statement]:
    """The agency leaves some of the first day's values empty, and they are not said."""
    if rain := [row for row in day if row.quantity == _RAIN]:
        yield say("week_rain", *chances_of_rain(rain[:1], with_spans=False))
    for point in points:
        extremes = [row for row in day if row.point == point and row.quantity in _EXTREMES]
        values = [each for row in extremes for each in (("quantity", row.quantity), degrees(row))]
        if values:
            yield say("week_temperatures", ("place", point), *values)


PRODUCT = Week()

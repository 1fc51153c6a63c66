"""A prefecture's forecast (VPFD51), and its overview in prose (VPFG50)."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import timedelta

from broadcastd.programmes.jma_xml import nodes
from broadcastd.programmes.jma_xml.areas import AreaType, Place
from broadcastd.programmes.jma_xml.envelope import Telegram, TelegramType
from broadcastd.programmes.jma_xml.nodes import Node
from broadcastd.programmes.jma_xml.predictions import Prediction, read_predictions
from broadcastd.programmes.jma_xml.product import Product, Section, Situation
from broadcastd.programmes.jma_xml.script.days import on_land
from broadcastd.programmes.jma_xml.script.draft import Calendar, DraftItem, named, paragraphs
from broadcastd.programmes.jma_xml.script.hours import by_the_hour
from broadcastd.programmes.jma_xml.script.outlook import (
    OVERVIEW,
    last_moment_of,
    outlooks_in,
    with_sources,
)

VPFD51 = TelegramType(
    "VPFD51",
    r"府県天気予報\(R1\)",
    feeds=("regular",),
    areas=(AreaType.TOWN, AreaType.REGION),
    called="天気予報",
    precedence=3,
    programmes=("forecast",),
    leads="forecast",
    is_local=True,
)
VPFG50 = replace(
    VPFD51, code="VPFG50", title="府県天気概況", called="天気概況", precedence=7, leads=None
)
OVERVIEW_IS_NEWS = timedelta(hours=18)

_POINTS_BACK = re.compile(r"\s*(この|その|これ|また|一方|なお|さらに)")


@dataclass(frozen=True, eq=False)
class ForecastBody:
    predictions: tuple[Prediction, ...]
    overview: str
    target: Place | None  # of the overview

    @property
    def places(self) -> list[Place]:
        return list(filter(None, (self.target, *(row.place for row in self.predictions))))


class Forecasts(Product[ForecastBody, None]):
    types = (VPFD51, VPFG50)
    section = "forecast"

    def read_body(self, type: TelegramType, body: Node, problems: list[str]) -> ForecastBody:
        return ForecastBody(
            tuple(read_predictions(body, AreaType.REGION)),
            f"{nodes.prose(body, 'Comment/Text')}\n\n{nodes.prose(body, 'Notice')}",
            next((nodes.place(each, AreaType.REGION) for each in body.iter("TargetArea")), None),
        )

    def write(self, situation: Situation[ForecastBody]) -> Section:
        areas, outlooks = situation.areas.named, outlooks_in(situation, VPFD51)
        overviews = [
            each
            for each in dict.fromkeys(situation.latest(VPFG50).values())
            if not situation.programme or situation.now - each.issued_at < OVERVIEW_IS_NEWS
        ]
        whose = [named(outlook.place) for outlook in outlooks if outlook.alone]
        items = list(with_sources(outlooks, lambda outlook: on_land(outlook, areas), whose))
        for telegram in overviews:
            items += _overview(telegram, situation.calendar, as_filler=bool(outlooks))
        items += (item for outlook in outlooks for item in by_the_hour(outlook, areas))
        targets = [each.body.target for each in overviews if each.body.target]
        return Section(
            items,
            [*(outlook.telegram for outlook in outlooks), *overviews],
            forecasts_until=last_moment_of(outlooks),
            about=() if outlooks else targets,
            names_no_town=bool(outlooks),
        )


def _overview(
    telegram: Telegram[ForecastBody], calendar: Calendar, *, as_filler: bool
) -> Iterator[DraftItem]:
    """A paragraph that points back, or stands under a heading, goes with the one before it."""
    texts: list[str] = []
    for text in paragraphs(f"{telegram.headline}\n\n{telegram.body.overview}"):
        under_a_heading = texts and "【" in texts[-1] and "【" not in text
        if texts and (_POINTS_BACK.match(text) or under_a_heading):
            texts[-1] += "\n" + text
        else:
            texts.append(text)
    source = calendar.source(telegram, "overview_source")
    heading = None
    for statements in filter(None, (calendar.prose(text, telegram) for text in texts)):
        is_essential = bool(source) and not as_filler
        said = (*source, *statements)
        item = DraftItem("overview", said, OVERVIEW, essential=is_essential, optional=as_filler)
        yield replace(item, part="overview", follows=heading) if as_filler else item
        source, heading = (), heading or said[0]


PRODUCT = Forecasts()

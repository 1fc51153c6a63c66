"""Circles of wind and of forecast, and warnings for stretches of sea."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.path import Path

from broadcastd.programmes.weather_report.chart.drawing import ink
from broadcastd.programmes.weather_report.chart.drawing.geometry import XY, distances, every, ring
from broadcastd.programmes.weather_report.chart.drawing.ink import Layer
from broadcastd.programmes.weather_report.chart.drawing.panel import (
    LINE,
    Label,
    LabelOrder,
    Panel,
    beside,
    on,
)
from broadcastd.programmes.weather_report.chart.drawing.pen import Pen, TextLine
from broadcastd.programmes.weather_report.chart.features import (
    Area,
    Circle,
    FeatureKind,
    NamedSea,
    Wind,
)


@dataclass(frozen=True, slots=True)
class Shading:
    name: str
    colour: str
    text_colour: str
    alpha: float
    dashes: tuple[float, ...] = ()

    def draw(self, pen: Pen, outline: XY, layer: Layer) -> None:
        if self.alpha:
            pen.fill([outline], self.colour, layer, self.alpha)
        pen.stroke([outline], self.colour, 0.9, layer, self.dashes)


GALE = Shading("強風", ink.AMBER, ink.BROWN, 0.17)
GALE_EXPECTED = Shading("強風", ink.AMBER, ink.BROWN, 0.07, (5, 3))
STORM = Shading("暴風", ink.RED, ink.RED, 0.22)
STORM_EXPECTED = Shading("暴風", ink.RED, ink.RED, 0, (5, 3))
FORECAST = Shading("予報円", ink.BLACK, ink.BLACK, 0, (2.5, 2.2))
FOG = Shading("≡ 濃霧", ink.GREY, ink.GREY, 0.13, (1, 2.5))
POOR_VISIBILITY = Shading("視程不良", ink.GREY, ink.GREY, 0.13, (1, 2.5))
SEA_ICE = Shading("◇ 海氷", ink.TEAL, ink.TEAL, 0.1, (1, 2.5))
ICING = Shading("▽ 着氷", ink.TEAL, ink.TEAL, 0.1, (1, 2.5))


def wind_text(wind: Wind) -> str:
    speed = "〜".join(map(str, wind.speeds)) + "m/s" + ("以上" if wind.at_least else "")
    when = f"({wind.within_hours}時間以内)" if wind.within_hours else ""
    return " ".join(filter(None, ("・".join(wind.directions), speed, when)))


def draw_circle(panel: Panel, circle: Circle) -> None:
    shading = _shading(circle.kind, circle.wind)
    outlines = [panel.projection.points(points) for points in circle.rings]
    for outline in outlines:
        shading.draw(panel.pen, outline, Layer.GRID)
        panel.clutter.add_line(outline, LINE)
    panel.trace(circle, outlines)
    # A typhoon's circles always mean 15 and 25 m/s, and the legend says so.
    if circle.wind and not (circle.wind.at_least and circle.wind.speeds in ((15,), (25,))):
        words = TextLine(wind_text(circle.wind), 7.5, shading.text_colour)
        edge = outlines[0]
        panel.label(LabelOrder.WARNING, on(edge, words, best=edge[edge[:, 1].argmin()]))


def draw_area(panel: Panel, area: Area) -> None:
    # Its sides run along parallels and meridians, which the projection bends.
    corners = np.array([(point.east, point.latitude) for point in area.points])
    steps = np.union1d(np.arange(0, distances(corners)[-1]), distances(corners))
    degrees = (np.interp(steps, distances(corners), column) for column in corners.T)
    outline = panel.projection.degrees(*degrees)
    shading = _shading(area.kind, area.wind)
    shading.draw(panel.pen, outline, Layer.AREA)
    panel.trace(area, [outline])
    panel.label(LabelOrder.WARNING, _within(outline, _caption(shading, area.wind)))


def draw_named_sea(panel: Panel, warnings: Sequence[NamedSea]) -> None:
    """All the warnings for one sea share a label."""
    at = panel.projection.point(warnings[0].position)
    lines = [TextLine(warnings[0].name, 6.5, ink.GREY)]
    for warning in warnings:
        lines += _caption(_shading(warning.kind, warning.wind), warning.wind)
        panel.trace(warning, [ring(at, 30)])
    near = beside(at, *lines, gap=-10)
    panel.label(LabelOrder.WARNING, Label(near.lines, near.places, near.costs / 2, at))


def _caption(shading: Shading, wind: Wind | None) -> list[TextLine]:
    lines = [TextLine(shading.name, 9, shading.text_colour)]
    return [*lines, TextLine(wind_text(wind), 7.5, shading.text_colour)] if wind else lines


def _within(outline: XY, lines: Sequence[TextLine]) -> Label:
    """A label as deep inside the outline as there is room."""
    edge = every(6, outline)
    low, high = outline.min(axis=0), outline.max(axis=0)
    grid = np.stack(np.meshgrid(*np.linspace(low - 20, high + 20, 40).T), axis=-1).reshape(-1, 2)
    depth = np.linalg.norm(grid[:, None] - edge, axis=-1).min(axis=1)
    depth[~Path(outline).contains_points(grid)] *= -3
    return Label(tuple(lines), grid, depth.max() - depth)


def _shading(kind: FeatureKind, wind: Wind | None) -> Shading:
    expected = wind is not None and wind.expected
    return {
        FeatureKind.GALE_CIRCLE: GALE_EXPECTED if expected else GALE,
        FeatureKind.WIND_AREA: GALE_EXPECTED if expected else GALE,
        FeatureKind.STORM_CIRCLE: STORM_EXPECTED if expected else STORM,
        FeatureKind.FORECAST_CIRCLE: FORECAST,
        FeatureKind.FOG_AREA: FOG,
        FeatureKind.POOR_VISIBILITY_AREA: POOR_VISIBILITY,
        FeatureKind.ICING_AREA: ICING,
        FeatureKind.SEA_ICE_AREA: SEA_ICE,
    }[kind]

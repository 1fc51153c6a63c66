"""Stations and ships in the Japanese model: a circle for the weather, a feather for each force."""

from dataclasses import dataclass

import numpy as np

from broadcastd.programmes.weather_report.bulletin.vocabulary import OTHER_WEATHER
from broadcastd.programmes.weather_report.chart.drawing import ink
from broadcastd.programmes.weather_report.chart.drawing.geometry import XY, Box, heading, ring
from broadcastd.programmes.weather_report.chart.drawing.ink import Layer
from broadcastd.programmes.weather_report.chart.drawing.panel import (
    SYMBOL,
    LabelOrder,
    Panel,
    beside,
)
from broadcastd.programmes.weather_report.chart.drawing.pen import Pen, TextLine
from broadcastd.programmes.weather_report.chart.earth import BEARINGS
from broadcastd.programmes.weather_report.chart.features import FeatureKind, RowReport

_O = np.zeros(2)
_T = np.linspace(0, 2 * np.pi, 33)
_DISC = (ring(_O, 1),)
_LOWER_HALF = (ring(_O, 1, 90, 180),)
_SNOW = tuple(heading([angle, angle + 180]) for angle in (30, 90, 150))
_TRIANGLE = (heading([0, 120, 240, 0]),)
_S = np.vstack(
    [ring(np.array([0, 0.33]), 0.33, 70, -250), ring(np.array([0, -0.33]), 0.33, 0, 250)]
)
_ARROW = (np.array([(-0.8, 0), (0.8, 0)]), np.array([(0.5, 0.25), (0.8, 0), (0.5, -0.25)]))

RADIUS = 4.0


@dataclass(frozen=True, slots=True)
class Symbol:
    """What goes in a circle of radius 1, and the katakana at its lower right."""

    lines: tuple[XY, ...] = ()
    solids: tuple[XY, ...] = ()
    suffix: str = ""


WEATHER = {
    "快晴": Symbol(),
    "晴れ": Symbol((heading([0, 180]),)),
    "くもり": Symbol((ring(_O, 0.52),)),
    "煙霧": Symbol((np.column_stack([0.75 * np.cos(_T), 0.32 * np.sin(2 * _T)]),)),
    "ちり煙霧": Symbol((_S,)),
    "砂じんあらし": Symbol((_S, *_ARROW)),
    "地ふぶき": Symbol((*_ARROW, *(line[:, ::-1] for line in _ARROW))),
    "霧": Symbol(solids=(ring(_O, 0.45),)),
    "霧雨": Symbol(solids=_DISC, suffix="キ"),
    "雨": Symbol(solids=_DISC),
    "雨強し": Symbol(solids=_DISC, suffix="ツ"),
    "にわか雨": Symbol(solids=_DISC, suffix="ニ"),
    "みぞれ": Symbol(_SNOW, _LOWER_HALF),
    "雪": Symbol(_SNOW),
    "雪強し": Symbol(_SNOW, suffix="ツ"),
    "にわか雪": Symbol(_SNOW, suffix="ニ"),
    "あられ": Symbol(_TRIANGLE),
    "ひょう": Symbol(solids=_TRIANGLE),
    "雷": Symbol(solids=_LOWER_HALF),
    "雷強し": Symbol(solids=_LOWER_HALF, suffix="ツ"),
    "天気不明": Symbol((heading([45, 225]), heading([135, 315]))),
}


def symbol_for(weather: str | None) -> Symbol:
    return WEATHER.get(OTHER_WEATHER.get(weather or "", weather or ""), WEATHER["天気不明"])


def draw_weather(pen: Pen, symbol: Symbol, at: XY, radius: float) -> None:
    circle = ring(at, radius)
    pen.fill([circle], ink.WHITE, Layer.SYMBOL)
    if symbol.solids:
        pen.fill([at + radius * solid for solid in symbol.solids], ink.BLACK, Layer.SYMBOL)
    lines = [circle, *(at + radius * line for line in symbol.lines)]
    pen.stroke(lines, ink.BLACK, radius / 6.5, Layer.SYMBOL)
    if symbol.suffix:
        pen.write(TextLine(symbol.suffix, 1.3 * radius), at + radius * np.array([1.45, -0.8]))


def wind_arrow(at: XY, radius: float, bearing: float, force: int) -> list[XY]:
    """A shaft towards where the wind comes from, then its feathers.

    Forces 1 to 6 go on the clockwise side and 7 to 12 on the other. The outermost feather of a
    side is long, but a lone one is short and stands back from the tip.
    """
    out = heading(bearing)
    tip = at + 5.2 * radius * out
    lines = [np.array([at + radius * out, tip])]
    for count, slant in ((min(force, 6), 60), (force - 6, -60)):
        for feather in range(count):
            back = 1 if force == 1 else feather
            root = tip - 0.58 * radius * back * out
            length = (1.25 if back else 2.1) * radius
            lines.append(np.array([root, root + length * heading(bearing + slant)]))
    return lines


def draw_report(panel: Panel, report: RowReport, radius: float = RADIUS) -> None:
    """The circle and the wind, with no figures."""
    at = panel.projection.point(report.position)
    panel.clutter.add_box(Box.around(at, 2 * radius, 2 * radius))
    if not report.reported:
        panel.pen.stroke([ring(at, radius)], ink.GREY, 0.6, Layer.SYMBOL, dashes=(1, 2.5))
        return
    if report.wind_direction and report.wind_force:
        bearing = BEARINGS[report.wind_direction] + panel.projection.north(report.position)
        arrow = wind_arrow(at, radius, bearing, report.wind_force)
        panel.pen.stroke(arrow, ink.BLACK, radius / 6.5, Layer.SYMBOL)
        for line in arrow:
            panel.clutter.add_line(line, SYMBOL)
    symbol = symbol_for(report.weather)
    draw_weather(panel.pen, symbol, at, radius)
    if symbol.suffix:
        panel.clutter.add_box(Box(at[0] + radius, at[1] - 1.5 * radius, radius, 1.4 * radius), 60)


def label_report(panel: Panel, report: RowReport) -> None:
    """Temperature at the upper left, pressure at the upper right, the name below."""
    at = panel.projection.point(report.position)
    panel.reserve(Box.around(at, 38, 30))
    panel.trace(report, [ring(at, 17)])
    if report.temperature_c is not None:
        degrees = str(report.temperature_c).replace("-", "−")
        _figure(panel, at, TextLine(degrees, 7.5, ink.TEMPERATURE), -60)
    if report.pressure_hpa is not None:
        hpa = report.pressure_hpa
        _figure(panel, at, TextLine(f"{hpa % 100:02}" if hpa > 1000 else str(hpa), 7.5), 60)
    if report.wind_force and not report.wind_direction:
        _figure(panel, at, TextLine(f"風力{report.wind_force}", 6.5), 180)
    name = TextLine("船" if report.kind is FeatureKind.SHIP else report.name, 6.3, ink.GREY)
    panel.label(
        LabelOrder.NAME, beside(at, name, bearing=180, gap=RADIUS + 1, reach=13, optional=True)
    )


def _figure(panel: Panel, at: XY, words: TextLine, bearing: float) -> None:
    panel.label(LabelOrder.VALUE, beside(at, words, bearing=bearing, gap=RADIUS + 1.2))

"""The key to the symbols, drawn by the same code as the map."""

# ruff: noqa: RUF005 (an array plus a tuple is a sum, not a concatenation)

import numpy as np

from broadcastd.programmes.weather_report.chart.drawing import areas, ink
from broadcastd.programmes.weather_report.chart.drawing.centres import stroke_centre
from broadcastd.programmes.weather_report.chart.drawing.geometry import XY, Box, ring
from broadcastd.programmes.weather_report.chart.drawing.ink import Layer
from broadcastd.programmes.weather_report.chart.drawing.lines import stroke_front
from broadcastd.programmes.weather_report.chart.drawing.pen import Pen, TextLine
from broadcastd.programmes.weather_report.chart.drawing.stations import (
    RADIUS,
    WEATHER,
    draw_weather,
    wind_arrow,
)
from broadcastd.programmes.weather_report.chart.features import FeatureKind

_FRONTS = (
    (FeatureKind.WARM_FRONT, "温暖前線", "Warm front"),
    (FeatureKind.COLD_FRONT, "寒冷前線", "Cold front"),
    (FeatureKind.OCCLUDED_FRONT, "閉塞前線", "Occluded front"),
    (FeatureKind.STATIONARY_FRONT, "停滞前線", "Stationary front"),
)
_SHADINGS = (
    (areas.STORM, "暴風域 25m/s以上", "Storm"),
    (areas.STORM_EXPECTED, "暴風のおそれ", "Storm expected"),
    (areas.GALE, "強風域 15m/s以上", "Gale"),
    (areas.GALE_EXPECTED, "強風の見込み", "Gale expected"),
    (areas.FORECAST, "予報円", "Forecast circle"),
    (areas.FOG, "濃霧", "Dense fog"),
)


def draw_legend(pen: Pen, box: Box) -> None:
    corner = np.array([box.left, box.top])
    _systems(pen, corner, box.width)
    _weather(pen, corner - (0, 168), box.width)
    _forces(pen, corner - (0, 262), box.width)
    _station(pen, corner - (0, 330))


def _systems(pen: Pen, corner: XY, width: float) -> None:
    _heading(pen, corner, "気圧系", "Systems", width)
    cells = iter(corner + (width / 2 * (i % 2), -26 - 24 * (i // 2)) for i in range(12))
    rule = np.array([(2, 0), (46, 0)])
    stroke_centre(pen, (at := next(cells)) + (12, 0), ink.RED, 90)
    _caption(pen, at, "中心と進行方向", "Centre, movement")
    pen.stroke([(at := next(cells)) + rule], ink.BLACK, 1.1)
    _caption(pen, at, "等圧線 (hPa)", "Isobar")
    for kind, japanese, english in _FRONTS:
        stroke_front(pen, kind, (at := next(cells)) + rule)
        _caption(pen, at, japanese, english)
    for shading, japanese, english in _SHADINGS:
        shading.draw(pen, ring((at := next(cells)) + (24, 0), 9), Layer.LINE)
        _caption(pen, at, japanese, english)


def _weather(pen: Pen, corner: XY, width: float) -> None:
    _heading(pen, corner, "天気", "Weather", width)
    for index, (name, symbol) in enumerate(WEATHER.items()):
        at = corner + (width / 7 * (index % 7 + 0.5), -20 - 25 * (index // 7))
        draw_weather(pen, symbol, at, 4.6)
        pen.write(TextLine(name, 7), at - (0, 11.5))


def _forces(pen: Pen, corner: XY, width: float) -> None:
    _heading(pen, corner, "風力", "Wind force", width)
    for force in range(1, 13):
        at = corner + (width / 12 * (force - 0.5), -42)
        pen.stroke([ring(at, RADIUS), *wind_arrow(at, RADIUS, 0, force)], ink.BLACK, 0.6)
        pen.write(TextLine(str(force), 7), at - (0, 11.5))


def _station(pen: Pen, corner: XY) -> None:
    at = corner + (24, -8)
    draw_weather(pen, WEATHER["快晴"], at, RADIUS)
    pen.write(TextLine("18", 7.5, ink.TEMPERATURE), at + (-10, 5))
    pen.write(TextLine("05", 7.5), at + (10, 5))
    _caption(pen, at - (24, 0), "気温18℃、気圧1005hPa", "Temperature, pressure")
    pen.stroke([ring(at + (184, 0), RADIUS)], ink.GREY, 0.6, dashes=(1, 2.5))
    _caption(pen, at + (142, 0), "入電なし", "No report")


def _heading(pen: Pen, corner: XY, japanese: str, english: str, width: float) -> None:
    title = TextLine(japanese, 9)
    pen.write(title, corner - (0, 3), "left")
    pen.write(TextLine(english, 7.5, ink.GREY), corner + (title.width + 6, -3.5), "left")
    pen.stroke([corner + np.array([(0, -10), (width, -10)])], ink.GRID, 0.6)


def _caption(pen: Pen, at: XY, japanese: str, english: str) -> None:
    pen.write(TextLine(japanese, 8), at + (54, 4), "left")
    pen.write(TextLine(english, 6.5, ink.GREY), at + (54, -5), "left")

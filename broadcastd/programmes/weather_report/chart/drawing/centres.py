"""Highs, lows and typhoons: where they are, how they move and where they are expected."""

from collections.abc import Sequence

import numpy as np

from broadcastd.programmes.weather_report.chart.drawing import ink
from broadcastd.programmes.weather_report.chart.drawing.areas import wind_text
from broadcastd.programmes.weather_report.chart.drawing.geometry import (
    XY,
    Box,
    heading,
    left_of,
    ring,
)
from broadcastd.programmes.weather_report.chart.drawing.ink import Layer
from broadcastd.programmes.weather_report.chart.drawing.panel import (
    SYMBOL,
    LabelOrder,
    Panel,
    beside,
)
from broadcastd.programmes.weather_report.chart.drawing.pen import Pen, TextLine
from broadcastd.programmes.weather_report.chart.earth import BEARINGS
from broadcastd.programmes.weather_report.chart.features import (
    CentralWind,
    Centre,
    FeatureKind,
    Forecast,
    Spot,
)

_MARKS = {
    FeatureKind.HIGH: ("高", ink.BLUE),
    FeatureKind.LOW: ("低", ink.RED),
    FeatureKind.LOW_PRESSURE_AREA: ("低圧部", ink.RED),
    FeatureKind.TROPICAL_DEPRESSION: ("熱低", ink.RED),
    FeatureKind.TYPHOON: ("台風", ink.RED),
    FeatureKind.LATER_POSITION: ("", ink.PURPLE),
}
# An arrow along the x axis, from just outside the cross.
_ARROW = np.array([(7, 1.3), (19, 1.3), (19, 3.6), (26, 0), (19, -3.6), (19, -1.3), (7, -1.3)])


def draw_centre(panel: Panel, centre: Centre, winds: Sequence[CentralWind]) -> None:
    at = panel.projection.point(centre.position)
    mark, colour = _MARKS[centre.kind]
    bearing = None
    if centre.direction:
        bearing = BEARINGS[centre.direction] + panel.projection.north(centre.position)
    for line in stroke_centre(panel.pen, at, colour, bearing):
        panel.clutter.add_line(line, SYMBOL, 3)
    panel.clutter.add_box(Box.around(at, 9, 9), 10 * SYMBOL)
    panel.trace(centre, [ring(at, 28)])

    pressure = str(centre.pressure_hpa or "")
    if centre.kind is FeatureKind.LATER_POSITION:
        title = TextLine(f"{centre.time or ''} {pressure}".strip(), 8.5, colour)
    else:
        name = f"{mark}{centre.number}号" if centre.number else mark
        title = TextLine(f"{name} {pressure}".strip(), 14 if len(mark) == 1 else 12, colour)
    speed = f"{centre.speed_kmh}km/h" if centre.speed_kmh else centre.pace
    movement = " ".join(filter(None, (centre.direction, speed)))
    details = [TextLine(text) for text in (movement, *_wind_lines(panel, winds)) if text]
    behind = 0 if bearing is None else bearing + 180
    panel.label(LabelOrder.CENTRE, beside(at, title, *details, bearing=behind, reach=200))


def stroke_centre(pen: Pen, at: XY, colour: str, bearing: float | None) -> list[XY]:
    """A cross on the spot, and an open arrow the way it moves."""
    lines = [at + 4.5 * heading([45, 225]), at + 4.5 * heading([135, 315])]
    pen.stroke(lines, ink.WHITE, 3.2, Layer.CENTRE)
    pen.stroke(lines, colour, 1.7, Layer.CENTRE)
    if bearing is not None:
        forward = heading(bearing)
        lines.append(at + np.vstack([_ARROW, _ARROW[0]]) @ [forward, left_of(forward)])
        pen.fill(lines[-1:], ink.WHITE, Layer.LINE)
        pen.stroke(lines[-1:], colour, 0.8, Layer.LINE)
    return lines


def draw_forecast(panel: Panel, forecast: Forecast, winds: Sequence[CentralWind]) -> None:
    at = panel.projection.point(forecast.position)
    panel.pen.fill([ring(at, 1.3)], ink.BLACK, Layer.CENTRE)
    panel.clutter.add_box(Box.around(at, 8, 8))
    panel.trace(forecast, [ring(at, 2)])
    if forecast.previous:
        track = np.array([panel.projection.point(forecast.previous), at])
        panel.stroke(track, ink.BLACK, 0.7, dashes=(1, 2.5))
        panel.trace(forecast, [track])
    when = forecast.time or (f"{forecast.hours}時間後" if forecast.hours else "予想")
    texts = [when, forecast.becomes, *_wind_lines(panel, winds)]
    lines = [TextLine(text, 7.5) for text in texts if text]
    panel.label(LabelOrder.WARNING, beside(at, *lines, bearing=90, gap=9, reach=200))


def draw_point(panel: Panel, spot: Spot) -> None:
    """Its sentence is listed under the chart."""
    at = panel.projection.point(spot.position)
    stroke_centre(panel.pen, at, ink.GREY, None)
    panel.clutter.add_box(Box.around(at, 9, 9))
    panel.trace(spot, [ring(at, 12)])
    panel.label(LabelOrder.WARNING, beside(at, TextLine("欄外参照", 7.5, ink.GREY)))


def _wind_lines(panel: Panel, winds: Sequence[CentralWind]) -> list[str]:
    lines = []
    for wind in winds:
        panel.trace(wind, [ring(panel.projection.point(wind.position), 9)])
        lines.append(f"最大 {wind_text(wind.wind)}" + (f" {wind.becomes}" if wind.becomes else ""))
    return lines

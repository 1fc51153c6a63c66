"""Stations and ships on the map."""

from broadcastd.programmes.weather_report.chart.drawing import ink
from broadcastd.programmes.weather_report.chart.drawing.ink import Layer
from broadcastd.programmes.weather_report.chart.drawing.labels import SYMBOL, beside
from broadcastd.programmes.weather_report.chart.drawing.panel import Panel, Turn
from broadcastd.programmes.weather_report.chart.drawing.pen import Words
from broadcastd.programmes.weather_report.chart.drawing.plane import XY, Box, ring
from broadcastd.programmes.weather_report.chart.drawing.symbols import (
    draw_weather,
    symbol_for,
    wind_arrow,
)
from broadcastd.programmes.weather_report.chart.earth import BEARINGS
from broadcastd.programmes.weather_report.chart.features import Kind, Report

RADIUS = 4.0


def draw_report(panel: Panel, report: Report, radius: float = RADIUS) -> None:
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


def label_report(panel: Panel, report: Report) -> None:
    """Temperature at the upper left, pressure at the upper right, the name below."""
    at = panel.projection.point(report.position)
    panel.reserve(Box.around(at, 38, 30))
    panel.trace(report, [ring(at, 17)])
    if report.temperature_c is not None:
        degrees = str(report.temperature_c).replace("-", "−")
        _figure(panel, at, Words(degrees, 7.5, ink.TEMPERATURE), -60)
    if report.pressure_hpa is not None:
        hpa = report.pressure_hpa
        _figure(panel, at, Words(f"{hpa % 100:02}" if hpa > 1000 else str(hpa), 7.5), 60)
    if report.wind_force and not report.wind_direction:
        _figure(panel, at, Words(f"風力{report.wind_force}", 6.5), 180)
    name = Words("船" if report.kind is Kind.SHIP else report.name, 6.3, ink.GREY)
    panel.label(Turn.NAME, beside(at, name, bearing=180, gap=RADIUS + 1, reach=13, optional=True))


def _figure(panel: Panel, at: XY, words: Words, bearing: float) -> None:
    panel.label(Turn.VALUE, beside(at, words, bearing=bearing, gap=RADIUS + 1.2))

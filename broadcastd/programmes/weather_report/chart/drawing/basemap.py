"""Sea, land and the lines of latitude and longitude."""

from functools import cache
from importlib.resources import files

import numpy as np

from broadcastd.programmes.weather_report.chart.drawing import ink
from broadcastd.programmes.weather_report.chart.drawing.ink import Layer
from broadcastd.programmes.weather_report.chart.drawing.panel import Panel
from broadcastd.programmes.weather_report.chart.drawing.pen import Pen, Words
from broadcastd.programmes.weather_report.chart.drawing.plane import XY, Box


def draw_basemap(panel: Panel, margin: Pen, step: int) -> None:
    """Grid lines come `step` degrees apart, and are numbered outside the frame with `margin`."""
    pen, box, project = panel.pen, panel.box, panel.projection.degrees
    pen.fill([box.outline], ink.SEA, Layer.SEA)
    land = [xy for outline in _land() if box.holds(xy := project(*outline.T)).any()]
    pen.fill(land, ink.LAND, Layer.LAND)
    pen.stroke(land, ink.COAST, 0.35, Layer.LAND)

    meridians = {east: project(east, np.linspace(-20, 85, 400)) for east in range(50, 245, step)}
    parallels = {north: project(np.linspace(45, 245, 400), north) for north in range(-10, 85, step)}
    pen.stroke([*meridians.values(), *parallels.values()], ink.GRID, 0.4, Layer.GRID)
    for east, line in meridians.items():
        name = f"{east}°E" if east < 180 else f"{360 - east}°W" if east > 180 else "180°"
        _number(margin, name, line, box, sideways=False)
    for north, line in parallels.items():
        name = f"{abs(north)}°{'N' if north > 0 else 'S' if north < 0 else ''}"
        _number(margin, name, line, box, sideways=True)
    margin.stroke([box.outline], ink.BLACK, 0.8, Layer.LABEL)


def _number(margin: Pen, name: str, line: XY, box: Box, sideways: bool) -> None:
    """Name a line where it leaves by the left edge if `sideways`, else by the top or bottom."""
    words = Words(name, 7, ink.GREY)
    for index in np.flatnonzero(np.diff(box.holds(line))):
        x, y = line[index : index + 2].mean(axis=0)
        if sideways and line[index, 0] < box.left and box.bottom < y < box.top:
            margin.write(words, np.array([box.left - 2, y]), "right")
        elif not sideways and line[index, 1] < box.bottom:
            margin.write(words, np.array([x, box.bottom - 6]))
        elif not sideways and line[index + 1, 1] > box.top:
            margin.write(words, np.array([x, box.top + 6]))


@cache
def _land() -> tuple[XY, ...]:
    lines = (
        files("broadcastd.programmes.weather_report.chart")
        .joinpath("land.txt")
        .read_text("utf-8")
        .splitlines()
    )
    steps = (np.array(line.split(), float).reshape(-1, 2) for line in lines if line[0] != "#")
    outlines = (np.cumsum(outline, axis=0) / 100 for outline in steps)
    return tuple(np.vstack([outline, outline[0]]) for outline in outlines)

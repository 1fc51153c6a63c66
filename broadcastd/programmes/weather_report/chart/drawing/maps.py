"""The main map and the enlarged one of Japan: sea, land and grid, then the features."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from broadcastd.programmes.weather_report.chart.drawing import ink
from broadcastd.programmes.weather_report.chart.drawing.areas import (
    draw_area,
    draw_circle,
    draw_named_sea,
)
from broadcastd.programmes.weather_report.chart.drawing.centres import (
    draw_centre,
    draw_forecast,
    draw_point,
)
from broadcastd.programmes.weather_report.chart.drawing.geometry import XY, Box, Projection
from broadcastd.programmes.weather_report.chart.drawing.ink import Layer
from broadcastd.programmes.weather_report.chart.drawing.lines import draw_front, draw_isobar
from broadcastd.programmes.weather_report.chart.drawing.panel import Panel
from broadcastd.programmes.weather_report.chart.drawing.pen import Pen, TextLine
from broadcastd.programmes.weather_report.chart.drawing.stations import draw_report, label_report
from broadcastd.programmes.weather_report.chart.earth import Coordinates
from broadcastd.programmes.weather_report.chart.features import (
    Area,
    CentralWind,
    Centre,
    Circle,
    Feature,
    FeatureKind,
    Forecast,
    Front,
    Isobar,
    NamedSea,
    RowReport,
    Spot,
    positions,
)

# Each map shows at least these. The main one grows to take in whatever else is within bounds.
_PACIFIC = (Coordinates(7, 143), Coordinates(20, 106), Coordinates(60, 180), Coordinates(20, 178))
_JAPAN = (Coordinates(31.3, 130.5), Coordinates(33, 128.3), Coordinates(40, 142.4))


def in_bounds(position: Coordinates) -> bool:
    return -5 <= position.latitude <= 70 and 85 <= position.east <= 205


def draw_maps(
    figure: Figure, margin: Pen, features: Sequence[Feature], main_box: Box, japan_box: Box
) -> dict[int, list[XY]]:
    """Return the outlines of what each item drew."""
    given = [point for feature in features for point in positions(feature) if in_bounds(point)]
    main = Panel(figure, main_box, Projection.fitting([*_PACIFIC, *given], main_box, 143))
    japan = Panel(figure, japan_box, Projection.fitting(_JAPAN, japan_box, 143))
    draw_basemap(main, margin, 10)
    draw_basemap(japan, margin, 5)
    main.pen.stroke([_frame_of(japan, main)], ink.GREY, 0.5, Layer.GRID)

    _draw_systems(main, features)
    _draw_systems(japan, [f for f in features if _belongs_on(japan, f)])
    for report in (feature for feature in features if isinstance(feature, RowReport)):
        enlarged = japan_box.holds(japan.projection.point(report.position), 16)
        if enlarged:
            draw_report(main, report, radius=2.2)
        draw_report(japan if enlarged else main, report)
        label_report(japan if enlarged else main, report)
    main.write_labels()
    japan.write_labels()
    return japan.outlines() | main.outlines()  # a system is pointed out on the main map


def _belongs_on(panel: Panel, feature: Feature) -> bool:
    """Lines and circles are clipped at the frame, but a label must not stand for a spot outside."""
    if isinstance(feature, Spot):
        return bool(panel.box.holds(panel.projection.point(feature.position)))
    return True


def _draw_systems(panel: Panel, features: Iterable[Feature]) -> None:
    winds, seas = defaultdict(list), defaultdict(list)
    for feature in features:
        if isinstance(feature, CentralWind):
            winds[feature.position].append(feature)
        elif isinstance(feature, NamedSea):
            seas[feature.name].append(feature)
    for feature in features:
        _draw(panel, feature, winds)
    for warnings in seas.values():
        draw_named_sea(panel, warnings)


def _draw(panel: Panel, feature: Feature, winds: dict[Coordinates, list[CentralWind]]) -> None:
    match feature:
        case Centre():
            draw_centre(panel, feature, winds.pop(feature.position, []))
        case Forecast():
            draw_forecast(panel, feature, winds.pop(feature.position, []))
        case Circle():
            draw_circle(panel, feature)
        case Front():
            draw_front(panel, feature)
        case Isobar():
            draw_isobar(panel, feature)
        case Area():
            draw_area(panel, feature)
        case Spot(kind=FeatureKind.POINT):
            draw_point(panel, feature)


def _frame_of(small: Panel, on: Panel) -> XY:
    """Both maps share a meridian, so one is the other scaled and moved."""
    shrink = on.projection.scale / small.projection.scale
    return (small.box.outline - small.projection.offset) * shrink + on.projection.offset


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
    words = TextLine(name, 7, ink.GREY)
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
    lines = (Path(__file__).parent.parent / "land.txt").read_text("utf-8").splitlines()
    steps = (np.array(line.split(), float).reshape(-1, 2) for line in lines if line[0] != "#")
    outlines = (np.cumsum(outline, axis=0) / 100 for outline in steps)
    return tuple(np.vstack([outline, outline[0]]) for outline in outlines)

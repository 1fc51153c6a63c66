"""Puts the features on the main map and on the enlarged one of Japan."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from matplotlib.figure import Figure

from broadcastd.programmes.weather_report.chart.drawing import ink
from broadcastd.programmes.weather_report.chart.drawing.areas import (
    draw_area,
    draw_circle,
    draw_named_sea,
)
from broadcastd.programmes.weather_report.chart.drawing.basemap import draw_basemap
from broadcastd.programmes.weather_report.chart.drawing.centres import (
    draw_centre,
    draw_forecast,
    draw_point,
)
from broadcastd.programmes.weather_report.chart.drawing.ink import Layer
from broadcastd.programmes.weather_report.chart.drawing.lines import draw_front, draw_isobar
from broadcastd.programmes.weather_report.chart.drawing.panel import Panel
from broadcastd.programmes.weather_report.chart.drawing.pen import Pen
from broadcastd.programmes.weather_report.chart.drawing.plane import XY, Box
from broadcastd.programmes.weather_report.chart.drawing.projection import Projection
from broadcastd.programmes.weather_report.chart.drawing.reports import draw_report, label_report
from broadcastd.programmes.weather_report.chart.earth import Position
from broadcastd.programmes.weather_report.chart.features import (
    Area,
    CentralWind,
    Centre,
    Circle,
    Feature,
    Forecast,
    Front,
    Isobar,
    Kind,
    NamedSea,
    Report,
    Spot,
    positions,
)

# Each map shows at least these. The main one grows to take in whatever else is within bounds.
_PACIFIC = (Position(7, 143), Position(20, 106), Position(60, 180), Position(20, 178))
_JAPAN = (Position(31.3, 130.5), Position(33, 128.3), Position(40, 142.4))


def in_bounds(position: Position) -> bool:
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
    _draw_systems(japan, [f for f in features if _concerns(japan, f)])
    for report in (feature for feature in features if isinstance(feature, Report)):
        enlarged = japan_box.holds(japan.projection.point(report.position), 16)
        if enlarged:
            draw_report(main, report, radius=2.2)
        draw_report(japan if enlarged else main, report)
        label_report(japan if enlarged else main, report)
    main.write_labels()
    japan.write_labels()
    return japan.outlines() | main.outlines()  # a system is pointed out on the main map


def _concerns(panel: Panel, feature: Feature) -> bool:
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


def _draw(panel: Panel, feature: Feature, winds: dict[Position, list[CentralWind]]) -> None:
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
        case Spot(kind=Kind.POINT):
            draw_point(panel, feature)


def _frame_of(small: Panel, on: Panel) -> XY:
    """Both maps share a meridian, so one is the other scaled and moved."""
    shrink = on.projection.scale / small.projection.scale
    return (small.box.outline - small.projection.offset) * shrink + on.projection.offset

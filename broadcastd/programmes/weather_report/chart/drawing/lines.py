"""Fronts and isobars: smooth curves through the points given."""

import numpy as np

from broadcastd.programmes.weather_report.chart.drawing import ink
from broadcastd.programmes.weather_report.chart.drawing.geometry import (
    XY,
    along,
    distances,
    every,
    heading,
    left_of,
    smooth,
    unit,
)
from broadcastd.programmes.weather_report.chart.drawing.ink import Layer
from broadcastd.programmes.weather_report.chart.drawing.panel import SYMBOL, LabelOrder, Panel, on
from broadcastd.programmes.weather_report.chart.drawing.pen import Pen, TextLine
from broadcastd.programmes.weather_report.chart.features import FeatureKind, Front, Isobar

_PIP = 4.2  # half the width of a triangle or a half disc
_PITCH = 21
_COLOURS = {
    FeatureKind.WARM_FRONT: ink.RED,
    FeatureKind.COLD_FRONT: ink.BLUE,
    FeatureKind.OCCLUDED_FRONT: ink.PURPLE,
}
# The bearing that each kind usually advances on; a stationary front's warm air pushes north.
_ADVANCES = {
    FeatureKind.WARM_FRONT: 30,
    FeatureKind.COLD_FRONT: 135,
    FeatureKind.OCCLUDED_FRONT: 60,
    FeatureKind.STATIONARY_FRONT: 350,
}


def draw_isobar(panel: Panel, isobar: Isobar) -> None:
    curve = smooth(panel.projection.points(isobar.points))
    panel.stroke(curve, ink.BLACK, 1.1)
    panel.trace(isobar, [curve])
    closed = isobar.points[0] == isobar.points[-1]
    shown = panel.box.holds(every(1, curve)).sum()  # points of its length
    for end in (0,) if closed or shown < 250 else (0, -1):
        panel.label(
            LabelOrder.WARNING, on(curve, TextLine(str(isobar.pressure_hpa), 9), best=curve[end])
        )


def draw_front(panel: Panel, front: Front) -> None:
    curve = smooth(panel.projection.points(front.points))
    panel.trace(front, [curve])
    if not advances_leftwards(front, curve, panel.projection.north(front.points[0])):
        curve = curve[::-1]
    panel.clutter.add_line(curve, SYMBOL, 3)
    for pip in stroke_front(panel.pen, front.kind, curve):
        panel.clutter.add_line(pip, SYMBOL)


def advances_leftwards(front: Front, curve: XY, north: float) -> bool:
    """The bulletin does not say which way a front faces, but air circles a low anticlockwise."""
    if front.from_centre and front.kind is not FeatureKind.STATIONARY_FRONT:
        return True
    return bool(left_of(curve[-1] - curve[0]) @ heading(_ADVANCES[front.kind] + north) >= 0)


def stroke_front(pen: Pen, kind: FeatureKind, curve: XY) -> list[XY]:
    """Draw a front that advances to its left, and return its pips."""
    length = distances(curve)[-1]
    alternates = kind in (FeatureKind.OCCLUDED_FRONT, FeatureKind.STATIONARY_FRONT)
    count = max(2 if alternates else 1, round(length / _PITCH))
    pips = []
    for index in range(count):
        start, end = length * index / count, length * (index + 1) / count
        pointed = index % 2 == 1 if alternates else kind is FeatureKind.COLD_FRONT
        colour = _COLOURS.get(kind, ink.BLUE if pointed else ink.RED)
        back, ahead = along(curve, (start + end) / 2 + np.array([-_PIP, _PIP]))
        if pointed and kind is FeatureKind.STATIONARY_FRONT:
            back, ahead = ahead, back
        pips.append(_pip(back, ahead, pointed))
        pen.stroke([along(curve, np.linspace(start, end, 9))], colour, 1.6, Layer.SYMBOL)
        pen.fill(pips[-1:], colour, Layer.SYMBOL)
    return pips


def _pip(back: XY, ahead: XY, pointed: bool) -> XY:
    forward = unit(ahead - back)
    shape = np.array([(-1, 0), (0, 1.55), (1, 0)]) if pointed else heading(range(-90, 91, 15))
    return np.asarray((back + ahead) / 2 + _PIP * shape @ [forward, left_of(forward)])

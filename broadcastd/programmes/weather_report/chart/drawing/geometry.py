"""Geometry on the sheet, in points from its lower left corner, and the map's projection.

That is Lambert's conformal conic projection: circles stay round and bearings true.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

from broadcastd.programmes.weather_report.chart.earth import Coordinates

XY = NDArray[np.float64]  # one point, or a row for each

_CONE = np.sin(np.radians(35))  # the cone touches the globe at 35° N


@dataclass(frozen=True, slots=True)
class Box:
    left: float
    bottom: float
    width: float
    height: float

    @classmethod
    def around(cls, middle: XY, width: float, height: float) -> "Box":
        return cls(middle[0] - width / 2, middle[1] - height / 2, width, height)

    @property
    def right(self) -> float:
        return self.left + self.width

    @property
    def top(self) -> float:
        return self.bottom + self.height

    @property
    def middle(self) -> XY:
        return np.array([self.left + self.width / 2, self.bottom + self.height / 2])

    @property
    def outline(self) -> XY:
        across = [self.left, self.right, self.right, self.left, self.left]
        return np.column_stack([across, [self.bottom] * 2 + [self.top] * 2 + [self.bottom]])

    def holds(self, xy: XY, margin: float = 0) -> NDArray[np.bool_]:
        room = np.array([self.width, self.height]) / 2 - margin
        return np.asarray((np.abs(xy - self.middle) <= room).all(axis=-1))


def heading(degrees: ArrayLike) -> XY:
    """Unit vectors at angles clockwise from the top of the sheet."""
    angle = np.radians(degrees)
    return np.stack([np.sin(angle), np.cos(angle)], axis=-1)


def left_of(direction: XY) -> XY:
    return np.stack([-direction[..., 1], direction[..., 0]], axis=-1)


def unit(vector: XY) -> XY:
    return np.asarray(vector / max(float(np.hypot(*vector)), 1e-9))


def ring(middle: XY, radius: float, first: float = 0, sweep: float = 360) -> XY:
    return middle + radius * heading(np.linspace(first, first + sweep, 25))


def distances(line: XY) -> NDArray[np.float64]:
    """How far along the line each of its points is."""
    return np.concatenate([[0], np.cumsum(np.hypot(*np.diff(line, axis=0).T))])


def along(line: XY, distance: ArrayLike) -> XY:
    wanted, known = np.asarray(distance, dtype=float), distances(line)
    return np.stack([np.interp(wanted, known, column) for column in line.T], axis=-1)


def every(step: float, line: XY) -> XY:
    length = distances(line)[-1]
    return along(line, np.linspace(0, length, int(length / step) + 2))


def smooth(points: XY) -> XY:
    """A curve through every point, closed if the last is the first.

    A centripetal Catmull-Rom spline makes no loop or cusp where points are unevenly spaced.
    """
    points = points[np.diff(distances(points), prepend=-1) > 1e-6]
    if len(points) < 3:
        return points
    closed = np.allclose(points[0], points[-1])
    before = points[-2] if closed else 2 * points[0] - points[1]
    after = points[1] if closed else 2 * points[-1] - points[-2]
    padded = np.vstack([before, points, after])
    return np.vstack([*(_span(padded[i : i + 4]) for i in range(len(points) - 1)), points[-1]])


def _span(four: XY) -> XY:
    """The curve between the middle two of four points (Barry and Goldman's pyramid)."""
    knots = np.concatenate([[0], np.cumsum(np.sqrt(np.diff(distances(four))))])
    t = np.linspace(knots[1], knots[2], 16, endpoint=False)[:, None]

    def blend(a: XY, b: XY, first: int, last: int) -> XY:
        return np.asarray(a + (b - a) * (t - knots[first]) / (knots[last] - knots[first]))

    chords = [blend(a, b, i, i + 1) for i, (a, b) in enumerate(pairwise(four))]
    bends = [blend(a, b, i, i + 2) for i, (a, b) in enumerate(pairwise(chords))]
    return blend(bends[0], bends[1], 1, 2)


def _conic(east: ArrayLike, north: ArrayLike, meridian: float) -> XY:
    radius = np.tan(np.radians(45 - np.clip(north, -80, 90) / 2)) ** _CONE
    angle = np.radians(_CONE * (np.asarray(east) - meridian))
    return np.stack([radius * np.sin(angle), -radius * np.cos(angle)], axis=-1)


@dataclass(frozen=True, slots=True)
class Projection:
    meridian: float  # the one that is upright
    scale: float
    offset: XY

    @classmethod
    def fitting(cls, positions: Iterable[Coordinates], box: Box, meridian: float) -> "Projection":
        """The largest map that has all these positions in the box, with room for their symbols."""
        east, north = np.array([(p.east, p.latitude) for p in positions]).T
        xy = _conic(east, north, meridian)
        low, high = xy.min(axis=0), xy.max(axis=0)
        scale = min((np.array([box.width, box.height]) - 40) / (high - low))
        return cls(meridian, scale, box.middle - scale * (low + high) / 2)

    def degrees(self, east: ArrayLike, north: ArrayLike) -> XY:
        east, north = np.broadcast_arrays(east, north)
        return self.scale * _conic(east, north, self.meridian) + self.offset

    def point(self, position: Coordinates) -> XY:
        return self.degrees(position.east, position.latitude)

    def points(self, positions: Iterable[Coordinates]) -> XY:
        return np.array([self.point(position) for position in positions])

    def north(self, position: Coordinates) -> float:
        """Which way north is there, in degrees clockwise from the top of the sheet."""
        return float(_CONE * (self.meridian - position.east))

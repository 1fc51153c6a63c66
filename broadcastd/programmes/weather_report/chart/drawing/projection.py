"""Lambert's conformal conic projection: circles stay round and bearings true."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from broadcastd.programmes.weather_report.chart.drawing.plane import XY, Box
from broadcastd.programmes.weather_report.chart.earth import Position

_CONE = np.sin(np.radians(35))  # the cone touches the globe at 35° N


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
    def fitting(cls, positions: Iterable[Position], box: Box, meridian: float) -> "Projection":
        """The largest map that has all these positions in the box, with room for their symbols."""
        east, north = np.array([(p.east, p.latitude) for p in positions]).T
        xy = _conic(east, north, meridian)
        low, high = xy.min(axis=0), xy.max(axis=0)
        scale = min((np.array([box.width, box.height]) - 40) / (high - low))
        return cls(meridian, scale, box.middle - scale * (low + high) / 2)

    def degrees(self, east: ArrayLike, north: ArrayLike) -> XY:
        east, north = np.broadcast_arrays(east, north)
        return self.scale * _conic(east, north, self.meridian) + self.offset

    def point(self, position: Position) -> XY:
        return self.degrees(position.east, position.latitude)

    def points(self, positions: Iterable[Position]) -> XY:
        return np.array([self.point(position) for position in positions])

    def north(self, position: Position) -> float:
        """Which way north is there, in degrees clockwise from the top of the sheet."""
        return float(_CONE * (self.meridian - position.east))

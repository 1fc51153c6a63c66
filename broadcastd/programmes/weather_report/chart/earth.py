"""Positions, bearings and circles on the globe."""

from dataclasses import dataclass
from math import asin, atan2, cos, degrees, radians, sin

RADIUS_KM = 6371.0
_COMPASS = "北 北北東 北東 東北東 東 東南東 南東 南南東 南 南南西 南西 西南西 西 西北西 北西 北北西"
BEARINGS = {name: step * 22.5 for step, name in enumerate(_COMPASS.split())}


@dataclass(frozen=True, slots=True)
class Position:
    """In degrees, as the bulletin gives it: south and west are negative."""

    latitude: float
    longitude: float

    @property
    def east(self) -> float:
        """The longitude from 0 to 360, which has no seam in the Pacific."""
        return self.longitude % 360


def destination(start: Position, bearing: float, km: float) -> Position:
    """Where a great circle from `start` has got to after `km`."""
    latitude, heading, arc = radians(start.latitude), radians(bearing), km / RADIUS_KM
    reached = asin(sin(latitude) * cos(arc) + cos(latitude) * sin(arc) * cos(heading))
    turn = atan2(sin(heading) * sin(arc) * cos(latitude), cos(arc) - sin(latitude) * sin(reached))
    return Position(degrees(reached), (start.longitude + degrees(turn) + 180) % 360 - 180)


def arc(centre: Position, km: float, first: float = 0, sweep: int = 360) -> tuple[Position, ...]:
    """Part of a circle, clockwise from the bearing `first`, with both of its ends."""
    return tuple(destination(centre, (first + step) % 360, km) for step in range(0, sweep + 1, 5))

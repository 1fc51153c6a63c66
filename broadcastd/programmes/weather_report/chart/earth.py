"""Positions, bearings and circles on the globe, and where the named places and seas are."""

from dataclasses import dataclass
from functools import cache
from math import asin, atan2, cos, degrees, radians, sin
from pathlib import Path

from broadcastd.programmes.weather_report.bulletin.vocabulary import DIRECTIONS

RADIUS_KM = 6371.0
BEARINGS = {name: step * 22.5 for step, name in enumerate(DIRECTIONS)}


@dataclass(frozen=True, slots=True)
class Coordinates:
    """In degrees, as the bulletin gives it: south and west are negative."""

    latitude: float
    longitude: float

    @property
    def east(self) -> float:
        """The longitude from 0 to 360, which has no seam in the Pacific."""
        return self.longitude % 360


def destination(start: Coordinates, bearing: float, km: float) -> Coordinates:
    """Where a great circle from `start` has got to after `km`."""
    latitude, heading, arc = radians(start.latitude), radians(bearing), km / RADIUS_KM
    reached = asin(sin(latitude) * cos(arc) + cos(latitude) * sin(arc) * cos(heading))
    turn = atan2(sin(heading) * sin(arc) * cos(latitude), cos(arc) - sin(latitude) * sin(reached))
    return Coordinates(degrees(reached), (start.longitude + degrees(turn) + 180) % 360 - 180)


def arc(
    centre: Coordinates, km: float, first: float = 0, sweep: int = 360
) -> tuple[Coordinates, ...]:
    """Part of a circle, clockwise from the bearing `first`, with both of its ends."""
    return tuple(destination(centre, (first + step) % 360, km) for step in range(0, sweep + 1, 5))


@cache
def gazetteer() -> dict[str, Coordinates]:
    lines = Path(__file__).with_name("gazetteer.txt").read_text("utf-8").splitlines()
    rows = (line.split() for line in lines if line and not line.startswith("#"))
    return {name: Coordinates(float(north), float(east)) for name, north, east in rows}

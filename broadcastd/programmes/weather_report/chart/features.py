"""What a chart shows. Every feature keeps the sentence that it came from."""

from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum, auto

from broadcastd.programmes.weather_report.chart.earth import BEARINGS, Coordinates, arc, destination


class FeatureKind(StrEnum):
    STATION = auto()
    SHIP = auto()
    HIGH = auto()
    LOW = auto()
    LOW_PRESSURE_AREA = auto()
    TROPICAL_DEPRESSION = auto()
    TYPHOON = auto()
    LATER_POSITION = auto()
    FORECAST_CENTRE = auto()
    FORECAST_CIRCLE = auto()
    CENTRAL_WIND = auto()
    GALE_CIRCLE = auto()
    STORM_CIRCLE = auto()
    WARM_FRONT = auto()
    COLD_FRONT = auto()
    OCCLUDED_FRONT = auto()
    STATIONARY_FRONT = auto()
    ISOBAR = auto()
    FOG_AREA = auto()
    POOR_VISIBILITY_AREA = auto()
    WIND_AREA = auto()
    ICING_AREA = auto()
    SEA_ICE_AREA = auto()
    POINT = auto()  # given in a sentence that could not be drawn as a whole


@dataclass(frozen=True, slots=True)
class Feature:
    kind: FeatureKind
    sentence: str
    item: int = field(default=0, kw_only=True)  # an index in Chart.items


@dataclass(frozen=True, slots=True)
class Spot(Feature):
    position: Coordinates


@dataclass(frozen=True, slots=True)
class RowReport(Spot):
    """What a station or a ship observed."""

    name: str
    wind_direction: str | None = None
    wind_force: int | None = None
    calm: bool = False
    weather: str | None = None
    pressure_hpa: int | None = None
    temperature_c: int | None = None
    reported: bool = True


@dataclass(frozen=True, slots=True)
class Centre(Spot):
    """A high, a low or a typhoon."""

    pressure_hpa: int | None = None
    number: int | None = None  # a typhoon's
    direction: str | None = None
    speed_kmh: int | None = None
    pace: str | None = None  # ゆっくり or 停滞, where there is no speed
    time: str | None = None  # of a position that is not the chart's own hour


@dataclass(frozen=True, slots=True)
class Forecast(Spot):
    """Where a centre is expected, and where it was last."""

    hours: int | None = None
    time: str | None = None
    becomes: str | None = None
    previous: Coordinates | None = None


@dataclass(frozen=True, slots=True)
class Wind:
    """In metres a second: one speed or a range."""

    speeds: tuple[int, ...]
    directions: tuple[str, ...] = ()
    at_least: bool = False
    expected: bool = False
    within_hours: int | None = None


@dataclass(frozen=True, slots=True)
class CentralWind(Spot):
    wind: Wind
    becomes: str | None = None


@dataclass(frozen=True, slots=True)
class Reach:
    """A radius, all round or on one side."""

    km: int
    side: str | None = None


@dataclass(frozen=True, slots=True)
class Circle(Feature):
    centre: Coordinates
    reaches: tuple[Reach, ...]
    wind: Wind | None = None

    @property
    def rings(self) -> tuple[tuple[Coordinates, ...], ...]:
        """Radii on opposite sides make one circle off centre, as the agency draws them."""
        sides = {BEARINGS[reach.side]: reach.km for reach in self.reaches if reach.side}
        if not sides:
            return (arc(self.centre, self.reaches[0].km),)
        far = max(sides, key=sides.__getitem__)
        rest = [reach.km for reach in self.reaches if not reach.side]
        near = sides.get((far + 180) % 360, rest[0] if rest else None)
        if near is not None and len(self.reaches) == 2:
            middle = destination(self.centre, far, (sides[far] - near) / 2)
            return (arc(middle, (sides[far] + near) / 2),)
        halves = [arc(self.centre, km, bearing - 90, 180) for bearing, km in sides.items()]
        return (*((*half, half[0]) for half in halves), *(arc(self.centre, km) for km in rest))


@dataclass(frozen=True, slots=True)
class Polyline(Feature):
    points: tuple[Coordinates, ...]


@dataclass(frozen=True, slots=True)
class Front(Polyline):
    from_centre: bool


@dataclass(frozen=True, slots=True)
class Isobar(Polyline):
    """A closed one ends with its first point."""

    pressure_hpa: int


@dataclass(frozen=True, slots=True)
class Area(Polyline):
    """A warning for the sea within `points`, which end with the first."""

    wind: Wind | None = None


@dataclass(frozen=True, slots=True)
class NamedSea(Spot):
    """A warning for a sea that is only named. The position is ours, not the bulletin's."""

    name: str
    wind: Wind | None = None


@dataclass(frozen=True, slots=True)
class Chart:
    observed_at: datetime
    items: tuple[tuple[str, ...], ...]  # the sentences of each place, ship, typhoon, low, ...
    features: tuple[Feature, ...]
    unplotted: tuple[str, ...]  # sentences that gave nothing to draw
    practice: bool = False


def positions(feature: Feature) -> tuple[Coordinates, ...]:
    """The points that a feature is drawn through. A circle has none of its own."""
    if isinstance(feature, Spot):
        return (feature.position,)
    return feature.points if isinstance(feature, Polyline) else ()

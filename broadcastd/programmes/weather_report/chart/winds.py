"""The winds of one sentence: at a centre, within so many kilometres of it, or over a sea."""

import re
from collections.abc import Iterator

from broadcastd.programmes.weather_report.chart.earth import Position
from broadcastd.programmes.weather_report.chart.features import (
    CentralWind,
    Circle,
    Feature,
    Kind,
    Reach,
    Wind,
)
from broadcastd.programmes.weather_report.chart.terms import Term, Terms

_STORM = 25  # metres a second
_EXPECTED = re.compile("見込み|おそれ")
_BECOMES = re.compile("(台風|熱帯低気圧|温帯低気圧)(?:に変わ|とな|にな)")


def read_wind(terms: Terms, speed: Term) -> Wind:
    """The wind whose speed, or upper speed, is `speed`."""
    previous = terms.terms[: terms.terms.index(speed)][-1:]
    lower = tuple(term.number for term in previous if term.name == "wind_from")
    clause = speed.after.partition("吹いて")[0]  # what is blowing now is no forecast
    return Wind(
        speeds=(*lower, speed.number),
        directions=tuple(term.text for term in terms.named("wind_direction")),
        at_least=speed.after.startswith("以上"),
        expected=bool(_EXPECTED.search(clause)),
        within_hours=terms.number("hours") if "時間以内" in speed.before else None,
    )


def read_winds_around(terms: Terms, centre: Position) -> Iterator[Feature]:
    """Each speed applies to the radii given since the speed before it, or else to the centre."""
    reaches: list[Reach] = []
    side = None
    for term in terms:
        if term.name == "side":
            side = term.text.removesuffix("側")
        elif term.name == "radius" and not is_forecast_radius(term):
            reaches.append(Reach(term.number, side))
            side = None
        elif term.name == "wind" and reaches:
            wind = read_wind(terms, term)
            kind = Kind.STORM_CIRCLE if wind.speeds[0] >= _STORM else Kind.GALE_CIRCLE
            yield Circle(kind, terms.sentence, centre, tuple(reaches), wind)
            reaches = []
        elif term.name == "wind":
            wind = read_wind(terms, term)
            yield CentralWind(Kind.CENTRAL_WIND, terms.sentence, centre, wind, becomes(term))


def is_forecast_radius(term: Term) -> bool:
    """A centre reaches a circle (円内に); a wind blows in one (円内では)."""
    return term.name == "radius" and term.after.startswith("の円内に")


def becomes(term: Term) -> str | None:
    """What the rest of the sentence says that the system will turn into."""
    found = _BECOMES.search(term.after)
    return found[1] if found else None

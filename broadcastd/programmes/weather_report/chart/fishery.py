"""From the sentences of one item of fishery weather to its centres, fronts, winds and areas."""

import re
from collections.abc import Iterator
from dataclasses import replace

from broadcastd.programmes.weather_report.chart.earth import Coordinates, gazetteer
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
    Reach,
    Wind,
)
from broadcastd.programmes.weather_report.chart.terms import Term, Terms

_SYSTEMS = {
    "高気圧": FeatureKind.HIGH,
    "低圧部": FeatureKind.LOW_PRESSURE_AREA,
    "熱帯低気圧": FeatureKind.TROPICAL_DEPRESSION,
    "台風": FeatureKind.TYPHOON,
}
_HAZARDS = {
    "霧": FeatureKind.FOG_AREA,
    "(雪|ふぶき|黄砂)のため": FeatureKind.POOR_VISIBILITY_AREA,
    "着氷": FeatureKind.ICING_AREA,
    "流氷|海氷": FeatureKind.SEA_ICE_AREA,
    "風": FeatureKind.WIND_AREA,
}
_FORECAST_TIME = re.compile(r"\d+日(?:正午|午[前後]\d+時)")
_LATER_TIME = re.compile(r"(?:正午|午[前後]\d+時)(?:現在|(?=には))")

_KINDS = {
    "温暖前線": FeatureKind.WARM_FRONT,
    "寒冷前線": FeatureKind.COLD_FRONT,
    "閉塞前線": FeatureKind.OCCLUDED_FRONT,
    "停滞前線": FeatureKind.STATIONARY_FRONT,
}
_ORIGIN = re.compile("(中心から|[こそ]こから|閉塞点から|別の)、?$")

_STORM = 25  # metres a second
_EXPECTED = re.compile("見込み|おそれ")
_BECOMES = re.compile("(台風|熱帯低気圧|温帯低気圧)(?:に変わ|とな|にな)")


class ItemReader:
    """Remembers what 中心 and 同じ点 mean, from one sentence of an item to the next."""

    def __init__(self) -> None:
        self._centre: Coordinates | None = None
        self._forecast: Coordinates | None = None
        self._fronts = FrontReader()

    def read(self, terms: Terms) -> list[Feature]:
        if "等圧線" in terms.sentence:
            return list(_isobar(terms))
        if "囲まれた" in terms.sentence or (terms.named("sea") and not terms.positions):
            return list(_warnings(terms))
        features = list(self._spots(terms))
        features += self._fronts.read(terms, self._centre)
        if centre := self._subject(terms):
            features += read_winds_around(terms, centre)
        return features

    def skip_unmatched(self, sentence: str) -> None:
        """It may name another point, so the last one is forgotten: a wrong circle misleads."""
        self._forecast, self._fronts = None, FrontReader()
        if re.search("hPa|ヘクトパスカル", sentence):
            self._centre = None

    def _subject(self, terms: Terms) -> Coordinates | None:
        """The point that a sentence's winds are around."""
        sentence = terms.sentence
        if "同じ点" in sentence or (
            "今後" not in sentence and re.search("見込み|おそれ", sentence)
        ):
            return self._forecast
        return self._centre or self._forecast  # a low that has not formed has only a forecast

    def _spots(self, terms: Terms) -> Iterator[Feature]:
        for index, term in enumerate(terms.terms):
            if term.position is None:
                continue
            rest = Terms(terms.sentence, terms.terms[index + 1 :])
            if (
                term.after.removeprefix("付近").startswith(("を中心", "に達"))
                and "見込み" in term.after
            ):
                yield from self._expected(terms, term, rest, term.position)
            elif re.match("(?:付近)?に(?!達|のび|戻)", term.after):
                centre = _centre(terms, rest, term.position)
                self._centre, self._forecast = centre.position, None
                yield centre

    def _expected(
        self, terms: Terms, term: Term, rest: Terms, at: Coordinates
    ) -> Iterator[Feature]:
        hours = [hour.number for hour in terms.named("hours") if hour not in rest.terms]
        times = _FORECAST_TIME.findall(term.before)
        yield Forecast(
            FeatureKind.FORECAST_CENTRE,
            terms.sentence,
            at,
            hours=hours[-1] if hours else None,
            time=times[-1] if times else None,
            becomes="低気圧発生" if "発生する" in term.before else becomes(term),
            previous=self._forecast or self._centre,
        )
        self._forecast = at
        for radius in filter(is_forecast_radius, rest.terms[:1]):
            yield Circle(FeatureKind.FORECAST_CIRCLE, terms.sentence, at, (Reach(radius.number),))


def _centre(terms: Terms, rest: Terms, position: Coordinates) -> Centre:
    later = _LATER_TIME.search(terms.sentence)
    kind = _SYSTEMS.get(rest.text("system") or terms.text("system") or "", FeatureKind.LOW)
    pace = re.search("ゆっくり|停滞(?!前線)", terms.sentence)
    return Centre(
        FeatureKind.LATER_POSITION if later else kind,
        terms.sentence,
        position,
        pressure_hpa=rest.number("pressure"),
        number=terms.number("typhoon") if kind is FeatureKind.TYPHOON else None,
        direction=rest.text("heading"),
        speed_kmh=rest.number("speed"),
        pace=pace[0] if pace else None,
        time=later[0] if later else None,
    )


def _isobar(terms: Terms) -> Iterator[Isobar]:
    pressure = terms.number("pressure")
    if pressure and len(set(terms.positions)) > 1:
        yield Isobar(FeatureKind.ISOBAR, terms.sentence, terms.positions, pressure)


def _warnings(terms: Terms) -> Iterator[Feature]:
    """Fog, icing or wind, within a run of points or over seas that are only named."""
    wind = next((read_wind(terms, speed) for speed in terms.named("wind")), None)
    points = terms.positions
    seas = [term.text for term in terms.named("sea")]
    for kind in (kind for word, kind in _HAZARDS.items() if re.search(word, terms.sentence)):
        its_wind = wind if kind is FeatureKind.WIND_AREA else None
        if len(set(points)) > 2:
            closed = points if points[0] == points[-1] else (*points, points[0])
            yield Area(kind, terms.sentence, closed, its_wind)
        elif not points:
            for sea in filter(gazetteer().__contains__, seas):
                yield NamedSea(kind, terms.sentence, gazetteer()[sea], sea, its_wind)


class FrontReader:
    """Fronts fan out from the last point that had から; one with となって goes on from the last.

    A front whose origin is not known is drawn from its own first point.
    """

    def __init__(self) -> None:
        self._last: Coordinates | None = None
        self._occlusion: Coordinates | None = None

    def read(self, terms: Terms, centre: Coordinates | None) -> list[Front]:
        fronts: list[Front] = []
        origin, from_centre = centre, True
        for term in terms:
            if term.name == "front":
                origin = self._origin(term, origin, centre)
                from_centre = origin is not None and (from_centre or origin == centre)
                start = self._last if term.after.startswith("となって") else origin
                kind = _KINDS.get(term.text, FeatureKind.STATIONARY_FRONT)
                fronts.append(Front(kind, terms.sentence, (start,) if start else (), from_centre))
            elif term.position and term.after.removeprefix("付近").startswith("から"):
                origin = self._last = term.position
                from_centre = False
            elif term.position and fronts:
                self._last = term.position
                fronts[-1] = replace(fronts[-1], points=(*fronts[-1].points, term.position))
                if fronts[-1].kind is FeatureKind.OCCLUDED_FRONT:
                    self._occlusion = term.position
        return [front for front in fronts if len(set(front.points)) > 1]

    def _origin(
        self, front: Term, held: Coordinates | None, centre: Coordinates | None
    ) -> Coordinates | None:
        named = _ORIGIN.search(front.before)
        known = {"中心から": centre, "閉塞点から": self._occlusion, "別の": None}
        return known.get(named[1], self._last) if named else held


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


def read_winds_around(terms: Terms, centre: Coordinates) -> Iterator[Feature]:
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
            kind = FeatureKind.STORM_CIRCLE if wind.speeds[0] >= _STORM else FeatureKind.GALE_CIRCLE
            yield Circle(kind, terms.sentence, centre, tuple(reaches), wind)
            reaches = []
        elif term.name == "wind":
            wind = read_wind(terms, term)
            yield CentralWind(FeatureKind.CENTRAL_WIND, terms.sentence, centre, wind, becomes(term))


def is_forecast_radius(term: Term) -> bool:
    """A centre reaches a circle (円内に); a wind blows in one (円内では)."""
    return term.name == "radius" and term.after.startswith("の円内に")


def becomes(term: Term) -> str | None:
    """What the rest of the sentence says that the system will turn into."""
    found = _BECOMES.search(term.after)
    return found[1] if found else None

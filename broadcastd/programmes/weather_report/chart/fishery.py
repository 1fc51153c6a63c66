"""From the sentences of one item of fishery weather to the things on the chart."""

import re
from collections.abc import Iterator

from broadcastd.programmes.weather_report.chart.earth import Position
from broadcastd.programmes.weather_report.chart.features import (
    Area,
    Centre,
    Circle,
    Feature,
    Forecast,
    Isobar,
    Kind,
    NamedSea,
    Reach,
)
from broadcastd.programmes.weather_report.chart.fronts import FrontReader
from broadcastd.programmes.weather_report.chart.gazetteer import gazetteer
from broadcastd.programmes.weather_report.chart.terms import Term, Terms
from broadcastd.programmes.weather_report.chart.winds import (
    becomes,
    is_forecast_radius,
    read_wind,
    read_winds_around,
)

_SYSTEMS = {
    "高気圧": Kind.HIGH,
    "低圧部": Kind.LOW_PRESSURE_AREA,
    "熱帯低気圧": Kind.TROPICAL_DEPRESSION,
    "台風": Kind.TYPHOON,
}
_HAZARDS = {
    "霧": Kind.FOG_AREA,
    "(雪|ふぶき|黄砂)のため": Kind.POOR_VISIBILITY_AREA,
    "着氷": Kind.ICING_AREA,
    "流氷|海氷": Kind.SEA_ICE_AREA,
    "風": Kind.WIND_AREA,
}
_FORECAST_TIME = re.compile(r"\d+日(?:正午|午[前後]\d+時)")
_LATER_TIME = re.compile(r"(?:正午|午[前後]\d+時)(?:現在|(?=には))")


class ItemReader:
    """Remembers what 中心 and 同じ点 mean, from one sentence of an item to the next."""

    def __init__(self) -> None:
        self._centre: Position | None = None
        self._forecast: Position | None = None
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

    def pass_over(self, sentence: str) -> None:
        """An unread sentence may name another point, and no circle is better than a wrong one."""
        self._forecast, self._fronts = None, FrontReader()
        if re.search("hPa|ヘクトパスカル", sentence):
            self._centre = None

    def _subject(self, terms: Terms) -> Position | None:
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

    def _expected(self, terms: Terms, term: Term, rest: Terms, at: Position) -> Iterator[Feature]:
        hours = [hour.number for hour in terms.named("hours") if hour not in rest.terms]
        times = _FORECAST_TIME.findall(term.before)
        yield Forecast(
            Kind.FORECAST_CENTRE,
            terms.sentence,
            at,
            hours=hours[-1] if hours else None,
            time=times[-1] if times else None,
            becomes="低気圧発生" if "発生する" in term.before else becomes(term),
            previous=self._forecast or self._centre,
        )
        self._forecast = at
        for radius in filter(is_forecast_radius, rest.terms[:1]):
            yield Circle(Kind.FORECAST_CIRCLE, terms.sentence, at, (Reach(radius.number),))


def _centre(terms: Terms, rest: Terms, position: Position) -> Centre:
    later = _LATER_TIME.search(terms.sentence)
    kind = _SYSTEMS.get(rest.text("system") or terms.text("system") or "", Kind.LOW)
    pace = re.search("ゆっくり|停滞(?!前線)", terms.sentence)
    return Centre(
        Kind.LATER_POSITION if later else kind,
        terms.sentence,
        position,
        pressure_hpa=rest.number("pressure"),
        number=terms.number("typhoon") if kind is Kind.TYPHOON else None,
        direction=rest.text("heading"),
        speed_kmh=rest.number("speed"),
        pace=pace[0] if pace else None,
        time=later[0] if later else None,
    )


def _isobar(terms: Terms) -> Iterator[Isobar]:
    pressure = terms.number("pressure")
    if pressure and len(set(terms.positions)) > 1:
        yield Isobar(Kind.ISOBAR, terms.sentence, terms.positions, pressure)


def _warnings(terms: Terms) -> Iterator[Feature]:
    """Fog, icing or wind, within a run of points or over seas that are only named."""
    wind = next((read_wind(terms, speed) for speed in terms.named("wind")), None)
    points = terms.positions
    seas = [term.text for term in terms.named("sea")]
    for kind in (kind for word, kind in _HAZARDS.items() if re.search(word, terms.sentence)):
        its_wind = wind if kind is Kind.WIND_AREA else None
        if len(set(points)) > 2:
            closed = points if points[0] == points[-1] else (*points, points[0])
            yield Area(kind, terms.sentence, closed, its_wind)
        elif not points:
            for sea in filter(gazetteer().__contains__, seas):
                yield NamedSea(kind, terms.sentence, gazetteer()[sea], sea, its_wind)

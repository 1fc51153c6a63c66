"""The fronts of one item, which may fork and change kind along the way."""

import re
from dataclasses import replace

from broadcastd.programmes.weather_report.chart.earth import Position
from broadcastd.programmes.weather_report.chart.features import Front, Kind
from broadcastd.programmes.weather_report.chart.terms import Term, Terms

_KINDS = {
    "温暖前線": Kind.WARM_FRONT,
    "寒冷前線": Kind.COLD_FRONT,
    "閉塞前線": Kind.OCCLUDED_FRONT,
    "停滞前線": Kind.STATIONARY_FRONT,
}
_ORIGIN = re.compile("(中心から|[こそ]こから|閉塞点から|別の)、?$")


class FrontReader:
    """Fronts fan out from the last point that had から; one with となって goes on from the last.

    A front whose origin is not known is drawn from its own first point.
    """

    def __init__(self) -> None:
        self._last: Position | None = None
        self._occlusion: Position | None = None

    def read(self, terms: Terms, centre: Position | None) -> list[Front]:
        fronts: list[Front] = []
        origin, from_centre = centre, True
        for term in terms:
            if term.name == "front":
                origin = self._origin(term, origin, centre)
                from_centre = origin is not None and (from_centre or origin == centre)
                start = self._last if term.after.startswith("となって") else origin
                kind = _KINDS.get(term.text, Kind.STATIONARY_FRONT)
                fronts.append(Front(kind, terms.sentence, (start,) if start else (), from_centre))
            elif term.position and term.after.removeprefix("付近").startswith("から"):
                origin = self._last = term.position
                from_centre = False
            elif term.position and fronts:
                self._last = term.position
                fronts[-1] = replace(fronts[-1], points=(*fronts[-1].points, term.position))
                if fronts[-1].kind is Kind.OCCLUDED_FRONT:
                    self._occlusion = term.position
        return [front for front in fronts if len(set(front.points)) > 1]

    def _origin(
        self, front: Term, held: Position | None, centre: Position | None
    ) -> Position | None:
        named = _ORIGIN.search(front.before)
        known = {"中心から": centre, "閉塞点から": self._occlusion, "別の": None}
        return known.get(named[1], self._last) if named else held

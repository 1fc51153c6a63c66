"""The fronts of one sentence, which may fork and change kind along the way."""

from collections.abc import Iterator
from dataclasses import replace

from broadcastd.chart.earth import Position
from broadcastd.chart.features import Front, Kind
from broadcastd.chart.terms import Terms

_KINDS = {
    "温暖前線": Kind.WARM_FRONT,
    "寒冷前線": Kind.COLD_FRONT,
    "閉塞前線": Kind.OCCLUDED_FRONT,
    "停滞前線": Kind.STATIONARY_FRONT,
}


def read_fronts(terms: Terms, centre: Position | None) -> Iterator[Front]:
    """Fronts fan out from the last point that had から; one with となって goes on from the last.

    A front from a centre that is not known is drawn from its own first point.
    """
    fronts: list[Front] = []
    origin, last, from_centre = centre, None, True
    for term in terms:
        if term.name == "front":
            if term.before.removesuffix("、").endswith("ここから"):
                origin = last
            start = last if term.after.startswith(("となって", "となり", "に変わ")) else origin
            kind = _KINDS.get(term.text, Kind.STATIONARY_FRONT)
            fronts.append(Front(kind, terms.sentence, (start,) if start else (), from_centre))
        elif term.position and term.after.removeprefix("付近").startswith("から"):
            origin = last = term.position
            from_centre = False
        elif term.position and fronts:
            last = term.position
            fronts[-1] = replace(fronts[-1], points=(*fronts[-1].points, last))
    return (front for front in fronts if len(set(front.points)) > 1)

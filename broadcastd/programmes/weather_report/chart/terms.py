"""A matched sentence as its values in order, with each latitude and longitude made one position."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from broadcastd.programmes.weather_report.chart.earth import Coordinates
from broadcastd.templates.matching import Value

_COORDINATE = ("south", "latitude", "hemisphere", "longitude", "minutes")


@dataclass(frozen=True, slots=True)
class Term:
    """One value, with the sentence's words on either side of it."""

    name: str  # the template's variable, or "position"
    text: str
    before: str
    after: str
    number: int = 0
    position: Coordinates | None = None


@dataclass(frozen=True, slots=True)
class Terms:
    sentence: str
    terms: tuple[Term, ...]

    def __iter__(self) -> Iterator[Term]:
        return iter(self.terms)

    def named(self, name: str) -> list[Term]:
        return [term for term in self.terms if term.name == name]

    def number(self, name: str) -> int | None:
        return next((term.number for term in self.named(name)), None)

    def text(self, name: str) -> str | None:
        return next((term.text for term in self.named(name)), None)

    @property
    def positions(self) -> tuple[Coordinates, ...]:
        return tuple(term.position for term in self.terms if term.position)


def terms_of(sentence: str, values: Iterable[Value]) -> Terms:
    terms = []
    south = west = False  # a point in brackets keeps its hemispheres until one says otherwise
    for group in _groups(values):
        start, end = group[0].start, group[-1].end
        words = (sentence[start:end], sentence[:start], sentence[end:])
        if group[0].name not in _COORDINATE:
            terms.append(Term(group[0].name, *words, group[0].number or 0))
            continue
        west = next((value.text == "西経" for value in group if value.name == "hemisphere"), west)
        south = group[0].name == "south" or (south and not sentence.endswith("北緯", 0, start))
        terms.append(Term("position", *words, position=_position(group, south, west)))
    return Terms(sentence, tuple(terms))


def _groups(values: Iterable[Value]) -> list[list[Value]]:
    """Each value alone, but the parts of one position together."""
    groups: list[list[Value]] = []
    for value in values:
        last = groups[-1][-1].name if groups else ""
        opens = value.name == "south" or (value.name == "latitude" and last != "south")
        if value.name in _COORDINATE and last in _COORDINATE and not opens:
            groups[-1].append(value)
        else:
            groups.append([value])
    return groups


def _position(parts: list[Value], south: bool, west: bool) -> Coordinates | None:
    degrees: list[float] = []
    for part in parts:
        if part.name == "minutes" and degrees:
            degrees[-1] += (part.number or 0) / 60
        elif part.number is not None:
            degrees.append(part.number)
    if len(degrees) != 2:
        return None
    north, east = degrees
    return Coordinates(-north if south else north, -east if west else east)

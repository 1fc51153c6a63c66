"""Finds each label the nearest place where it covers no other, and as little else as it can."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from broadcastd.programmes.weather_report.chart.drawing.pen import Words
from broadcastd.programmes.weather_report.chart.drawing.plane import XY, Box, every, heading

# What it costs to cover one square point, in points of distance from the best place.
FAINT, LINE, SYMBOL, _LABEL = 0.15, 0.5, 6.0, 1e6


@dataclass(frozen=True, slots=True)
class Label:
    """Lines of text, and the places where their middle might go, with what each costs."""

    lines: tuple[Words, ...]
    places: XY
    costs: XY
    anchor: XY | None = None  # a line leads back to it from a label that had to go far
    optional: bool = False  # better left out than laid over a symbol


def size_of(lines: tuple[Words, ...]) -> XY:
    return np.array([max(line.width for line in lines) + 2, sum(line.height for line in lines)])


def beside(
    anchor: XY,
    *lines: Words,
    bearing: float = 0,
    gap: float = 6,
    reach: float = 110,
    optional: bool = False,
) -> Label:
    """A label for a point: best at `bearing` and `gap` away from it, never past `reach`."""
    gaps, turns = (grid.ravel() for grid in np.meshgrid(np.arange(gap, reach, 2.5), range(-12, 12)))
    way = heading(bearing + 15 * turns)
    to_edge = way / np.abs(way).max(axis=1, keepdims=True) * size_of(lines) / 2
    costs = 2 * (gaps - gap) + 0.6 * np.abs(turns)
    return Label(lines, anchor + gaps[:, None] * way + to_edge, costs, anchor, optional)


def on(line: XY, *lines: Words, best: XY) -> Label:
    """A label that sits on a line, as near to `best` as there is room."""
    places = every(3, line)
    return Label(lines, places, 0.1 * np.hypot(*(places - best).T))


class Clutter:
    """A map of what has been drawn, one cell to the square point."""

    def __init__(self, box: Box) -> None:
        self._box = box
        self._cells = np.zeros((int(box.width) + 1, int(box.height) + 1))
        self._origin = np.array([box.left, box.bottom])

    def add_line(self, line: XY, cost: float, width: int = 2) -> None:
        points = every(1, line)
        cells = (points[self._box.holds(points, width)] - self._origin - width / 2).round()
        for step in np.ndindex(width, width):
            index = tuple((cells.astype(int) + step).T)
            self._cells[index] = np.maximum(self._cells[index], cost)

    def add_box(self, box: Box, cost: float = SYMBOL) -> None:
        self._under(box.middle, np.array([box.width, box.height]))[:] += cost

    @contextmanager
    def avoiding(self, boxes: Sequence[Box]) -> Iterator[None]:
        for box in boxes:
            self.add_box(box, LINE)
        yield
        for box in boxes:
            self.add_box(box, -LINE)

    def place(self, label: Label) -> Box | None:
        """Take the cheapest place; None if there is none that leaves other labels clear."""
        size = size_of(label.lines)
        room = Box.around(self._box.middle, self._box.width - size[0], self._box.height - size[1])
        inside = np.flatnonzero(room.holds(label.places, 2))
        best, least = None, SYMBOL * 12 if label.optional else _LABEL
        for index in inside[np.argsort(label.costs[inside], kind="stable")]:
            if label.costs[index] >= least:
                break
            cost = label.costs[index] + self._under(label.places[index], size).sum()
            if cost < least:
                best, least = Box.around(label.places[index], *size), cost
        if best:
            self.add_box(best, _LABEL)
        return best

    def _under(self, middle: XY, size: XY) -> XY:
        low = np.floor(middle - size / 2 - self._origin).clip(0).astype(int)
        high = np.ceil(middle + size / 2 - self._origin).clip(0).astype(int)
        return self._cells[low[0] : high[0], low[1] : high[1]]

"""One map on the sheet. Each label gets the nearest place where it covers no other label."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from enum import IntEnum, auto

import numpy as np
from matplotlib.figure import Figure

from broadcastd.programmes.weather_report.chart.drawing import ink
from broadcastd.programmes.weather_report.chart.drawing.geometry import (
    XY,
    Box,
    Projection,
    every,
    heading,
)
from broadcastd.programmes.weather_report.chart.drawing.ink import Layer
from broadcastd.programmes.weather_report.chart.drawing.pen import Pen, TextLine
from broadcastd.programmes.weather_report.chart.features import Feature, Polyline

# What it costs to cover one square point, in points of distance from the best place.
FAINT, LINE, SYMBOL, _LABEL = 0.15, 0.5, 6.0, 1e6

_FRAME = 5  # points
_NEAR = 13  # points; a label farther than this from what it names gets a leader


@dataclass(frozen=True, slots=True)
class Label:
    """Lines of text, and the places where their middle might go, with what each costs."""

    lines: tuple[TextLine, ...]
    places: XY
    costs: XY
    anchor: XY | None = None  # a line leads back to it from a label that had to go far
    optional: bool = False  # better left out than laid over a symbol


def size_of(lines: tuple[TextLine, ...]) -> XY:
    return np.array([max(line.width for line in lines) + 2, sum(line.height for line in lines)])


def beside(
    anchor: XY,
    *lines: TextLine,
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


def on(line: XY, *lines: TextLine, best: XY) -> Label:
    """A label that sits on a line, as near to `best` as there is room."""
    places = every(3, line)
    return Label(lines, places, 0.1 * np.hypot(*(places - best).T))


class Occupancy:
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


class LabelOrder(IntEnum):
    """The order in which labels choose their places."""

    CENTRE = auto()
    VALUE = auto()
    WARNING = auto()
    NAME = auto()


class Panel:
    """Labels wait until all else is drawn, so that they can keep clear of it."""

    def __init__(self, figure: Figure, box: Box, projection: Projection) -> None:
        self.box = box
        self.projection = projection
        self.pen = Pen(figure, box)
        self.clutter = Occupancy(box)
        self._lines: dict[int, list[XY]] = defaultdict(list)  # where each item is drawn
        self._extents: dict[int, list[XY]] = defaultdict(list)
        self._reserved: list[Box] = []
        self._labels: list[tuple[LabelOrder, Label]] = []

    def stroke(self, line: XY, colour: str, width: float, dashes: tuple[float, ...] = ()) -> None:
        self.pen.stroke([line], colour, width, dashes=dashes)
        self.clutter.add_line(line, LINE)

    def trace(self, feature: Feature, lines: Sequence[XY]) -> None:
        (self._lines if isinstance(feature, Polyline) else self._extents)[feature.item].extend(
            lines
        )

    def outlines(self) -> dict[int, list[XY]]:
        """Each item's lines, and a frame round the rest: a ring would pass for a circle of wind."""
        outlines = {item: [*lines] for item, lines in self._lines.items()}
        for item, extents in self._extents.items():
            points = np.vstack(extents)
            low, high = points.min(axis=0) - _FRAME, points.max(axis=0) + _FRAME
            outlines.setdefault(item, []).append(Box(*low, *(high - low)).outline)
        return outlines

    def label(self, turn: LabelOrder, label: Label) -> None:
        self._labels.append((turn, label))

    def reserve(self, box: Box) -> None:
        """Room for a station's figures, which the large labels leave if they can."""
        self._reserved.append(box)

    def write_labels(self) -> None:
        for turn in LabelOrder:
            kept = self._reserved if turn is LabelOrder.CENTRE else []
            with self.clutter.avoiding(kept):
                for label in (label for its_turn, label in self._labels if its_turn is turn):
                    if box := self.clutter.place(label):
                        self._write(label, box, backing=0.6 if turn is LabelOrder.NAME else 0.8)

    def _write(self, label: Label, box: Box, backing: float) -> None:
        self.pen.fill([box.outline], ink.WHITE, Layer.LINE, alpha=backing)  # pales a line under it
        top = box.top
        for line in label.lines:
            self.pen.write(line, np.array([box.middle[0], top - line.height / 2]))
            top -= line.height
        if label.anchor is not None:
            nearest = np.clip(label.anchor, (box.left, box.bottom), (box.right, box.top))
            if np.hypot(*(nearest - label.anchor)) > _NEAR:
                leader = np.array([label.anchor, nearest])
                self.pen.stroke([leader], label.lines[0].colour, 0.45, dashes=(2, 3))
                self.clutter.add_line(leader, FAINT)

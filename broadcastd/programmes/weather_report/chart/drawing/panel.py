"""One map on the sheet: the main one, or Japan enlarged."""

from collections import defaultdict
from collections.abc import Sequence
from enum import IntEnum, auto

import numpy as np
from matplotlib.figure import Figure

from broadcastd.programmes.weather_report.chart.drawing import ink
from broadcastd.programmes.weather_report.chart.drawing.ink import Layer
from broadcastd.programmes.weather_report.chart.drawing.labels import FAINT, LINE, Clutter, Label
from broadcastd.programmes.weather_report.chart.drawing.pen import Pen
from broadcastd.programmes.weather_report.chart.drawing.plane import XY, Box
from broadcastd.programmes.weather_report.chart.drawing.projection import Projection
from broadcastd.programmes.weather_report.chart.features import Feature, Line

_FRAME = 5  # points
_NEAR = 13  # points; a label farther than this from what it names gets a leader


class Turn(IntEnum):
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
        self.clutter = Clutter(box)
        self._lines: dict[int, list[XY]] = defaultdict(list)  # where each item is drawn
        self._extents: dict[int, list[XY]] = defaultdict(list)
        self._reserved: list[Box] = []
        self._labels: list[tuple[Turn, Label]] = []

    def stroke(self, line: XY, colour: str, width: float, dashes: tuple[float, ...] = ()) -> None:
        self.pen.stroke([line], colour, width, dashes=dashes)
        self.clutter.add_line(line, LINE)

    def trace(self, feature: Feature, lines: Sequence[XY]) -> None:
        (self._lines if isinstance(feature, Line) else self._extents)[feature.item].extend(lines)

    def outlines(self) -> dict[int, list[XY]]:
        """Each item's lines, and a frame round the rest: a ring would pass for a circle of wind."""
        outlines = {item: [*lines] for item, lines in self._lines.items()}
        for item, extents in self._extents.items():
            points = np.vstack(extents)
            low, high = points.min(axis=0) - _FRAME, points.max(axis=0) + _FRAME
            outlines.setdefault(item, []).append(Box(*low, *(high - low)).outline)
        return outlines

    def label(self, turn: Turn, label: Label) -> None:
        self._labels.append((turn, label))

    def reserve(self, box: Box) -> None:
        """Room for a station's figures, which the large labels leave if they can."""
        self._reserved.append(box)

    def write_labels(self) -> None:
        for turn in Turn:
            kept = self._reserved if turn is Turn.CENTRE else []
            with self.clutter.avoiding(kept):
                for label in (label for its_turn, label in self._labels if its_turn is turn):
                    if box := self.clutter.place(label):
                        self._write(label, box, backing=0.6 if turn is Turn.NAME else 0.8)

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

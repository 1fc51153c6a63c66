"""Lines, fills and text on a matplotlib figure that is measured in points."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Affine2D, Bbox, TransformedBbox

from broadcastd.programmes.weather_report.chart.drawing import ink
from broadcastd.programmes.weather_report.chart.drawing.geometry import XY, Box
from broadcastd.programmes.weather_report.chart.drawing.ink import Layer


@dataclass(frozen=True, slots=True)
class TextLine:
    """One line of text."""

    text: str
    size: float = 8
    colour: str = ink.BLACK

    @property
    def width(self) -> float:
        return self.size * sum(map(_advance, self.text))

    @property
    def height(self) -> float:
        return self.size * 1.08


@cache
def _advance(character: str) -> float:
    """In ems. The bars make a space count, and a glyph's side bearings."""
    font = FontProperties(size=100)
    with_it, without = (
        text_to_path.get_text_width_height_descent(text, font, ismath=False)[0]
        for text in (f"|{character}|", "||")
    )
    return (with_it - without) / 100


class Pen:
    """Draws on the figure, but only within `box`."""

    def __init__(self, figure: Figure, box: Box) -> None:
        self.box = box
        self._figure = figure
        self._points = Affine2D().scale(1 / 72) + figure.dpi_scale_trans
        bounds = Bbox.from_bounds(box.left, box.bottom, box.width, box.height)
        self._clip = TransformedBbox(bounds, self._points)

    def stroke(
        self,
        lines: Sequence[XY],
        colour: str,
        width: float,
        layer: Layer = Layer.LINE,
        dashes: tuple[float, ...] = (),
    ) -> None:
        patch = PathPatch(_path(lines), fill=False, edgecolor=colour, linewidth=width)
        patch.set(joinstyle="round", capstyle="round", linestyle=(0, dashes) if dashes else "-")
        self._add(patch, layer)

    def fill(self, shapes: Sequence[XY], colour: str, layer: Layer, alpha: float = 1) -> None:
        self._add(PathPatch(_path(shapes), facecolor=colour, alpha=alpha, linewidth=0), layer)

    def write(self, words: TextLine, xy: XY, align: str = "center") -> None:
        """`xy` is halfway up the line."""
        baseline = xy[1] - 0.37 * words.size
        text = Text(xy[0], baseline, words.text, color=words.colour, fontsize=words.size)
        text.set(horizontalalignment=align, parse_math=False)
        self._add(text, Layer.LABEL)

    def _add(self, artist: Artist, layer: Layer) -> None:
        artist.set(transform=self._points, zorder=layer, clip_box=self._clip, snap=False)
        self._figure.add_artist(artist)


def _path(lines: Sequence[XY]) -> Path:
    # Hundredths of a point are finer than any printer, and halve the size of an SVG.
    return Path.make_compound_path(*(Path(np.round(line, 2)) for line in lines))

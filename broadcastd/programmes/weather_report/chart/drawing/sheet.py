"""The whole sheet: title, maps, legend, credit, and the sentences that could not be drawn."""

import unicodedata
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC
from io import BytesIO
from typing import Any

import matplotlib
import matplotlib_fontja  # noqa: F401 (importing it registers its font, IPAexGothic)
import numpy as np
from matplotlib.figure import Figure

from broadcastd.programmes.weather_report.chart.drawing import ink
from broadcastd.programmes.weather_report.chart.drawing.geometry import XY, Box
from broadcastd.programmes.weather_report.chart.drawing.legend import draw_legend
from broadcastd.programmes.weather_report.chart.drawing.maps import draw_maps, in_bounds
from broadcastd.programmes.weather_report.chart.drawing.pen import Pen, TextLine
from broadcastd.programmes.weather_report.chart.features import Chart, positions
from broadcastd.programmes.weather_report.chart.geojson import CREDIT, PRACTICE_CREDIT

WIDTH, HEIGHT = 1190, 800  # points; as wide as A3, and taller by any notes
_LEFT = 34
_NOTE_SIZE, _NOTE_PITCH, _MAX_NOTE_LINES = 9.5, 14, 200
_STYLE: dict[Any, Any] = {
    "font.family": "sans-serif",
    # The first draws and measures. The others are for whoever opens the SVG without it.
    "font.sans-serif": ["IPAexGothic", "Noto Sans CJK JP", "Hiragino Sans", "Yu Gothic", "Meiryo"],
    "svg.fonttype": "none",
    "svg.hashsalt": "broadcastd",
    "pdf.fonttype": 42,
    "savefig.dpi": 150,
}


@dataclass(frozen=True, slots=True)
class Sheet:
    figure: Figure
    height: float
    outlines: dict[int, list[XY]]  # where each item is drawn

    def render(self, form: str) -> bytes:
        """As png, pdf or svg."""
        with _style(), BytesIO() as file:
            self.figure.savefig(file, format=form)
            return file.getvalue()

    def svg_outline(self, item: int) -> str:
        """Path data that traces an item in the SVG's own coordinates."""
        lines = self.outlines.get(item, [])
        return "".join(
            "M" + " ".join(f"{x:.1f},{self.height - y:.1f}" for x, y in xy) for xy in lines
        )


def draw_sheet(chart: Chart) -> Sheet:
    with _style():
        notes = _notes(chart)
        floor = _NOTE_PITCH * len(notes)
        figure = Figure(figsize=(WIDTH / 72, (HEIGHT + floor) / 72))
        pen = Pen(figure, Box(0, 0, WIDTH, HEIGHT + floor))
        main, japan = Box(_LEFT, floor + 40, 800, 706), Box(866, floor + 446, 308, 300)
        outlines = draw_maps(figure, pen, chart.features, main, japan)
        draw_legend(pen, Box(japan.left - 14, main.bottom, japan.width + 14, 372))
        _titles(pen, chart, main, japan)
        for index, note in enumerate(notes):
            pen.write(note, np.array([_LEFT, floor - _NOTE_PITCH * index]), "left")
    return Sheet(figure, HEIGHT + floor, outlines)


@contextmanager
def _style() -> Iterator[None]:
    """Our settings over matplotlib's defaults, whatever the user's matplotlibrc says."""
    with matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_STYLE)
        warnings.filterwarnings("ignore", "Glyph .* missing")  # it is drawn as a box
        yield


def _titles(pen: Pen, chart: Chart, main: Box, japan: Box) -> None:
    at, top = chart.observed_at, main.top + 31
    title = TextLine(f"地上天気図　{at.year}年{at.month}月{at.day}日{at.hour}時", 19)
    pen.write(title, np.array([main.left, top]), "left")
    english = TextLine(f"Surface chart, {at.astimezone(UTC):%Y-%m-%d %H:%M} UTC", 10, ink.GREY)
    pen.write(english, np.array([main.left + title.width + 16, top - 3]), "left")
    if chart.practice:
        pen.write(TextLine("練習用 PRACTICE", 19, ink.RED), np.array([main.right, top]), "right")
    pen.write(TextLine("日本付近の拡大図", 11), np.array([japan.left, top - 3]), "left")
    credit = f"{PRACTICE_CREDIT if chart.practice else CREDIT}　　海岸線：Natural Earth"
    pen.write(TextLine(credit, 8, ink.GREY), np.array([main.left, main.bottom - 22]), "left")


def _notes(chart: Chart) -> list[TextLine]:
    outside = [f.sentence for f in chart.features if not all(map(in_bounds, positions(f)))]
    lines = []
    for heading, sentences in (
        ("図に描いていない文　Not drawn", chart.unplotted),
        ("図の範囲外の位置を含む文　Off the chart", dict.fromkeys(outside)),
    ):
        if sentences:
            lines.append(TextLine(heading, _NOTE_SIZE, ink.RED))
            lines += [TextLine(line, _NOTE_SIZE) for text in sentences for line in _wrapped(text)]
    if len(lines) > _MAX_NOTE_LINES:
        lines[_MAX_NOTE_LINES:] = [
            TextLine("以下略　The GeoJSON has the rest", _NOTE_SIZE, ink.RED)
        ]
    return lines


def _wrapped(sentence: str) -> Iterator[str]:
    # XML has no way to write a control character.
    text = "".join(c for c in sentence if not unicodedata.category(c).startswith("C"))
    length = int((WIDTH - 2 * _LEFT) / _NOTE_SIZE)
    for start in range(0, len(text), length):
        yield ("　" if start else "・") + text[start : start + length]

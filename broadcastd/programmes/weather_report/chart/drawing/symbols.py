"""The Japanese station model: a circle that shows the weather, and a feather for each force."""

from dataclasses import dataclass

import numpy as np

from broadcastd.programmes.weather_report.bulletin.vocabulary import OTHER_WEATHER
from broadcastd.programmes.weather_report.chart.drawing import ink
from broadcastd.programmes.weather_report.chart.drawing.ink import Layer
from broadcastd.programmes.weather_report.chart.drawing.pen import Pen, Words
from broadcastd.programmes.weather_report.chart.drawing.plane import XY, heading, ring


@dataclass(frozen=True, slots=True)
class Symbol:
    """What goes in a circle of radius 1, and the katakana at its lower right."""

    lines: tuple[XY, ...] = ()
    solids: tuple[XY, ...] = ()
    suffix: str = ""


_O = np.zeros(2)
_T = np.linspace(0, 2 * np.pi, 33)
_DISC = (ring(_O, 1),)
_LOWER_HALF = (ring(_O, 1, 90, 180),)
_SNOW = tuple(heading([angle, angle + 180]) for angle in (30, 90, 150))
_TRIANGLE = (heading([0, 120, 240, 0]),)
_S = np.vstack(
    [ring(np.array([0, 0.33]), 0.33, 70, -250), ring(np.array([0, -0.33]), 0.33, 0, 250)]
)
_ARROW = (np.array([(-0.8, 0), (0.8, 0)]), np.array([(0.5, 0.25), (0.8, 0), (0.5, -0.25)]))

WEATHER = {
    "快晴": Symbol(),
    "晴れ": Symbol((heading([0, 180]),)),
    "くもり": Symbol((ring(_O, 0.52),)),
    "煙霧": Symbol((np.column_stack([0.75 * np.cos(_T), 0.32 * np.sin(2 * _T)]),)),
    "ちり煙霧": Symbol((_S,)),
    "砂じんあらし": Symbol((_S, *_ARROW)),
    "地ふぶき": Symbol((*_ARROW, *(line[:, ::-1] for line in _ARROW))),
    "霧": Symbol(solids=(ring(_O, 0.45),)),
    "霧雨": Symbol(solids=_DISC, suffix="キ"),
    "雨": Symbol(solids=_DISC),
    "雨強し": Symbol(solids=_DISC, suffix="ツ"),
    "にわか雨": Symbol(solids=_DISC, suffix="ニ"),
    "みぞれ": Symbol(_SNOW, _LOWER_HALF),
    "雪": Symbol(_SNOW),
    "雪強し": Symbol(_SNOW, suffix="ツ"),
    "にわか雪": Symbol(_SNOW, suffix="ニ"),
    "あられ": Symbol(_TRIANGLE),
    "ひょう": Symbol(solids=_TRIANGLE),
    "雷": Symbol(solids=_LOWER_HALF),
    "雷強し": Symbol(solids=_LOWER_HALF, suffix="ツ"),
    "天気不明": Symbol((heading([45, 225]), heading([135, 315]))),
}


def symbol_for(weather: str | None) -> Symbol:
    return WEATHER.get(OTHER_WEATHER.get(weather or "", weather or ""), WEATHER["天気不明"])


def draw_weather(pen: Pen, symbol: Symbol, at: XY, radius: float) -> None:
    circle = ring(at, radius)
    pen.fill([circle], ink.WHITE, Layer.SYMBOL)
    if symbol.solids:
        pen.fill([at + radius * solid for solid in symbol.solids], ink.BLACK, Layer.SYMBOL)
    lines = [circle, *(at + radius * line for line in symbol.lines)]
    pen.stroke(lines, ink.BLACK, radius / 6.5, Layer.SYMBOL)
    if symbol.suffix:
        pen.write(Words(symbol.suffix, 1.3 * radius), at + radius * np.array([1.45, -0.8]))


def wind_arrow(at: XY, radius: float, bearing: float, force: int) -> list[XY]:
    """A shaft towards where the wind comes from, then its feathers.

    Forces 1 to 6 go on the clockwise side and 7 to 12 on the other. The outermost feather of a
    side is long, but a lone one is short and stands back from the tip.
    """
    out = heading(bearing)
    tip = at + 5.2 * radius * out
    lines = [np.array([at + radius * out, tip])]
    for count, slant in ((min(force, 6), 60), (force - 6, -60)):
        for feather in range(count):
            back = 1 if force == 1 else feather
            root = tip - 0.58 * radius * back * out
            length = (1.25 if back else 2.1) * radius
            lines.append(np.array([root, root + length * heading(bearing + slant)]))
    return lines

"""Colours, and the order in which things cover each other."""

from enum import IntEnum, auto

BLACK = "#1b1f24"
GREY = "#5d6773"
WHITE = "#ffffff"
SEA = "#f4f9fc"
LAND = "#ece7d8"
COAST = "#a39d8b"
GRID = "#c3cfd8"
RED = "#c8202a"
BLUE = "#1352b8"
PURPLE = "#8a2aa8"
AMBER = "#e0a000"
BROWN = "#8a5200"
TEAL = "#1d7480"
TEMPERATURE = "#b3400c"


class Layer(IntEnum):
    SEA = auto()
    AREA = auto()
    LAND = auto()
    GRID = auto()
    LINE = auto()
    SYMBOL = auto()
    CENTRE = auto()
    LABEL = auto()

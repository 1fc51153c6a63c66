"""Where the stations and seas that a bulletin only names are."""

from functools import cache
from importlib.resources import files

from broadcastd.programmes.weather_report.chart.earth import Position


@cache
def gazetteer() -> dict[str, Position]:
    lines = (
        files("broadcastd.programmes.weather_report.chart")
        .joinpath("gazetteer.txt")
        .read_text("utf-8")
        .splitlines()
    )
    rows = (line.split() for line in lines if line and not line.startswith("#"))
    return {name: Position(float(north), float(east)) for name, north, east in rows}

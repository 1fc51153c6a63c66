"""Charts of made-up sentences, and coordinates read from a sentence by other means."""

import re

from broadcastd.programmes.weather_report.bulletin.source import practice_bulletin
from broadcastd.programmes.weather_report.chart.geojson import feature_collection
from broadcastd.programmes.weather_report.chart.plotting import plot
from tests.support.bulletins import repertoire

_POINT = re.compile(
    r"(北緯|南緯)(\d+)度(?:(\d+)分)?、?(東経|西経)(\d+)度(?:(\d+)分)?"
    r"|\((北緯|南緯)?(\d+)()、(東経|西経)?(\d+)()\)"
)


def chart_of(*sentences):
    """The sentences are one item."""
    return plot(practice_bulletin().model_copy(update={"items": (sentences,)}), repertoire())


def features_of(*sentences):
    features = feature_collection(chart_of(*sentences))["features"]
    return [each for each in features if each["properties"]["sentence"] in sentences]


def coordinates_in(sentence):
    """As (east from 0 to 360, north)."""
    points, south, west = set(), False, False
    for found in _POINT.findall(sentence):
        parallel, north, minutes, meridian, east, more = found[:6] if found[0] else found[6:]
        south = parallel == "南緯" if parallel else south
        west = meridian == "西経" if meridian else west
        north, east = int(north) + int(minutes or 0) / 60, int(east) + int(more or 0) / 60
        points.add(_vertex(-east if west else east, -north if south else north))
    return points


def vertices(nested):
    if not isinstance(nested[0], list):
        return {_vertex(*nested)}
    return set().union(*map(vertices, nested))


def vertices_for(sentence, features):
    its = [each for each in features if each["properties"]["sentence"] == sentence]
    return set().union(*(vertices(each["geometry"]["coordinates"]) for each in its))


def _vertex(east, north):
    return round(east % 360, 4), round(north, 4)

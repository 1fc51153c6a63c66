"""The chart as GeoJSON (RFC 7946): points as given, cut in two where they cross 180°."""

from collections.abc import Sequence
from dataclasses import asdict
from itertools import pairwise
from typing import Any

from broadcastd.programmes.weather_report.chart.earth import Coordinates
from broadcastd.programmes.weather_report.chart.features import (
    Area,
    Chart,
    Circle,
    Feature,
    NamedSea,
    Polyline,
    Spot,
)

VERSION = 1
CREDIT = "出典：気象庁「漁業気象通報放送原稿」を加工して作成"
PRACTICE_CREDIT = "練習用の架空の値です。実際の気象ではありません。"

_Vertex = tuple[float, float]  # degrees east from 0 to 360, and north
_EAST, _WEST = -1, 1  # the hemispheres, as the sign of (degrees east - 180)
_GEOMETRY_FIELDS = ("position", "points", "previous", "from_centre")


def feature_collection(chart: Chart) -> dict[str, Any]:
    return {
        "type": "FeatureCollection",
        "version": VERSION,
        "observed_at": chart.observed_at.isoformat(),
        "practice": chart.practice,
        "credit": PRACTICE_CREDIT if chart.practice else CREDIT,
        "features": [
            {"type": "Feature", "geometry": _geometry(feature), "properties": _properties(feature)}
            for feature in chart.features
        ],
        "unplotted": list(chart.unplotted),
    }


def _properties(feature: Feature) -> dict[str, Any]:
    values = {key: value for key, value in asdict(feature).items() if key not in _GEOMETRY_FIELDS}
    if isinstance(feature, Circle):
        values["centre"] = _coordinates(_vertex(feature.centre))
    if isinstance(feature, NamedSea):
        values["nominal_position"] = True
    return values


def _geometry(feature: Feature) -> dict[str, Any]:
    match feature:
        case Spot():
            return {"type": "Point", "coordinates": _coordinates(_vertex(feature.position))}
        case Circle():
            return _one_or_many("Polygon", [p for ring in feature.rings for p in _polygons(ring)])
        case Area():
            return _one_or_many("Polygon", _polygons(feature.points))
        case Polyline():
            return _one_or_many("LineString", _lines(feature.points))
    raise TypeError(feature)


def _one_or_many(shape: str, parts: list[Any]) -> dict[str, Any]:
    if len(parts) == 1:
        return {"type": shape, "coordinates": parts[0]}
    return {"type": f"Multi{shape}", "coordinates": parts}


def _lines(points: Sequence[Coordinates]) -> list[Any]:
    runs: list[tuple[int, list[_Vertex]]] = []
    for start, end in pairwise(_with_crossings(points)):
        side = _WEST if max(start[0], end[0]) > 180 else _EAST
        if not runs or runs[-1][0] != side:
            runs.append((side, [start]))
        runs[-1][1].append(end)
    return [[_coordinates(vertex, side) for vertex in run] for side, run in runs]


def _polygons(ring: Sequence[Coordinates]) -> list[Any]:
    vertices = _with_crossings(ring)
    if sum(x0 * y1 - x1 * y0 for (x0, y0), (x1, y1) in pairwise(vertices)) < 0:
        vertices.reverse()  # the standard wants outer rings anticlockwise
    polygons = []
    for side in (_EAST, _WEST):
        half = [vertex for vertex in vertices[:-1] if (vertex[0] - 180) * side >= 0]
        if any(east != 180 for east, _ in half):
            polygons.append([[_coordinates(vertex, side) for vertex in (*half, half[0])]])
    return polygons


def _with_crossings(points: Sequence[Coordinates]) -> list[_Vertex]:
    vertices = [_vertex(points[0])]
    for (x0, y0), (x1, y1) in pairwise(map(_vertex, points)):
        if (x0 - 180) * (x1 - 180) < 0:
            vertices.append((180, y0 + (y1 - y0) * (180 - x0) / (x1 - x0)))
        vertices.append((x1, y1))
    return vertices


def _vertex(position: Coordinates) -> _Vertex:
    return position.east, position.latitude


def _coordinates(vertex: _Vertex, side: int = _EAST) -> list[float]:
    east, north = vertex
    return [round(east - 360 if east > 180 or side == _WEST else east, 6), round(north, 6)]

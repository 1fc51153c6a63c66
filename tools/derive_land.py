r"""Cut the chart's coastlines out of Natural Earth. Needs shapely; see docs/chart.md.

python tools/derive_land.py package/land-50m.json \
    > broadcastd/programmes/weather_report/chart/land.txt
"""

import json
import sys
from pathlib import Path

import numpy as np
import shapely
from shapely.affinity import translate

WINDOW = shapely.box(45, -25, 245, 84)  # longitudes run east past 180, as on the chart
TOLERANCE_DEGREES = 0.04
HEADER = """\
# Land, from Natural Earth 4.1.0 at 1:50m (public domain), by tools/derive_land.py.
# One outline a line: steps east and north in hundredths of a degree, starting from 0°E 0°N."""


def outlines(topology):
    """The outer ring of each land mass in a TopoJSON file, with no jump at 180°."""
    scale, origin = topology["transform"]["scale"], topology["transform"]["translate"]
    arcs = [np.cumsum(arc, axis=0) * scale + origin for arc in topology["arcs"]]
    for outer, *_lakes in topology["objects"]["land"]["geometries"][0]["arcs"]:
        ring = np.concatenate([arcs[i] if i >= 0 else arcs[~i][::-1] for i in outer])
        ring[:, 0] = np.unwrap(ring[:, 0], period=360)
        yield shapely.Polygon(ring).buffer(0)


def main(source):
    topology = json.loads(Path(source).read_text())
    turns = [translate(land, turn) for land in outlines(topology) for turn in (-360, 0, 360)]
    land = shapely.union_all(turns).intersection(WINDOW).simplify(TOLERANCE_DEGREES)
    print(HEADER)
    # Long straight edges would not bend with the projection.
    for polygon in land.segmentize(2).geoms:
        hundredths = np.round(np.array(polygon.exterior.coords[:-1]) * 100).astype(int)
        print(*np.diff(hundredths, axis=0, prepend=0).ravel())


if __name__ == "__main__":
    main(sys.argv[1])

"""The process that draws the console's chart: `chart_job BULLETIN REPERTOIRE` prints JSON."""

import json
import os
import sys
from contextlib import redirect_stdout, suppress
from pathlib import Path
from typing import Any

from broadcastd.errors import BroadcastError
from broadcastd.programmes.weather_report.chart.extra import NoMatplotlib, require_matplotlib

NICENESS = 10


def draw(source: str, repertoire: Path) -> dict[str, Any]:
    require_matplotlib()
    from broadcastd.programmes.weather_report.bulletin.source import load_bulletin
    from broadcastd.programmes.weather_report.chart.drawing.sheet import WIDTH, draw_sheet
    from broadcastd.programmes.weather_report.chart.survey import survey
    from broadcastd.script.repertoire import Repertoire

    chart = survey(load_bulletin(source), Repertoire.load(repertoire))
    sheet = draw_sheet(chart)
    items = [
        {"sentences": sentences, "outline": sheet.svg_outline(number)}
        for number, sentences in enumerate(chart.items)
    ]
    layout = {"width": WIDTH, "height": sheet.height, "items": items}
    return {"svg": sheet.render("svg").decode(), "layout": layout}


def main(source: str, repertoire: str) -> None:
    with suppress(PermissionError):
        os.nice(NICENESS)  # before the imports, which are half of the work
    try:
        with redirect_stdout(sys.stderr):
            reply = draw(source, Path(repertoire))
    except BroadcastError as error:
        code = "no_matplotlib" if isinstance(error, NoMatplotlib) else "chart_failed"
        reply = {"error": {"code": code, "message": str(error)}}
    json.dump(reply, sys.stdout)


if __name__ == "__main__":
    main(*sys.argv[1:])

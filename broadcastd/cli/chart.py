import json
from pathlib import Path

import click

from broadcastd.cli.options import config_option, current_settings, output_option
from broadcastd.cli.output import warn
from broadcastd.messages import msg

FORMATS = ("svg", "png", "pdf", "geojson")


@click.command(
    help=msg(
        "Draw the weather chart that a bulletin describes.\n\nSOURCE is a bulletin file, a "
        "folder, a URL, - or the word practice. "
        "The output's name chooses the format: .svg, .png, .pdf or .geojson."
    )
)
@click.argument("source")
@output_option
@config_option
def command(source: str, output: Path) -> None:
    from broadcastd.files import write_atomically
    from broadcastd.programmes.weather_report.bulletin.source import load_bulletin
    from broadcastd.programmes.weather_report.chart import require_matplotlib
    from broadcastd.programmes.weather_report.chart.geojson import feature_collection
    from broadcastd.programmes.weather_report.chart.plotting import plot
    from broadcastd.script.repertoire import Repertoire

    form = output.suffix.lower().removeprefix(".")
    if form not in FORMATS:
        raise click.BadParameter(
            msg("its name must end in .svg, .png, .pdf or .geojson."), param_hint="-o"
        )
    if form != "geojson":
        require_matplotlib()
    repertoire = Repertoire.load(current_settings().voice.repertoire)
    bulletin = load_bulletin(source)
    chart = plot(bulletin, repertoire)
    if form == "geojson":
        write_atomically(output, json.dumps(feature_collection(chart), ensure_ascii=False) + "\n")
    else:
        from broadcastd.programmes.weather_report.chart.drawing.sheet import draw_sheet

        write_atomically(output, draw_sheet(chart).render(form))
    for problem in bulletin.problems:
        warn(str(problem))
    for sentence in chart.unplotted:
        warn(msg("Not drawn: {sentence}", sentence=sentence))

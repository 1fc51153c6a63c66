import sys
import time
from pathlib import Path

import click

from broadcastd.cli.options import config_option, current_settings
from broadcastd.messages import msg
from broadcastd.translation import locale_is_japanese


@click.command(
    help=msg(
        "Report a month's slots, credits, break-ins, notices and tests, planned against heard."
        "\n\nIt reads the records in state_dir, and needs no daemon."
    )
)
@click.option("--month", required=True, metavar="YYYY-MM", help=msg("The month, such as 2026-12."))
@click.option(
    "--format",
    "form",
    type=click.Choice(["csv", "html"]),
    help=msg("For a spreadsheet, or to print. Default: by the output's name, or else csv."),
)
@click.option(
    "--language", type=click.Choice(["en", "ja"]), help=msg("Default: that of the locale.")
)
@click.option(
    "--join",
    "others",
    multiple=True,
    type=click.Path(path_type=Path),
    metavar="DIR",
    help=msg("The state_dir of a pair's other member, or a copy of it. May be repeated."),
)
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path),
    help=msg("Where to write. Default: standard output."),
)
@config_option
def command(
    month: str,
    form: str | None,
    language: str | None,
    others: tuple[Path, ...],
    output: Path | None,
) -> None:
    from broadcastd.files import write_atomically
    from broadcastd.report import write_report

    settings = current_settings()
    form = form or ("html" if output and output.suffix.lower() in (".html", ".htm") else "csv")
    language = language or ("ja" if locale_is_japanese() else "en")
    folders = [settings.state_dir, *others]
    written = write_report(
        folders, month, settings.zone, time.time(), form, language, settings.areas
    )
    if output and str(output) != "-":
        write_atomically(output, written)
    else:
        sys.stdout.buffer.write(written)

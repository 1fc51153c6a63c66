from pathlib import Path

import click

from broadcastd.cli.options import config_option, current_settings
from broadcastd.cli.output import progress_bars, tell
from broadcastd.cli.voice import build
from broadcastd.cli.voice.options import programmes_option, scope_of, style_options, takes_argument
from broadcastd.messages import joined, msg
from broadcastd.script.repertoire import Repertoire
from broadcastd.translation import localised
from broadcastd.voice.build import check_output
from broadcastd.voice.planning import planned
from broadcastd.voice.speakers import SPEAKERS, speaker_named
from broadcastd.voice.speakers.reading import read_missing, reread_faulty
from broadcastd.voice.takes import Takes
from broadcastd.voice.workers import Workers


@click.command(
    "read",
    help=msg(
        "Have a stand-in speaker read the script into the folder TAKES.\n\n"
        "It reads only what the folder lacks, so it can be stopped and run again."
    ),
)
@takes_argument
@click.option(
    "--speaker",
    default="standin",
    metavar="NAME",
    help=localised(msg("Who reads: {speakers}.", speakers=joined(msg(" or "), SPEAKERS))),
)
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path),
    metavar="VOICE",
    help=msg("Go on to check the takes, read those that fail again, and build this voice."),
)
@programmes_option
@style_options
@config_option
def command(
    folder: Path,
    speaker: str,
    output: Path | None,
    programmes: tuple[str, ...],
    style: str,
    whole: bool,
) -> None:
    speaker_named(speaker, style)
    if output:
        check_output(output, folder)  # now, and not after an hour's reading
    settings = current_settings()
    repertoire = Repertoire.load(settings.voice.repertoire)
    takes = planned(
        Takes.begin(folder, speaker, synthetic=True),
        repertoire,
        style,
        whole=whole,
        **scope_of(settings, programmes),
    )
    with progress_bars() as progress, Workers(progress) as workers:
        count = read_missing(takes, workers)
        if output:
            count += reread_faulty(takes, workers)
    tell(
        msg(
            "Read {count} lines. {folder} holds {total} takes.",
            count=count,
            folder=folder,
            total=len(takes.takes),
        )
    )
    if output:
        click.get_current_context().invoke(build.command, folder=folder, output=output, accept=())

from pathlib import Path

import click

from broadcastd.cli.options import config_option, current_settings, json_option
from broadcastd.cli.output import print_json
from broadcastd.script.recording import recording_script
from broadcastd.script.repertoire import Repertoire
from broadcastd.voice.takes import Takes


@click.command("script")
@click.option(
    "--have",
    type=click.Path(path_type=Path),
    metavar="TAKES",
    help="Give only what this folder of takes still lacks.",
)
@click.option("--no-unify", is_flag=True, help="A baseline: record each template on its own.")
@click.option(
    "--random",
    type=click.IntRange(1, 100_000),
    metavar="N",
    help="A baseline: N sentences drawn by chance.",
)
@json_option
@config_option
def command(have: Path | None, no_unify: bool, random: int | None, as_json: bool) -> None:
    """Print the lines that an announcer reads to make a voice."""
    if no_unify and random:
        raise click.UsageError("--no-unify and --random are two baselines. Choose one.")
    recorded = Takes.open(have).lines() if have else ()
    script = recording_script(
        Repertoire.load(current_settings().voice.repertoire), recorded, not no_unify, random
    )
    if as_json:
        print_json(
            {
                "lines": [
                    {
                        "id": line.id,
                        "text": line.text,
                        "kana": line.kana,
                        "continues": line.continues,
                    }
                    for line in script.lines
                ],
                "minutes": round(script.minutes, 2),
                "coverage": script.coverage,
                "sentences": script.sentences,
            }
        )
        return
    for line in script.lines:
        click.echo(f"{line.id}  {'…' * line.continues}{line.text}")
    click.echo(
        f"{len(script.lines)} lines, about {script.minutes:.0f} minutes of speech."
        f" The templates need {script.sentences} whole sentences,"
        f" which cover {script.coverage:.1%} of their units.",
        err=True,
    )

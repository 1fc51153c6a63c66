from pathlib import Path

import click

from broadcastd.cli.options import config_option
from broadcastd.cli.output import tell
from broadcastd.messages import msg
from broadcastd.voice.added_words import remove
from broadcastd.voice.store import Voice


@click.command(
    "remove-word",
    help=msg("Take an added word out of a voice. A reading that it replaced comes back."),
)
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@click.argument("word")
@click.option(
    "--as", "variable", metavar="VARIABLE", help=msg("Only from this list. Default: from all.")
)
@config_option
def command(folder: Path, word: str, variable: str | None) -> None:
    Voice.open(folder)
    for removed in remove(folder, word, variable and variable.strip("[]")):
        tell(msg("Removed {line} from [{variable}].", line=removed.line, variable=removed.variable))

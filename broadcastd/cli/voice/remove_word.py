from pathlib import Path

import click

from broadcastd.cli.options import config_option
from broadcastd.cli.output import tell
from broadcastd.voice.added_words import remove
from broadcastd.voice.store import Voice


@click.command("remove-word")
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@click.argument("word")
@click.option(
    "--as", "variable", metavar="VARIABLE", help="Only from this list. Default: from all."
)
@config_option
def command(folder: Path, word: str, variable: str | None) -> None:
    """Take an added word out of a voice. A reading that it replaced comes back."""
    Voice.open(folder)
    for removed in remove(folder, word, variable and variable.strip("[]")):
        tell(f"Removed {removed.line} from [{removed.variable}].")

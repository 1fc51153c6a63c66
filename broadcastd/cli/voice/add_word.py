from pathlib import Path

import click

from broadcastd.cli.options import config_option
from broadcastd.cli.output import tell
from broadcastd.synthesis.new_word import NewWord
from broadcastd.voice.store import Voice


@click.command("add-word")
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@click.argument("word")
@click.option(
    "--kana",
    required=True,
    help="As pronounced, with ' after the mora where pitch falls: サガミ'ワン.",
)
@click.option("--as", "variable", required=True, metavar="VARIABLE", help="The list that it joins.")
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path),
    help="Where to write the word for listening. Default: DIR/spliced/WORD.wav.",
)
@click.option("--try", "trial", is_flag=True, help="Only write the sound: do not add the word.")
@config_option
def command(
    folder: Path, word: str, kana: str, variable: str, output: Path | None, trial: bool
) -> None:
    """Splice a new word into a voice, from pieces of recorded ones."""
    new = NewWord(Voice.open(folder), word, kana, variable)
    output = new.write_sample(output)
    if trial:
        tell(f"Listen to {output}. To add {new.entry.line}, run this again without --try.")
        return
    new.keep()
    tell(f"Added {new.entry.line} to [{new.entry.variable}]. Listen to {output}.")

from pathlib import Path

import click

from broadcastd.cli.options import config_option
from broadcastd.cli.output import tell
from broadcastd.synthesis.added_words import NewWord
from broadcastd.synthesis.engines.splice import KEPT_FOLDER
from broadcastd.voice.store import Voice
from broadcastd.voice.takes.sound import save_sound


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
    if output is None:
        output = folder / KEPT_FOLDER / f"{new.word.text}.wav"
        output.parent.mkdir(exist_ok=True)
    save_sound(output, new.sample())
    if trial:
        tell(f"Listen to {output}. To add {new.entry}, run this again without --try.")
        return
    new.keep()
    tell(f"Added {new.entry} to [{new.variable}]. Listen to {output}.")
    tell(
        f"`voice build` starts afresh: put the same line in your own lists/{new.variable}.txt.",
        err=True,
    )

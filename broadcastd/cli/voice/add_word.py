from pathlib import Path

import click

from broadcastd.cli.options import config_option
from broadcastd.cli.output import tell
from broadcastd.messages import msg
from broadcastd.synthesis.new_word import NewWord
from broadcastd.voice.store import Voice


@click.command(
    "add-word", help=msg("Splice a new word into a voice, from pieces of recorded ones.")
)
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@click.argument("word")
@click.option(
    "--kana",
    required=True,
    help=msg("As pronounced, with ' after the mora where pitch falls: サガミ'ワン."),
)
@click.option(
    "--as", "variable", required=True, metavar="VARIABLE", help=msg("The list that it joins.")
)
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path),
    help=msg("Where to write the word for listening. Default: DIR/spliced/WORD.wav."),
)
@click.option(
    "--try", "trial", is_flag=True, help=msg("Only write the sound: do not add the word.")
)
@config_option
def command(
    folder: Path, word: str, kana: str, variable: str, output: Path | None, trial: bool
) -> None:
    new = NewWord(Voice.open(folder), word, kana, variable)
    output = new.write_sample(output)
    if trial:
        tell(
            msg(
                "Listen to {output}. To add {line}, run this again without --try.",
                output=output,
                line=new.entry.line,
            )
        )
        return
    new.keep()
    tell(
        msg(
            "Added {line} to [{variable}]. Listen to {output}.",
            line=new.entry.line,
            variable=new.entry.variable,
            output=output,
        )
    )

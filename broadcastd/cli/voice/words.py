from pathlib import Path

import click

from broadcastd.cli.options import config_option, json_option
from broadcastd.cli.output import print_json, tell
from broadcastd.messages import msg
from broadcastd.voice.added_words import added_words, sample_path
from broadcastd.voice.store import Voice


@click.command(
    "words", help=msg("List the words that were added to a voice, and where to listen to each.")
)
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@json_option
@config_option
def command(folder: Path, as_json: bool) -> None:
    Voice.open(folder)
    rows = []
    for word in added_words(folder):
        path = sample_path(folder, word.text)
        sample = str(path) if path.exists() else None
        rows.append(
            {"word": word.text, "kana": word.reading, "as": word.variable, "sample": sample}
        )
    if as_json:
        print_json({"words": rows})
        return
    for row in rows:
        click.echo(f"{row['word']}  {row['kana']}  [{row['as']}]  {row['sample'] or ''}".rstrip())
    if not rows:
        tell(msg("No words were added to {folder}.", folder=folder), err=True)

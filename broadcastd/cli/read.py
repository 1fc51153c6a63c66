from collections import Counter
from datetime import datetime
from pathlib import Path
from typing import Any

import click

from broadcastd.cli import options
from broadcastd.cli.output import print_json, tell, warn
from broadcastd.cli.speaking import (
    area_option,
    break_in_option,
    kind_option,
    occasion_of,
    open_announcer,
    open_reading,
    programme_option,
)
from broadcastd.messages import msg
from broadcastd.script.model import Script
from broadcastd.synthesis.announcer import voice_change
from broadcastd.synthesis.notes import preview
from broadcastd.translation import localised


@click.command(
    "read",
    help=msg(
        "Show what a bulletin, telegram or text says and how it will be spoken.\n\n"
        "SOURCE is a file, a folder, a URL, - for standard input, or the word practice."
    ),
)
@click.argument("source")
@options.json_option
@kind_option
@area_option
@programme_option
@break_in_option
@options.on_option
@options.voice_option
@options.config_option
def command(
    source: str,
    as_json: bool,
    kind_name: str | None,
    areas: tuple[str, ...],
    programme: str | None,
    break_in: bool,
    on: datetime | None,
    voice_path: Path | None,
) -> None:
    settings = options.current_settings()
    occasion = occasion_of(settings, on, programme, areas)
    reading = open_reading(source, kind_name, occasion, break_in=break_in)
    announcer = open_announcer(settings, voice_path).for_areas(occasion.areas)

    def previews(script: Script) -> list[dict[str, Any]]:
        corrected = (each.corrected(settings.readings) for each in script.sentences)
        return [preview(each, announcer.router) for each in corrected]

    if break_in:
        sentences = [
            sentence | {"part": part}
            for part, passage in reading.break_in
            for sentence in previews(passage.script(announcer.repertoire))
        ]
    else:
        sentences = previews(reading.script(announcer))
    for sentence in sentences:
        if change := voice_change(announcer.voice, sentence["engine"], sentence["text"]):
            warn(change)
    described = reading.kind.describe(reading.documents)
    if as_json:
        print_json({**described.facts, "sentences": sentences})
        return
    for sentence in sentences:
        _show(sentence)
    engines = Counter(sentence["engine"] for sentence in sentences)
    tell(
        msg(
            "\n{summary} Engines: {engines}.",
            summary=described.summary,
            engines=", ".join(f"{name} {count}" for name, count in engines.most_common()),
        )
    )
    if guesses := dict.fromkeys(guess for each in sentences for guess in _guesses(each)):
        tell(
            msg("Check these guessed readings: {guesses}", guesses="、".join(guesses)),
            colour="yellow",
        )


def _show(sentence: dict[str, Any]) -> None:
    text = "".join(c if c.isprintable() else "\ufffd" for c in sentence["text"])
    click.echo(f"{sentence['engine']:<12}{text}")
    click.secho(f"{'':<12}{sentence['kana']}", dim=True)
    notes = [msg("Guessed: {guess}", guess=guess) for guess in _guesses(sentence)]
    notes += (msg("Left out: {text!r}", text=text) for text in sentence.get("left_out", ()))
    if "withheld" in sentence:
        notes.append(msg("Not spoken. {withheld}", withheld=sentence["withheld"]))
    if "mismatch" in sentence:
        notes.append(sentence["mismatch"])
    for note in notes:
        click.secho(f"{'':<10}! {localised(note)}", fg="yellow")


def _guesses(sentence: dict[str, Any]) -> list[str]:
    """The doubtful words. In a sentence that should fit a template, every guess is doubtful."""
    kana = {word["text"]: f" ({word['kana']})" for word in sentence.get("guessed", ())}
    words = dict.fromkeys([*(kana if "mismatch" in sentence else ()), *sentence["doubtful"]])
    return [word + kana.get(word, "") for word in words]

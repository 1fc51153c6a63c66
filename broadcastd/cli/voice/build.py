from pathlib import Path

import click

from broadcastd.cli.options import config_option, current_settings, output_option
from broadcastd.cli.output import progress_bars, tell, warn
from broadcastd.cli.voice.options import (
    ScriptScope,
    accept_option,
    problem_lines,
    scope_of,
    takes_argument,
)
from broadcastd.data import NEUTRAL
from broadcastd.dsp.audio import SAMPLE_RATE
from broadcastd.errors import BroadcastError
from broadcastd.messages import msg
from broadcastd.script.repertoire import Repertoire
from broadcastd.synthesis.new_word import NewWord
from broadcastd.voice.added_words import added_words
from broadcastd.voice.build import build_voice
from broadcastd.voice.script.recording import recording_script
from broadcastd.voice.store import Voice
from broadcastd.voice.takes import Takes, overrule
from broadcastd.voice.workers import Workers

_LINES_SHOWN = 5


@click.command(
    "build",
    help=msg("Turn the folder TAKES into a voice. Takes that fail `voice check` are left out."),
)
@takes_argument
@output_option
@accept_option
@click.option(
    "--words-from",
    type=click.Path(path_type=Path),
    metavar="DIR",
    help=msg("Keep the words added to this voice. Default: those of the voice that is replaced."),
)
@config_option
def command(folder: Path, output: Path, accept: tuple[str, ...], words_from: Path | None) -> None:
    settings = current_settings()
    repertoire = Repertoire.load(settings.voice.repertoire)
    takes = Takes.open(folder)
    if words_from:
        Voice.open(words_from)
    if accept:
        overrule(takes, accept)
    with progress_bars() as progress, Workers(progress) as workers:
        left_out = build_voice(takes, output, repertoire.folder, workers, words_from)
    for line in problem_lines(left_out):
        warn(line)
    voice = Voice.open(output)
    _splice_added_words(voice)
    _tell_gaps(voice, takes, repertoire, scope_of(settings))
    tell(
        msg(
            "Built {output} from {count} of {total} takes: {minutes:.0f} minutes, in {styles}.",
            output=output,
            count=len(voice.take_ids),
            total=len(takes.takes),
            minutes=len(voice.audio) / SAMPLE_RATE / 60,
            styles=", ".join(voice.styles),
        )
    )


def _splice_added_words(voice: Voice) -> None:
    for word in added_words(voice.path):
        try:
            new = NewWord(voice, word.text, word.reading, word.variable)
        except BroadcastError as error:
            warn(
                msg(
                    "The added word {text} cannot be spliced from these takes. {error}",
                    text=word.text,
                    error=error,
                )
            )
            continue
        new.keep()
        tell(
            msg(
                "Kept the added word {text}. Listen to {sample}.",
                text=word.text,
                sample=new.write_sample(),
            ),
            err=True,
        )


def _tell_gaps(voice: Voice, takes: Takes, repertoire: Repertoire, scope: ScriptScope) -> None:
    kept = set(voice.take_ids)
    have = [take.line for take in takes.takes if take.id in kept and take.style == NEUTRAL]
    lacking = recording_script(repertoire, have, **scope)
    if not lacking.lines:
        return
    warn(
        msg(
            "The voice lacks the words of {count} lines ({minutes:.1f} minutes). "
            "The fallback engines will say them until `voice record` fills the gaps. For example:",
            count=len(lacking.lines),
            minutes=lacking.minutes,
        )
    )
    for line in lacking.lines[:_LINES_SHOWN]:
        click.echo(f"  {line.text}", err=True)

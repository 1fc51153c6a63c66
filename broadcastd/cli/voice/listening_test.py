from pathlib import Path

import click

from broadcastd.cli import options
from broadcastd.cli.output import print_json, progress_bars, tell, warn
from broadcastd.cli.speaking import open_announcer
from broadcastd.errors import BroadcastError
from broadcastd.messages import msg
from broadcastd.programmes.weather_report.bulletin.source import load_bulletin
from broadcastd.studio.listening import making
from broadcastd.studio.listening.scoring import Mean, score
from broadcastd.synthesis.announcer import Announcer
from broadcastd.translation import localised
from broadcastd.voice.takes.sound import load_sound

_PAIR = ("template", "sequence")  # the paper's method, and the one that it was compared with
_RATED = (*_PAIR, "halfphone", "standin")


@click.group(
    "listening-test",
    help=msg("Have people judge a voice: a blind paired comparison, and a five-point scale."),
)
@options.config_option
def command() -> None:
    pass


@command.command(
    help=msg(
        "Write a static page for listeners, with sentences from these bulletins, and list them."
    )
)
@click.argument("sources", metavar="[SOURCE]...", nargs=-1)
@options.output_option
@click.option("--sentences", "count", type=click.IntRange(1), default=63, show_default=True)
@click.option(
    "--natural",
    type=click.Path(path_type=Path),
    metavar="DIR",
    help=msg("The announcer's own readings of the listed sentences, as 1.wav, 2.wav and so on."),
)
@options.voice_option
@options.config_option
def make(
    sources: tuple[str, ...],
    output: Path,
    count: int,
    natural: Path | None,
    voice_path: Path | None,
) -> None:
    bulletins = [load_bulletin(source) for source in sources or ["practice"]]
    for problem in (problem for bulletin in bulletins for problem in bulletin.problems):
        warn(str(problem))
    texts = [text for bulletin in bulletins for text in bulletin.fishery]
    announcer = open_announcer(options.current_settings(), voice_path)
    sentences = making.unrecorded_sentences(texts, announcer, count)
    if not sentences:
        raise BroadcastError(
            msg("The voice's templates can say none of the sentences. Give others.")
        )
    if len(sentences) < count:
        warn(
            msg(
                "Only {count} sentences are fit for the test. More bulletins give more.",
                count=len(sentences),
            )
        )
    systems = {engine: _by_engine(announcer, engine) for engine in _RATED}
    if natural:
        systems["natural"] = lambda number, _: load_sound(natural / f"{number}.wav")
    with progress_bars() as report:
        making.make_test(output, sentences, systems, _PAIR, report)
    for number, text in enumerate(sentences, start=1):
        click.echo(f"{number}\t{text}")
    tell(
        msg(
            "Send {output} to the listeners, and keep {key}.",
            output=output,
            key=making.key_path(output),
        ),
        err=True,
    )


@command.command("score", help=msg("Turn the listeners' answers into means with 95% intervals."))
@click.argument("key", type=click.Path(path_type=Path))
@click.argument("answers", type=click.Path(path_type=Path), nargs=-1, required=True)
@options.json_option
@options.config_option
def score_answers(key: Path, answers: tuple[Path, ...], as_json: bool) -> None:
    listeners, pair, preference, opinion = score(key, answers)
    if as_json:
        print_json(
            {
                "listeners": listeners,
                "pair": pair,
                "preference": preference and preference._asdict(),
                "opinion": {system: mean._asdict() for system, mean in opinion.items()},
            }
        )
        return
    tell(msg("Listeners: {listeners}", listeners=listeners))
    if preference:
        tell(
            msg(
                "{first} preferred to {second}: {share}",
                first=pair[0],
                second=pair[1],
                share=_shown(preference, ".0%"),
            )
        )
    for system, mean in opinion.items():
        click.echo(f"{system:<10} {_shown(mean, '.2f')}")


def _by_engine(announcer: Announcer, engine: str) -> making.System:
    return lambda _, text: announcer.say(text, engine=engine).audio


def _shown(mean: Mean, form: str) -> str:
    interval = "" if mean.interval is None else f" ± {mean.interval:{form}}"
    return localised(
        msg(
            "{mean}{interval} (answers: {answers})",
            mean=format(mean.mean, f"{form}"),
            interval=interval,
            answers=mean.answers,
        )
    )

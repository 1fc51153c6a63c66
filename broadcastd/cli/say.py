from pathlib import Path

import click

from broadcastd.cli import options
from broadcastd.cli.output import print_json, warn
from broadcastd.cli.speaking import area_option, open_announcer
from broadcastd.dsp.audio import REFERENCE_LUFS, amplitude
from broadcastd.dsp.loudness import limited
from broadcastd.messages import msg
from broadcastd.synthesis.announcer import Announcer
from broadcastd.synthesis.engines import ENGINES
from broadcastd.voice.takes.sound import save_sound


@click.command("say", help=msg("Speak one sentence into an audio file."))
@click.argument("text")
@options.output_option
@click.option(
    "--engine", type=click.Choice(ENGINES), help=msg("Default: the best that can say it.")
)
@click.option("--style", default="neutral", metavar="NAME", help=msg("One of the voice's styles."))
@area_option
@options.voice_option
@options.json_option
@options.config_option
def command(
    text: str,
    output: Path,
    engine: str | None,
    style: str,
    areas: tuple[str, ...],
    voice_path: Path | None,
    as_json: bool,
) -> None:
    settings = options.current_settings()
    if engine == "standin" and not (voice_path or settings.voice.path):
        announcer = Announcer.open(None, settings.voice.repertoire)  # no voice to wait for
    else:
        announcer = open_announcer(settings, voice_path)
    announcer = announcer.for_areas(areas or settings.areas)
    speech = announcer.say(text, engine=engine, style=style, readings=settings.readings)
    gain = amplitude(settings.audio.loudness_lufs - REFERENCE_LUFS)
    save_sound(output, limited(speech.audio * gain, settings.audio.true_peak_dbtp))
    for warning in speech.warnings:
        warn(warning)
    if as_json:
        print_json({"text": text, "kana": speech.kana, "engine": speech.engine})
    else:
        click.echo(f"{speech.kana} ({speech.engine})")

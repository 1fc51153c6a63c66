import tempfile
from datetime import datetime
from pathlib import Path

import click

from broadcastd.alerts.model import CALL_SECONDS
from broadcastd.cli import options
from broadcastd.cli.output import tell, warn
from broadcastd.cli.speaking import (
    area_option,
    break_in_option,
    kind_option,
    occasion_of,
    open_announcer,
    open_reading,
    programme_option,
)
from broadcastd.config.settings import DEFAULT_DURATION, LONGEST_SLOT, Settings
from broadcastd.errors import BroadcastError
from broadcastd.files import check_destination
from broadcastd.messages import listed, msg
from broadcastd.playout.events import BreakIn, Cue
from broadcastd.playout.fill import SHORT_CHIME_SECONDS, prepare_chime
from broadcastd.playout.programme import Programme
from broadcastd.playout.render import render, render_break_ins, write_cues
from broadcastd.script.model import Script
from broadcastd.synthesis.production import produce
from broadcastd.translation import localised

_ON_TIME = 0.05  # seconds


@click.command(
    "render",
    help=msg(
        "Write the programme as an audio file of exactly the slot's length.\n\n"
        "SOURCE is a file, a folder, a URL, - for standard input, or the word practice."
    ),
)
@click.argument("source")
@options.output_option
@click.option(
    "--duration",
    type=float,
    metavar="SECONDS",
    help=localised(
        msg(
            "The length of the slot. Default: {seconds:.0f}. "
            "A break-in has its own length, and is only padded with silence to this one.",
            seconds=DEFAULT_DURATION,
        )
    ),
)
@click.option(
    "--cues",
    "cues_path",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help=msg("Also write when each sentence starts and ends, as JSON."),
)
@kind_option
@area_option
@programme_option
@break_in_option
@options.on_option
@options.voice_option
@options.config_option
def command(
    source: str,
    output: Path,
    duration: float | None,
    cues_path: Path | None,
    kind_name: str | None,
    areas: tuple[str, ...],
    programme: str | None,
    break_in: bool,
    on: datetime | None,
    voice_path: Path | None,
) -> None:
    if duration is not None and not 1 <= duration <= LONGEST_SLOT:
        raise BroadcastError(
            msg(
                "A slot cannot last {duration:g} s. Give 1 to {longest_slot}.",
                duration=duration,
                longest_slot=LONGEST_SLOT,
            )
        )
    for path in filter(None, (output, cues_path)):
        check_destination(path)
    settings = options.current_settings()
    occasion = occasion_of(settings, on, programme, areas)
    reading = open_reading(source, kind_name, occasion, break_in=break_in)
    announcer = open_announcer(settings, voice_path).for_areas(occasion.areas)
    styles = settings.voice.styles.model_dump()
    announcer.router.require_styles(styles.values())
    audio = settings.audio
    with tempfile.TemporaryDirectory(prefix="broadcastd-") as folder:

        def spoken(script: Script, name: str) -> Programme:
            produced = produce(
                script,
                announcer.router,
                Path(folder, name),
                styles=styles,
                readings=settings.readings,
                loudness_lufs=audio.loudness_lufs,
                true_peak_dbtp=audio.true_peak_dbtp,
            )
            for warning in produced.info["warnings"]:
                warn(warning)
            return produced

        if break_in:
            chime = _own_chime(settings, Path(folder, "chime"))
            break_ins = [
                BreakIn(
                    str(number),
                    spoken(passage.script(announcer.repertoire), str(number)).folder,
                    priority=-number,
                    pacing=settings.pacing,
                    chime=chime,
                    loudness_lufs=audio.loudness_lufs,
                    part=part,
                    seconds=CALL_SECONDS - 1 if part == "call" else None,
                )
                for number, (part, passage) in enumerate(reading.break_in)
            ]
            cues, seconds = render_break_ins(break_ins, output, duration or 0)
            if duration and seconds > duration + _ON_TIME:
                warn(
                    msg(
                        "The break-in lasts {seconds:.1f} s, and is never cut to fit --duration.",
                        seconds=seconds,
                    )
                )
        else:
            produced, seconds = (
                spoken(reading.script(announcer), "programme"),
                duration or DEFAULT_DURATION,
            )
            cues = render(produced, output, seconds, settings.pacing)
    if cues_path:
        write_cues(cues_path, cues)
    tell(
        msg("Wrote {output}: {summary}.", output=output, summary=_summary(cues, seconds)), err=True
    )


def _own_chime(settings: Settings, folder: Path) -> Path | None:
    if settings.break_in.chime is None:
        return None
    lufs, peak = settings.audio.loudness_lufs, settings.audio.true_peak_dbtp
    chime = prepare_chime(settings.break_in.chime, folder, loudness_lufs=lufs, true_peak_dbtp=peak)
    return folder if chime.speech_seconds <= SHORT_CHIME_SECONDS else None


def _summary(cues: list[Cue], duration: float) -> str:
    said = sum(not cue.dropped and not cue.repeat for cue in cues)
    facts = [msg("{seconds:g} s", seconds=round(duration, 2))]
    if said:
        facts.append(msg("{count} sentences", count=said))
    if dropped := sum(cue.dropped for cue in cues):
        facts.append(msg("{count} dropped", count=dropped))
    if cut := sum(cue.cut for cue in cues):
        facts.append(msg("{count} cut short", count=cut))
    if repeated := sum(cue.repeat for cue in cues):
        facts.append(msg("{count} repeated", count=repeated))
    spare = duration - max((cue.end or 0 for cue in cues), default=0)
    if spare > _ON_TIME:
        return listed(facts) + msg("; the last {spare:.1f} s are silent", spare=spare)
    return listed(facts)

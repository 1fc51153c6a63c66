import tempfile
from datetime import datetime
from pathlib import Path

import click

from broadcastd.cli import options
from broadcastd.cli.output import tell, warn
from broadcastd.cli.speaking import (
    area_option,
    kind_option,
    occasion_of,
    open_announcer,
    open_reading,
    programme_option,
)
from broadcastd.config.settings import DEFAULT_DURATION, LONGEST_SLOT
from broadcastd.errors import BroadcastError
from broadcastd.files import check_destination
from broadcastd.playout.events import Cue
from broadcastd.playout.render import render, write_cues
from broadcastd.synthesis.production import produce

_ON_TIME = 0.05  # seconds


@click.command("render")
@click.argument("source")
@options.output_option
@click.option(
    "--duration",
    type=float,
    default=DEFAULT_DURATION,
    metavar="SECONDS",
    help=f"The length of the slot. Default: {DEFAULT_DURATION:.0f}.",
)
@click.option(
    "--cues",
    "cues_path",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Also write when each sentence starts and ends, as JSON.",
)
@kind_option
@area_option
@programme_option
@options.on_option
@options.voice_option
@options.config_option
def command(
    source: str,
    output: Path,
    duration: float,
    cues_path: Path | None,
    kind_name: str | None,
    areas: tuple[str, ...],
    programme: str | None,
    on: datetime | None,
    voice_path: Path | None,
) -> None:
    """Write the programme as an audio file of exactly the slot's length.

    SOURCE is a file, a folder, a URL, - for standard input, or the word practice.
    """
    if not 1 <= duration <= LONGEST_SLOT:
        raise BroadcastError(f"A slot cannot last {duration:g} s. Give 1 to {LONGEST_SLOT}.")
    for path in filter(None, (output, cues_path)):
        check_destination(path)
    settings = options.current_settings()
    reading = open_reading(source, kind_name, occasion_of(settings, on, programme, areas))
    announcer = open_announcer(settings, voice_path)
    styles = settings.voice.styles.model_dump()
    announcer.router.require_styles(styles.values())
    with tempfile.TemporaryDirectory(prefix="broadcastd-") as folder:
        produced = produce(
            reading.script(announcer),
            announcer.router,
            Path(folder, "programme"),
            styles=styles,
            readings=settings.readings,
            loudness_lufs=settings.audio.loudness_lufs,
            true_peak_dbtp=settings.audio.true_peak_dbtp,
        )
        for warning in produced.info["warnings"]:
            warn(warning)
        cues = render(produced, output, duration, settings.pacing)
    if cues_path:
        write_cues(cues_path, cues)
    tell(f"Wrote {output}: {_summary(cues, duration)}.", err=True)


def _summary(cues: list[Cue], duration: float) -> str:
    counts = {
        "sentences": sum(not cue.dropped and not cue.repeat for cue in cues),
        "dropped": sum(cue.dropped for cue in cues),
        "cut short": sum(cue.cut for cue in cues),
        "repeated": sum(cue.repeat for cue in cues),
    }
    facts = [f"{duration:g} s", *(f"{count} {what}" for what, count in counts.items() if count)]
    spare = duration - max((cue.end or 0 for cue in cues), default=0)
    return ", ".join(facts) + (f"; the last {spare:.1f} s are silent" if spare > _ON_TIME else "")

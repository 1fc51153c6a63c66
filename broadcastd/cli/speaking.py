"""What `read`, `render` and `say` have in common."""

from datetime import datetime, time
from pathlib import Path

from broadcastd.cli.output import progress_bars, warn
from broadcastd.config.settings import Settings
from broadcastd.programmes.weather_report.bulletin.model import Bulletin
from broadcastd.programmes.weather_report.bulletin.source import load_bulletin
from broadcastd.synthesis.announcer import Announcer

_USUAL_SLOT = time(16)


def open_announcer(settings: Settings, voice_path: Path | None) -> Announcer:
    """The voice that was asked for, or the station's, or the default one, built if need be."""
    path = voice_path or settings.voice.path
    if path is None:
        from broadcastd.voice.default import build_default_voice

        with progress_bars() as progress:
            path = build_default_voice(settings.voice.repertoire, progress)
    return Announcer.open(path)


def load_with_warnings(source: str) -> Bulletin:
    bulletin = load_bulletin(source)
    for problem in bulletin.problems:
        warn(str(problem))
    return bulletin


def time_of_broadcast(day: datetime | None, settings: Settings) -> datetime:
    """Now; or on the given day, at the station's first slot."""
    if day is None:
        return datetime.now(settings.zone)
    start = min((slot.start for slot in settings.slots), default=_USUAL_SLOT)
    return datetime.combine(day.date(), start, settings.zone)

"""`replay`: what the station would have aired, and when, as stored telegrams came."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from datetime import datetime
from functools import partial
from pathlib import Path

import click
import soundfile
import structlog

from broadcastd.cli import options
from broadcastd.cli.output import print_json, progress_bars, tell, warn
from broadcastd.config.settings import JmaSettings, Settings
from broadcastd.daemon.preparation.jobs import Worker
from broadcastd.daemon.protocol import Json
from broadcastd.daemon.replay.folder import Stored, read_stored
from broadcastd.daemon.replay.station import Audience, replay
from broadcastd.daemon.replay.workers import SpeakingWorker, TimingWorker
from broadcastd.dsp.audio import SAMPLE_RATE
from broadcastd.errors import BroadcastError
from broadcastd.files import check_destination
from broadcastd.messages import msg
from broadcastd.playout.events import Played
from broadcastd.programmes import TELEGRAM_KIND, kind_named, subscribe
from broadcastd.programmes.jma_xml.practice import AREAS
from broadcastd.programmes.jma_xml.practice_day import practice_day
from broadcastd.soundfiles import creating
from broadcastd.synthesis.announcer import Announcer
from broadcastd.voice.default import build_default_voice

VERSION = 1  # of the JSON
GAP_SECONDS = 2  # in the sound file, in place of a longer time between two break-ins
LONGEST_SOUND_HOURS = 6  # a WAV file holds little more


@click.command(
    "replay",
    help=msg(
        "Show what the station would have broken in with, and when, as the telegrams came.\n\n"
        "FOLDER holds telegrams. The word practice gives a made-up day of drills."
    ),
)
@click.argument("folder")
@click.option(
    "--area",
    "areas",
    multiple=True,
    metavar="NAME",
    help=msg("The station's area, by name or code. It can be repeated. Default: jma.areas."),
)
@options.json_option
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help=msg("Also write the break-ins as one audio file, without the time between them."),
)
@options.voice_option
@options.config_option
def command(
    folder: str, areas: tuple[str, ...], as_json: bool, output: Path | None, voice_path: Path | None
) -> None:
    if output:
        check_destination(output)
    is_practice = folder == "practice"
    settings = _for_areas(options.current_settings(), areas, is_practice=is_practice)
    stored = _practice(settings) if is_practice else _read(Path(folder), settings)
    events: list[Json] = []
    with ExitStack() as stack:
        stack.enter_context(_without_log())
        sound = _Sound(stack.enter_context(creating(output, SAMPLE_RATE))) if output else None
        settings, new_worker = _speaker(settings, voice_path, has_sound=bool(sound))
        audience = Audience(events.append, sound.add if sound else None)
        replay(settings, stored.documents, new_worker, audience, rehearsal=is_practice)
    events.sort(key=lambda each: datetime.fromisoformat(each["at"]))
    for each in events:
        if each["event"] == "alarm":
            warn(each["message"])
        for problem in each.get("problems", ()):
            warn(problem)
    if as_json:
        facts = {"version": VERSION, "areas": settings.areas, "practice": is_practice}
        print_json(facts | {"events": events, "unused": [each._asdict() for each in stored.unused]})
    else:
        _show(events)
    summary = msg(
        "Telegrams used: {used}. For other areas or uses: {others}. Break-ins: {rounds}.",
        used=len(stored.documents),
        others=stored.for_others,
        rounds=sum(each["event"] == "break_in" for each in events),
    )
    tell(summary, err=True)
    if sound:
        if sound.is_full:
            warn(msg("The file has only the first {hours} hours.", hours=LONGEST_SOUND_HOURS))
        length = msg("{seconds:g} s", seconds=round(sound.frames / SAMPLE_RATE, 2))
        tell(msg("Wrote {output}: {summary}.", output=output, summary=length), err=True)


def _for_areas(settings: Settings, areas: tuple[str, ...], *, is_practice: bool) -> Settings:
    areas = areas or settings.areas or (AREAS if is_practice else ())
    if not areas:
        raise BroadcastError(msg("Whose day is it? Give --area, or settings that have jma.areas."))
    subscribe(areas)  # it refuses an unknown name, with the candidates
    jma = settings.jma or JmaSettings.model_construct()
    return settings.model_copy(update={"jma": jma.model_copy(update={"areas": areas})})


def _practice(settings: Settings) -> Stored:
    raws = practice_day(datetime.now(settings.zone), settings.areas)
    return Stored([kind_named(TELEGRAM_KIND).parse(raw) for raw in raws], [])


def _read(folder: Path, settings: Settings) -> Stored:
    subscription = subscribe(settings.areas, (), settings.only_named, settings.break_in.leave_out)
    stored = read_stored(folder, kind_named(TELEGRAM_KIND), subscription)
    for file, message in stored.unused:
        warn(msg("{name} is not used. {error}", name=file, error=message))
    if not stored.documents and not stored.for_others:
        raise BroadcastError(msg("{folder} holds no telegram that can be read.", folder=folder))
    return stored


def _speaker(
    settings: Settings, voice_path: Path | None, *, has_sound: bool
) -> tuple[Settings, Callable[[], Worker]]:
    """Only a sound file needs the default voice, which takes minutes to build."""
    voice = settings.voice
    path = voice_path or voice.path
    if has_sound and path is None:
        with progress_bars() as progress:
            path = build_default_voice(voice.repertoire, progress, settings.lean_voice)
    repertoire = Announcer.open(path, voice.repertoire).for_areas(settings.areas).repertoire
    settings = settings.model_copy(update={"voice": voice.model_copy(update={"path": path})})
    return settings, SpeakingWorker if has_sound else partial(TimingWorker, repertoire)


@contextmanager
def _without_log() -> Iterator[None]:
    """The daemon's log would tell of break-ins as if they were on air. Its faults are shown."""

    def only_faults(_: object, __: str, entry: structlog.typing.EventDict) -> str:
        if entry.get("exc_info"):
            warn(structlog.processors.format_exc_info(None, "", entry).get("exception", ""))
        raise structlog.DropEvent

    before = structlog.get_config()
    structlog.configure(processors=[only_faults], cache_logger_on_first_use=False)
    try:
        yield
    finally:
        structlog.configure(**before)


class _Sound:
    def __init__(self, file: soundfile.SoundFile) -> None:
        self._file, self._until = file, 0.0
        self.frames = 0

    @property
    def is_full(self) -> bool:
        return self.frames >= LONGEST_SOUND_HOURS * 3600 * SAMPLE_RATE

    def add(self, played: Played) -> None:
        if self.is_full:
            return
        gap_seconds = min(played.at - self._until, GAP_SECONDS) if self.frames else 0
        silence = bytes(2 * round(gap_seconds * SAMPLE_RATE)) if gap_seconds > 0.05 else b""
        self._file.buffer_write(silence + played.pcm, "int16")
        self._until, self.frames = played.at + played.seconds, self._file.frames


def _show(events: list[Json]) -> None:
    day = None
    for event in events:
        if (line := _line(event)) is None:
            continue
        if event["at"][:10] != day:
            click.echo(day := event["at"][:10])
        tell(msg("{time}  {line}", time=event["at"][11:19], line=line))


def _line(event: Json) -> str | None:
    match event:
        case {"event": "telegram"}:
            title = event["title"] + ("" if event["status"] == "通常" else f" ({event['status']})")
            return msg("Telegram: {type} {title}", type=event["type"], title=title)
        case {"event": "break_in", "repeat": True}:
            return msg("Chime, for a repeat: {kind}", kind=event["kind"])
        case {"event": "break_in", "lifted": True}:
            return msg("Chime, for the end of {kind}", kind=event["kind"])
        case {"event": "break_in"}:
            return msg("Chime: {kind}", kind=event["kind"])
        case {"event": "sentence", "cut": True}:
            return msg("{text} (cut short)", text="  " + event["text"])
        case {"event": "sentence"}:
            return f"  {event['text']}"
        case {"event": "pause"}:
            return msg("No telegram comes for over a day. Repeats until then are not shown.")
        case {"event": "end", "standing": [_, *_] as standing}:
            kinds = "、".join(dict.fromkeys(each["kind"] for each in standing))
            return msg("The replay ends. Repeats would go on for {kinds}.", kinds=kinds)
    return None

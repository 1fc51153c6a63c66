"""Turns the player's events into evidence: the as-run log, the aircheck, alarms and status."""

from broadcastd.daemon.context import Context
from broadcastd.daemon.control.protocol import Json
from broadcastd.daemon.health.alarms import Code
from broadcastd.daemon.records.aircheck import Aircheck
from broadcastd.daemon.records.as_run import AsRun
from broadcastd.daemon.scheduling.slots import Slot
from broadcastd.playout import events

SILENT_DBFS = -96.0
_DAMAGE = {"bad_programme": Code.PREPARATION, "bad_fill": Code.FILL}


class Witness:
    def __init__(self, context: Context, slot: Slot) -> None:
        self._context = context
        self.as_run, self._aircheck = AsRun(context, slot.id), Aircheck(context, slot)
        self.sentence: Json | None = None
        self.planned = events.Planned()
        self.device: str | None = None
        self.rate, self.level_dbfs = 1.0, SILENT_DBFS
        self.filling = False
        self.underruns = 0
        self.last_frames = context.clock.monotonic()
        self._unfinished: events.Speaking | None = None

    def close(self) -> None:
        """A shutdown cuts a sentence off before the player can report it."""
        if said := self._unfinished:
            now = self._context.clock.now()
            self._cue(events.Cue(said.index, said.info, said.at, now, said.repeat, cut=True))
        self._aircheck.flush()

    def hear(self, event: events.Event) -> None:
        match event:
            case events.Played():
                self._played(event)
            case events.Started():
                self._started(event)
            case events.Speaking(index=index, info=info, repeat=repeat):
                self._unfinished = event
                self.sentence = {"index": index, "text": info.get("text", ""), "repeat": repeat}
            case events.Cue():
                self._cue(event)
            case events.Planned():
                self.planned = event
            case events.Silence():
                self._silence(event)
            case events.Underrun(at=at):
                self.underruns += 1
                self._context.tally["underruns"] += 1
                self.as_run.note("underrun", at)
            case events.Fault():
                self._fault(event)

    def _fault(self, fault: events.Fault) -> None:
        self.as_run.note("fault", fault.at, code=fault.code, message=fault.message)
        self._context.alarms.sound(_DAMAGE.get(fault.code, Code.DEVICE), fault.message)
        if fault.code not in _DAMAGE:
            self.device, self.level_dbfs = None, SILENT_DBFS
            self._context.tally["output_faults"] += 1

    def _played(self, played: events.Played) -> None:
        self.rate, self.level_dbfs = played.rate, played.peak_dbfs
        self.last_frames = self._context.clock.monotonic()
        self._context.tally["frames_played"] += played.frames
        self._aircheck.record(played)
        if played.filling != self.filling:
            self.filling = played.filling
            self.sentence = None if played.filling else self.sentence
            self.as_run.note("fill", played.at, on=played.filling)
            self._context.news.ring()

    def _started(self, started: events.Started) -> None:
        self.device = started.device
        self.as_run.note("started", started.at, device=started.device)
        audio, alarms = self._context.settings.audio, self._context.alarms
        alarms.clear(Code.DEVICE)
        advice = f"The programme goes out on {started.device}. Check audio.device."
        on_backup = _names(audio.backup_device, started) and not _names(audio.device, started)
        alarms.set(Code.BACKUP_DEVICE, advice if on_backup else None)

    def _cue(self, cue: events.Cue) -> None:
        facts = {"index": cue.index} | {k: cue.info.get(k) for k in ("section", "engine", "text")}
        if cue.start is None or cue.end is None:
            self._context.tally["sentences_dropped"] += 1
            self.as_run.note("dropped", self._context.clock.now(), **facts)
            return
        if self._unfinished and self._unfinished.info == cue.info:
            self._unfinished = None
        self._context.tally["sentences_aired"] += 1
        marks = {name: True for name in ("repeat", "cut") if getattr(cue, name)}
        self.as_run.note("sentence", cue.start, end=self._context.iso(cue.end), **facts, **marks)

    def _silence(self, silence: events.Silence) -> None:
        self.as_run.note("silence" if silence.silent else "sound", silence.at)
        seconds = self._context.settings.alarms.silence_seconds
        advice = f"The air has been silent for over {seconds:g} s. Resume, or check the output."
        self._context.alarms.set(Code.SILENCE, advice if silence.silent else None)


def _names(setting: str | None, started: events.Started) -> bool:
    return setting is not None and setting.removeprefix("file:").lower() in started.device.lower()

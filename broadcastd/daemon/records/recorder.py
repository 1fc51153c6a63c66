"""Turns what the player reports of one slot into its as-run log, aircheck, alarms and status."""

from collections import Counter
from collections.abc import Callable
from enum import IntEnum, StrEnum, auto

import structlog

from broadcastd.clock import Clock
from broadcastd.config.settings import Settings
from broadcastd.daemon.alarms import Alarms, Code
from broadcastd.daemon.protocol import Json
from broadcastd.daemon.records import as_run
from broadcastd.daemon.records.aircheck import Aircheck
from broadcastd.daemon.slots import Slot
from broadcastd.daemon.writer import RecordWriter
from broadcastd.messages import msg
from broadcastd.outputs.leader import NO_CARD
from broadcastd.playout import events

log = structlog.get_logger()

SILENT_DBFS = -96.0
REPORT_SECONDS = 0.5  # the player reports what it has played at least this often
_DAMAGE = {
    "bad_programme": Code.PREPARATION,
    "bad_fill": Code.FILL,
    "bad_chime": Code.CHIME,
    "bad_credit": Code.CREDIT,
}


class Outcome(StrEnum):
    AIRED = auto()
    APOLOGY = auto()  # it ended on the fallback, and not on the programme that was wanted
    STOPPED = auto()  # by the operator
    MISSED = auto()
    INTERRUPTED = auto()  # the daemon or the only output went down, and part of it was lost
    HANDED_OVER = auto()  # another daemon went on with it
    REPLACED = auto()  # by another programme, or by a change of plan before it began


class Delivery(IntEnum):
    """What a drop folder held for a slot, from the worst to the best."""

    NOTHING = auto()  # or a file that must not air
    FALLBACK = auto()
    LATE = auto()  # the programme, but it was not known to be there when the slot began
    PROGRAMME = auto()


class Recorder:
    def __init__(
        self,
        slot: Slot,
        settings: Settings,
        clock: Clock,
        alarms: Alarms,
        writer: RecordWriter,
        counters: Counter[str],
        streams_are_down: Callable[[], bool],
    ) -> None:
        self._settings, self._clock, self._alarms = settings, clock, alarms
        self._writer, self._counters = writer, counters
        self._log_path = as_run.log_path(settings.state_dir, slot.id)
        self._aircheck = Aircheck(settings.state_dir, slot, writer)
        self._unfinished: events.Speaking | None = None
        self._streams_are_down = streams_are_down
        self._is_unsent = False  # there is no card, and no stream's server takes the sound
        self._played_until = self._streams_changed_at = 0.0
        self.has_sent = False  # some sound has reached a card or a server
        self.unsent_sentences = 0
        self.sentence: Json | None = None
        self.marks: Json = {}  # for the lines of the sentences that follow
        self.planned = events.Planned()
        self.device: str | None = None
        self.rate, self.level_dbfs = 1.0, SILENT_DBFS
        self.filling = False
        self.underruns = 0

    def note(self, event: str, at: float | None = None, /, **facts: object) -> None:
        """Add a line to the as-run log."""
        line = {"at": self._clock.iso(at or self._clock.now()), "event": event} | facts
        self._writer.write(lambda: as_run.append_with_ids(self._log_path, line))

    def open(self, slot: Slot, **facts: object) -> None:
        times = {
            "starts_at": self._clock.iso(slot.starts_at),
            "ends_at": self._clock.iso(slot.ends_at),
        }
        self.note("slot", version=as_run.VERSION, id=slot.id, **times, **facts)

    @property
    def sounded_until(self) -> float:
        """While a sentence is on air. After a freeze, that is long before the present."""
        began_at = self._unfinished.at if self._unfinished else self._clock.now()
        return min(self._clock.now(), max(self._played_until, began_at) + REPORT_SECONDS)

    def is_unsent_since(self, at: float) -> bool:
        """Whether some of the sound since then reached no listener."""
        return self._is_unsent or at < self._streams_changed_at

    def flush(self) -> None:
        """A shutdown cuts a sentence off before the player can report it."""
        if said := self._unfinished:
            end = self.sounded_until
            self._cue(events.Cue(said.index, said.info, said.at, end, said.repeat, cut=True))
        self._aircheck.flush()

    def close(self, slot: Slot, outcome: Outcome, end_error: float | None = None) -> None:
        ends_at, start = self._clock.iso(slot.ends_at), self._clock.iso(slot.starts_at)
        self.note("finished", outcome=outcome, ends_at=ends_at, end_error=end_error)
        self._counters[f"slots_{outcome}"] += 1
        log.info("slot over", slot=slot.id, outcome=str(outcome), end_error=end_error)
        self._alarms.clear(Code.SILENCE)
        failure = {
            Outcome.APOLOGY: msg(
                "The slot at {start} had the apology. See the log for why.", start=start
            ),
            Outcome.MISSED: msg(
                "The slot at {start} never aired. See the log for why.", start=start
            ),
        }.get(outcome)
        if failure:
            self._alarms.sound(Code.SLOT_MISSED, failure)

    def record(self, event: events.Event) -> None:
        match event:
            case events.Played():
                self._played(event)
            case events.Started():
                self._started(event)
            case events.Speaking(index=index, info=info, repeat=repeat):
                self._unfinished = event
                self.sentence = {"index": index, "text": info.get("text", ""), "repeat": repeat}
            case events.Cue():
                self._follow_streams(self._played_until)  # its last frames are reported after it
                self._cue(event)
            case events.Planned():
                self.planned = event
            case events.Silence():
                self._silence(event)
            case events.Underrun(at=at):
                self.underruns += 1
                self._counters["underruns"] += 1
                self.note("underrun", at)
            case events.Fault():
                self._fault(event)

    def _fault(self, fault: events.Fault) -> None:
        self.note("fault", fault.at, code=fault.code, message=fault.message)
        self._alarms.sound(_DAMAGE.get(fault.code, Code.DEVICE), fault.message)
        if fault.code not in _DAMAGE:
            self.device, self.level_dbfs = None, SILENT_DBFS
            self._counters["output_faults"] += 1

    def _played(self, played: events.Played) -> None:
        self.rate, self.level_dbfs = played.rate, played.peak_dbfs
        self._counters["frames_played"] += played.frames
        self._aircheck.record(played)
        self._follow_streams(played.at)
        self._played_until = played.at + played.seconds
        self.has_sent |= not self._is_unsent
        if played.filling != self.filling:
            self.filling = played.filling
            self.sentence = None if played.filling else self.sentence
            self.note("fill", played.at, on=played.filling)

    def _follow_streams(self, at: float) -> None:
        is_unsent = self.device == NO_CARD and self._streams_are_down()
        if self.device and is_unsent != self._is_unsent:
            self._is_unsent, self._streams_changed_at = is_unsent, at
            self.note("stream_lost" if is_unsent else "stream_back", at)

    def _started(self, started: events.Started) -> None:
        self.device, audio = started.device, self._settings.audio
        self.note("started", started.at, device=started.device)
        self._alarms.clear(Code.DEVICE)
        advice = msg(
            "The programme goes out on {device}. Check audio.device.", device=started.device
        )
        on_backup = _names(audio.backup_device, started) and not _names(audio.device, started)
        self._alarms.set(Code.BACKUP_DEVICE, advice if on_backup else None)

    def _cue(self, cue: events.Cue) -> None:
        facts = {"index": cue.index} | {k: cue.info.get(k) for k in ("section", "engine", "text")}
        facts |= cue.info.get("marks", {})
        if events.credit_in(cue) and (cue.dropped or not cue.info["text"]):
            self._unfinished = self._unfinished if cue.dropped else None
            return  # no words were said, so it has only its `credit` line
        if cue.start is None or cue.end is None:
            if not facts.get("repeat"):  # one that was prepared only to fill the slot
                self._counters["sentences_dropped"] += 1
                self.note("dropped", **facts)
            return
        if self._unfinished and self._unfinished.info == cue.info:
            self._unfinished = None
        marks = {name: True for name in ("repeat", "cut") if getattr(cue, name)}
        if self.is_unsent_since(cue.start):
            self.unsent_sentences += 1
            marks["unsent"] = True
        else:
            self._counters["sentences_aired"] += 1
        self.note("sentence", cue.start, end=self._clock.iso(cue.end), **facts | self.marks | marks)

    def _silence(self, silence: events.Silence) -> None:
        self.note("silence" if silence.silent else "sound", silence.at)
        seconds = self._settings.alarms.silence_seconds
        advice = msg(
            "The air has been silent for over {seconds:g} s. Resume, or check the output.",
            seconds=seconds,
        )
        self._alarms.set(Code.SILENCE, advice if silence.silent else None)


def _names(setting: str | None, started: events.Started) -> bool:
    return setting is not None and setting.removeprefix("file:").lower() in started.device.lower()

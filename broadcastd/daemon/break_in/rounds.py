"""The records and hooks of break-ins. A round is all that follows one chime."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace

import structlog

from broadcastd.alerts import policy
from broadcastd.alerts.model import Nature
from broadcastd.clock import Clock
from broadcastd.daemon.break_in.entry import Ending, Entry
from broadcastd.daemon.protocol import Json
from broadcastd.daemon.records.recorder import Outcome, Recorder
from broadcastd.daemon.scheduling.hooks import Hooks
from broadcastd.daemon.scheduling.playback import Playback
from broadcastd.daemon.slots import Slot, slot_id
from broadcastd.messages import msg, term
from broadcastd.playout import events

log = structlog.get_logger()

PROGRAMME = "break-in"
NOMINAL_SECONDS = 60  # a break-in has no set end, but hooks and the as-run log are given one

_OUTCOMES = {Ending.AIRED: Outcome.AIRED, Ending.CUT: Outcome.INTERRUPTED}


@dataclass
class _Round:
    """It goes into the records of the slot that it interrupts. Otherwise it has its own."""

    slot: Slot
    recorder: Recorder
    lead: Entry
    sounding: Entry  # or the one that sounded last
    facts: Json
    has_chimed: bool = False
    last_sound_at: float | None = None
    calling: Entry | None = None  # the one that spoke last, if that was a call


class Rounds:
    def __init__(
        self,
        clock: Clock,
        playback: Playback,
        hooks: Hooks,
        new_recorder: Callable[[Slot], Recorder],
        counters: Counter[str],
        broke_in: Callable[[str, str, str], None],
    ) -> None:
        """`broke_in` is given the id, the name and the words of each call that is no repeat."""
        self._clock, self._playback, self._hooks = clock, playback, hooks
        self._new_recorder, self._counters, self._broke_in = new_recorder, counters, broke_in
        self._round: _Round | None = None
        self._started: events.Started | None = None
        self._in_this_second: Counter[str] = Counter()
        self._is_slot_recorded = False
        # The slot that hooks and records use for a break-in outside any real slot.
        self.slot: Slot | None = None

    @property
    def sounding(self) -> Entry | None:
        return self._round.sounding if self._round and self._round.has_chimed else None

    @property
    def own_slot(self) -> Slot | None:
        """Of the round on air, if it has an as-run log of its own."""
        current = self._round
        return current.slot if current and current.slot.programme == PROGRAMME else None

    def status(self) -> Json:
        if not (self._round and (entry := self.sounding)):
            return {"break_in": None}
        heard, facts = self._round.recorder, self._facts_of(entry)
        del facts["repeat"]
        status: Json = {"break_in": facts | {"part": _part(entry)}, "sentence": heard.sentence}
        if not self._playback.air:
            level_dbfs = round(heard.level_dbfs, 1)
            status |= {"rate": heard.rate, "level_dbfs": level_dbfs, "device": heard.device}
        return status

    def expect(self) -> None:
        """The player is being given a break-in."""
        if self.slot is None:
            self.slot, self._is_slot_recorded = self._new_slot(), False

    def record(self, entry: Entry, event: events.Event) -> None:
        if isinstance(event, events.Started):
            self._started = event  # it belongs to the round that its chime is about to begin
            return
        if isinstance(event, events.Cue) and event.dropped:
            return  # the outcome says that it was cut short
        if isinstance(event, events.Chime) and self._round and self._round.has_chimed:
            self._close()
        if not (self._round or isinstance(event, events.Chime | events.Speaking | events.Fault)):
            return
        current = self._round = self._round or self._open(entry)
        recorder, unsent = current.recorder, current.recorder.unsent_sentences
        if isinstance(event, events.Chime | events.Speaking):
            self._sounds(current, entry, event.at)
        if isinstance(event, events.Chime) and event.is_long:
            recorder.note("long_chime", event.at, id=entry.id)
        self._follow_call(current, entry, event)
        if isinstance(event, events.Speaking | events.Cue):
            event = replace(event, index=None)  # an index would point into the slot's programme
            marks = {"id": entry.id, "kind": entry.lead.kind, "area": entry.area}
            marks |= {"notice": entry.lead.notice} if entry.lead.notice else {}
            recorder.marks = {"part": _part(entry)} | marks
        if isinstance(event, events.Cue):
            current.last_sound_at = event.end
        elif isinstance(event, events.Speaking):
            current.last_sound_at = None  # if it never ends, it lasts until the round is closed
            self._tell(entry)
        recorder.record(event)
        entry.is_unsent |= recorder.unsent_sentences > unsent

    def rest(self) -> None:
        """The player has no break-in left."""
        if current := self._round:
            self._close()
            if current.has_chimed:
                self._hooks.break_in("on_break_in_end", current.slot, current.facts)
        self.slot = None

    def _open(self, entry: Entry) -> _Round:
        own = None if self._is_slot_recorded else self.slot
        slot = air.slot if (air := self._playback.air) else own or self._new_slot()
        self._is_slot_recorded = True
        recorder = self._new_recorder(slot)
        if slot.programme == PROGRAMME:
            recorder.open(slot, programme=PROGRAMME)
        return _Round(slot, recorder, entry, entry, self._facts_of(entry))

    def _sounds(self, current: _Round, entry: Entry, at: float) -> None:
        recorder, current.sounding = current.recorder, entry
        if self._started and recorder.device is None:
            recorder.record(replace(self._started, at=at))
        if not current.has_chimed:
            current.has_chimed, current.lead, current.facts = True, entry, self._facts_of(entry)
            recorder.note("break_in", at, **current.facts)
            log.info("break-in", **current.facts)
            self._hooks.break_in("on_break_in", current.slot, current.facts)

    def _follow_call(self, current: _Round, entry: Entry, event: events.Event) -> None:
        """One call may tell of several alerts, and its sentences name only the gravest."""
        if isinstance(event, events.Speaking) and current.calling is not entry:
            current.calling = None if entry.part == "details" else entry
            if current.calling:
                alerts = [self._facts_of_alert(each) for each in entry.together]
                current.recorder.note("call", event.at, id=entry.id, alerts=alerts)
        if entry.part == "details" or not isinstance(event, events.Cue):
            return
        if event.index == len(entry.passage.statements) - 1 and not event.cut:
            current.recorder.note("call_end", event.end, id=entry.id)

    def _facts_of_alert(self, due: policy.Due) -> Json:
        alert = due.alert
        return {
            "id": alert.id,
            "kind": alert.kind,
            "area": alert.area or None,
            "issued_at": self._clock.iso(alert.issued_at),
            "repeat": policy.is_repeat([due]),
            "lifted": alert.nature is Nature.ENDING,
            "notice": alert.notice,
        }

    def _tell(self, entry: Entry) -> None:
        """At each sentence, since a call can begin before all its words are made."""
        if entry.spoken and entry.part != "details" and not policy.is_repeat(entry.together):
            lead = entry.lead
            name = term(lead.kind) if lead.nature is Nature.OWN else lead.kind
            if lead.nature is Nature.ENDING:
                name = msg("{name} (lifted or lowered)", name=name)
            self._broke_in(f"{entry.id} {lead.issued_at}", name, entry.spoken.text)

    def _close(self) -> None:
        assert self._round
        current, self._round = self._round, None
        # It ends as its first call did, unless its last words were stopped.
        # Details that a call cuts go on later, so nothing of them is lost.
        lead_ending = Ending.AIRED if current.lead.part == "details" else Ending.CUT
        stopped = current.sounding.ending if current.sounding.ending is not Ending.AIRED else None
        ending = stopped or current.lead.ending or lead_ending
        recorder, at = current.recorder, current.last_sound_at or current.recorder.sounded_until
        recorder.flush()
        recorder.note("break_in_end", at, outcome=ending, **current.facts)
        self._counters[f"break_ins_{ending}"] += 1
        log.info("break-in over", outcome=str(ending), kind=current.facts["kind"])
        if current.slot.programme == PROGRAMME:
            ends_at = self._clock.iso(at)
            outcome = _OUTCOMES.get(ending, Outcome.STOPPED)
            recorder.note("finished", outcome=outcome, ends_at=ends_at, end_error=None)

    def _facts_of(self, entry: Entry) -> Json:
        return {
            "id": entry.id,
            "kind": entry.lead.kind,
            "area": entry.area,
            "issued_at": self._clock.iso(entry.lead.issued_at),
            "repeat": policy.is_repeat(entry.together),
            "lifted": entry.lead.nature is Nature.ENDING,
        }

    def _new_slot(self) -> Slot:
        now, second = self._clock.now(), slot_id(self._clock.local())
        earlier = self._in_this_second[second]
        self._in_this_second = Counter({second: earlier + 1})
        name = f"{second}-break-in{earlier or ''}"
        return Slot(name, now, now + NOMINAL_SECONDS, scheduled=False, programme=PROGRAMME)


def _part(entry: Entry) -> str:
    return "details" if entry.part == "details" else "call"

"""One break-in, from the moment it is due to its last frame, and the records that it leaves."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import StrEnum, auto
from pathlib import Path

import structlog

from broadcastd.clock import Clock
from broadcastd.daemon.control.protocol import Json
from broadcastd.daemon.records.recorder import Outcome, Recorder
from broadcastd.daemon.scheduling.slots import Slot, slot_id
from broadcastd.playout import events
from broadcastd.programmes.kind import Alert

log = structlog.get_logger()

NOMINAL_SECONDS = 60  # a break-in has no set end, but hooks and the as-run log are given one


class Origin(StrEnum):
    TELEGRAM = auto()
    OPERATOR = auto()
    TEST = auto()


class Ending(StrEnum):
    AIRED = auto()
    DISMISSED = auto()  # by the operator
    REPLACED = auto()  # what it says was corrected, lifted or withdrawn
    CUT = auto()  # by the end of a slot, a fault or a shutdown


_OUTCOMES = {Ending.AIRED: Outcome.AIRED, Ending.CUT: Outcome.INTERRUPTED}


@dataclass(eq=False)
class Interruption:
    key: str
    origin: Origin
    alerts: tuple[Alert, ...]  # the same news for several places, said after one chime
    is_repeat: bool
    is_urgent: bool  # its chime and its opening do not wait for the rest of its speech
    opening: Path | None = None
    programme: Path | None = None
    sent: events.BreakIn | None = None  # what the player was last given
    taken_off: Ending | None = None
    records: "InterruptionRecords | None" = None

    @property
    def priority(self) -> int:
        return self.alerts[0].priority

    @property
    def is_warning(self) -> bool:
        return self.origin is Origin.TELEGRAM and not self.alerts[0].ends

    def as_json(self, clock: Clock) -> Json:
        return {
            "kind": self.alerts[0].kind,
            "area": "、".join(dict.fromkeys(alert.area for alert in self.alerts)) or None,
            "issued_at": clock.iso(self.alerts[0].issued_at.timestamp()),
        }

    def facts(self, clock: Clock) -> Json:
        """For the as-run log and the hooks."""
        return self.as_json(clock) | {"repeat": self.is_repeat, "lifted": self.alerts[0].ends}


class InterruptionRecords:
    """A break-in goes into the records of the slot that it interrupts. Otherwise it has its own."""

    def __init__(
        self,
        interruption: Interruption,
        slot: Slot,
        recorder: Recorder,
        clock: Clock,
        counters: Counter[str],
    ) -> None:
        self.slot, self.recorder, self._clock, self._counters = slot, recorder, clock, counters
        self._facts = interruption.facts(clock)
        if is_of_a_break_in(slot):
            recorder.open(slot, programme=slot.programme)

    def record(self, event: events.Event) -> None:
        if isinstance(event, events.Cue) and event.dropped:
            return  # the outcome says that it was cut short
        if isinstance(event, events.Started):
            self.recorder.note("break_in", event.at, **self._facts)
            self.recorder.sentence = None
            log.info("break-in", **self._facts)
        elif isinstance(event, events.Speaking | events.Cue):
            event = replace(event, index=None)  # an index would point into the slot's programme
        self.recorder.record(event)

    def close(self, ending: Ending, last_sound_at: float | None) -> None:
        self.recorder.flush()
        self.recorder.note("break_in_end", last_sound_at, outcome=ending, **self._facts)
        self._counters[f"break_ins_{ending}"] += 1
        log.info("break-in over", outcome=str(ending), kind=self._facts["kind"])
        if is_of_a_break_in(self.slot):
            ends_at = self._clock.iso(last_sound_at or self._clock.now())
            outcome = _OUTCOMES.get(ending, Outcome.STOPPED)
            self.recorder.note("finished", outcome=outcome, ends_at=ends_at, end_error=None)


def slot_namer(clock: Clock) -> Callable[[], Slot]:
    """Makes what stands in for a slot when a break-in has the air to itself."""
    in_this_second: Counter[str] = Counter()

    def new_slot() -> Slot:
        now, second = clock.now(), slot_id(clock.local())
        earlier = in_this_second[second]
        in_this_second.clear()
        in_this_second[second] = earlier + 1
        name = f"{second}-break-in{earlier or ''}"
        return Slot(name, now, now + NOMINAL_SECONDS, scheduled=False, programme="break-in")

    return new_slot


def is_of_a_break_in(slot: Slot) -> bool:
    return slot.programme == "break-in"

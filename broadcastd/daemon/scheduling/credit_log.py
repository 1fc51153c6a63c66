"""One `credit` line in the as-run log for each credit of a slot: whether it sounded, or why not.

A slot may take several transmissions, and several daemons, so its progress is in the saved state.
"""

from broadcastd.clock import Clock
from broadcastd.daemon.records.recorder import Outcome, Recorder
from broadcastd.daemon.scheduling.sponsors import CreditPlan
from broadcastd.daemon.slots import Slot
from broadcastd.daemon.state import CreditProgress, SavedState
from broadcastd.dsp.audio import SAMPLE_RATE
from broadcastd.playout import events
from broadcastd.playout.events import CreditRole, Why

_GOES_ON = (Outcome.REPLACED, Outcome.HANDED_OVER, Outcome.INTERRUPTED)


class CreditLog:
    """For one transmission."""

    def __init__(
        self, slot: Slot, plan: CreditPlan, clock: Clock, saved: SavedState, recorder: Recorder
    ) -> None:
        self.plan = plan
        self._slot_id, self._clock, self._saved, self._recorder = slot.id, clock, saved, recorder
        self._sounding: events.Speaking | None = None
        self._passed_over: dict[CreditRole, Why] = {}
        self._bed_frames = 0
        self._progress = CreditProgress(slot=slot.id)

    @property
    def begun(self) -> frozenset[CreditRole]:
        return frozenset(self._known().begun)

    @property
    def is_in_outro(self) -> bool:
        return self._sounding is not None and events.credit_in(self._sounding) == "outro"

    def account_for_crash(self) -> None:
        """A credit that an earlier daemon began, and did not live to report."""
        for role in self._known().begun:
            self._write(role, "cut", why=Why.INTERRUPTED)

    def record(self, event: events.Event) -> None:
        if isinstance(event, events.Played):
            self._bed_frames += event.bed_frames
        if not isinstance(event, events.Speaking | events.Cue):
            return
        if (role := events.credit_in(event)) is None:
            if isinstance(event, events.Speaking) and "intro" in self.plan.withheld:
                self._write("intro", "not_aired", why=self.plan.withheld["intro"])
        elif isinstance(event, events.Speaking):
            self._sounding = event
            self._save(begun=(*self._known().begun, role))
        elif event.start is None or event.end is None:
            self._passed_over[role] = event.why or Why.INTERRUPTED
        else:
            why = (event.why or Why.INTERRUPTED) if event.cut else None
            self._sounded(role, event.start, event.end, why)

    def close(self, taken_off: Outcome | None) -> None:
        if (said := self._sounding) and (role := events.credit_in(said)):
            self._sounded(role, said.at, self._recorder.sounded_until, Why.INTERRUPTED)
        if self._bed_frames:
            seconds, why = round(self._bed_frames / SAMPLE_RATE, 2), self.plan.withheld.get("bed")
            self._write("bed", "cut" if why else "sounded", again=True, why=why, seconds=seconds)
        for role in self.plan.booked:
            if role == "intro" or taken_off not in _GOES_ON:
                why = self.plan.withheld.get(role) or self._passed_over.get(role)
                if taken_off in _GOES_ON and why is Why.STOPPED:
                    why = None
                self._write(role, "not_aired", why=why or Why.INTERRUPTED)

    def _sounded(self, role: CreditRole, start: float, end: float, why: Why | None) -> None:
        self._sounding = None
        facts: dict[str, object] = {"end": self._clock.iso(end), "seconds": round(end - start, 2)}
        if self._recorder.is_unsent_since(start):
            facts["unsent"] = True
        self._write(role, "cut" if why else "whole", start, again=True, why=why, **facts)

    def _write(
        self,
        role: CreditRole,
        outcome: str,
        at: float | None = None,
        *,
        again: bool = False,
        **facts: object,
    ) -> None:
        logged = self._known().logged
        if again or role not in logged:
            source = self.plan.booked.get(role, {})
            self._recorder.note("credit", at, credit=role, outcome=outcome, **source, **facts)
            self._save(logged=tuple(dict.fromkeys((*logged, role))))

    def _known(self) -> CreditProgress:
        saved = self._saved.state.credits
        return saved if saved and saved.slot == self._slot_id else self._progress

    def _save(self, **changes: tuple[CreditRole, ...]) -> None:
        self._progress = self._known().model_copy(update=changes)
        self._saved.update(credits=self._progress)

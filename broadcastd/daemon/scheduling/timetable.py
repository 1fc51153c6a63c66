"""The slots that are still to come: the schedule, less what has aired, as operators changed it."""

import copy
import heapq
from collections.abc import Iterator
from dataclasses import replace
from itertools import takewhile

from broadcastd.config.settings import Settings
from broadcastd.daemon.slots import Schedule, Slot, by_start
from broadcastd.daemon.state import SavedState

# As in cron: a clock that goes back further than this was wrong, and its slots are still to come.
CORRECTION_SECONDS = 3 * 3600
LOOK_BACK_SECONDS = 7 * 24 * 3600  # for slots that were missed while the daemon was down
MAX_DONE = 1000


class Timetable:
    def __init__(self, settings: Settings, saved: SavedState, now: float) -> None:
        self._saved = saved
        self.upcoming: Slot | None = None  # the first slot that has not aired; it may be overdue
        self._use(settings)
        self.restart(now)

    def restart(self, now: float) -> None:
        """Go on from the saved state. Slots that were added since it was saved are not missed."""
        state = self._saved.state
        unchanged = state.schedule == self._outline
        self._accounted_until = (state.accounted_until if unchanged else None) or now
        self._search_from = self._accounted_until
        self.follow_clock(now)
        if not unchanged:
            self._review_moves()
            self._pass_over_edits(now)

    def configure(self, settings: Settings, now: float) -> Slot | None:
        """Use a new schedule. If it changes the slot on air, the result is that slot's new form."""
        on_air = self._saved.state.on_air
        before = self._regular_during(on_air.slot) if on_air else []
        self._use(settings)
        self._search_from = self._accounted_until = now
        self._review_moves()
        edited = None
        if on_air and on_air.slot.scheduled:
            after = self._regular_during(on_air.slot)
            # It has kept its start, or else it is the first there that is new.
            others = {slot.id for slot in before} - {on_air.slot.id}
            candidates = [s for s in after if s.id == on_air.slot.id]
            if any(slot.id == on_air.slot.id for slot in before):
                candidates += [s for s in after if s.id not in others]
            if candidates and candidates[0] not in before:
                edited = candidates[0]
                self.mark_done(edited, now)
        self._pass_over_edits(now)
        self.follow_clock(now)
        return edited

    def upcoming_under(self, settings: Settings, now: float) -> Slot | None:
        """What `upcoming` would be after `configure`. Nothing is changed."""
        trial = copy.copy(self)
        trial._saved = self._saved.trial()
        trial.configure(settings, now)
        return trial.upcoming

    def follow_clock(self, now: float) -> None:
        """Search again from the new time. After a leap of years, only the last week is missed."""
        self._search_from = min(now, max(self._search_from, now - LOOK_BACK_SECONDS))
        done = self._saved.state.done
        self._update(done=tuple(s for s in done if s.starts_at < now + CORRECTION_SECONDS))

    def mark_done(self, slot: Slot, now: float) -> None:
        """The slot has begun or was missed, and must not come again."""
        state = self._saved.state
        if slot.scheduled:
            self._search_from = max(self._search_from, min(now, slot.starts_at))
            is_over = slot.ends_at <= now
            self._accounted_until = max(self._accounted_until if is_over else 0, slot.ends_at)
        recent = (s for s in state.done if s.ends_at > self._search_from - CORRECTION_SECONDS)
        self._update(
            done=(*(s for s in recent if s.id != slot.id), slot)[-MAX_DONE:],
            moved=tuple(s for s in state.moved if s.id != slot.id),
            cancelled=tuple(s for s in state.cancelled if s.ends_at > now),
        )

    def is_accounted_for(self, slot: Slot) -> bool:
        """True for a slot that only seems to be missed, because the clock has been far back."""
        return slot.ends_at <= self._accounted_until

    def is_done(self, slot_id: str) -> bool:
        return any(slot.id == slot_id for slot in self._saved.state.done)

    def in_progress(self, now: float) -> Slot | None:
        """The scheduled slot that has begun and has time left, even if it was stopped."""
        done = self._saved.state.done
        return next((s for s in done if s.scheduled and s.starts_at <= now < s.ends_at), None)

    def end_of_slot_at(self, at: float) -> float | None:
        """Of the slot that is on air at that time, or will be."""
        on_air = self._saved.state.on_air
        if on_air and at < on_air.slot.ends_at:
            return on_air.slot.ends_at
        if self.upcoming is None or at < self.upcoming.starts_at:
            return None
        begun = takewhile(lambda slot: slot.starts_at <= at, self.to_come())
        return next((slot.ends_at for slot in begun if at < slot.ends_at), None)

    def clash(self, slot: Slot) -> Slot | None:
        """Another slot to come that would be on air at the same time."""
        nearby = takewhile(lambda other: other.starts_at < slot.ends_at, self.to_come())
        return next(
            (other for other in nearby if other.id != slot.id and other.overlaps(slot)), None
        )

    def cancel(self, slot: Slot) -> None:
        state = self._saved.state
        moved = tuple(s for s in state.moved if s.id != slot.id)
        self._update(cancelled=(*state.cancelled, slot), moved=moved)

    def move(self, slot: Slot, starts_at: float) -> None:
        others = (s for s in self._saved.state.moved if s.id != slot.id)
        self._update(moved=(*others, slot.moved_to(starts_at)))

    def restore(self, now: float) -> None:
        """Undo every cancellation and move. A slot whose time has passed does not come back."""
        self._search_from = self._accounted_until = now
        self._update(cancelled=(), moved=())

    def _use(self, settings: Settings) -> None:
        self._schedule = Schedule(settings.slots, settings.zone)
        self._outline = repr((settings.timezone, settings.slots))

    def _review_moves(self) -> None:
        """A moved slot goes with its rule, and follows its programme and its length."""
        moved = []
        for slot in self._saved.state.moved:
            if regular := self._schedule.find(slot.id):
                edited = regular.moved_to(slot.starts_at)
                if (other := self.clash(edited)) and other.starts_at > edited.starts_at:
                    edited = replace(edited, ends_at=other.starts_at)
                moved.append(edited)
        self._update(moved=tuple(moved))

    def _pass_over_edits(self, now: float) -> None:
        """A slot that has begun does not air again because its start was edited."""
        if begun := self.in_progress(now):
            for slot in self._regular_during(begun):
                if slot.starts_at <= now < slot.ends_at and not self.is_done(slot.id):
                    self.mark_done(slot, now)

    def _regular_during(self, slot: Slot) -> list[Slot]:
        return list(takewhile(slot.overlaps, self._schedule.slots_after(slot.starts_at)))

    def _update(self, **changes: tuple[Slot, ...]) -> None:
        self._saved.update(accounted_until=self._accounted_until, schedule=self._outline, **changes)
        self.upcoming = next(self.to_come(), None)

    def to_come(self) -> Iterator[Slot]:
        state = self._saved.state
        taken = {slot.id for slot in (*state.done, *state.cancelled, *state.moved)}
        regular = (s for s in self._schedule.slots_after(self._search_from) if s.id not in taken)
        return heapq.merge(regular, sorted(state.moved, key=by_start), key=by_start)

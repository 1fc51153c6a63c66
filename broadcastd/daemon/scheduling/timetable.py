"""The schedule as it stands: less what has aired, and with the operator's changes."""

import heapq
from collections.abc import Iterator

from broadcastd.config.settings import Settings
from broadcastd.daemon.scheduling.slots import Slot, slots_from
from broadcastd.daemon.state import Memory

# As in cron: a clock that goes back further than this was wrong, and its slots are still to come.
CORRECTION_SECONDS = 3 * 3600
LOOK_BACK_SECONDS = 7 * 24 * 3600  # for slots missed while the daemon was down


class Timetable:
    def __init__(self, settings: Settings, memory: Memory, now: float) -> None:
        self._memory = memory
        self._settings = settings
        # Slots that were added while the daemon was down have not been missed.
        unchanged = memory.state.schedule == _outline(settings)
        self._accounted = (memory.state.accounted_until if unchanged else None) or now
        self._since = max(self._accounted, now - LOOK_BACK_SECONDS)
        self.upcoming: Slot | None = None  # the first that is still owed; it may be overdue
        self.rewind(now)

    def configure(self, settings: Settings, now: float) -> None:
        self._settings = settings
        self._since = self._accounted = now
        self.rewind(now)

    def rewind(self, now: float) -> None:
        """Look again from `now`, in case the clock went back."""
        self._since = min(self._since, now)
        done = self._memory.state.done
        self._update(done=tuple(s for s in done if s.starts_at < now + CORRECTION_SECONDS))

    def catch_up(self, now: float) -> None:
        """After a leap of years, do not mourn every slot in between."""
        self._since = max(self._since, now - LOOK_BACK_SECONDS)
        self.rewind(now)

    def strike(self, slot: Slot, now: float) -> None:
        """The slot has begun or was missed, and must not come again."""
        state = self._memory.state
        if slot.scheduled:
            self._since = max(self._since, min(now, slot.starts_at))
            is_past = slot.ends_at <= now
            self._accounted = max(self._accounted, slot.ends_at) if is_past else slot.ends_at
        recent = (s for s in state.done if s.ends_at > self._since - CORRECTION_SECONDS)
        self._update(
            done=(*(s for s in recent if s.id != slot.id), slot)[-1000:],
            moved=tuple(s for s in state.moved if s.id != slot.id),
            cancelled=tuple(s for s in state.cancelled if s.ends_at > now),
        )

    def reopen(self, slot: Slot) -> None:
        """The slot had begun, but its programme is lost: it is owed again, to join late."""
        state = self._memory.state
        done = tuple(s for s in state.done if s.id != slot.id)
        self._update(done=done, moved=(*state.moved, slot))

    def is_accounted_for(self, slot: Slot) -> bool:
        """It only seems to be owed, because the clock has been far back."""
        return slot.ends_at <= self._accounted

    def is_done(self, slot_id: str) -> bool:
        return any(slot.id == slot_id for slot in self._memory.state.done)

    def stopped(self, now: float) -> Slot | None:
        """The scheduled slot that would still be on air, had it not been stopped."""
        done = self._memory.state.done
        return next((s for s in done if s.scheduled and s.starts_at <= now < s.ends_at), None)

    def clash(self, slot: Slot) -> Slot | None:
        """Another slot that would be on air at the same time."""
        for other in self._owed():
            if other.starts_at >= slot.ends_at:
                break
            if other.id != slot.id and other.ends_at > slot.starts_at:
                return other
        return None

    def cancel(self, slot: Slot) -> None:
        state = self._memory.state
        moved = tuple(s for s in state.moved if s.id != slot.id)
        self._update(cancelled=(*state.cancelled, slot), moved=moved)

    def move(self, slot: Slot, start: float) -> None:
        others = (s for s in self._memory.state.moved if s.id != slot.id)
        self._update(moved=(*others, slot.moved_to(start)))

    def restore(self, now: float) -> None:
        """Undo every cancellation and move. What they made us pass by stays passed."""
        self._since = self._accounted = now
        self._update(cancelled=(), moved=())

    def _update(self, **changes: tuple[Slot, ...]) -> None:
        self._memory.update(
            accounted_until=self._accounted, schedule=_outline(self._settings), **changes
        )
        self.upcoming = next(self._owed(), None)

    def _owed(self) -> Iterator[Slot]:
        state = self._memory.state
        taken = {slot.id for slot in (*state.done, *state.cancelled, *state.moved)}
        regular = slots_from(self._since, self._settings.slots, self._settings.zone)
        return heapq.merge(
            (slot for slot in regular if slot.id not in taken),
            sorted(state.moved, key=_start),
            key=_start,
        )


def _outline(settings: Settings) -> str:
    return repr((settings.timezone, settings.slots))


def _start(slot: Slot) -> float:
    return slot.starts_at

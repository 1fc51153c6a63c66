"""Decides what goes on air, and when. It is asked at every tick, and goes by the time alone."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import count, filterfalse

from broadcastd.clock import Clock
from broadcastd.config.settings import DEFAULT_DURATION, LONGEST_SLOT, CurrentSettings
from broadcastd.daemon.alarms import Alarms, Code
from broadcastd.daemon.preparation.edition import Edition
from broadcastd.daemon.protocol import Refusal
from broadcastd.daemon.records.recorder import Outcome, Recorder
from broadcastd.daemon.scheduling.playback import Playback, Transmission
from broadcastd.daemon.scheduling.selection import Selector, carried_over
from broadcastd.daemon.scheduling.timetable import Timetable
from broadcastd.daemon.slots import Slot, slot_id
from broadcastd.daemon.state import OnAir, SavedState
from broadcastd.messages import msg
from broadcastd.playout.player import PREROLL_SECONDS

WAIT_SECONDS = 8  # for a programme that is on its way: from a slot's cue, or from `play`
CORRECTION_SECONDS = 15  # for the correction of a text on air, which needs a worker started
LAST_CHANGE_SECONDS = 1  # a new voice that is ready this long before a slot is used in it
WORTHWHILE_SECONDS = 5  # the shortest time that is worth going on air for, unasked


class Scheduler:
    def __init__(
        self,
        settings: CurrentSettings,
        clock: Clock,
        saved: SavedState,
        alarms: Alarms,
        timetable: Timetable,
        selector: Selector,
        playback: Playback,
        new_recorder: Callable[[Slot], Recorder],
    ) -> None:
        self._settings, self._clock, self._saved, self._alarms = settings, clock, saved, alarms
        self._timetable, self._selector, self._playback = timetable, selector, playback
        self._new_recorder = new_recorder
        self._waits: dict[str, float] = {}  # when each wait began, on the monotonic clock
        self.play_when_ready = False

    @property
    def programme(self) -> str:
        """The programme that `play` would start: that of the stopped slot, or else of the next."""
        slot = self._timetable.in_progress(self._clock.now()) or self._timetable.upcoming
        return slot.programme if slot else self._settings().programmes[0]

    @property
    def edition(self) -> Edition | None:
        """What is on air, or would go on air now."""
        air = self._playback.air
        return air.edition if air else self._selector.wanted(self.programme, self._clock.now())

    @property
    def is_preparing(self) -> bool:
        programme = air.slot.programme if (air := self._playback.air) else self.programme
        return self._selector.is_preparing(programme, self._clock.now())

    def tick(self, now: float) -> None:
        playback = self._playback
        if playback.cued:
            self._review_cued(playback.cued, now)
        if playback.air and not playback.air.credits.is_in_outro:
            self._review_air(playback.air, now)
        if not playback.air and (progress := self._saved.state.on_air):
            self._rejoin(progress, now)
        if not playback.cued:
            self._cue_upcoming(now)
        if playback.cued and self._heard_at(now) >= playback.cued.slot.starts_at:
            playback.begin()
        if playback.air:
            self.play_when_ready = False
        elif self.play_when_ready and self._can_start(now):
            with suppress(Refusal):
                self._start_by_hand(None)
        on_fallback = playback.air and playback.air.edition.is_fallback
        advice = msg(
            "The fallback is on air, since the slot's programme is not ready. See `status`."
        )
        self._alarms.set(Code.FALLBACK, advice if on_fallback else None)

    def _can_start(self, now: float) -> bool:
        edition = self._selector.wanted(self.programme, now)
        has_opening = edition is not None and edition.is_opening
        return has_opening or not self._selector.is_coming(self.programme, now)

    # Slots

    def _cue_upcoming(self, now: float) -> None:
        while (slot := self._timetable.upcoming) and slot.ends_at <= now:
            if not self._timetable.is_accounted_for(slot):
                recorder = self._new_recorder(slot)
                recorder.open(slot, programme=slot.programme)
                recorder.close(slot, Outcome.MISSED)
            self._timetable.mark_done(slot, now)
        is_due = slot and self._heard_at(now) >= slot.starts_at - PREROLL_SECONDS
        is_rejoining = self._saved.state.on_air and not self._playback.air
        if not (slot and is_due and self._playback.is_free_for(slot)) or is_rejoining:
            self._waits.pop("cue", None)
        elif edition := self._choose(slot, now, "cue"):
            self._cue(OnAir(slot=slot), None, edition)

    def _rejoin(self, progress: OnAir, now: float) -> None:
        """Go on with a slot that left the air: at a crash, or because its text was replaced."""
        slot = progress.slot
        if not self._timetable.is_done(slot.id):
            self._timetable.mark_done(slot, now)
        if not slot.starts_at - PREROLL_SECONDS <= self._heard_at(now) < slot.ends_at:
            self._saved.update(on_air=None)
            self._waits.pop("rejoin", None)
            self._new_recorder(slot).close(slot, Outcome.INTERRUPTED)
            self._alarms.sound(
                Code.SLOT_MISSED,
                msg(
                    "The slot at {starts_at} was cut short, and ended while the daemon was down. "
                    "See the log for why.",
                    starts_at=self._clock.iso(slot.starts_at),
                ),
            )
            return
        earlier = self._selector.interrupted(progress)
        stands = (
            earlier
            and not earlier.is_opening
            and not self._selector.is_replaced(earlier, progress.replaced)
        )
        if edition := earlier if stands else self._choose(slot, now, "rejoin"):
            self._begin(progress, earlier, edition)

    def _choose(self, slot: Slot, now: float, wait: str) -> Edition | None:
        """The wanted programme; else, after a short wait for it, the fallback."""
        waited, at = self._waited_seconds(wait), max(now, slot.starts_at)
        edition = self._selector.wanted(slot.programme, at)
        # A new slot that starts late anyway gives the first poll a moment to bring a newer text.
        is_late = wait == "cue" and now > slot.starts_at
        patience = WAIT_SECONDS if not edition else PREROLL_SECONDS if is_late else 0
        if waited < patience and self._selector.is_coming(slot.programme, at):
            return None
        edition = edition or self._selector.fallback(slot.programme)
        if not edition and waited > PREROLL_SECONDS + self._settings().alarms.silence_seconds:
            advice = msg(
                "The slot has begun, and not even the apology is ready. See the other alarms."
            )
            self._alarms.sound(Code.SILENCE, advice)
        return edition

    def _review_cued(self, cued: Transmission, now: float) -> None:
        """Withdraw the cue if the slot was changed, or if another programme is now wanted."""
        slot, left = cued.slot, cued.slot.starts_at - self._heard_at(now)
        wanted = self._selector.wanted(slot.programme, max(now, slot.starts_at))
        if wanted and wanted.name == cued.edition.name:
            outdated = wanted is not cued.edition and left > LAST_CHANGE_SECONDS
        else:
            outdated = wanted is not None or not cued.edition.is_fallback
        if outdated or slot != self._timetable.upcoming or left > PREROLL_SECONDS + 1:
            self._playback.take_off(cued, Outcome.REPLACED)

    def _review_air(self, air: Transmission, now: float, *, may_wait: bool = True) -> None:
        """Put the wanted programme in place of the fallback, a damaged one or a replaced text."""
        selector, programme = self._selector, air.slot.programme
        for folder in air.damaged:
            selector.discard(folder)
        if air.edition.is_opening and not air.leaving:
            whole = selector.wanted(programme, now)
            if whole and not whole.is_opening:
                self._playback.finish_sentence(Outcome.REPLACED)  # `_rejoin` goes on with it
        replaced = False
        if not air.edition.is_fallback:
            replaced = selector.is_replaced(air.edition, air.progress.replaced)
            if replaced != air.progress.replaced:
                self._playback.update(replaced=replaced)
        if not replaced:
            self._waits.pop("correction", None)
        damaged = air.edition.folder in air.damaged
        if not (replaced or damaged or air.edition.is_fallback):
            return
        edition = selector.wanted(programme, now)
        is_awaited = replaced and may_wait and not edition and selector.is_coming(programme, now)
        if is_awaited and (air.paused or self._waited_seconds("correction") < CORRECTION_SECONDS):
            return
        if replaced or damaged:
            edition = edition or selector.fallback(programme)
        if (edition or replaced) and air.slot.ends_at - self._heard_at(now) > WORTHWHILE_SECONDS:
            self._playback.take_off(air, Outcome.REPLACED, after="value")
            if edition:
                earlier = selector.interrupted(air.progress)
                self._begin(air.progress, earlier, edition)

    def _cue(self, progress: OnAir, earlier: Edition | None, edition: Edition) -> None:
        self._waits.clear()
        self._alarms.clear(Code.SILENCE)
        fill = self._selector.fill(progress.slot.programme)
        earlier = earlier if earlier and self._selector.continues(earlier, edition) else None
        self._playback.cue(carried_over(progress, earlier, edition), edition, fill)

    def _begin(self, progress: OnAir, earlier: Edition | None, edition: Edition) -> None:
        if cued := self._playback.cued:
            self._playback.take_off(cued, Outcome.REPLACED)  # it is cued again, behind this one
        self._cue(progress, earlier, edition)
        self._playback.begin()

    def _heard_at(self, now: float) -> float:
        """When sound that leaves the card now reaches the listeners."""
        return now + self._settings().audio.delay_seconds

    def _waited_seconds(self, wait: str) -> float:
        monotonic = self._clock.monotonic()
        return monotonic - self._waits.setdefault(wait, monotonic)

    # Changes by an operator

    def on_air(self) -> Transmission:
        if air := self._playback.air:
            return air
        raise Refusal("not_on_air", msg("Nothing is on air. Use `play` to go on air."))

    def upcoming(self) -> Slot:
        if slot := self._timetable.upcoming:
            return slot
        raise Refusal("no_slot", msg("No slot is scheduled. Add [[slots]] to the settings."))

    async def play(self, duration: float | None) -> None:
        """Go on air, or resume. A programme that is being prepared is waited for."""
        deadline = self._clock.monotonic() + WAIT_SECONDS
        while self._play_must_wait() and self._clock.monotonic() < deadline:
            await asyncio.sleep(0.05)
        if air := self._playback.air:
            if not air.paused:
                raise Refusal("on_air", msg("It is on air already. Use `end-at` to move the end."))
            if duration:
                self.move_end(self._clock.now() + duration)
            self._review_air(air, self._clock.now(), may_wait=False)
            self._playback.resume()
        else:
            self._start_by_hand(duration)

    def pause(self) -> None:
        self.on_air()
        self._playback.pause()

    def skip(self) -> None:
        self.on_air()
        self._playback.skip()

    def stop(self) -> None:
        if not self._playback.air and (progress := self._saved.state.on_air):
            self._saved.update(on_air=None)  # it was waiting to rejoin
            self._new_recorder(progress.slot).close(progress.slot, Outcome.STOPPED)
        else:
            self._playback.take_off(self.on_air(), Outcome.STOPPED)

    def move_end(self, ends_at: float) -> None:
        slot = self.on_air().slot
        if ends_at <= self._clock.now():
            raise Refusal("bad_time", msg("That time has passed. Use `stop` to leave the air now."))
        if ends_at - slot.starts_at > LONGEST_SLOT:
            raise Refusal(
                "bad_time",
                msg(
                    "A slot lasts {longest_slot} hours at most.", longest_slot=LONGEST_SLOT // 3600
                ),
            )
        self._refuse_overlap(replace(slot, ends_at=ends_at))
        self._playback.move_end(ends_at)

    def move_next(self, starts_at: float) -> None:
        slot, now = self.upcoming(), self._clock.now()
        if not now < starts_at < now + 366 * 24 * 3600:
            raise Refusal(
                "bad_time", msg("That time has passed, or is over a year away. Give another.")
            )
        self._refuse_overlap(slot.moved_to(starts_at))
        self._timetable.move(slot, starts_at)

    def cancel_next(self) -> None:
        self._timetable.cancel(self.upcoming())

    def restore_next(self) -> None:
        self._timetable.restore(self._clock.now())
        self._make_way(None)

    def reschedule(self) -> None:
        """The settings have changed. Of an edit to the slot on air, only the end counts today."""
        self._make_way(self._timetable.configure(self._settings(), self._clock.now()))

    def _make_way(self, edited: Slot | None) -> None:
        """The slot on air ends by the start of the next. One that is overdue waits for its end."""
        if air := self._playback.air:
            soonest, upcoming = self._heard_at(self._clock.now()), self._timetable.upcoming
            ends_at = edited.ends_at if edited and edited.ends_at > soonest else air.slot.ends_at
            if upcoming and upcoming.starts_at > soonest:
                ends_at = min(ends_at, upcoming.starts_at)
            if ends_at != air.slot.ends_at:
                self._playback.move_end(ends_at)

    def _play_must_wait(self) -> bool:
        air = self._playback.air
        return self.is_preparing and (air is None or (air.paused and air.progress.replaced))

    def _start_by_hand(self, duration: float | None) -> None:
        """By default to the end of the slot that was stopped, or for the next slot's length."""
        now, programme, upcoming = self._clock.now(), self.programme, self._timetable.upcoming
        if self._saved.state.on_air or not (edition := self._selector.wanted(programme, now)):
            raise Refusal("not_ready", msg("No programme is ready. See `status` for the cause."))
        start = self._heard_at(now)
        end = start + (duration or (upcoming.duration if upcoming else DEFAULT_DURATION))
        if duration is None:
            stopped = self._timetable.in_progress(now)
            limits = (stopped and stopped.ends_at, upcoming and upcoming.starts_at)
            end = min([end, *(at for at in limits if at and at > start + WORTHWHILE_SECONDS)])
        names = (f"{slot_id(self._clock.local())}-hand{n or ''}" for n in count())
        slot = Slot(next(filterfalse(self._timetable.is_done, names)), start, end, False, programme)
        self._refuse_overlap(slot)
        self._begin(OnAir(slot=slot), None, edition)

    def _refuse_overlap(self, slot: Slot) -> None:
        air, other = self._playback.air, self._timetable.clash(slot)
        if air and air.slot.id != slot.id and slot.starts_at < air.slot.ends_at:
            other = air.slot
        if other:
            raise Refusal(
                "overlap",
                msg(
                    "That would run into the slot at {starts_at}. "
                    "Give another time, or use `move-next` or `cancel-next`.",
                    starts_at=self._clock.iso(other.starts_at),
                ),
            )

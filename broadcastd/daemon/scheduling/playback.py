"""What has been handed to the player: at most one slot on air, and at most one cued behind it."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import takewhile
from pathlib import Path

import structlog

from broadcastd.clock import Clock
from broadcastd.config.settings import CurrentSettings
from broadcastd.daemon.preparation.edition import Edition
from broadcastd.daemon.records.recorder import Delivery, Outcome, Recorder
from broadcastd.daemon.scheduling.credit_log import CreditLog
from broadcastd.daemon.scheduling.sponsors import CreditPlan, Sponsors
from broadcastd.daemon.scheduling.timetable import Timetable
from broadcastd.daemon.slots import Slot
from broadcastd.daemon.state import OnAir, SavedState
from broadcastd.messages import msg
from broadcastd.outputs.leader import NO_CARD
from broadcastd.playout import events
from broadcastd.playout.player import Player

log = structlog.get_logger()

OpenPlayer = Callable[[Callable[[events.Event], None]], Player]


@dataclass(eq=False)
class Transmission:
    """One programme in one slot, from its cue to its last frame."""

    edition: Edition
    airing: events.Airing
    recorder: Recorder
    progress: OnAir  # what a crash must not lose
    credits: CreditLog
    number: int = 0  # by which the player knows it
    begun: bool = False
    damaged: set[Path] = field(default_factory=set)  # programmes that the player could not open
    taken_off: Outcome | None = None  # why it leaves the air before its end
    stop_after: events.Boundary | None = None  # what it may finish saying first
    leaving: Outcome | None = None  # why it stops after the sentence on air
    stopping: bool = False  # the player has been told

    @property
    def slot(self) -> Slot:
        return self.progress.slot

    @property
    def paused(self) -> bool:
        return self.progress.paused

    def leaves_to_another(self, event: events.Event) -> bool:
        """The player reports all the rest as dropped, though what takes over may yet say it."""
        goes_on = (self.taken_off or self.leaving) in (Outcome.REPLACED, Outcome.HANDED_OVER)
        return goes_on and isinstance(event, events.Cue) and event.dropped


class Playback:
    def __init__(
        self,
        settings: CurrentSettings,
        clock: Clock,
        saved: SavedState,
        timetable: Timetable,
        open_player: OpenPlayer,
        new_recorder: Callable[[Slot], Recorder],
        delivery: Callable[[Slot], Delivery],
        changed: Callable[[], None],
        sponsors: Sponsors | None = None,
    ) -> None:
        self._sponsors = sponsors
        self._settings, self._clock, self._saved = settings, clock, saved
        self._timetable, self._new_recorder, self._changed = timetable, new_recorder, changed
        self._open_player, self._delivery = open_player, delivery
        self._player = open_player(self._receive)
        # The player's events belong to the first of these, until it reports Finished.
        self._queue: deque[Transmission] = deque()
        self.air: Transmission | None = None
        self.cued: Transmission | None = None
        self.end_error: float | None = None  # of the latest slot that ran to its end
        self.last_frames_monotonic = clock.monotonic()  # of a slot or of a break-in
        self.on_break_in: Callable[[events.BreakInEvent], None] = lambda _: None

    @property
    def holds_output(self) -> bool:
        return self._player.busy

    def sounding_slots(self) -> list[Slot]:
        """The one on air, and one that was taken off and is saying its last words."""
        return [each.slot for each in self._queue if each.begun]

    def folders(self) -> set[Path]:
        """The programmes that the player may still open."""
        airings = [each.airing for each in self._queue]
        folders = [folder for a in airings for folder in (a.programme, a.fill)]
        for credits in (each.credits.plan.credits for each in self._queue):
            folders += credits.spoken_fill, *(each.folder for each in credits.by_role().values())
        return set(filter(None, folders))

    def review_credits(self) -> None:
        """A credit may have become ready, or an emergency have begun."""
        for each in self._queue if self._sponsors else ():
            assert self._sponsors
            before = each.credits.plan
            if each.begun:
                plan = self._sponsors.revised(before, each.slot, each.edition)
            else:
                plan = self._sponsors.plan(each.slot, each.edition)
            each.credits.plan = plan
            if plan.credits != before.credits:
                self._player.change_credits(each.number, plan.credits)

    def is_free_for(self, slot: Slot) -> bool:
        return not self.cued and not (self.air and self.air.slot.ends_at > slot.starts_at)

    def cue(self, progress: OnAir, edition: Edition, fill: Path | None) -> Transmission:
        """The only way to the player, so two slots can never be on air together."""
        settings, slot = self._settings(), progress.slot
        if not self.is_free_for(slot):
            raise RuntimeError(
                msg("The slot {id} would be on air together with another.", id=slot.id)
            )
        plan = self._sponsors.plan(slot, edition) if self._sponsors else CreditPlan()
        recorder = self._new_recorder(slot)
        credits = CreditLog(slot, plan, self._clock, self._saved, recorder)
        begun = credits.begun
        if self._timetable.is_done(slot.id):  # it has been on air, perhaps with another daemon
            begun |= {"intro"}
        airing = events.Airing(
            edition.folder,
            slot.starts_at,
            slot.ends_at,
            settings.audio.output,
            settings.pacing,
            fill,
            settings.fill.after_pause_seconds,
            settings.alarms.silence_seconds,
            None if edition.is_fallback else progress.bookmark,
            paused=progress.paused,
            credits=plan.credits,
            credits_begun=begun,
        )
        self.cued = Transmission(edition, airing, recorder, progress, credits)
        self._queue.append(self.cued)
        self.cued.number = self._player.play(airing)
        return self.cued

    def begin(self) -> None:
        """The cued slot's time has come."""
        assert self.cued
        air, self.air, self.cued = self.cued, self.cued, None
        air.begun, self.last_frames_monotonic = True, self._clock.monotonic()
        self.update()
        self._timetable.mark_done(air.slot, self._clock.now())
        facts = {
            "programme": air.slot.programme,
            "bulletin": air.edition.bulletin,
            "practice": air.edition.practice,
            "rejoined": air.airing.rejoin is not None,
        }
        air.recorder.open(air.slot, **facts)
        if not any(each.slot.id == air.slot.id for each in self._queue if each is not air):
            air.credits.account_for_crash()
        log.info("on air", slot=air.slot.id, ends_at=self._clock.iso(air.slot.ends_at), **facts)

    def update(self, **changes: object) -> None:
        """Note the progress of the slot on air, and save it."""
        if air := self.air:
            air.progress = air.progress.model_copy(update=changes)
            self._saved.update(on_air=air.progress)

    def pause(self) -> None:
        self._player.pause()
        self.update(paused=True)

    def resume(self) -> None:
        self._player.resume()
        self.update(paused=False)

    def skip(self) -> None:
        self._player.skip()

    def move_end(self, ends_at: float) -> None:
        assert self.air
        self._player.move_end(ends_at)
        self.update(slot=replace(self.air.slot, ends_at=ends_at))

    def break_in(self, break_in: events.BreakIn) -> None:
        self._player.break_in(break_in)

    def dismiss(self, key: str, after: events.Boundary) -> None:
        self._player.dismiss(key, after)

    def follow_clock(self, step_seconds: float) -> None:
        """A slot ends by the wall clock, unless that has gone back to before the slot's start."""
        if air := self.air:
            air.recorder.note("clock_step", seconds=round(step_seconds, 3))
            if self._clock.now() < air.slot.starts_at - air.airing.output.delay_seconds:
                self.update(slot=air.slot.moved_to(air.slot.starts_at + step_seconds))
                self.move_end(air.slot.ends_at)

    def take_off(
        self, transmission: Transmission, why: Outcome, after: events.Boundary | None = None
    ) -> None:
        """Unless the operator stopped it, the slot on air stays saved, to be rejoined."""
        if transmission is self.air and why is Outcome.STOPPED:
            self._saved.update(on_air=None)
        transmission.taken_off, transmission.stop_after = why, after
        self._release(transmission)
        self._stop_those_taken_off()

    def finish_sentence(self, why: Outcome = Outcome.HANDED_OVER) -> None:
        """The slot leaves the air after this sentence, and stays saved, to go on from the next."""
        if self.cued:
            self.take_off(self.cued, Outcome.REPLACED)
        if air := self.air:
            air.leaving = why
            self._player.stop("sentence")

    def reset(self) -> None:
        """Go silent at once, and be ready to go on air again."""
        self.close(Outcome.HANDED_OVER)
        self._player = self._open_player(self._receive)

    def close(self, why: Outcome = Outcome.INTERRUPTED) -> None:
        self._player.close()
        self.air = self.cued = None
        while self._queue:
            transmission = self._queue.popleft()
            transmission.taken_off = transmission.taken_off or why
            self._conclude(transmission, None)

    def _release(self, transmission: Transmission) -> None:
        self.air = None if transmission is self.air else self.air
        self.cued = None if transmission is self.cued else self.cued

    def _receive(self, event: events.Event) -> None:
        if isinstance(events.unwrapped(event), events.Played):
            self.last_frames_monotonic = self._clock.monotonic()
        if isinstance(event, events.BreakInEvent):
            self.on_break_in(event)
            return
        if not self._queue:
            return
        first = self._queue[0]
        was_filling = first.recorder.filling
        if first is self.cued and isinstance(event, events.Started | events.Finished):
            self.begin()  # the player may be ahead of the scheduler's next tick
        if isinstance(event, events.Finished):
            self._finish(first, event)
        elif first.begun or not first.taken_off:
            if not first.leaves_to_another(event):
                first.recorder.record(event)
            first.credits.record(event)
            self._follow(first, event)
        if not isinstance(event, events.Played) or event.filling != was_filling:
            self._changed()

    def _follow(self, first: Transmission, event: events.Event) -> None:
        if isinstance(event, events.Speaking | events.Bookmarked):
            if first is self.air and not first.edition.is_fallback:
                self.update(bookmark=event.bookmark)
        elif isinstance(event, events.Fault) and event.code == "bad_programme":
            first.damaged.add(first.airing.programme)
        elif isinstance(event, events.Fault) and event.code == "bad_fill" and first.airing.fill:
            first.damaged.add(first.airing.fill)

    def _finish(self, first: Transmission, finished: events.Finished) -> None:
        has_time_left = finished.at < first.slot.ends_at - 1
        if first is self.air and first.leaving and has_time_left:
            first.taken_off = first.leaving
            if finished.bookmark and not first.edition.is_fallback:
                self.update(bookmark=finished.bookmark)
        elif first is self.air:
            self._saved.update(on_air=None)
        self._release(self._queue.popleft())
        self._conclude(first, finished.last_sound)
        self._stop_those_taken_off()

    def _conclude(self, transmission: Transmission, last_sound_at: float | None) -> None:
        slot, recorder = transmission.slot, transmission.recorder
        if transmission.begun:
            transmission.credits.close(transmission.taken_off)
        recorder.flush()
        if not transmission.begun or transmission.taken_off is Outcome.REPLACED:
            return
        outcome = self._outcome_of_outputs(transmission)
        if transmission.taken_off or last_sound_at is None or outcome is Outcome.MISSED:
            silent = Outcome.INTERRUPTED if transmission.airing.rejoin else Outcome.MISSED
            recorder.close(slot, transmission.taken_off or silent)
            return
        self.end_error = round(last_sound_at - slot.ends_at, 4)
        outcome = Outcome.APOLOGY if transmission.edition.is_fallback else outcome
        recorder.close(slot, outcome, self.end_error)

    def _outcome_of_outputs(self, transmission: Transmission) -> Outcome:
        """The best that the card, the streams or a drop folder made of what was played."""
        recorder, delivery = transmission.recorder, self._delivery(transmission.slot)
        has_card = transmission.airing.output.device != NO_CARD
        is_live = has_card or bool(self._settings().outputs_of("icecast"))
        if delivery is Delivery.PROGRAMME or (is_live and not recorder.unsent_sentences):
            return Outcome.AIRED
        if delivery is Delivery.LATE or (is_live and recorder.has_sent):
            return Outcome.INTERRUPTED
        return Outcome.APOLOGY if delivery is Delivery.FALLBACK else Outcome.MISSED

    def _stop_those_taken_off(self) -> None:
        """The player takes commands for one airing at a time, so a later one waits its turn."""
        for transmission in takewhile(lambda each: each.taken_off, self._queue):
            if not transmission.stopping:
                transmission.stopping = True
                self._player.stop(transmission.stop_after)

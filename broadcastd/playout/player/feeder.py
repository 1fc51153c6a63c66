"""Keeps one output fed with slots and break-ins, obeys commands, and reports what went out."""

import math
from collections.abc import Callable
from dataclasses import replace

from broadcastd.dsp.audio import SAMPLE_RATE
from broadcastd.outputs.leader import AHEAD_FRAMES, Leader
from broadcastd.playout.events import (
    AddSlot,
    BreakInCommand,
    ChangeCredits,
    Command,
    Credits,
    Event,
    SlotCommand,
    Why,
)
from broadcastd.playout.player.break_in import BreakInTrack
from broadcastd.playout.player.reporter import END_MARGIN_FRAMES, Reporter
from broadcastd.playout.player.timeline import Timeline
from broadcastd.playout.player.track import SlotTrack, Track

_AT_ONCE_FRAMES = SAMPLE_RATE // 100  # time to overwrite sound with silence
_SOON_FRAMES = SAMPLE_RATE // 8  # time to plan again, and for the sound that PICOLA holds back
_DRIFT_FRAMES = SAMPLE_RATE // 50  # a clock that moves by more than this has been stepped
_REFILL_FRAMES = AHEAD_FRAMES * 2 // 3  # work done in batches finds the processor's caches warm
_START_TOLERANCE_FRAMES = SAMPLE_RATE // 500


class Feeder:
    """The card stays open from one slot to the next, so that slots can touch."""

    def __init__(
        self,
        card: Leader,
        delay_seconds: float,
        emit: Callable[[Event], None],
        *,
        sound: bool = True,
    ) -> None:
        self._card, self._delay_seconds, self._sound = card, delay_seconds, sound
        self._timeline = Timeline()
        self._reporter = Reporter(self._timeline, card, emit, sound=sound)
        self._slots: dict[int, SlotTrack] = {}  # by the number that commands give
        self._written = 0
        self._origin = card.origin() + delay_seconds  # when frame 0 was on air

    def pump(self) -> None:
        """Call it several times a second."""
        card = self._card
        self._timeline.extend(card.taken())  # only a simulation, which strides, is ever behind
        self._origin = card.origin() + self._delay_seconds
        for slot in self._timeline.slots:
            self._follow_clock(slot)
        if self._written - card.taken() < _REFILL_FRAMES:
            self._feed()
        self._reporter.report(card.heard(), self._origin)

    def obey(self, command: Command) -> None:
        timeline = self._timeline
        timeline.extend(self._card.taken() + AHEAD_FRAMES)
        self._slots = {n: slot for n, slot in self._slots.items() if slot in timeline.slots}
        if isinstance(command, AddSlot):
            self._slots[command.slot] = slot = SlotTrack(command.airing, sound=self._sound)
            timeline.slots.append(slot)
            self._origin = self._card.origin() + self._delay_seconds
            self._place(slot)
        elif isinstance(command, BreakInCommand):
            self._interrupt(command)
        elif command.slot in self._slots and isinstance(command, ChangeCredits):
            self._change_credits(self._slots[command.slot], command.credits)
        elif command.slot in self._slots and isinstance(command, SlotCommand):
            self._operate(self._slots[command.slot], command)
        self._feed()

    def _operate(self, slot: SlotTrack, command: SlotCommand) -> None:
        timeline, taken = self._timeline, self._card.taken()
        match command.name:
            case "pause" if not slot.paused:
                self._cut_credit(taken + _AT_ONCE_FRAMES, Why.PAUSED, slot)
                self._rewind(taken + _AT_ONCE_FRAMES, cut=slot)
                slot.pause(taken + _AT_ONCE_FRAMES)
            case "resume" if slot.paused:
                self._rewind(taken + _SOON_FRAMES, cut=slot)
                slot.resume(taken + _SOON_FRAMES)
            case "skip" if self._cut_credit(taken + _SOON_FRAMES, Why.SKIPPED, slot):
                slot.skips += 1
            case "skip":
                self._rewind(taken + _SOON_FRAMES)
                slot.skip(timeline.head, timeline.unsaid_frames(slot))
            case "move_end":
                slot.airing = replace(slot.airing, end=command.end)
                self._move_end(slot)
            case "stop" if command.after:
                self._rewind(taken + _SOON_FRAMES)
                slot.stopped, slot.stop_after = True, command.after
            case "stop":
                self._cut_credit(taken + _AT_ONCE_FRAMES, Why.STOPPED, slot)
                slot.stopped, slot.stop_after = True, None
                slot.end = min(slot.end, taken + _AT_ONCE_FRAMES)
                self._rewind(taken + _AT_ONCE_FRAMES, cut=slot)
                for later in timeline.slots[timeline.slots.index(slot) + 1 :]:
                    later.start = max(later.start, taken + _SOON_FRAMES)

    def _cut_credit(self, frame: int, why: Why, slot: SlotTrack | None = None) -> bool:
        """The result is whether a credit of that slot, or of any, sounds at that frame."""
        for track, segment in self._timeline.segments:
            is_sounding = segment.credit and segment.start < frame < segment.stop
            if is_sounding and slot in (None, track):
                self._rewind(frame, cut=track)
                segment.cut_by = why
                return True
        return False

    def _change_credits(self, slot: SlotTrack, credits: Credits) -> None:
        timeline, soon = self._timeline, self._card.taken() + _SOON_FRAMES
        if credits.is_emergency:
            self._cut_credit(soon, Why.EMERGENCY, slot)
        self._rewind(soon)
        if credits.is_emergency and timeline.last_track is slot:
            timeline.stop_bed(soon)
            if timeline.segments[-1][1].filling:
                self._rewind(soon, cut=slot)
        slot.change_credits(credits)

    def _interrupt(self, command: BreakInCommand) -> None:
        timeline, soon, asked = self._timeline, self._card.taken() + _SOON_FRAMES, command.break_in
        track = next((t for t in timeline.break_ins if t.break_in.key == asked.key), None)
        if command.name == "add":
            self._cut_credit(soon, Why.BREAK_IN)
        self._rewind(soon)
        if command.name == "add":
            timeline.stop_bed(soon)
            if timeline.last_track and timeline.segments[-1][1].filling:
                self._rewind(soon, cut=timeline.last_track)  # fill holds no value to finish
            timeline.break_ins.append(BreakInTrack(asked, soon, sound=self._sound))
        elif track and command.name == "load":
            track.load(asked)
        elif track:
            track.dismiss(soon, command.after, on_air=timeline.last_track is track)
        timeline.break_ins.sort(key=lambda each: -each.break_in.priority)
        last = timeline.last_track
        if isinstance(last, BreakInTrack) and timeline.segments[-1][1].is_long_chime:
            first = next((t for t in timeline.break_ins if not t.stopped), None)
            # One that would sound the long chime itself is heard sooner if this one goes on.
            if first is not last and not (first and first.wants_long_chime):
                self._rewind(soon, cut=last)

    def _place(self, slot: SlotTrack) -> None:
        """Give a slot that has not started its frames."""
        soon = self._card.taken() + _SOON_FRAMES
        self._rewind(soon)
        slot.start, slot.end = max(self._frame(slot.airing.start), soon), self._end_frame(slot)

    def _move_end(self, slot: SlotTrack) -> None:
        """What is sounding runs on at a new rate, if the end allows."""
        taken = self._card.taken()
        slot.end = max(self._end_frame(slot), taken + _AT_ONCE_FRAMES)
        self._rewind(taken + _SOON_FRAMES)
        if self._timeline.head > slot.end:
            self._rewind(slot.end, cut=slot)

    def _follow_clock(self, slot: SlotTrack) -> None:
        """The slot ends by the wall clock, however the card's runs."""
        timeline, taken, end = self._timeline, self._card.taken(), self._end_frame(slot)
        if (slot.stopped and not slot.stop_after) or taken >= slot.off_air:
            return
        start_error = abs(self._frame(slot.airing.start) - slot.start)
        landing = timeline.unsaid_frames(slot) and not slot.speech.has_more
        if taken + _SOON_FRAMES < slot.start and start_error > _START_TOLERANCE_FRAMES:
            self._place(slot)
        elif abs(end - slot.end) > _DRIFT_FRAMES:
            self._move_end(slot)
        elif not landing and timeline.head + _DRIFT_FRAMES < slot.end - slot.closing_frames:
            slot.drift(end)  # any later, it could not be taken up

    def _rewind(self, frame: int, cut: Track | None = None) -> None:
        self._timeline.rewind(frame, cut)
        self._written = 0

    def _feed(self) -> None:
        until = self._card.taken() + AHEAD_FRAMES
        self._timeline.extend(until + _SOON_FRAMES)
        if self._sound:
            start = max(self._written, self._card.taken())
            self._written = max(start, until)
            self._card.write(start, self._timeline.sound(start, self._written))

    def _frame(self, moment: float) -> int:
        return math.floor((moment - self._origin) * SAMPLE_RATE + 0.5)

    def _end_frame(self, slot: SlotTrack) -> int:
        return self._frame(slot.airing.end) - END_MARGIN_FRAMES

"""Follows the frames that have left the card, and turns them into events."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from broadcastd.dsp.audio import SAMPLE_RATE, Pcm
from broadcastd.outputs.leader import Leader
from broadcastd.playout import events
from broadcastd.playout.events import Cue, Event, Planned, Why
from broadcastd.playout.fitting.order import OrderLine
from broadcastd.playout.player.break_in import BreakInTrack
from broadcastd.playout.player.segment import Segment
from broadcastd.playout.player.timeline import Timeline
from broadcastd.playout.player.track import SlotTrack, Track

END_MARGIN_FRAMES = SAMPLE_RATE // 500  # the last sound aims this far before the end
_FLOOR_DBFS = -96.0
_NOMINAL_DBFS = -10.0  # of speech, in a simulation without sound


@dataclass
class _OpenCue:
    line: OrderLine
    start: float
    end: float


class CueTracker:
    """Reports each sentence of one track as its frames are played."""

    def __init__(self, track: Track, emit: Callable[[Event], None]) -> None:
        self.track, self.emit = track, emit
        self.last_sound: float | None = None
        self._bookmark, self._skips = track.bookmark, 0
        self._next = track.first_playhead.line  # the first not yet accounted for
        self._open: list[_OpenCue] = []  # a sentence, and on top of it a reminder
        self._speaking: OrderLine | None = None
        self._closing = 0  # the latest entry that began, which tells the closing that is aired
        self._cut: set[int | None] = set()  # and not said again in full
        self._repeated: set[int | None] = set()
        self._dropped = False
        self._credit_began_at = 0.0
        self._heard: set[int | None] = set()
        self._told: Planned | None = None
        self._considered: tuple[Planned, int, int] | None = None

    def began(self, segment: Segment, at: float) -> None:
        line = segment.line
        if segment.credit_info:
            self.interrupt()
            self._credit_began_at = at
            self.emit(events.Speaking(at, None, segment.credit_info, False, self._bookmark))
        if line is None or line is self._speaking:
            return
        while self._open and self._open[-1].line is not line and line.number >= 0:
            self._close(cut=True)
        if not self._open or self._open[-1].line is not line:
            self._open.append(_OpenCue(line, at, at))
        playhead = segment.before
        self._closing = max(self._closing, line.entry)
        if line.number >= 0:
            self._drop_until(line.number)
            self._next = max(self._next, line.following)
            playhead = playhead.reaching(line)
        self._speaking = line
        self._heard.update(line.indices)
        self._bookmark = playhead.bookmark(self.track.speech.order, self.track.skipped)
        self.emit(events.Speaking(at, line.index, line.sentence.info, line.repeat, self._bookmark))

    def ended(self, segment: Segment, at: float) -> None:
        if info := segment.credit_info:
            why = None if segment.whole else segment.cut_by or Why.NO_ROOM
            self.emit(Cue(None, info, self._credit_began_at, at, cut=not segment.whole, why=why))
        elif segment.line:
            self._open[-1].end = at
            if segment.last and segment.whole:
                self._close(cut=False)

    def update(self, at: float) -> None:
        """Report faults, and what commands have changed."""
        while self.track.faults:
            self.emit(events.Fault(at, *self.track.faults.pop(0)))
        if self._skips != self.track.skips:
            self._skips = self.track.skips
            skipped = tuple(sorted(self.track.skipped))
            self.emit(events.Bookmarked(replace(self._bookmark, skipped=skipped)))
        self._report_outlook(self.track.speech.outlook)

    def _report_outlook(self, outlook: Planned) -> None:
        """Report the outlook, joined with what has happened, whenever that changes."""
        if self._considered == (facts := (outlook, len(self._cut), len(self._repeated))):
            return
        self._considered = facts
        cut = {index for index in self._cut if index is not None}
        repeated = {index for index in self._repeated if index is not None}
        whole = replace(
            outlook,
            dropped=tuple(index for index in outlook.dropped if index not in self._heard),
            cut=tuple(sorted(cut.union(outlook.cut))),
            repeated=tuple(sorted(repeated.union(outlook.repeated))),
        )
        if whole != self._told:
            self._told = whole
            self.emit(whole)

    def interrupt(self) -> None:
        while self._open:
            self._close(cut=True)

    def finish(self, at: float) -> None:
        track, speech = self.track, self.track.speech
        self.interrupt()
        self._drop_until(len(speech.order.lines))
        if isinstance(track, SlotTrack):
            self._drop_credits(track)
        bookmark = speech.playhead.bookmark(speech.order, track.skipped) if track.stopped else None
        complete = track.is_whole and bool(self._heard) and not self._cut and not self._dropped
        self.emit(events.Finished(at, self.last_sound, track.stopped, bookmark, complete))

    def _drop_credits(self, slot: SlotTrack) -> None:
        credits = slot.credits
        for role, credit in credits.given.by_role().items():
            if role not in credits.begun and not (role == "bed" and credits.bed):
                why = Why.STOPPED if slot.stopped else Why.NO_ROOM
                self.emit(Cue(None, credit.cue(role), why=credits.obstacles.get(role, why)))

    def _close(self, *, cut: bool) -> None:
        said = self._open.pop()
        line, self._speaking = said.line, None
        cue = Cue(line.index, line.sentence.info, said.start, said.end, line.repeat, cut)
        if line.repeat:
            self._repeated.add(line.index)
        elif cut:
            self._cut.add(line.index)
        else:
            self._cut.discard(line.index)
        self.emit(cue)

    def _drop_until(self, until: int) -> None:
        """Report lines as dropped, except unused repeats and the closing that was not chosen."""
        order = self.track.speech.order
        closing = max(self._closing, order.closing.number)
        for line in order.lines[self._next : until]:
            if not line.repeat and (line.number in order.body or line.entry == closing):
                self._dropped = True
                self.emit(Cue(line.index, line.sentence.info))
        self._next = max(self._next, until)


class Reporter:
    """All the events of a slot come before any of the next. Each frame is in one `Played`."""

    def __init__(
        self, timeline: Timeline, card: Leader, emit: Callable[[Event], None], *, sound: bool
    ) -> None:
        self._timeline, self._card, self._emit, self._sound = timeline, card, emit, sound
        self._started: dict[Track, CueTracker] = {}
        self._reported = 0  # up to this frame
        self._played_until: int | None = None  # the end of the last frames that had an owner
        self._origin = 0.0
        self._underruns = 0
        self._rate = 1.0

    def report(self, heard: int, origin: float) -> None:
        """`origin` is when frame 0 was on air."""
        timeline, self._origin = self._timeline, origin
        self._start_and_finish(heard)
        while self._reported < heard:
            edges = [track.off_air for track in timeline.break_ins]
            for slot in timeline.slots[:1]:
                edges += slot.start, self._end_of_first_slot()
            self._report_frames(min([heard, *(at for at in edges if at > self._reported)]))
            self._start_and_finish(heard)
        timeline.forget(heard)

    def _start_and_finish(self, heard: int) -> None:
        slots, break_ins, now = self._timeline.slots, self._timeline.break_ins, self._reported
        for break_in in [each for each in break_ins if each.off_air <= now]:
            break_ins.remove(break_in)
            self._finish(break_in, now)
        while slots and (end := self._end_of_first_slot()) <= now:
            self._finish(slots.pop(0), end)
        if slots and slots[0].start <= now < min(heard, slots[0].off_air):
            self._start(slots[0], now)
        for cues in self._started.values():
            cues.update(self._time(now))

    def _end_of_first_slot(self) -> int:
        """The margin after its last sound is its own, unless the next slot has begun by then."""
        first, *later = self._timeline.slots
        ends = [first.off_air + END_MARGIN_FRAMES, *(each.start for each in later[:1])]
        return max(first.off_air, min(ends))

    def _start(self, track: Track, frame: int) -> CueTracker:
        if track not in self._started:
            if not self._started:
                self._underruns, self._rate = self._card.underruns, 1.0
            self._started[track] = cues = self._tracker(track)
            cues.emit(events.Started(self._time(frame), self._card.name))
        return self._started[track]

    def _finish(self, track: Track, frame: int) -> None:
        (self._started.pop(track, None) or self._tracker(track)).finish(self._time(frame))

    def _tracker(self, track: Track) -> CueTracker:
        if isinstance(track, BreakInTrack):
            key = track.break_in.key
            return CueTracker(track, lambda event: self._emit(events.BreakInEvent(key, event)))
        return CueTracker(track, self._emit)

    def _report_frames(self, stop: int) -> None:
        start, self._reported = self._reported, stop
        slot = next((c for track, c in self._started.items() if isinstance(track, SlotTrack)), None)
        owner, sounded, filling = slot, False, False
        for track, segment in self._timeline.segments:
            if segment.start >= stop or segment.stop <= start:
                continue
            filling = segment.filling
            if slot and isinstance(slot.track, SlotTrack):
                if track is not slot.track:
                    slot.track.note_obstacle(segment.start, segment.stop, Why.BREAK_IN)
                elif slot.track.paused:
                    slot.track.note_obstacle(segment.start, min(segment.stop, stop), Why.PAUSED)
            if segment.clause and segment.onset < stop:
                sounded = True
                self._report_clause(track, segment, start, stop)
                if slot:
                    slot.last_sound = self._time(min(segment.stop, stop))
            elif not slot and isinstance(track, BreakInTrack) and start == self._played_until:
                self._start(track, start)  # the pause between two break-ins is on air too
            owner = slot or self._started.get(track, owner)
        if not owner:
            return
        self._played_until = stop
        pcm, peak = b"", _NOMINAL_DBFS if sounded else _FLOOR_DBFS
        bed_frames, voice = self._timeline.bed_frames(start, stop), None
        if self._sound:
            samples = self._timeline.sound(start, stop)
            pcm, peak = samples.tobytes(), _peak_dbfs(samples)
            voice = _peak_dbfs(self._timeline.without_bed(start, stop)) if bed_frames else None
        at, frames = self._time(start), stop - start
        owner.emit(events.Played(at, frames, pcm, self._rate, peak, filling, bed_frames, voice))
        if self._card.underruns > self._underruns:
            self._underruns = self._card.underruns
            owner.emit(events.Underrun(self._time(start)))

    def _report_clause(self, track: Track, segment: Segment, start: int, stop: int) -> None:
        if segment.onset >= start:
            for other in self._started.values():
                if other.track is not track:
                    other.interrupt()
        cues = self._start(track, segment.onset)
        cues.last_sound = self._time(min(segment.stop, stop))
        if not segment.filling and (block := segment.block_at(min(segment.stop, stop))):
            self._rate = block.rate
        if segment.onset >= start and segment.is_chime:
            cues.interrupt()
            cues.emit(events.Chime(self._time(segment.onset), segment.is_long_chime))
        elif segment.onset >= start:
            cues.began(segment, self._time(segment.onset))
        if segment.stop <= stop:
            cues.ended(segment, cues.last_sound)

    def _time(self, frame: int) -> float:
        return self._origin + frame / SAMPLE_RATE


def _peak_dbfs(samples: Pcm) -> float:
    top = max(int(samples.max()), -int(samples.min()))
    return 20 * math.log10(top / 32768) if top else _FLOOR_DBFS

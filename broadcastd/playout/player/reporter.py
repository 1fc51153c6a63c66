"""Follows the frames that have left the card, and turns them into events."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from broadcastd.dsp.audio import SAMPLE_RATE
from broadcastd.outputs.leader import Leader
from broadcastd.playout.events import (
    Bookmark,
    Bookmarked,
    Cue,
    Event,
    Fault,
    Finished,
    Planned,
    Played,
    Speaking,
    Started,
    Underrun,
)
from broadcastd.playout.fitting.order import OrderLine
from broadcastd.playout.player.segment import Segment
from broadcastd.playout.player.timeline import Timeline
from broadcastd.playout.player.track import SlotTrack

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

    def __init__(self, track: SlotTrack, emit: Callable[[Event], None]) -> None:
        order = track.speech.order
        self.track, self._order, self._emit = track, order, emit
        self._bookmark, self._skips = track.airing.rejoin or Bookmark(), 0
        self._next = track.first_playhead.line  # the first not yet accounted for
        self._open: list[_OpenCue] = []  # a sentence, and on top of it a reminder
        self._speaking: OrderLine | None = None
        self._closing = order.closing.number  # the one that is aired
        self._past: list[Cue] = []  # those that were cut or repeated
        self._heard: set[int | None] = set()
        self._told: Planned | None = None
        self._considered: tuple[Planned, int] | None = None

    def began(self, segment: Segment, at: float) -> None:
        line = segment.line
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
            self._next = max(self._next, line.number + 1)
            playhead = playhead.reaching(line)
        self._speaking = line
        self._heard.add(line.index)
        self._bookmark = playhead.bookmark(self._order, self.track.skipped)
        self._emit(Speaking(at, line.index, line.sentence.info, line.repeat, self._bookmark))

    def ended(self, segment: Segment, at: float) -> None:
        if segment.line:
            self._open[-1].end = at
            if segment.last and segment.whole:
                self._close(cut=False)

    def update(self) -> None:
        """Report what commands have changed."""
        if self._skips != self.track.skips:
            self._skips = self.track.skips
            self._emit(
                Bookmarked(replace(self._bookmark, skipped=tuple(sorted(self.track.skipped))))
            )
        self._report_outlook(self.track.speech.outlook)

    def _report_outlook(self, outlook: Planned) -> None:
        """Report the outlook, joined with what has happened, whenever that changes."""
        if self._considered == (outlook, len(self._past)):
            return
        self._considered = outlook, len(self._past)
        cut = {c.index for c in self._past if c.cut and not c.repeat and c.index is not None}
        repeated = {c.index for c in self._past if c.repeat and c.index is not None}
        whole = replace(
            outlook,
            dropped=tuple(index for index in outlook.dropped if index not in self._heard),
            cut=tuple(sorted(cut.union(outlook.cut))),
            repeated=tuple(sorted(repeated.union(outlook.repeated))),
        )
        if whole != self._told:
            self._told = whole
            self._emit(whole)

    def finish(self) -> None:
        while self._open:
            self._close(cut=True)
        self._drop_until(len(self._order.lines))

    def _close(self, *, cut: bool) -> None:
        said = self._open.pop()
        line, self._speaking = said.line, None
        cue = Cue(line.index, line.sentence.info, said.start, said.end, line.repeat, cut)
        if cut or line.repeat:
            self._past.append(cue)
        self._emit(cue)

    def _drop_until(self, until: int) -> None:
        """Report lines as dropped, except unused repeats and the closing that was not chosen."""
        order, closing = self._order, self._closing
        for line in order.lines[self._next : until]:
            if not line.repeat and (line.number in order.body or line.entry == closing):
                self._emit(Cue(line.index, line.sentence.info))
        self._next = max(self._next, until)


class Reporter:
    """All the events of a slot come before any of the next."""

    def __init__(
        self, timeline: Timeline, card: Leader, emit: Callable[[Event], None], *, sound: bool
    ) -> None:
        self._timeline, self._card, self._emit, self._sound = timeline, card, emit, sound
        self._cues: CueTracker | None = None  # of the slot that has started
        self._reported = 0
        self._underruns = 0
        self._rate = 1.0
        self._last_sound: float | None = None

    def report(self, heard: int, origin: float) -> None:
        """`origin` is when frame 0 was on air."""
        slots = self._timeline.slots
        while slots:
            slot, last = slots[0], slots[0].off_air + END_MARGIN_FRAMES
            if not self._cues and max(slot.start, self._reported) < min(heard, slot.off_air):
                self._start(slot, origin)
            if self._cues:
                self._cues.update()
                self._report_frames(self._cues, min(heard, last), origin)
            if heard < last:
                break
            self._finish(slots.pop(0), origin + last / SAMPLE_RATE)
        self._timeline.forget(heard)

    def _start(self, slot: SlotTrack, origin: float) -> None:
        self._cues = CueTracker(slot, self._emit)
        self._reported, self._underruns = max(slot.start, self._reported), self._card.underruns
        at = origin + self._reported / SAMPLE_RATE
        self._emit(Started(at, self._card.name))
        for code, message in slot.faults:
            self._emit(Fault(at, code, message))

    def _finish(self, slot: SlotTrack, at: float) -> None:
        (self._cues or CueTracker(slot, self._emit)).finish()
        last_sound, self._cues, self._last_sound, self._rate = self._last_sound, None, None, 1.0
        bookmark = slot.speech.playhead.bookmark(slot.speech.order, slot.skipped)
        self._emit(Finished(at, last_sound, slot.stopped, bookmark if slot.stopped else None))

    def _report_frames(self, cues: CueTracker, heard: int, origin: float) -> None:
        start, self._reported = self._reported, max(heard, self._reported)
        if heard <= start:
            return
        sounded = filling = False
        for track, segment in self._timeline.segments:
            if segment.start >= heard or track is not cues.track:
                continue
            filling = segment.filling
            if not segment.clause or segment.onset >= heard or segment.stop <= start:
                continue
            sounded, is_first = True, self._last_sound is None
            self._last_sound = origin + min(segment.stop, heard) / SAMPLE_RATE
            if segment.line and (block := segment.block_at(min(heard, segment.stop))):
                self._rate = block.rate
            if segment.onset >= start or is_first:  # it may begin in the last slot's margin
                cues.began(segment, origin + segment.onset / SAMPLE_RATE)
            if segment.stop <= heard:
                cues.ended(segment, self._last_sound)
        at = origin + start / SAMPLE_RATE
        pcm, peak = b"", _NOMINAL_DBFS if sounded else _FLOOR_DBFS
        if self._sound:
            samples = self._timeline.sound(start, heard)
            pcm, top = samples.tobytes(), max(int(samples.max()), -int(samples.min()))
            peak = 20 * math.log10(top / 32768) if top else _FLOOR_DBFS
        self._emit(Played(at, heard - start, pcm, self._rate, peak, filling))
        if self._card.underruns > self._underruns:
            self._underruns = self._card.underruns
            self._emit(Underrun(at))

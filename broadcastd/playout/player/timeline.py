"""What is lined up for the air. It runs seconds ahead, and is taken back when a command comes.

A command takes back the blocks that the card does not have yet, with PICOLA's state at that point.
The card stays open when one slot follows another, so slots can touch.
"""

from collections import deque
from collections.abc import Iterator

import numpy as np

from broadcastd.dsp.audio import SAMPLE_RATE, Pcm, to_audio, to_pcm
from broadcastd.dsp.loudness import LIMITER_BLOCK, limited
from broadcastd.playout.player.bed import QUICK_FADE_FRAMES, BedSpan
from broadcastd.playout.player.break_in import BreakInTrack
from broadcastd.playout.player.segment import Segment
from broadcastd.playout.player.track import SlotTrack, Track

_FADE_FRAMES = SAMPLE_RATE // 200
_FILL_FADE_FRAMES = SAMPLE_RATE
_TAIL_FRAMES = SAMPLE_RATE // 10  # no clause rings on for longer
_LIMITER_CONTEXT_FRAMES = 4 * LIMITER_BLOCK
_LIMITER_HEADROOM_DB = 0.1  # its own changes of gain add a little to a peak


class Timeline:
    """Times are frames of the output. One track sounds at a time: break-ins, and then slots."""

    def __init__(self) -> None:
        self.slots: list[SlotTrack] = []
        self.break_ins: list[BreakInTrack] = []  # the most urgent first
        self.segments: deque[tuple[Track, Segment]] = deque()
        self.head = 0  # lined up to here

    @property
    def last_track(self) -> Track | None:
        """The one that is lined up to the head."""
        track, segment = self.segments[-1] if self.segments else (None, None)
        return track if segment and segment.stop == self.head else None

    def extend(self, until: int) -> None:
        while self.head < until:
            slot = next((slot for slot in self.slots if slot.off_air > self.head), None)
            for break_in in self.break_ins:
                break_in.keep_within(slot)
            if self.segments and self.segments[-1][1].unsaid_frames:
                track, segment = self.segments[-1]
                track.add_block(segment)
                self._advance()
            elif urgent := next((b for b in self.break_ins if b.off_air > self.head), None):
                if slot and slot.stop_after and slot is not self.last_track:
                    slot.stop_unheard(self.head)  # or the next slot would wait behind it
                self._begin_segment(urgent)
            elif slot and self.head >= slot.start:
                self._begin_segment(slot)
            else:
                self.head = min(slot.start, slot.off_air, until) if slot else until

    def rewind(self, frame: int, cut: Track | None = None) -> None:
        """Take back what begins at that frame or later. Only the sound of `cut` stops there."""
        self.head = min(self.head, frame)
        while self.segments and self.segments[-1][1].start >= frame:
            track, segment = self.segments.pop()
            track.take_back(segment)
        if not self.segments:
            return
        track, segment = self.segments[-1]
        if segment.stop > frame or (segment.stop == frame and segment.unsaid_frames):
            if track is cut or segment.onset >= frame:
                track.cut(segment, frame)
            else:
                track.take_back_blocks(segment, frame)
            self.head = segment.stop

    def unsaid_frames(self, track: Track) -> int:
        """Of the clause of that track that is being lined up."""
        owner, segment = self.segments[-1] if self.segments else (None, None)
        return segment.unsaid_frames if segment and segment.line and owner is track else 0

    def forget(self, heard: int) -> None:
        while self.segments and self.segments[0][1].stop + _TAIL_FRAMES < heard:
            self.segments.popleft()

    def stop_bed(self, frame: int) -> None:
        """At once, though the clause over it goes on. Rewind to that frame first."""
        segment = self.segments[-1][1] if self.segments else None
        if segment and segment.bed and frame < segment.bed.until:
            segment.bed = segment.bed._replace(until=frame, fade_frames=QUICK_FADE_FRAMES)

    def bed_frames(self, start: int, stop: int) -> int:
        return sum(last - first for _, _, first, last in self._bedded(start, stop))

    def sound(self, start: int, stop: int) -> Pcm:
        if not self.bed_frames(start, stop):
            return self.without_bed(start, stop)
        # The limiter sees the same blocks and their neighbours, however the sound is asked for.
        begin = start - start % LIMITER_BLOCK - _LIMITER_CONTEXT_FRAMES
        end, ceiling = stop + _LIMITER_CONTEXT_FRAMES, 0.0
        mix = to_audio(self.without_bed(begin, end))
        run_stops = {each.bed.since: each.stop for _, each in self.segments if each.bed}
        for slot, span, first, last in self._bedded(begin, end):
            gain = span.gain(first, last, run_stops[span.since], slot.bed_end)
            music = span.bed.sound(first - slot.start, last - slot.start)
            mix[first - begin : last - begin] += music * gain
            ceiling = min(ceiling, span.bed.true_peak_dbtp - _LIMITER_HEADROOM_DB)
        return to_pcm(limited(mix, ceiling)[start - begin : stop - begin])

    def _bedded(self, start: int, stop: int) -> Iterator[tuple[SlotTrack, BedSpan, int, int]]:
        for track, segment in self.segments:
            if (span := segment.bed) and isinstance(track, SlotTrack):
                first = max(start, segment.start)
                if first < (last := min(stop, segment.stop, span.until, track.bed_end)):
                    yield track, span, first, last

    def without_bed(self, start: int, stop: int) -> Pcm:
        pcm = np.zeros(stop - start, np.int16)
        for track, segment in self.segments:
            if segment.onset < stop and (source := segment.pcm) is not None:
                first, end = max(start, segment.onset), _end_of(track, segment)
                last = min(stop, end, segment.onset + len(source))
                if first < last:
                    piece = source[first - segment.onset : last - segment.onset]
                    pcm[first - start : last - start] = _faded(piece, first, segment, end)
        return pcm

    def _begin_segment(self, wanted: Track) -> None:
        """Of that track, unless the one before it has a value to finish."""
        track, last, now = wanted, self.last_track, self.head
        if last is not wanted:
            if last and last.off_air > now and last.must_go_on(now, wanted):
                track = last
            else:
                wanted.take_air(now, last)
        is_waited_for = (
            isinstance(wanted, BreakInTrack)
            and isinstance(track, BreakInTrack)
            and (bool(wanted.break_in.waits_for) or wanted.waits_for(track))
        )
        hurry = track is not wanted and not is_waited_for
        if segment := track.next_segment(now, hurry=hurry):
            if isinstance(track, SlotTrack) and track is wanted:
                before = self.segments[-1][1].bed if last is track else None
                segment.bed = track.bed_under(segment, before)
            self.segments.append((track, segment))
            self._advance()

    def _advance(self) -> None:
        track, segment = self.segments[-1]
        end = _end_of(track, segment)
        if segment.stop > end or (segment.stop == end and segment.unsaid_frames):
            track.cut(segment, end)
        self.head = segment.stop


def _end_of(track: Track, segment: Segment) -> int:
    return track.end if segment.ends_by is None else min(segment.ends_by, track.end)


def _faded(piece: Pcm, first: int, segment: Segment, end: int) -> Pcm:
    assert segment.clause
    if not segment.whole and not (segment.filling and segment.stop == end):
        silent_at, fade = segment.stop, _FADE_FRAMES
    elif segment.filling and segment.onset + segment.clause.frames > end:
        silent_at, fade = end, _FILL_FADE_FRAMES
    else:
        return piece
    if first + len(piece) <= silent_at - fade:
        return piece
    gain = ((silent_at - np.arange(first, first + len(piece))) / fade).clip(0, 1)
    faded: Pcm = (piece * gain).astype(np.int16)
    return faded

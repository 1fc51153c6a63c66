"""What is lined up for the air. It runs seconds ahead, and is taken back when a command comes."""

from collections import deque

import numpy as np

from broadcastd.dsp.audio import SAMPLE_RATE, Pcm
from broadcastd.playout.player.segment import Segment
from broadcastd.playout.player.track import SlotTrack

_FADE_FRAMES = SAMPLE_RATE // 200
_FILL_FADE_FRAMES = SAMPLE_RATE
_TAIL_FRAMES = SAMPLE_RATE // 10  # no clause rings on for longer


class Timeline:
    """Times are frames of the output. One slot sounds at a time, in the order of `slots`."""

    def __init__(self) -> None:
        self.slots: list[SlotTrack] = []
        self.segments: deque[tuple[SlotTrack, Segment]] = deque()
        self.head = 0  # lined up to here

    def extend(self, until: int) -> None:
        while self.head < until:
            if self.segments and self.segments[-1][1].unsaid_frames:
                track, segment = self.segments[-1]
                track.add_block(segment)
            else:
                coming = next((slot for slot in self.slots if slot.off_air > self.head), None)
                if coming is None or self.head < coming.start:
                    self.head = min(coming.start, coming.off_air, until) if coming else until
                    continue
                if (begun := coming.next_segment(self.head)) is None:
                    continue
                track, segment = coming, begun
                self.segments.append((track, segment))
            if segment.stop > track.end or (segment.stop == track.end and segment.unsaid_frames):
                track.cut(segment, track.end)
            self.head = segment.stop

    def rewind(self, frame: int, cut: SlotTrack | None = None) -> None:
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

    def unsaid_frames(self, track: SlotTrack) -> int:
        """Of the clause of that track that is being lined up."""
        owner, segment = self.segments[-1] if self.segments else (None, None)
        return segment.unsaid_frames if segment and segment.line and owner is track else 0

    def forget(self, heard: int) -> None:
        while self.segments and self.segments[0][1].stop + _TAIL_FRAMES < heard:
            self.segments.popleft()

    def sound(self, start: int, stop: int) -> Pcm:
        pcm = np.zeros(stop - start, np.int16)
        for track, segment in self.segments:
            if segment.onset < stop and (source := segment.pcm) is not None:
                first = max(start, segment.onset)
                last = min(stop, track.end, segment.onset + len(source))
                if first < last:
                    piece = source[first - segment.onset : last - segment.onset]
                    pcm[first - start : last - start] = _faded(piece, first, segment, track.end)
        return pcm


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

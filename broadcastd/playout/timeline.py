"""What is lined up for the air. It runs seconds ahead, and is taken back when a command comes."""

import math
from collections import deque

import numpy as np

from broadcastd.dsp.audio import SAMPLE_RATE, Pcm
from broadcastd.playout.events import Airing
from broadcastd.playout.filler import Filler
from broadcastd.playout.order import RunningOrder
from broadcastd.playout.position import rejoining
from broadcastd.playout.presenter import Presenter
from broadcastd.playout.programme import Programme
from broadcastd.playout.segment import Segment

_BEFORE_FILL = 2 * SAMPLE_RATE
_FADE = SAMPLE_RATE // 200
_FILL_FADE = SAMPLE_RATE


class Timeline:
    """Times are frames of the output."""

    def __init__(
        self, airing: Airing, programme: Programme, fill: Programme | None, *, sound: bool
    ) -> None:
        self.segments: deque[Segment] = deque()
        order = RunningOrder(programme, airing.pacing)
        self.presenter = Presenter(order, rejoining(order, airing.rejoin))
        self.start = self.head = self.end = 0
        self._airing = airing
        self._audio = programme.map_audio() if sound and programme.sentences else None
        self._filler = fill and Filler(fill, airing.pacing, sound=sound)
        self._paused_at = 0 if airing.paused else None

    def begin(self, start: int, end: int) -> None:
        """It may be called again, so long as the first start has not gone out."""
        self._rewind(self.start, at_once=True)
        self.start = self.head = start
        self.end = end
        self._paused_at = None if self._paused_at is None else start
        self.presenter.replan(start, end)

    def extend(self, until: int) -> None:
        while self.head < min(until, self.end):
            segment = None if self._paused_at is not None else self._speech()
            segment = segment or self._cover()
            if segment.line:
                segment.cut_at(self.end)
            self.segments.append(segment)
            self.head = segment.stop

    def pause(self, frame: int) -> None:
        if self._paused_at is None:
            self._rewind(frame, at_once=True)
            self._paused_at = self.head

    def resume(self, frame: int) -> None:
        if self._paused_at is None:
            return
        self._rewind(frame, at_once=True)
        presenter, airing = self.presenter, self._airing
        seconds = (self.head - self._paused_at) / SAMPLE_RATE
        filled = self._filler is not None and seconds > airing.fill_after_pause_seconds
        if filled or seconds > airing.pacing.rename_after_seconds:
            presenter.position = presenter.position.named_again(presenter.order)
        presenter.quiet_since = self.head if filled else -math.inf
        self._paused_at = None
        presenter.replan(self.head, self.end)

    def skip(self, frame: int) -> None:
        presenter = self.presenter
        self.move_end(frame, self.end)
        presenter.position = presenter.position.skipped(presenter.order, presenter.coming)
        if self._paused_at is not None:
            presenter.position = presenter.position.without_skipped_value()
        presenter.replan(self.head, self.end)

    def move_end(self, frame: int, end: int) -> None:
        """What sounds at that frame runs on, if the end allows."""
        self.end = end
        self._rewind(frame, at_once=False)
        if self.head > end and self.segments and self.segments[-1].line:
            self._rewind(end, at_once=True)
        self.presenter.replan(self.head, end)

    def drift(self, end: int) -> None:
        """The end has moved by a hair: the pacer takes that up in the clauses to come."""
        if not (self.head >= self.end and self.segments and self.segments[-1].line):
            self.end = end

    def sound(self, start: int, stop: int) -> Pcm:
        pcm = np.zeros(stop - start, np.int16)
        for segment in self.segments:
            if segment.pcm is not None:
                first = max(start, segment.onset)
                last = min(stop, self.end, segment.onset + len(segment.pcm))
                if first < last:
                    piece = segment.pcm[first - segment.onset : last - segment.onset]
                    pcm[first - start : last - start] = self._faded(piece, first, segment)
        return pcm

    def _faded(self, piece: Pcm, first: int, segment: Segment) -> Pcm:
        if not segment.whole:
            silent, fade = segment.stop, _FADE
        elif segment.filling and segment.stop > self.end:
            silent, fade = self.end, _FILL_FADE
        else:
            return piece
        gain = ((silent - np.arange(first, first + len(piece))) / fade).clip(0, 1)
        faded: Pcm = (piece * gain).astype(np.int16)
        return faded

    def _rewind(self, frame: int, *, at_once: bool) -> None:
        presenter = self.presenter
        while self.segments and (segment := self.segments[-1]).stop > frame:
            if segment.onset < frame and segment.clause and not at_once:
                break
            presenter.position, presenter.quiet_since = segment.before, segment.quiet_since
            if segment.onset < frame and segment.line:
                presenter.quiet_since = frame
                if segment.line.number >= 0:
                    heard = segment.before.reaching(segment.line)
                    presenter.position = heard._replace(broken=True, rate=segment.rate)
            if self._filler and segment.fill_step is not None:
                self._filler.step = 0 if at_once else segment.fill_step
            if segment.start < frame:
                segment.cut_at(frame)
                self.head = frame
            else:
                self.head = self.segments.pop().start

    def _speech(self) -> Segment | None:
        segment = self.presenter.next(self.head, self.end)
        if segment and self._audio is not None:
            segment.voice(self._audio, self._airing.pacing)
        return segment

    def _cover(self) -> Segment:
        """Silence, until it is time for the fill."""
        now, presenter = self.head, self.presenter
        if self._paused_at is None:
            due = presenter.quiet_since + _BEFORE_FILL
        else:
            due = self._paused_at + self._airing.fill_after_pause_seconds * SAMPLE_RATE
        stop = now + SAMPLE_RATE if now >= due else math.ceil(min(due, now + SAMPLE_RATE))
        silence = Segment(now, stop, stop, presenter.position, presenter.quiet_since)
        return self._filler.over(silence, self.end) if self._filler and now >= due else silence

"""One slot on the timeline: its programme, its pauses and its fill."""

import math
from dataclasses import replace
from pathlib import Path

from broadcastd.dsp.audio import SAMPLE_RATE
from broadcastd.errors import BroadcastError
from broadcastd.playout.events import Airing, Boundary
from broadcastd.playout.fitting.order import RunningOrder
from broadcastd.playout.fitting.position import Position, rejoining
from broadcastd.playout.player.filler import Filler
from broadcastd.playout.player.segment import Block, Segment
from broadcastd.playout.player.speech import BLOCK_FRAMES, Presenter
from broadcastd.playout.programme import Item, Programme

_BEFORE_FILL = 2 * SAMPLE_RATE
_SOUNDLESS_BLOCK_FRAMES = SAMPLE_RATE  # a simulation without sound runs days in seconds
_NOTHING = Programme(Path(), (Item(0, ()),))  # leaves the whole slot to the fill


class SlotTrack:
    """Times are frames of the output. It stands where the timeline is lined up to."""

    def __init__(self, airing: Airing, *, sound: bool) -> None:
        self.airing = airing
        self.start = self.end = 0
        self.stopped = False
        self.stop_after: Boundary | None = None
        self._left_at: int | None = None  # where that boundary came
        self.faults: list[tuple[str, str]] = []  # code and message
        self.skips = 0  # commands obeyed
        fill = self._opened(airing.fill, "bad_fill") if airing.fill else None
        programme = self._opened(airing.programme, "bad_programme") or _NOTHING
        order = RunningOrder(programme, airing.pacing)
        rejoin = airing.rejoin
        self.skipped = frozenset(filter(order.may_skip, rejoin.skipped if rejoin else ()))
        rejoin = rejoin and replace(rejoin, skipped=tuple(self.skipped))
        self.first_position = rejoining(order, rejoin)
        self._block_frames = BLOCK_FRAMES if sound else _SOUNDLESS_BLOCK_FRAMES
        self.presenter = Presenter(order, self.first_position, self._block_frames)
        self._audio = programme.map_audio() if sound and programme.sentences else None
        self._filler = fill and Filler(fill, airing.pacing, sound=sound)
        self._paused_at = 0 if airing.paused else None
        self._planned_to: tuple[int, int] | None = None  # the head and the end that the plan is for

    @property
    def paused(self) -> bool:
        return self._paused_at is not None

    @property
    def off_air(self) -> int:
        """Its end, or the boundary at which it was stopped."""
        return self.end if self._left_at is None else min(self.end, self._left_at)

    def next_segment(self, now: int) -> Segment | None:
        """None when it leaves the air."""
        self._plan(now, 0)
        if self.stop_after and (self.paused or self.presenter.is_at(self.stop_after)):
            self._left_at = now
            return None
        segment = None if self.paused else self.presenter.next_clause(now, self.end)
        if segment and self._audio is not None:
            segment.use_audio(self._audio, stretched=True)
        segment = segment or self._cover(now)
        self._planned_to = segment.stop, self.end
        return segment

    def add_block(self, segment: Segment) -> None:
        if segment.line:
            self._plan(segment.stop, segment.unsaid_frames)
            segment.add(self.presenter.next_block(segment, self.end))
        else:
            self._plan(segment.stop, 0)
            frames = min(segment.unsaid_frames, self._block_frames)
            segment.add(Block(frames, frames, 1.0, 1.0))
        self._planned_to = segment.stop, self.end

    def drift(self, end: int) -> None:
        """The end has moved by a hair: the pacer takes that up, and the plan stands."""
        if self._planned_to and self._planned_to[1] == self.end:
            self._planned_to = self._planned_to[0], end
        self.end = end

    def take_back(self, segment: Segment) -> None:
        self._restore(segment.before, segment.quiet_since)
        if self._filler and segment.fill_step is not None:
            self._filler.step = segment.fill_step

    def take_back_blocks(self, segment: Segment, frame: int) -> None:
        if segment.take_back_blocks(frame) and segment.after:
            rate = segment.blocks[-1].final_rate
            self._restore(segment.after._replace(rate=rate), segment.stop)

    def cut(self, segment: Segment, frame: int) -> None:
        """A clause that is cut is owed again in full, and a fill that is cut starts afresh."""
        self.take_back(segment)
        if block := segment.block_at(frame):
            position = segment.before
            if segment.line and segment.line.number >= 0:
                position = position.reaching(segment.line)._replace(broken=True, rate=block.rate)
            self._restore(position, frame if segment.line else segment.quiet_since)
            if self._filler:
                self._filler.step = 0
        segment.cut_at(frame)

    def pause(self, frame: int) -> None:
        self._paused_at = frame

    def resume(self, frame: int) -> None:
        assert self._paused_at is not None
        airing, position = self.airing, self.presenter.position
        seconds = (frame - max(self._paused_at, self.start)) / SAMPLE_RATE
        filled = self._filler is not None and seconds > airing.fill_after_pause_seconds
        if filled or seconds > airing.pacing.rename_after_seconds:
            position = position.named_again(self.presenter.order)
        self._restore(position, frame if filled else -math.inf)
        self._paused_at = None

    def skip(self, now: int, unsaid_frames: int) -> None:
        presenter = self.presenter
        self._plan(max(now, self.start), unsaid_frames)
        if line := presenter.position.line_to_skip(presenter.order, presenter.coming):
            self.skipped |= {line.number}
        self.skips += 1
        self._restore(presenter.position, presenter.quiet_since)
        if self.paused:
            presenter.position = presenter.position.without_skipped_value()

    def _restore(self, position: Position, quiet_since: float) -> None:
        """What was skipped stays skipped, however far the timeline is taken back."""
        self.presenter.position = position._replace(missed=position.missed | self.skipped)
        self.presenter.quiet_since = quiet_since
        self._planned_to = self._left_at = None

    def _plan(self, now: int, unsaid_frames: int) -> None:
        if self._planned_to != (now, self.end):
            self.presenter.replan(now, self.end, unsaid_frames)

    def _cover(self, now: int) -> Segment:
        """Silence, until it is time for the fill."""
        presenter = self.presenter
        if self._paused_at is None:
            due = presenter.quiet_since + _BEFORE_FILL
        else:
            due = max(self._paused_at, self.start)
            due += self.airing.fill_after_pause_seconds * SAMPLE_RATE
        stop = now + SAMPLE_RATE if now >= due else math.ceil(min(due, now + SAMPLE_RATE))
        silence = Segment(now, stop, presenter.position, presenter.quiet_since)
        return self._filler.over(silence, self.end) if self._filler and now >= due else silence

    def _opened(self, folder: Path, code: str) -> Programme | None:
        try:
            return Programme.open(folder)
        except BroadcastError as error:
            self.faults.append((code, str(error)))
            return None

"""Follows the frames that have left the card, and turns them into events."""

import math
from collections.abc import Callable

from broadcastd.dsp.audio import SAMPLE_RATE
from broadcastd.outputs.leader import Card
from broadcastd.playout.events import Event, Fault, Finished, Played, Started, Underrun
from broadcastd.playout.player.logbook import Logbook
from broadcastd.playout.player.timeline import Timeline
from broadcastd.playout.player.track import SlotTrack

END_MARGIN_FRAMES = SAMPLE_RATE // 500  # the last sound aims this far before the end

_FLOOR_DBFS = -96.0
_NOMINAL_DBFS = -10.0  # of speech, in a simulation without sound


class Monitor:
    """All the events of a slot come before any of the next."""

    def __init__(
        self, timeline: Timeline, card: Card, emit: Callable[[Event], None], *, sound: bool
    ) -> None:
        self._timeline, self._card, self._emit, self._sound = timeline, card, emit, sound
        self._logbook: Logbook | None = None  # of the slot that has started
        self._reported = 0
        self._underruns = 0
        self._rate = 1.0
        self._last_sound: float | None = None

    def report(self, heard: int, origin: float) -> None:
        """`origin` is when frame 0 was on air."""
        slots = self._timeline.slots
        while slots:
            slot, last = slots[0], slots[0].off_air + END_MARGIN_FRAMES
            if not self._logbook and max(slot.start, self._reported) < min(heard, slot.off_air):
                self._start(slot, origin)
            if self._logbook:
                self._logbook.update()
                self._report_frames(self._logbook, min(heard, last), origin)
            if heard < last:
                break
            self._finish(slots.pop(0), origin + last / SAMPLE_RATE)
        self._timeline.forget(heard)

    def _start(self, slot: SlotTrack, origin: float) -> None:
        self._logbook = Logbook(slot, self._emit)
        self._reported, self._underruns = max(slot.start, self._reported), self._card.underruns
        at = origin + self._reported / SAMPLE_RATE
        self._emit(Started(at, self._card.name))
        for code, message in slot.faults:
            self._emit(Fault(at, code, message))

    def _finish(self, slot: SlotTrack, at: float) -> None:
        (self._logbook or Logbook(slot, self._emit)).finish()
        last_sound, self._logbook, self._last_sound, self._rate = self._last_sound, None, None, 1.0
        bookmark = slot.presenter.position.bookmark(slot.presenter.order, slot.skipped)
        self._emit(Finished(at, last_sound, slot.stopped, bookmark if slot.stopped else None))

    def _report_frames(self, logbook: Logbook, heard: int, origin: float) -> None:
        start, self._reported = self._reported, max(heard, self._reported)
        if heard <= start:
            return
        sounded = filling = False
        for track, segment in self._timeline.segments:
            if segment.start >= heard or track is not logbook.track:
                continue
            filling = segment.filling
            if not segment.clause or segment.onset >= heard or segment.stop <= start:
                continue
            sounded = True
            self._last_sound = origin + min(segment.stop, heard) / SAMPLE_RATE
            if segment.line and (block := segment.block_at(min(heard, segment.stop))):
                self._rate = block.rate
            if segment.onset >= start:
                logbook.began(segment, origin + segment.onset / SAMPLE_RATE)
            if segment.stop <= heard:
                logbook.ended(segment, self._last_sound)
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

"""Follows the frames that have left the card, and turns them into events."""

import math
from collections.abc import Callable

from broadcastd.dsp.audio import SAMPLE_RATE
from broadcastd.playout.card import Card
from broadcastd.playout.events import Event, Played, Underrun
from broadcastd.playout.logbook import Logbook
from broadcastd.playout.timeline import Timeline

_FLOOR_DBFS = -96.0
_NOMINAL_DBFS = -10.0  # of speech, in a simulation without sound
_TAIL = SAMPLE_RATE // 10  # no clause rings on for longer


class Monitor:
    def __init__(
        self, timeline: Timeline, card: Card, emit: Callable[[Event], None], *, sound: bool
    ) -> None:
        self.last_sound: float | None = None
        self._timeline, self._card, self._emit, self._sound = timeline, card, emit, sound
        self._logbook = Logbook(timeline.presenter.order, timeline.presenter.position, emit)
        self._reported: int | None = None
        self._underruns = 0
        self._rate: float | None = None

    def report(self, heard: int, origin: float) -> None:
        timeline, logbook = self._timeline, self._logbook
        if self._reported is None:
            self._reported, self._underruns = timeline.start, self._card.underruns
        start, self._reported = self._reported, max(heard, self._reported)
        logbook.foresee(timeline.presenter.outlook)
        if heard <= start:
            return
        sounded = filling = False
        for segment in timeline.segments:
            if segment.start >= heard:
                break
            filling = segment.filling
            if not segment.clause or segment.onset >= heard or segment.stop <= start:
                continue
            sounded = True
            self.last_sound = origin + min(segment.stop, heard, timeline.end) / SAMPLE_RATE
            if segment.line:
                self._rate = segment.rate_at(heard, timeline.presenter.order.settings)
            if segment.onset >= start:
                logbook.began(segment, origin + segment.onset / SAMPLE_RATE)
            if segment.stop <= heard:
                logbook.ended(segment, self.last_sound)
        at = origin + start / SAMPLE_RATE
        pcm, peak = b"", _NOMINAL_DBFS if sounded else _FLOOR_DBFS
        if self._sound:
            samples = timeline.sound(start, heard)
            pcm, top = samples.tobytes(), max(int(samples.max()), -int(samples.min()))
            peak = 20 * math.log10(top / 32768) if top else _FLOOR_DBFS
        self._emit(Played(at, heard - start, pcm, self._rate or 1.0, peak, filling))
        if self._card.underruns > self._underruns:
            self._underruns = self._card.underruns
            self._emit(Underrun(at))
        while timeline.segments and timeline.segments[0].stop + _TAIL < heard:
            timeline.segments.popleft()

    def finish(self) -> None:
        self._logbook.finish()

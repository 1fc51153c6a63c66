"""Music under the voice. It depends on the frame alone, so every output gets the same sound."""

import sys
from functools import cached_property
from typing import NamedTuple

import numpy as np

from broadcastd.dsp.audio import SAMPLE_RATE, Audio, Pcm, amplitude, to_audio
from broadcastd.playout.programme import Programme

FADE_FRAMES = SAMPLE_RATE
QUICK_FADE_FRAMES = SAMPLE_RATE // 200  # only so that it does not click


class Bed:
    def __init__(self, programme: Programme, level_db: float, true_peak_dbtp: float) -> None:
        self._programme, self._gain = programme, amplitude(level_db)
        self.true_peak_dbtp = true_peak_dbtp  # of the voice and the bed together

    @cached_property
    def _loop(self) -> Pcm:
        start, frames, *_ = self._programme.sentences[0].clauses[0]
        return self._programme.map_audio()[start : start + frames]

    def sound(self, first: int, last: int) -> Audio:
        """Frames are counted from the start of the slot."""
        places = np.arange(first, last) % len(self._loop)
        from_seam = np.minimum(places, len(self._loop) - places)
        gain = self._gain * (from_seam / QUICK_FADE_FRAMES).clip(0, 1)
        music: Audio = to_audio(self._loop[places]) * gain.astype(np.float32)
        return music


class BedSpan(NamedTuple):
    """The bed under one segment. Times are frames of the output."""

    bed: Bed
    since: int  # where it began to fade in; the same for all the segments of an unbroken run
    until: int = sys.maxsize  # where it has faded out
    fade_frames: int = FADE_FRAMES

    def gain(self, first: int, last: int, run_stop: int, bed_end: int) -> Audio:
        frames = np.arange(first, last)
        ramps = (
            (frames - self.since) / FADE_FRAMES,
            (self.until - frames) / self.fade_frames,
            (run_stop - frames) / QUICK_FADE_FRAMES,
            (bed_end - frames) / FADE_FRAMES,
        )
        gain: Audio = np.minimum.reduce(ramps).clip(0, 1).astype(np.float32)
        return gain

"""How far stretching moved the pitch, by a tracker that shares nothing with PICOLA's search."""

import numpy as np
import soxr

from broadcastd.dsp.features import ANALYSIS_RATE
from broadcastd.dsp.pitch import pitch


def median_shift(original, stretched, sample_rate):
    """Of the whole clip's median. It also moves with which frames are taken for voiced."""
    before, after = _track(original, sample_rate), _track(stretched, sample_rate)
    return float(np.median(after[after > 0]) / np.median(before[before > 0]) - 1)


def shift_at_like_moments(original, stretched, sample_rate):
    """The median size of the shift between frames that are voiced in both.

    Sizes and not signed shifts, so that frames too high cannot cancel frames too low.
    """
    before, after = _track(original, sample_rate), _track(stretched, sample_rate)
    before = before[np.linspace(0, len(before) - 1, len(after)).round().astype(int)]
    voiced = (before > 0) & (after > 0)
    return float(np.median(np.abs(after[voiced] / before[voiced] - 1)))


def _track(audio, sample_rate):
    return pitch(soxr.resample(audio, sample_rate, ANALYSIS_RATE))

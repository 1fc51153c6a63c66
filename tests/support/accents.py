"""Where the pitch of a spoken name falls, measured in the sound."""

import numpy as np

from broadcastd.dsp.features import for_analysis
from broadcastd.dsp.pitch import pitch, semitones


def contour(audio, points=60):
    """Semitones about their median, at even steps from the first voiced frame to the last."""
    hertz = pitch(for_analysis(audio))
    # The tracker leaps where a hiss begins, so the edges of voiced stretches are left out.
    voiced = np.flatnonzero(np.convolve(hertz > 0, np.ones(5), "same") == 5)
    steps = np.linspace(voiced[0], voiced[-1], points)
    return np.interp(steps, voiced, semitones(hertz[voiced]))


def time_of_fall(audio):
    """From 0 to 1: the last moment at which the pitch is within two semitones of its top."""
    heights = np.median(np.lib.stride_tricks.sliding_window_view(contour(audio), 5), axis=1)
    return np.flatnonzero(heights > heights.max() - 2)[-1] / (len(heights) - 1)

"""Sound files that are each one pitch, and a listener who tells them apart by that."""

import numpy as np
import soundfile

RATE = 48_000
INTRO, OUTRO, BED, CHIME = 3000, 5000, 7000, 2000  # hertz, well above the toy voices
_WINDOW = RATE // 100


def write_tone(path, hertz, seconds, rate=RATE, channels=1, margin=0.0):
    """`margin` is seconds of silence at each end."""
    tone = 0.3 * np.sin(2 * np.pi * hertz * np.arange(round(seconds * rate)) / rate)
    samples = np.pad(tone, round(margin * rate))
    soundfile.write(path, np.repeat(samples[:, None], channels, 1), rate)
    return path


def levels(pcm, hertz):
    """The amplitude of that pitch in each 10 ms, with full scale at 1."""
    windows = pcm[: len(pcm) // _WINDOW * _WINDOW].reshape(-1, _WINDOW) / 32768
    probe = np.exp(2j * np.pi * hertz * np.arange(_WINDOW) / RATE) * np.hanning(_WINDOW)
    return np.abs(windows @ probe) * 4 / _WINDOW


def spans(pcm, hertz, least=0.003):
    """(start, end) in seconds of each stretch in which that pitch is heard. Clicks are none."""
    heard = np.flatnonzero(levels(pcm, hertz) > least)
    runs = np.split(heard, np.flatnonzero(np.diff(heard) > 3) + 1)
    return [(run[0] / 100, (run[-1] + 1) / 100) for run in runs if len(run) > 4]

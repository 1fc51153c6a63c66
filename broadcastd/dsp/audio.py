"""The one form in which sound moves between the parts."""

import numpy as np
from numpy.typing import NDArray

SAMPLE_RATE = 48_000
REFERENCE_LUFS = -23.0  # takes in a voice, and whatever an engine says, stand at this level

Audio = NDArray[np.float32]  # mono, full scale at 1
Pcm = NDArray[np.int16]  # the same, as stored

_FULL_SCALE = 32768


def to_audio(pcm: Pcm) -> Audio:
    return np.multiply(pcm, np.float32(1 / _FULL_SCALE), dtype=np.float32)


def to_pcm(audio: Audio) -> Pcm:
    scaled = np.rint(audio * np.float32(_FULL_SCALE))
    pcm: Pcm = scaled.clip(-_FULL_SCALE, _FULL_SCALE - 1, out=scaled).astype(np.int16)
    return pcm


def amplitude(decibels: float) -> float:
    return float(10 ** (decibels / 20))

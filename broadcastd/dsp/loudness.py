"""Loudness and true peak by ITU-R BS.1770, and a limiter for the peaks."""

import math

import numpy as np
import soxr

from broadcastd.dsp.audio import REFERENCE_LUFS, SAMPLE_RATE, Audio, amplitude

_GATE_FRAMES = int(0.4 * SAMPLE_RATE)
_OVERSAMPLING = 4
LIMITER_BLOCK = SAMPLE_RATE // 200  # the gain moves over 5 ms, about one pitch period
# Between its samples, speech rises less than this above them: no need to oversample below it.
_BETWEEN_SAMPLES = amplitude(1.5)


def loudness(audio: Audio) -> float:
    """Integrated loudness in LUFS; minus infinity for silence."""
    import pyloudnorm  # it brings scipy.signal, which nothing on air needs

    if not audio.any():
        return -math.inf
    if len(audio) <= _GATE_FRAMES:  # shorter than the meter's one block
        audio = np.resize(audio, _GATE_FRAMES + 1)
    return float(pyloudnorm.Meter(SAMPLE_RATE).integrated_loudness(audio))


def true_peak(audio: Audio) -> float:
    """In dBTP."""
    peak = float(_oversampled(audio).max(initial=0))
    return 20 * math.log10(peak) if peak else -math.inf


def levelled(audio: Audio) -> Audio:
    """At the reference loudness. Silence stays as it is."""
    level = loudness(audio)
    return audio * np.float32(amplitude(REFERENCE_LUFS - level)) if level > -math.inf else audio


def limited(audio: Audio, ceiling_dbtp: float) -> Audio:
    """Turned down smoothly around each peak that would pass the ceiling; untouched elsewhere."""
    ceiling = amplitude(ceiling_dbtp)
    if max(audio.max(initial=0), -audio.min(initial=0)) * _BETWEEN_SAMPLES < ceiling:
        return audio
    magnitude = _oversampled(audio)
    peaks = np.maximum.reduceat(
        magnitude, np.arange(0, len(magnitude), LIMITER_BLOCK * _OVERSAMPLING)
    )
    needed = np.pad(ceiling / np.maximum(peaks, ceiling), 1, mode="edge")
    # Each edge takes the lower gain of its two blocks, so the ramps stay under both.
    edges = np.minimum(needed[:-1], needed[1:])
    gain = np.interp(np.arange(len(audio)), np.arange(len(edges)) * LIMITER_BLOCK, edges)
    return audio * gain.astype(np.float32)


def _oversampled(audio: Audio) -> Audio:
    magnitude: Audio = np.abs(soxr.resample(audio, SAMPLE_RATE, SAMPLE_RATE * _OVERSAMPLING))
    return magnitude

"""Mains hum: found as tones that keep their phase through a take, and subtracted.

A notch filter would ring, and take the voice's own harmonics as they pass. This leaves them alone.
"""

from dataclasses import dataclass

import numpy as np
import soxr
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from broadcastd.dsp.audio import SAMPLE_RATE, Audio

_MAINS_HZ = np.array([50, 60])  # Japan has both
_OFFSETS_HZ = np.linspace(-0.3, 0.3, 1201)  # of the grid, and of the recorder's clock
_HARMONICS = np.arange(1, 21)
_RATE = 3200
_BIN_HZ = 10  # a block holds whole periods of either mains
_BLOCK = _RATE // _BIN_HZ
_BLOCK_RATE = 2 * _BIN_HZ
_NEAR_BINS = np.arange(-3, 4)
_FFT = 4096  # blocks; more than the longest take has
_CHANCE_COHERENCE = 5.0  # noise seldom gives a harmonic more
_LEAST_EVIDENCE = 20.0  # over that, in all harmonics together
_SILENT = 1e-4  # of the peak; a take with a block this faint has no hum worth the search


@dataclass(frozen=True)
class Hum:
    hertz: float
    harmonics: NDArray[np.complex128]  # the amplitude of each, with its phase at the first sample

    @property
    def mains(self) -> int:
        return round(self.hertz)

    def sound(self, samples: int) -> Audio:
        phases = np.linspace(0, 1, 2049)
        period = (np.exp(2j * np.pi * np.outer(phases, _HARMONICS)) @ self.harmonics).real
        turns = np.arange(samples) * (self.hertz / SAMPLE_RATE)
        return np.asarray(np.interp(turns - np.floor(turns), phases, period), np.float32)


def without(hum: Hum | None, audio: Audio) -> Audio:
    return audio - hum.sound(len(audio)) if hum else audio


def find_hum(audio: Audio) -> Hum | None:
    step = SAMPLE_RATE // _BIN_HZ
    swings = np.ptp(audio[: len(audio) // step * step].reshape(-1, step), axis=1)
    if len(swings) < 2 or np.percentile(swings, 10) <= _SILENT * swings.max():
        return None
    low = soxr.resample(audio, SAMPLE_RATE, _RATE, "MQ")
    taper = np.hanning(_BLOCK + 1)[:-1]
    blocks = sliding_window_view(low, _BLOCK)[:: _RATE // _BLOCK_RATE]
    spectra = np.fft.rfft(blocks * taper) * (2 / taper.sum())
    evidence, hum = max((_fit(spectra, int(mains)) for mains in _MAINS_HZ), key=lambda f: f[0])
    return hum if evidence > _LEAST_EVIDENCE else None


def _fit(spectra: NDArray[np.complex128], mains: int) -> tuple[float, Hum]:
    """The hum near that frequency that fits best, and the evidence for it."""
    bins = _HARMONICS * mains // _BIN_HZ
    # Each harmonic is heard best in the blocks where no speech is near it.
    weights = 1 / ((np.abs(spectra[:, bins[:, None] + _NEAR_BINS]) ** 2).sum(axis=2) + 1e-20)
    seconds = np.arange(len(spectra))[:, None] / _BLOCK_RATE
    weighted = weights * spectra[:, bins] * np.exp(-2j * np.pi * mains * _HARMONICS * seconds)
    # Off the nominal frequency the phase turns from block to block. One FFT tries every offset.
    turning = np.rint(np.outer(_OFFSETS_HZ, _HARMONICS) * _FFT / _BLOCK_RATE).astype(np.intp)
    sums = np.take_along_axis(np.fft.fft(weighted, _FFT, axis=0), turning, axis=0)
    coherence = np.abs(sums) ** 2 / ((np.abs(weighted) ** 2).sum(axis=0) + 1e-20)
    evidence = np.maximum(coherence - _CHANCE_COHERENCE, 0).sum(axis=1)
    best = int(evidence.argmax())
    offset = float(_OFFSETS_HZ[best])
    to_first_sample = np.exp(-1j * np.pi * offset * _HARMONICS / _BIN_HZ)  # from a block's middle
    harmonics = sums[best] / weights.sum(axis=0) * to_first_sample
    return float(evidence[best]), Hum(
        mains + offset, harmonics * (coherence[best] > _CHANCE_COHERENCE)
    )

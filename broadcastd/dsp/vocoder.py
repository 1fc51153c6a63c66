"""Sound from the parameters of an HTS voice: pulses and noise through a mel-cepstral filter.

hts_engine runs that filter a sample at a time. Here it is applied to whole frames in the frequency
domain, which gives the same sound several times faster.
"""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from broadcastd.dsp.audio import SAMPLE_RATE, Audio
from broadcastd.dsp.features import Floats

PERIOD = SAMPLE_RATE // 200  # samples in a frame

_FRAMES_PER_FFT = 8  # two of excitation, and 30 ms for the filter to ring
_FFT = _FRAMES_PER_FFT * PERIOD
_BATCH = 64  # frames; their spectra stay in the processor's cache
_TRIANGLE = np.bartlett(2 * PERIOD + 1)[:-1].astype(np.float32)


def vocode(cepstra: Floats, hertz: Floats, low_pass: Floats, warping: float) -> Audio:
    """A row of `cepstra` and a pitch for each frame; 0 Hz is unvoiced.

    In voiced frames, the pulses fill the band that `low_pass` passes and noise fills the rest.
    """
    excitation = np.pad(_excitation(hertz, low_pass), (0, PERIOD))
    # Each frame's filter holds at its end, and fades in and out over a frame on each side.
    windows = sliding_window_view(excitation, 2 * PERIOD)[::PERIOD]
    cosines, sines = _warped_basis(cepstra.shape[1], warping)
    sound = np.zeros((len(hertz) + _FRAMES_PER_FFT, PERIOD), np.float32)
    for first in range(0, len(hertz), _BATCH):
        batch = slice(first, first + _BATCH)
        gain, phase = np.exp(cepstra[batch] @ cosines), cepstra[batch] @ sines
        spectra = np.empty(gain.shape, np.complex64)
        spectra.real, spectra.imag = gain * np.cos(phase), gain * np.sin(phase)
        # The scale is given so that NumPy stays in single precision.
        spectra *= np.fft.rfft(windows[batch] * _TRIANGLE, _FFT, norm="ortho")
        filtered = np.fft.irfft(spectra, norm="ortho").reshape(len(spectra), -1, PERIOD)
        for later in range(_FRAMES_PER_FFT):
            sound[first + later : first + later + len(spectra)] += filtered[:, later]
    return sound[: len(hertz)].ravel()


def _excitation(hertz: Floats, low_pass: Floats) -> Audio:
    """Of unit power. The noise is seeded, so the same parameters always give the same sound."""
    noise = np.random.default_rng(0).standard_normal(len(hertz) * PERIOD, np.float32)
    excitation = np.roll(noise, len(low_pass) // 2)  # the delay of the filter
    edges = np.flatnonzero(np.diff(hertz > 0, prepend=False, append=False))
    for first, stop in edges.reshape(-1, 2):
        start, ends = first * PERIOD, np.arange(1, stop - first + 1) * PERIOD
        periods = np.interp(np.arange(ends[-1]), ends, SAMPLE_RATE / hertz[first:stop])
        pulses = np.flatnonzero(np.diff(np.cumsum(1 / periods).astype(int), prepend=-1))
        voiced = -noise[start : stop * PERIOD]
        voiced[pulses] += np.sqrt(periods[pulses])
        band = np.convolve(voiced, low_pass)[: len(excitation) - start]
        excitation[start : start + len(band)] += band
    return excitation


@cache
def _warped_basis(order: int, warping: float) -> tuple[Floats, Floats]:
    """From mel-cepstra to the log gain and to the phase of their minimum-phase filter."""
    radians = np.linspace(0, np.pi, _FFT // 2 + 1)
    warped = radians + 2 * np.arctan2(warping * np.sin(radians), 1 - warping * np.cos(radians))
    angles = np.outer(np.arange(order), warped)
    return np.cos(angles).astype(np.float32), -np.sin(angles).astype(np.float32)

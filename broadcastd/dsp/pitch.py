"""The pitch of speech, by the autocorrelation of a tapered window (after Boersma 1993).

It is not pyworld's, which has no wheel and so needs a C++ compiler to install. Its DIO is about as
accurate and 16 times slower, and its Harvest is slower still: see `benchmarks/pitch.py`.
"""

from functools import cache

import numpy as np
import soxr

from broadcastd.dsp.audio import Audio
from broadcastd.dsp.features import ANALYSIS_RATE, FRAME_RATE, Floats, windows

LOWEST_HZ = 60
HIGHEST_HZ = 700

_RATE = 4000  # the first few harmonics are enough
_WINDOW = _RATE // 25
_FFT = 256
_LAG_RATE = 3 * _RATE  # the autocorrelation is interpolated to this
_LAGS = np.arange(_LAG_RATE // HIGHEST_HZ - 1, _LAG_RATE // LOWEST_HZ + 2)
_VOICED = 0.55  # the least correlation
_FAINTEST = 10 ** (-35 / 10)  # of the loudest frame's energy: fainter is hum or reverberation
_OCTAVE_COST = 0.04  # two periods correlate as well as one, so the shorter lag is favoured
_STRAY_COST = 0.3  # for each octave from the pitch of the frames around
_NEIGHBOURS = 7


def pitch(narrow: Audio) -> Floats:
    """Hz for each frame, 0 where unvoiced, of audio from `for_analysis`."""
    correlation, energy = _autocorrelation(soxr.resample(narrow, ANALYSIS_RATE, _RATE, "MQ"))
    before, here, after = correlation[:, :-2], correlation[:, 1:-1], correlation[:, 2:]
    octaves = np.log2(_LAGS[1:-1], dtype=np.float32)
    merit = np.minimum(here, 1) * ((here > before) & (here >= after)) - _OCTAVE_COST * octaves
    lag = merit.argmax(axis=1)
    rows = np.arange(len(lag))
    voiced = rows[(here[rows, lag] > _VOICED) & (energy > _FAINTEST * energy.max(initial=0))]
    hertz = np.zeros(len(lag), np.float32)
    if not len(voiced):
        return hertz

    around = np.pad(octaves[lag[voiced]], _NEIGHBOURS, mode="reflect")
    usual = np.median(np.lib.stride_tricks.sliding_window_view(around, 2 * _NEIGHBOURS + 1), axis=1)
    lag = (merit[voiced] - _STRAY_COST * np.abs(octaves - usual[:, None])).argmax(axis=1)
    left, top, right = before[voiced, lag], here[voiced, lag], after[voiced, lag]
    vertex = np.clip((right - left) / np.maximum(2 * (2 * top - left - right), 1e-6), -0.5, 0.5)
    hertz[voiced] = np.where(top > _VOICED, _LAG_RATE / (_LAGS[1:-1][lag] + vertex), 0)
    alone = ~np.convolve(hertz > 0, [True, False, True])[1:-1]
    hertz[alone] = 0
    return hertz


def _autocorrelation(low: Audio) -> tuple[Floats, Floats]:
    """At _LAGS, 1 for a perfect period; and each frame's energy."""
    from scipy.fft import rfft

    taper, cosines = _transforms()
    spectrum = rfft(windows(low, _RATE // FRAME_RATE, _WINDOW) * taper, _FFT)
    powers = spectrum.real**2 + spectrum.imag**2
    powers[:, : _FFT * 50 // _RATE] = 0  # rumble would correlate at every lag
    energy = powers.sum(axis=1) + np.float32(1e-12)
    return (powers / energy[:, None]) @ cosines, energy


@cache
def _transforms() -> tuple[Floats, Floats]:
    """The taper, and the inverse transform with the taper's own correlation divided out."""
    taper = np.hanning(_WINDOW + 2)[1:-1]
    cosines = np.cos(2 * np.pi * np.outer(np.fft.rfftfreq(_FFT, 1 / _RATE), _LAGS / _LAG_RATE))
    own = np.abs(np.fft.fft(taper, _FFT)) ** 2
    decay = own @ np.cos(2 * np.pi * np.outer(np.fft.fftfreq(_FFT, 1 / _RATE), _LAGS / _LAG_RATE))
    return taper.astype(np.float32), (cosines * own.sum() / decay).astype(np.float32)


def semitones(hertz: Floats) -> Floats:
    """Above 1 Hz. Only differences mean anything."""
    return np.asarray(12 * np.log2(hertz), np.float32)

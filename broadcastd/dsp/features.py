"""The spectral description of speech that alignment, checks and unit selection share."""

from functools import cache

import numpy as np
import soxr
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from broadcastd.dsp.audio import SAMPLE_RATE, Audio

FRAME_RATE = 100
HOP = SAMPLE_RATE // FRAME_RATE  # frame i describes the samples from i * HOP to (i + 1) * HOP
CEPSTRA = 13
ANALYSIS_RATE = 16_000

Floats = NDArray[np.float32]

_WINDOW = ANALYSIS_RATE // 50
_FFT = 512
_BANDS = 26
_LOWEST_HZ = 80  # above mains hum and rumble
# About 50 dB under speech at the reference level. Below it, digital silence and a quiet room differ
# by more than two vowels do.
_BAND_FLOOR = 1e-4
_POWER_FLOOR = 1e-10
_MELS, _MEL_SPACING = np.linspace(
    np.log1p(_LOWEST_HZ / 700), np.log1p(ANALYSIS_RATE / 2 / 700), _BANDS + 2, retstep=True
)
BAND_HZ = 700 * np.expm1(_MELS[1:-1])  # the middle of each band


def for_analysis(audio: Audio) -> Audio:
    """At ANALYSIS_RATE, padded to whole frames."""
    whole = np.pad(audio, (0, -len(audio) % HOP))
    narrow: Audio = soxr.resample(whole, SAMPLE_RATE, ANALYSIS_RATE, "MQ")
    return narrow


def windows(audio: Audio, hop: int, width: int) -> Floats:
    """A view of `width` samples around the middle of each hop."""
    margin = (width - hop) // 2
    return sliding_window_view(np.pad(audio, (margin, width)), width)[: len(audio) : hop]


def cepstra(narrow: Audio) -> Floats:
    """Mel cepstra, a row for each frame, of audio from `for_analysis`."""
    from scipy.fft import rfft  # in single precision, several times as fast as NumPy's

    taper, bands, cosines = _transforms()
    spectrum = rfft(windows(narrow, ANALYSIS_RATE // FRAME_RATE, _WINDOW) * taper, _FFT)
    energies = (spectrum.real**2 + spectrum.imag**2) @ bands
    return np.asarray(np.log(energies + np.float32(_BAND_FLOOR)) @ cosines)


def band_shape(mfcc: Floats) -> Floats:
    """The dB at each of BAND_HZ, around their mean, that these first cepstra stand for."""
    cosines = _transforms()[2][:, 1 : mfcc.shape[-1]]
    return np.asarray(mfcc[..., 1:] @ cosines.T * np.float32(10 / np.log(10)))


def power(narrow: Audio) -> Floats:
    """Each frame's power in dB of full scale, of audio from `for_analysis`."""
    framed = windows(narrow, ANALYSIS_RATE // FRAME_RATE, _WINDOW)
    return np.asarray(10 * np.log10(np.einsum("ij,ij->i", framed, framed) / _WINDOW + _POWER_FLOOR))


@cache
def _transforms() -> tuple[Floats, Floats, Floats]:
    hertz = np.fft.rfftfreq(_FFT, 1 / ANALYSIS_RATE)
    mels = np.log1p(hertz / 700)
    triangles = np.maximum(0, 1 - np.abs(mels[:, None] - _MELS[1:-1]) / _MEL_SPACING)
    emphasis = np.abs(1 - 0.97 * np.exp(-2j * np.pi * hertz / ANALYSIS_RATE)) ** 2
    cosines = np.cos(np.pi / _BANDS * np.outer(np.arange(_BANDS) + 0.5, np.arange(CEPSTRA)))
    return (
        np.hamming(_WINDOW).astype(np.float32),
        (triangles * emphasis[:, None]).astype(np.float32),
        (cosines * np.sqrt(2 / _BANDS)).astype(np.float32),
    )

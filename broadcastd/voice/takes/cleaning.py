"""One filter that lowers a take's steady noise and corrects its tone."""

import numpy as np
from scipy.fft import irfft, rfft
from scipy.ndimage import uniform_filter, uniform_filter1d

from broadcastd.dsp.audio import SAMPLE_RATE, Audio, amplitude
from broadcastd.dsp.features import BAND_HZ, HOP, Floats, windows
from broadcastd.voice.takes.analysis import QUIET_FRAMES

QUIET_SNR = 50.0  # dB; noise this far under the speech is left alone
_MOST_REDUCTION = 15.0  # dB; with more, the ends of words thin out
_OVERSUBTRACTION = 2.0  # so that the noise's own peaks do not come through as chirps
_WINDOW = 2 * HOP


def cleaned(audio: Audio, snr: float, tone: Floats) -> Audio:
    """`snr` is the take's, in dB. `tone` is the gain in dB to give at each of BAND_HZ."""
    taper = np.sqrt(np.hanning(_WINDOW + 1)[:-1], dtype=np.float32)
    spectra = rfft(windows(np.pad(audio, HOP), HOP, _WINDOW) * taper)
    if snr < QUIET_SNR:
        least = amplitude(-min(QUIET_SNR - snr, _MOST_REDUCTION))
        spectra *= np.maximum(_wiener_gains(spectra.real**2 + spectra.imag**2), least)
    spectra *= 10 ** (np.interp(np.fft.rfftfreq(_WINDOW, 1 / SAMPLE_RATE), BAND_HZ, tone) / 20)
    pieces = irfft(spectra) * taper
    overlapped = (pieces[1:, :HOP] + pieces[:-1, HOP:]).ravel()
    return np.asarray(overlapped[HOP // 2 :][: len(audio)], np.float32)


def _wiener_gains(powers: Floats) -> Floats:
    """The noise is learnt from the take's own pauses: those within 3 dB of the quietest."""
    inner = powers[2:-2]  # the frames at each end hold padding
    levels = uniform_filter1d(inner.sum(axis=1, dtype=np.float64), QUIET_FRAMES)
    noise = uniform_filter1d(inner[levels <= 2 * max(levels.min(), 1e-12)].mean(axis=0), 3)
    smoothed = np.maximum(uniform_filter(powers, 3), np.float32(1e-12))
    return np.asarray(1 - _OVERSUBTRACTION * noise / smoothed)

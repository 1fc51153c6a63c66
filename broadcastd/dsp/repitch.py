"""A new pitch by superposing zero-phase pitch waveforms (Arai et al., 3.4 and IV)."""

import numpy as np

from broadcastd.dsp.audio import SAMPLE_RATE, Audio
from broadcastd.dsp.features import HOP, Floats, for_analysis
from broadcastd.dsp.pitch import pitch

_FFT = 4096  # two periods of the lowest voice, and as much again of zeros
_LEVEL_WINDOW = np.hanning(4 * HOP)


def repitched(audio: Audio, hertz: Floats) -> Audio:
    """With the pitch given for each sample. Length, level and what is unvoiced stay as they are."""
    own = pitch(for_analysis(audio))
    if not own.any():
        return audio
    middles = np.arange(len(own)) * HOP + HOP // 2
    places = np.arange(len(audio))
    voicing = np.interp(places, middles, own > 0)
    periods = SAMPLE_RATE / np.interp(places, middles[own > 0], own[own > 0])

    source = np.pad(audio, _FFT)
    voiced = np.zeros(len(source))
    mark = 0.0
    while (at := int(mark)) < len(audio):
        if voicing[max(0, at - HOP) : at + HOP].any():
            waveform = _zero_phase(source, at + _FFT, round(periods[at]), delay=mark - at)
            voiced[at + _FFT // 2 : at + _FFT // 2 + _FFT] += waveform
        mark += SAMPLE_RATE / float(hertz[at])
    voiced = voiced[_FFT:-_FFT]
    voiced *= _level(audio, middles) / _level(voiced.astype(np.float32), middles)
    # The two have unrelated phases, so they are mixed at constant power.
    return np.asarray(np.sqrt(voicing) * voiced + np.sqrt(1 - voicing) * audio, np.float32)


def _zero_phase(source: Audio, near: int, period: int, delay: float) -> Audio:
    """The pulse nearest a place, under a Hanning window of two periods, in the middle of _FFT."""
    around = source[near - period : near + period] ** 2
    energy = np.convolve(around, np.hanning(period // 2), "same")[period // 2 :][:period]
    centre = near - period + period // 2 + int(energy.argmax())
    window = source[centre - period : centre + period + 1] * np.hanning(2 * period + 1)
    magnitude = np.abs(np.fft.rfft(window, _FFT))
    shift = np.exp(-2j * np.pi * np.fft.rfftfreq(_FFT) * (_FFT // 2 + delay))
    return np.fft.irfft(magnitude * shift).astype(np.float32)


def _level(audio: Audio, middles: np.typing.NDArray[np.intp]) -> Floats:
    width = len(_LEVEL_WINDOW)
    frames = np.lib.stride_tricks.sliding_window_view(np.pad(audio, (width // 2, width)), width)
    levels = np.sqrt(frames[middles] ** 2 @ _LEVEL_WINDOW) + 1e-6
    return np.interp(np.arange(len(audio)), middles, levels).astype(np.float32)

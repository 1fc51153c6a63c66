"""Changes the pitch of speech and leaves its formants, by superposing pitch waveforms."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from broadcastd.dsp.audio import SAMPLE_RATE, Audio
from broadcastd.dsp.features import HOP, Floats, for_analysis
from broadcastd.dsp.pitch import pitch

_FFT = 4096  # two periods of the lowest voice, and as much again of zeros
_LEVEL_WINDOW = np.hanning(4 * HOP)


def repitched(audio: Audio, hertz: Floats) -> Audio:
    """With the pitch given for each sample, from zero-phase waveforms (Arai et al., 3.4 and IV).

    Length, level and what is unvoiced stay as they are.
    """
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


def transposed(audio: Audio, semitones: float) -> Audio:
    """All of it higher or lower, by pitch-synchronous overlap-add.

    The waveforms keep their phase, and it is many times faster than `repitched`.
    """
    hertz = pitch(for_analysis(audio))
    source = np.pad(audio, _FFT)
    result = source.copy()
    edges = np.flatnonzero(np.diff(hertz > 0, prepend=False, append=False))
    for first, stop in edges.reshape(-1, 2):
        periods = np.repeat(SAMPLE_RATE / hertz[first:stop], HOP).round().astype(int)
        marks = np.array(sorted(_pitch_marks(source, _FFT + first * HOP, periods)))
        if len(marks) > 3:
            result[marks[0] : marks[-1]] = _respaced(source, marks, 2 ** (semitones / 12))
    return result[_FFT:-_FFT]


def _pitch_marks(source: Audio, start: int, periods: np.typing.NDArray[np.intp]) -> Iterator[int]:
    """The loudest pulse of a voiced stretch, and the like point of every period on each side."""
    loudest = start + int(np.abs(source[start : start + len(periods)]).argmax())
    yield loudest
    for direction in (1, -1):
        mark = loudest
        while 0 <= mark - start < len(periods):
            period = int(periods[mark - start])
            half, reach, guess = period // 2, period // 8, mark + direction * period
            around = source[guess - half - reach : guess + half + reach]
            fits = np.correlate(around, source[mark - half : mark + half])
            yield (mark := guess - reach + int(fits.argmax()))


def _respaced(source: Audio, marks: np.typing.NDArray[np.intp], ratio: float) -> Audio:
    """From the first mark to the last, with `ratio` times as many periods, at the same level."""
    own = source[marks[0] : marks[-1]]
    steps = np.linspace(0, len(marks) - 1, round((len(marks) - 1) * ratio) + 1)
    places = np.interp(steps, np.arange(len(marks)), marks - marks[0]).round().astype(int)
    nearest = marks[steps.round().astype(int)]
    result = np.empty_like(own)
    for at in range(len(places) - 1):
        length = places[at + 1] - places[at]
        # A longer fade than one recorded period would let the next recorded pulse in.
        fade = _fade(min(length, round(length * ratio)))
        period = result[places[at] : places[at + 1]]
        period[:] = 0
        period[: len(fade)] = source[nearest[at] : nearest[at] + len(fade)] * fade
        period[-len(fade) :] += source[nearest[at + 1] - len(fade) : nearest[at + 1]] * (1 - fade)
    return np.asarray(result * np.sqrt((own @ own) / (result @ result + np.float32(1e-12))))


@cache
def _fade(length: int) -> Floats:
    return np.cos(np.linspace(0, np.pi / 2, length, endpoint=False), dtype=np.float32) ** 2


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

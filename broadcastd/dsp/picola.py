"""PICOLA: speech made faster or slower, at the same pitch, by taking out or adding whole periods.

To go faster, the two periods at the pointer are cross-faded into one. To go slower, a cross-fade
of the two is put between them. Then samples are copied unchanged until the output is back on
schedule: T(2-r)/(r-1) or T(2r-1)/(1-r) of them, for a period T and a steady rate r.

picola.c does the same splicing for mono 16-bit sound, if it was compiled at installation.

One last splice, in the final 30 ms, makes the length exact. Rates beyond 0.5 and 2 take two passes.
"""

import ctypes
import math
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from broadcastd.dsp.audio import SAMPLE_RATE, Audio
from broadcastd.messages import msg

Samples = NDArray[Any]  # floats or integers, which come out as they went in: most are only copied

SLOWEST, FASTEST = 0.5, 2.0

_LOWEST_HZ, _HIGHEST_HZ = 65, 400  # of a higher voice, two periods are taken for one
_SEARCH_RATE = 4000
_OCTAVE_COST = 0.15  # two periods correlate as well as one, but splice more coarsely
_SILENT = 1e-12  # mean square; with nothing to hear, the longest splice saves work


class Picola:
    """Takes blocks of any size, each at its own rate. Channels, if any, are the second axis."""

    def __init__(self, sample_rate: int = SAMPLE_RATE) -> None:
        self._step = max(1, sample_rate // _SEARCH_RATE)
        self._shortest = max(2, sample_rate // _HIGHEST_HZ // self._step)  # in steps
        self._longest = max(4, sample_rate // _LOWEST_HZ // self._step)
        octaves = np.log2(np.arange(self._shortest, self._longest + 1) / self._shortest)
        self._favour = (1 - _OCTAVE_COST * octaves).astype(np.float32)
        self._ones = np.ones(self._step, np.float32)
        self._reach = 2 * (self._longest + 2) * self._step
        self._held: Samples | None = None
        self._owed = 0.0  # output due for all input so far, less what was given: no drift

    def __copy__(self) -> "Picola":
        """A copy can go on from the same point with other blocks. It shares no state."""
        twin = object.__new__(Picola)
        vars(twin).update(vars(self))
        return twin

    def process(self, block: Samples, rate: float) -> Samples:
        """A rate above 1 is faster. About 30 ms are held back, until `flush`."""
        if not SLOWEST <= rate <= FASTEST:
            raise ValueError(
                msg(
                    "the rate should be from {slowest} to {fastest}, not {rate}",
                    slowest=SLOWEST,
                    fastest=FASTEST,
                    rate=rate,
                )
            )
        audio = block if self._held is None else np.concatenate([self._held, block])
        self._owed += len(block) / rate
        stop = max(0, len(audio) - self._reach)
        if rate == 1 or not stop:
            output, at = audio[:stop], stop
        else:
            output, at = self._spliced(audio, stop, rate)
        self._held = audio[at:]
        self._owed -= len(output)
        return output

    def flush(self) -> Samples:
        """The rest, with one last splice that makes the whole length exact."""
        rest = np.zeros(0, np.float32) if self._held is None else self._held
        frames = max(0, round(self._owed))
        self._held, self._owed = None, 0.0
        return _fitted(rest.astype(np.float32), frames).astype(rest.dtype)

    def _spliced(self, audio: Samples, stop: int, rate: float) -> tuple[Samples, int]:
        """The output for the audio up to about `stop`, and where the pointer is left."""
        gain = 1 - 1 / rate  # how far each copied sample puts the output ahead of schedule
        # Splicing only when half a short period off keeps a rate that wavers around 1 untouched.
        slack = math.copysign(self._shortest * self._step / 2, gain)
        ahead = len(audio) / rate - self._owed
        if (slack - ahead) / gain >= stop:  # most short blocks need no splice, and so no search
            return audio[:stop], stop
        if audio.ndim == 1 and audio.dtype == np.int16 and (splice := compiled_splice()):
            audio, output = np.ascontiguousarray(audio), np.empty(2 * len(audio), np.int16)
            frames = splice(
                *(audio.ctypes.data, output.ctypes.data, ctypes.byref(end := ctypes.c_int64(stop))),
                *(rate, slack, ahead),
                *(self._step, self._shortest, self._longest, self._favour.ctypes.data),
            )
            return output[:frames], end.value
        floats = audio.astype(np.float32, copy=False)
        period_at = self._period_finder(floats)
        pieces: list[Samples] = []
        at = copied = 0
        while (run := max(0, int((slack - ahead) / gain))) < stop - at:
            at += run
            period = period_at(at)
            first, second = floats[at : at + period], floats[at + period : at + 2 * period]
            if rate > 1:
                pieces += audio[copied:at], _crossfade(first, second)
                at += 2 * period
                ahead += run * gain + period - 2 * period / rate
            else:
                at += period
                pieces += audio[copied:at], _crossfade(second, first)
                ahead += run * gain + 2 * period - period / rate
            copied = at
        at = max(at, stop)
        pieces.append(audio[copied:at])
        return np.concatenate(pieces, dtype=audio.dtype, casting="unsafe"), at

    def _period_finder(self, audio: Audio) -> Callable[[int], int]:
        """The lag of the best normalised correlation: sought coarsely, then to the sample."""
        step, shortest, window = self._step, self._shortest, self._longest
        favour = self._favour
        mono = audio if audio.ndim == 1 else audio.mean(axis=1)
        coarse = mono[: len(mono) // step * step].reshape(-1, step) @ self._ones
        running = np.square(coarse).cumsum(dtype=np.float64)
        floor = _SILENT * window * step**2
        norms = np.sqrt((running[window:] - running[:-window] + floor).astype(np.float32))
        span = window * step
        silent = math.sqrt(2 * floor)

        def period_at(at: int) -> int:
            here = at // step
            if norms[here] < silent:
                return span
            later = coarse[here + shortest : here + 2 * window]
            merit = np.correlate(later, coarse[here : here + window])
            merit *= favour
            merit /= norms[here + shortest - 1 : here + window]
            period = (shortest + int(merit.argmax())) * step
            if step == 1:
                return period
            near = mono[at + period - step // 2 : at + period + span + step // 2]
            return period - step // 2 + int(np.correlate(near, mono[at : at + span]).argmax())

        return period_at


def stretch(audio: Samples, rate: float, sample_rate: int = SAMPLE_RATE) -> Samples:
    """All at once, to `len(audio) / rate` samples."""
    picola = Picola(sample_rate)
    return np.concatenate([picola.process(audio, rate), picola.flush()])


@cache
def compiled_splice() -> Callable[..., int] | None:
    try:
        splice = ctypes.CDLL(str(Path(__file__).with_name("libpicola.so"))).splice
    except OSError:
        return None
    pointer, real, whole = ctypes.c_void_p, ctypes.c_double, ctypes.c_int64
    splice.argtypes, splice.restype = [*[pointer] * 3, *[real] * 3, *[whole] * 3, pointer], whole
    return splice


def _fitted(audio: Audio, frames: int) -> Audio:
    """So many frames that begin as the audio begins and end as it ends."""
    if frames == len(audio) or not len(audio):
        return audio
    while 3 * len(audio) < 2 * frames:  # too short for its two ends to overlap
        audio = np.concatenate([audio, audio[::-1], audio])
    kept = min(frames, len(audio))
    start = frames - kept
    stop = start + (kept - start) * 3 // 4
    ending = audio[len(audio) - kept :]
    fade = _crossfade(audio[start:stop], ending[: stop - start])
    return np.concatenate([audio[:start], fade, ending[stop - start :]])


def _crossfade(leaving: Audio, coming: Audio) -> Audio:
    mixed = coming - leaving
    mixed *= _ramp(len(mixed), mixed.ndim)
    mixed += leaving
    return mixed


@cache
def _ramp(frames: int, dimensions: int) -> Audio:
    ramp = (np.arange(frames, dtype=np.float32) + 0.5) / max(frames, 1)
    return ramp if dimensions == 1 else ramp[:, None]

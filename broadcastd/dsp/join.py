"""Joins pieces of recordings: each is shifted into phase with the last, and cross-faded."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from broadcastd.dsp.audio import SAMPLE_RATE, Audio, Pcm, to_audio

REACH = SAMPLE_RATE // 160  # a join moves by half a period at most, down to 80 Hz
OVERLAP = SAMPLE_RATE // 100  # the cross-fade, and the stretch that is compared
EDGE = SAMPLE_RATE // 200  # the fade from and to silence

_COARSE = 6  # candidates are compared at 8 kHz, where the harmonics that carry the phase are
_RISE = (np.sin(np.linspace(0, np.pi / 2, OVERLAP)) ** 2).astype(np.float32)
_ONES = np.ones(_COARSE, np.float32)
_RAMP = np.linspace(0, 1, EDGE, dtype=np.float32)
_TINY = np.float32(1e-12)


class Piece(NamedTuple):
    """A span of a longer sound. A join also uses what lies just outside the span."""

    source: Audio | Pcm
    start: int
    end: int


def joined(pieces: Iterable[Piece]) -> Audio:
    """Pieces that follow each other in their source are left exactly as they were recorded."""
    first, *rest = _unbroken(pieces)
    parts = []
    half = OVERLAP // 2
    before, start = first, first.start
    for piece in rest:
        end = max(before.end, start + half)
        tail = _around(before.source, end, half)
        reach = min(REACH, (piece.end - piece.start) // 4)
        head = _around(piece.source, piece.start, half + reach)
        fits = _correlations(tail[None], head[None])[0, 0]
        shift = int(fits.argmax()) if fits.any() else reach
        parts.append(_span(before.source, start, end - half))
        parts.append(_cross_fade(tail, head[shift : shift + OVERLAP], float(fits[shift])))
        before, start = piece, piece.start + shift - reach + half
    audio = np.concatenate([*parts, _span(before.source, start, max(start, before.end))])
    ramp = _RAMP[: len(audio) // 2]
    audio[: len(ramp)] *= ramp
    audio[len(audio) - len(ramp) :] *= ramp[::-1]
    return audio


def correlations(source: Audio | Pcm, ends: Sequence[int], starts: Sequence[int]) -> Audio:
    """How well the sound at each end runs into that at each start, once in phase: 1 at best."""
    tails, heads = _coarse(source, ends, OVERLAP), _coarse(source, starts, OVERLAP + REACH)
    best: Audio = _correlations(tails, heads).max(axis=2)
    return best


def _correlations(tails: Audio, heads: Audio) -> NDArray[np.float32]:
    """For each tail, head and lag: 2xy / (xx + yy), which also falls where the levels differ."""
    width = tails.shape[1]
    running = np.zeros((len(heads), heads.shape[1] + 1))
    np.square(heads).cumsum(axis=1, dtype=float, out=running[:, 1:])
    head_energies = (running[:, width:] - running[:, :-width]).astype(np.float32)
    if len(tails) == len(heads) == 1:
        products = np.correlate(heads[0], tails[0])[None, None]
    else:
        shape, (row, sample) = (*head_energies.shape, width), heads.strides
        lagged = np.ndarray(shape, np.float32, heads, strides=(row, sample, sample))
        products = (tails @ lagged.reshape(-1, width).T).reshape(len(tails), len(heads), -1)
    products /= (np.square(tails).sum(axis=1) + _TINY)[:, None, None] + head_energies
    return np.asarray(2 * products)


def _cross_fade(tail: Audio, head: Audio, correlation: float) -> Audio:
    """At constant power: in a plain cross-fade, the level of uncorrelated sounds dips."""
    fall = 1 - _RISE
    level = np.sqrt(fall**2 + _RISE**2 + 2 * max(correlation, 0) * fall * _RISE)
    return np.asarray((tail * fall + head * _RISE) / level)


def _unbroken(pieces: Iterable[Piece]) -> list[Piece]:
    runs: list[Piece] = []
    for piece in pieces:
        if runs and runs[-1].source is piece.source and runs[-1].end == piece.start:
            runs[-1] = runs[-1]._replace(end=piece.end)
        else:
            runs.append(piece)
    return runs


def _coarse(source: Audio | Pcm, middles: Sequence[int], half: int) -> Audio:
    """A row around each middle, at any scale. One near an end of the source is moved inside."""
    firsts = (max(0, min(middle - half, len(source) - 2 * half)) for middle in middles)
    rows = np.concatenate([source[first : first + 2 * half] for first in firsts], dtype=np.float32)
    return (rows.reshape(-1, _COARSE) @ _ONES).reshape(len(middles), -1)


def _around(source: Audio | Pcm, middle: int, half: int) -> Audio:
    return _span(source, middle - half, middle + half)


def _span(source: Audio | Pcm, start: int, end: int) -> Audio:
    """Silent beyond the ends of the source."""
    inside = source[max(start, 0) : max(end, 0)]
    is_pcm = source.dtype == np.int16
    audio = to_audio(np.asarray(inside, np.int16)) if is_pcm else np.asarray(inside, np.float32)
    if len(audio) < end - start:
        before = min(max(-start, 0), end - start)
        audio = np.pad(audio, (before, end - start - before - len(audio)))
    return audio

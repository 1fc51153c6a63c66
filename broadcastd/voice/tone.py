"""How the tone of each take differs from the speaker's usual one.

Tone moves with the microphone's place, and so from day to day. It is read from the sound alone,
since copied files lose their dates.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from broadcastd.dsp.features import HOP, Floats, band_shape
from broadcastd.voice.checks.folder import AlignedTake

TONE_CEPSTRA = 5  # enough for bass, middle and treble, and too few to change a vowel
_ROUNDS, _EM_STEPS = 3, 30
_MOST_TONES = 200  # those of the longest takes stand for all
_STEP = 0.125  # too fine to hear, and so coarse that a retake seldom moves the other takes
_AUDIBLE_DB = 1.0  # a take that is nearer than this, on average over the bands, is left alone


def tone_offsets(takes: Sequence[AlignedTake]) -> Floats:
    """A row of cepstra for each take, all zero if it needs no correction.

    Each vowel is compared with the speaker's others after the same sound.
    """
    offsets = np.zeros((len(takes), TONE_CEPSTRA), np.float32)
    contexts_of, cepstra_of = zip(*map(_vowels, takes), strict=True)
    contexts, cepstra = np.concatenate(contexts_of), np.concatenate(cepstra_of)
    if not len(contexts):
        return offsets
    owner = np.repeat(np.arange(len(takes)), list(map(len, contexts_of)))
    _, context = np.unique(contexts, return_inverse=True)
    heard, owner, counts = np.unique(owner, return_inverse=True, return_counts=True)
    found = np.zeros((len(heard), TONE_CEPSTRA - 1), np.float32)
    for _ in range(_ROUNDS):  # a rare context is heard on one day only, and at first hides its tone
        differences = cepstra - _means(cepstra - found[owner], context)[context]
        means = _means(differences, owner)
        found = _pooled(means, counts, np.cov(differences - means[owner], rowvar=False, ddof=0))
    offsets[heard, 1:] = np.round(found / _STEP) * _STEP + 0  # + 0 leaves no negative zero
    offsets[band_shape(offsets).std(axis=1) < _AUDIBLE_DB] = 0
    return offsets


def _pooled(means: Floats, counts: NDArray[np.intp], scatter: NDArray[np.float64]) -> Floats:
    """Each take's likeliest tone, given those of the rest (empirical Bayes, fitted by EM).

    The few vowels of a short take say little, so it gets the tone of the day that it resembles.
    """
    tones = means[np.argsort(-counts, kind="stable")[:_MOST_TONES]]
    gaps = means[:, None] - tones
    misfit = counts[:, None] * (gaps @ np.linalg.pinv(scatter) * gaps).sum(axis=2) / 2
    likelihoods = np.exp(misfit.min(axis=1, keepdims=True) - misfit)
    shares = np.ones(len(tones))
    for _ in range(_EM_STEPS):
        chances = likelihoods * shares
        chances /= chances.sum(axis=1, keepdims=True)
        shares = chances.mean(axis=0)
    return np.asarray(chances @ tones, np.float32)


def _vowels(take: AlignedTake) -> tuple[NDArray[np.str_], Floats]:
    """The context and the mean cepstra of each voiced one."""
    cepstra = take.analysis.frames["mfcc"][:, 1:TONE_CEPSTRA]  # the first is the level
    voiced = take.phones[np.isin(take.phones["symbol"], list("aiueo")) & (take.phones["pitch"] > 0)]
    first, stop = voiced["start"] // HOP, voiced["end"] // HOP
    sums = np.pad(cepstra, ((1, 0), (0, 0))).cumsum(axis=0, dtype=np.float64)
    means = (sums[stop] - sums[first]) / (stop - first)[:, None]
    return f"{take.take.style} " + voiced["left"] + " " + voiced["symbol"], means.astype(np.float32)


def _means(rows: Floats, groups: NDArray[np.intp]) -> Floats:
    sums = np.column_stack([np.bincount(groups, column) for column in rows.T])
    return np.asarray(sums / np.bincount(groups)[:, None], np.float32)

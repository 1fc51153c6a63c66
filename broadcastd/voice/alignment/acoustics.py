"""What each state of the HMM sounds like: a mixture of Gaussians over cepstra and their slopes."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from broadcastd.dsp.features import Floats
from broadcastd.voice.alignment.transcript import (
    PHONE_STATES,
    SILENCE,
    SOUNDS,
    STATES,
    with_variants,
)
from broadcastd.voice.tables import Table

_FRAMES_A_GAUSSIAN = 40
_PRIOR_FRAMES = 10  # each variance is drawn towards that of all speech, as if by this many frames
_VARIANCE_FLOOR = 0.03  # of that of all speech
_ABSENT = -1e9
_NOISE_COST = 12.0  # a frame; well over what a phone loses to the state that suits it best
# A sound that the takes hardly hold learns from its nearest relative too.
_RELATIVES = {
    **{f"{sound}y": sound for sound in "kgnhbpmrd"},
    **{"ty": "ch", "v": "b", "f": "h", "p": "t", "z": "j", "I": "sh", "U": "s", "w": "o"},
}


def observations(frames: Table) -> Floats:
    """Each frame's features, their squares, and a 1: a log-likelihood is linear in these."""
    cepstra = frames["mfcc"]
    slopes = _slopes(cepstra)
    features = np.hstack([cepstra, slopes, _slopes(slopes)])
    return np.hstack([features, features**2, np.ones((len(frames), 1), np.float32)])


def _slopes(rows: Floats) -> Floats:
    padded = np.concatenate([rows[:1], rows, rows[-1:]])
    return padded[2:] - padded[:-2]


@dataclass(frozen=True)
class Acoustics:
    weights: Floats  # by Gaussian, state and column of the observations

    def likelihoods(self, observed: Floats) -> Floats:
        """For each frame and state, by the best Gaussian of the state."""
        best: Floats = observed @ self.weights[0].T
        for gaussians in self.weights[1:]:
            np.maximum(best, observed @ gaussians.T, out=best)
        # A pause may hold a breath or a cough, which must not be taken for the nearest word.
        np.maximum(best[:, SILENCE], best.max(axis=1) - _NOISE_COST, out=best[:, SILENCE])
        return with_variants(best)

    @classmethod
    def fitted(cls, observed: Floats, states: NDArray[np.intp], gaussians: int) -> Self:
        """To frames whose states are known."""
        order = states.argsort(kind="stable")
        frames = np.split(order, np.searchsorted(states[order], np.arange(1, STATES)))
        _, spread = _moments(observed)
        weights = np.zeros((gaussians, STATES, observed.shape[1]), np.float32)
        weights[:, :, -1] = _ABSENT
        for state, own in enumerate(frames):
            rows = own
            if len(rows) < _FRAMES_A_GAUSSIAN:
                rows = np.concatenate([own, frames[_relative(state)][:_FRAMES_A_GAUSSIAN]])
            count = min(gaussians, len(rows) // _FRAMES_A_GAUSSIAN)
            mixture = _mixture(observed[rows if len(rows) else order[::50]], count, spread + 1e-3)
            weights[: len(mixture), state] = mixture
        return cls(weights)


def _relative(state: int) -> int:
    if state == SILENCE:
        return state
    number, part = divmod(state, PHONE_STATES)
    return SOUNDS.index(_RELATIVES.get(SOUNDS[number], SOUNDS[number])) * PHONE_STATES + part


def _mixture(observed: Floats, count: int, spread: Floats) -> Floats:
    """The largest cluster is halved where it is widest, and the frames choose again."""
    members = np.zeros(len(observed), np.intp)
    mixture = _gaussians(observed, members, spread)
    for new in range(1, count):
        largest = members == np.bincount(members).argmax()
        mean, variance = _moments(observed[largest])
        widest = (variance / spread).argmax()
        members[largest & (observed[:, widest] > mean[widest])] = new
        members = (observed @ _gaussians(observed, members, spread).T).argmax(axis=1)
        mixture = _gaussians(observed, members, spread)
    return mixture


def _gaussians(observed: Floats, members: NDArray[np.intp], spread: Floats) -> Floats:
    sums = (members == np.unique(members)[:, None]).astype(np.float32) @ observed
    counts, size = sums[:, -1:], len(spread)
    mean = sums[:, :size] / counts
    scatter = sums[:, size:-1] - counts * mean**2 + _PRIOR_FRAMES * spread
    variance = np.maximum(scatter / (counts + _PRIOR_FRAMES), _VARIANCE_FLOOR * spread)
    constant = (mean**2 / variance + np.log(variance)).sum(axis=1, keepdims=True) / -2
    return np.hstack([mean / variance, -0.5 / variance, constant + np.log(counts / len(observed))])


def _moments(observed: Floats) -> tuple[Floats, Floats]:
    mean, square = np.split(observed[:, :-1].mean(axis=0), 2)
    return mean, np.maximum(square - mean**2, 0)

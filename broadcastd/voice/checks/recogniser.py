"""Which phone each frame sounds like, whatever the line says: a small neural network.

It learns one speaker from the aligner's labels. It sees 170 ms around a frame and is trained to
tell phones apart, so it finds a wrong word far more surely than the aligner's Gaussians do.
It is plain NumPy because it trains in a second, and a framework would be the largest dependency.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from broadcastd.dsp.features import Floats
from broadcastd.voice.alignment.transcript import (
    PHONE_STATES,
    SILENCE,
    SOUNDS,
    STATES,
    with_variants,
)
from broadcastd.voice.tables import PAUSE, Table

Labelled = tuple[Table, NDArray[np.intp]]  # a take's frames, and the HMM state of each

_CONTEXT = np.array([-8, -4, -2, 0, 2, 4, 8])  # frames
_QUIETEST_DB = -65  # rooms differ below this, and phones do not
_HIDDEN_UNITS = 96
_BATCH = 256
_EPOCHS = 3
_STEPS = (300, 1200)  # the fewest and the most
_LEARNING_RATE = 0.01
_WARM_UP_STEPS = 20
_INPUT_NOISE = 0.3  # in standard deviations; it keeps the network from learning takes by heart
_PAUSE_WEIGHT = 0.3  # pauses are many and alike, so fewer of them are drawn
_PRIOR_WEIGHT = 0.5  # how much of a common phone's head start is taken away
_LEAST_LOGIT = -20  # smaller probabilities become denormal numbers, which are slow

# What a phone may sound like in good speech.
_ALIKE = {
    **{f"{sound}y": f"{sound} y" for sound in "kgnbpmrd"},
    **{"hy": "h sh y", "ty": "ch y", "v": "b", "f": "h", "ts": "s", "p": "t", "z": "j"},
    **{"I": f"i sh ch {PAUSE}", "U": f"u s ts f {PAUSE}", "N": "n m"},
    "cl": f"k t p s sh ts ch {PAUSE}",
}
_PHONES = (*SOUNDS, PAUSE)
_FIRST_STATES = np.arange(0, STATES, PHONE_STATES)


@dataclass(frozen=True)
class Recogniser:
    mean: Floats
    spread: Floats
    layers: list[Floats]  # weights and biases of the hidden layer, then of the output
    prior: Floats  # each state's share of the training frames

    @classmethod
    def train(cls, takes: Sequence[Labelled]) -> Self:
        chance = np.random.default_rng(0)
        features = _features(np.concatenate([frames for frames, _ in takes]))
        states = np.concatenate([states for _, states in takes])
        mean, spread = features.mean(axis=0), features.std(axis=0) + np.float32(1e-3)
        rows = np.flatnonzero((states != SILENCE) | (chance.random(len(states)) < _PAUSE_WEIGHT))
        layers = _fitted((features - mean) / spread, states, rows, chance)
        prior = (np.bincount(states[rows], minlength=STATES) + 5) / len(rows)
        return cls(mean, spread, layers, prior.astype(np.float32))

    def scores(self, frames: Table) -> Floats:
        """For each frame and HMM state, a log-likelihood up to a constant for the frame.

        It is the mean of the state's own and its whole phone's. The first is sharper, and the
        second forgives a phone that is drawn out or clipped.
        """
        features = (_features(frames) - self.mean) / self.spread
        _, chances = _forward(self.layers, _in_context(features, np.arange(len(frames))))
        of_states = with_variants(np.log(chances / self.prior**_PRIOR_WEIGHT))
        phone_prior = np.add.reduceat(self.prior, _FIRST_STATES) ** _PRIOR_WEIGHT
        plain = np.log(np.add.reduceat(chances, _FIRST_STATES, axis=1) / phone_prior)
        of_phones = plain.copy()
        for phone, others in _ALIKE.items():
            alike = [_PHONES.index(each) for each in (phone, *others.split())]
            of_phones[:, alike[0]] = plain[:, alike].max(axis=1)
        return np.asarray((of_states + of_phones[:, np.arange(STATES) // PHONE_STATES]) / 2)


def _features(frames: Table) -> Floats:
    columns = [frames["mfcc"], np.maximum(frames["power"], _QUIETEST_DB), frames["pitch"] > 0]
    return np.column_stack(columns).astype(np.float32)


def _in_context(features: Floats, rows: NDArray[np.intp]) -> Floats:
    around: Floats = features.take(rows[:, None] + _CONTEXT, axis=0, mode="clip")
    return around.reshape(len(rows), -1)


def _forward(layers: Sequence[Floats], inputs: Floats) -> tuple[Floats, Floats]:
    """The hidden units, and the probability of each state."""
    hidden = np.maximum(inputs @ layers[0] + layers[1], 0)
    logits = hidden @ layers[2] + layers[3]
    chances = np.exp(np.maximum(logits - logits.max(axis=1, keepdims=True), _LEAST_LOGIT))
    return hidden, chances / chances.sum(axis=1, keepdims=True)


def _fitted(
    features: Floats, states: NDArray[np.intp], rows: NDArray[np.intp], chance: Generator
) -> list[Floats]:
    """Cross-entropy, minimised by Adam with a rate that falls to zero."""
    width = features.shape[1] * len(_CONTEXT)
    layers: list[Floats] = []
    for shape in ((width, _HIDDEN_UNITS), (_HIDDEN_UNITS, STATES)):
        weights = chance.standard_normal(shape, np.float32) / shape[0] ** 0.5
        layers += [weights, np.zeros(shape[1], np.float32)]
    means, squares = ([np.zeros_like(layer) for layer in layers] for _ in range(2))
    noise = chance.standard_normal((16 * _BATCH, width), np.float32) * _INPUT_NOISE
    steps = int(np.clip(_EPOCHS * len(rows) / _BATCH, *_STEPS))
    for step in range(1, steps + 1):
        batch = rows[chance.integers(len(rows), size=_BATCH)]
        inputs = _in_context(features, batch) + noise[chance.integers(15 * _BATCH) :][:_BATCH]
        hidden, error = _forward(layers, inputs)
        error[np.arange(_BATCH), states[batch]] -= 1
        inner = (error @ layers[2].T) * (hidden > 0)
        slopes = (inputs.T @ inner, inner.sum(axis=0), hidden.T @ error, error.sum(axis=0))
        rate = _LEARNING_RATE * min(step / _WARM_UP_STEPS, 1) * (1 - step / (steps + 1))
        for layer, mean, square, slope in zip(layers, means, squares, slopes, strict=True):
            mean += 0.1 * (slope - mean)
            square += 0.01 * (slope**2 - square)
            layer -= rate * (1 - 0.99**step) ** 0.5 * mean / (np.sqrt(square) + 1e-6)
    return layers

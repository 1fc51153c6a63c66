"""Decision trees that tie the states of like contexts, so that an unseen context has a model."""

from collections.abc import Iterable
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from broadcastd.dsp.features import Floats
from broadcastd.voice.prosody.contexts import LARGEST, Contexts, Factor
from broadcastd.voice.prosody.sounds import CLASSES, SOUNDS

_VARIANCE_FLOOR = 0.02  # of the variance at the root
_LEAF = 0  # no node has the root for a child


class Tree(NamedTuple):
    """A row for each node, the root first."""

    factor: NDArray[np.int32]  # what the node asks about
    children: NDArray[np.int32]  # the next node, for each value of that factor
    mean: Floats
    variance: Floats

    def leaves(self, contexts: Contexts) -> NDArray[np.int32]:
        nodes = np.zeros(len(contexts), np.int32)
        rows = np.arange(len(contexts))
        while (following := self.children[nodes, contexts[rows, self.factor[nodes]]]).any():
            nodes = np.where(following == _LEAF, nodes, following)
        return nodes

    @classmethod
    def grow(
        cls, contexts: Contexts, observed: Floats, factors: Iterable[Factor], smallest: int
    ) -> Self:
        """Split while that shortens the description length and leaves `smallest` on each side."""
        asked, accepted = _questions(factors)
        answers = np.ascontiguousarray(accepted[np.arange(len(asked)), contexts[:, asked]])
        spread = observed.var(axis=0) + np.float32(1e-4)
        scaled = (observed - observed.mean(axis=0)) / np.sqrt(spread)
        members = [np.arange(len(contexts))]
        factor, children = [], []
        for rows in members:
            question = _best_question(answers[rows], scaled[rows], smallest, len(contexts))
            if question is None:
                factor.append(0)
                children.append(np.full(len(SOUNDS), _LEAF))
                continue
            factor.append(asked[question])
            children.append(len(members) + accepted[question])
            members += rows[~answers[rows, question]], rows[answers[rows, question]]
        return cls(
            np.array(factor, np.int32),
            np.array(children, np.int32),
            np.array([observed[rows].mean(axis=0) for rows in members]),
            np.array([observed[rows].var(axis=0) + _VARIANCE_FLOOR * spread for rows in members]),
        )


def _questions(factors: Iterable[Factor]) -> tuple[NDArray[np.intp], NDArray[np.bool_]]:
    """For each question, its factor and the values for which the answer is yes."""
    values = np.arange(len(SOUNDS))
    of_sounds = [*CLASSES, *(values == value for value in values)]
    of_counts = [values <= value for value in range(LARGEST) if value < 12 or value % 4 == 0]
    questions = [
        (factor, accepted)
        for factor in factors
        for accepted in (of_sounds if factor <= Factor.RIGHT else of_counts)
    ]
    return np.array([q[0] for q in questions]), np.array([q[1] for q in questions])


def _best_question(
    answers: NDArray[np.bool_], observed: Floats, smallest: int, corpus: int
) -> int | None:
    size, yes = len(observed), answers.sum(axis=0)
    usable = np.flatnonzero((yes >= smallest) & (size - yes >= smallest))
    if not len(usable):
        return None
    centred = observed - observed.mean(axis=0)
    sums = answers[:, usable].T.astype(np.float32) @ centred
    explained = (sums**2).sum(axis=1) * size / (yes[usable] * (size - yes[usable]))
    scatter = (centred**2).sum() + _VARIANCE_FLOOR * observed.size
    gain = -size * np.log1p(-explained.max() / scatter)  # twice the log-likelihood, a dimension
    return int(usable[explained.argmax()]) if gain > np.log(corpus) else None

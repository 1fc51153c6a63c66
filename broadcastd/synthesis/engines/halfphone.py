"""Any sentence, from half-phones chosen to meet predicted targets (Sakai et al., 2.3 and 2.4).

Their pitch and length are not changed. The paper gives no mappings or weights for its six
sub-costs, so these are ours.
"""

from typing import NamedTuple

import numpy as np

from broadcastd.dsp.audio import Audio
from broadcastd.dsp.features import Floats
from broadcastd.dsp.join import joined
from broadcastd.japanese.words import Phrase
from broadcastd.synthesis.corpus import Corpus, Positions
from broadcastd.synthesis.search import Costs, cheapest_path
from broadcastd.voice.keys import Rows
from broadcastd.voice.prosody.contexts import Factor
from broadcastd.voice.prosody.model import FIRST_HALF, SECOND_HALF, Targets
from broadcastd.voice.prosody.sounds import CONSONANT, UNLIKENESS
from broadcastd.voice.store import Voice

NORM = 2  # the paper's p: one large cost counts for more than several small ones
PRESELECTED = 32  # for each half of a phone, and for the whole

_PITCH = 0.3  # a semitone
_LENGTH = 1.5
_CENTROID = 0.5
_PITCH_JUMP = 0.5  # a semitone
_ENVIRONMENT = 1.5
_SPECTRAL_JUMP = 0.9
_FOREIGN_STYLE = 0.9


class Halves(NamedTuple):
    """The candidates for one half-phone."""

    rows: Rows
    start: Positions
    end: Positions
    cost: Floats  # the three target sub-costs, weighted


class HalfphoneEngine:
    name = "halfphone"

    def __init__(self, voice: Voice) -> None:
        self._corpus = Corpus(voice)

    def can_speak(self, phrase: Phrase) -> bool:
        """Each consonant must have been recorded with its vowel, since they are never parted."""
        sounds, _, rights = self._corpus.contexts(phrase).T[: Factor.RIGHT + 1]
        opening = CONSONANT[sounds]
        return self._corpus.has_diphones(sounds[opening], rights[opening]) and all(
            len(self._corpus.recordings(sound)) for sound in sounds
        )

    def speak(self, phrase: Phrase, style: str) -> Audio:
        starts, ends = self.select(self._corpus.targets(phrase, style))
        return joined(self._corpus.pieces(starts, ends))

    def select(self, targets: Targets) -> tuple[Positions, Positions]:
        """Where each half-phone starts and ends, for the least sum of local costs to the NORM.

        Each candidate is two states of the search: reached by a join, and reached unbroken. Only
        the second may be left by a join, so no half-phone stands alone.
        """
        steps = [
            halves
            for at, rows in enumerate(self._preselected(targets))
            for halves in self._halves(rows, targets, at)
        ]
        costs: list[Costs] = [np.zeros(2 * len(step.rows)) for step in steps]
        costs[0] = np.append(steps[0].cost ** NORM, np.full(len(steps[0].rows), np.inf))
        costs[-1][: len(steps[-1].rows)] = np.inf
        path = cheapest_path(costs, lambda at: self._moves(steps[at - 1], steps[at], at % 2 == 0))
        chosen = [(step, state % len(step.rows)) for step, state in zip(steps, path, strict=True)]
        starts, ends = np.array([(step.start[at], step.end[at]) for step, at in chosen]).T
        return starts, ends

    def _preselected(self, targets: Targets) -> list[Rows]:
        """The best recordings of each phone, and those that lead into or out of its neighbours'."""
        corpus = self._corpus
        best = [self._best(targets, at) for at in range(len(targets.context))]
        lists = list(best)
        for at, (_, left, right) in enumerate(targets.context[:, : Factor.RIGHT + 1]):
            rows = best[at]
            if at:
                lists[at - 1] = np.union1d(lists[at - 1], rows[corpus.left[rows] == left] - 1)
            if at + 1 < len(lists):
                lists[at + 1] = np.union1d(lists[at + 1], rows[corpus.right[rows] == right] + 1)
        return lists

    def _best(self, targets: Targets, at: int) -> Rows:
        corpus = self._corpus
        sound, left, right = targets.context[at, : Factor.RIGHT + 1]
        rows = corpus.recordings(sound)
        if CONSONANT[sound]:
            rows = rows[corpus.right[rows] == right]
        if CONSONANT[left]:
            rows = rows[corpus.left[rows] == left]
        sides = UNLIKENESS[left, corpus.left[rows]], UNLIKENESS[right, corpus.right[rows]]
        costs = self._prosodic_costs(rows, targets, at) + 2 * _ENVIRONMENT * np.column_stack(sides)
        orders = (cost.argsort(kind="stable") for cost in (*costs.T, costs.sum(axis=1)))
        return np.unique([rows[order[:PRESELECTED]] for order in orders])

    def _prosodic_costs(self, rows: Rows, targets: Targets, at: int) -> Floats:
        """A column for each half."""
        pitch, length, foreign = self._corpus.misfit(rows, targets, at)
        return np.asarray(_PITCH * pitch + (_LENGTH * length + _FOREIGN_STYLE * foreign)[:, None])

    def _halves(self, rows: Rows, targets: Targets, at: int) -> tuple[Halves, Halves]:
        corpus = self._corpus
        both = slice(FIRST_HALF, SECOND_HALF + 1)
        errors = (corpus.spectrum[rows, both] - targets.spectrum[at, both]) ** 2
        centroid = np.sqrt((errors / targets.spectrum_variance[at, both]).mean(axis=2))
        costs = self._prosodic_costs(rows, targets, at) + _CENTROID * centroid
        # At the edges of the phrase, the join is with silence.
        _, left, right = targets.context[at, : Factor.RIGHT + 1]
        if at == 0:
            costs[:, 0] += _ENVIRONMENT * UNLIKENESS[left, corpus.left[rows]]
        if at == len(targets.context) - 1:
            costs[:, 1] += _ENVIRONMENT * UNLIKENESS[right, corpus.right[rows]]
        start, end = corpus.start[rows], corpus.end[rows]
        middle = (start + end) // 2
        return Halves(rows, start, middle, costs[:, 0]), Halves(rows, middle, end, costs[:, 1])

    def _moves(self, before: Halves, after: Halves, between_phones: bool) -> Costs:
        """From the states of one half-phone to those of the next: the joined, then the unbroken."""
        corpus = self._corpus
        cost = _PITCH_JUMP * corpus.pitch_jumps(before.end, after.start)
        cost += _SPECTRAL_JUMP * corpus.spectral_jumps(before.end, after.start)
        if between_phones:
            first, second = corpus.sound[before.rows[0]], corpus.sound[after.rows[0]]
            cost += _ENVIRONMENT * UNLIKENESS[second, corpus.right[before.rows]][:, None]
            cost += _ENVIRONMENT * UNLIKENESS[first, corpus.left[after.rows]]
            if CONSONANT[first]:
                cost[:] = np.inf
        unbroken = before.end[:, None] == after.start
        by_join = np.where(unbroken, np.inf, (cost + after.cost) ** NORM)
        going_on = np.where(unbroken, after.cost**NORM, np.inf)
        return np.block([[np.full_like(by_join, np.inf), going_on], [by_join, going_on]])

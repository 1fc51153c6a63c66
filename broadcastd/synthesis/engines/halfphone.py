"""Any sentence, from half-phones chosen to meet predicted targets (Sakai et al., 2.3 and 2.4).

Their pitch and length are not changed. The paper gives no mappings or weights for its six
sub-costs, so these are ours.

The target costs are pitch, length and distance from the state's spectral centroid. The join costs
are the jumps in pitch and spectrum, and the phonetic environment. If the takes lack a consonant
with its vowel, the phrase goes to `sequence`. A corrected word gets its pitch in `accenting`.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from broadcastd.dsp.features import Floats
from broadcastd.japanese.words import Phrase
from broadcastd.synthesis.corpus import Positions
from broadcastd.synthesis.digits import Digit
from broadcastd.synthesis.engines.phone_engine import PhoneEngine
from broadcastd.synthesis.search import Costs, cheapest_path
from broadcastd.voice.keys import Rows
from broadcastd.voice.prosody.contexts import Factor
from broadcastd.voice.prosody.model import FIRST_HALF, SECOND_HALF, Targets
from broadcastd.voice.prosody.sounds import CONSONANT, UNLIKENESS

NORM = 2  # the paper's p: one large cost counts for more than several small ones
PRESELECTED = 32  # for each half of a phone, and for the whole

_PITCH = 0.5  # a semitone
_LENGTH = 1.5
_CENTROID = 0.5
_PITCH_JUMP = 0.5  # a semitone
_ENVIRONMENT = 1.5
_SPECTRAL_JUMP = 0.9
_UNSUITED = 1.5


class Halves(NamedTuple):
    """The candidates for one half-phone."""

    rows: Rows
    start: Positions
    end: Positions
    cost: Floats  # the three target sub-costs, weighted


class HalfphoneEngine(PhoneEngine):
    name = "halfphone"

    def can_speak(self, phrase: Phrase) -> bool:
        """Each consonant must have been recorded with its vowel, since they are never parted."""
        sounds, _, rights = self._corpus.contexts(phrase).T[: Factor.RIGHT + 1]
        opening = CONSONANT[sounds]
        return self._corpus.has_diphones(sounds[opening], rights[opening]) and all(
            len(self._corpus.recordings(sound)) for sound in sounds
        )

    def select(self, targets: Targets, digits: Sequence[Digit] = ()) -> Rows:
        """The half-phones with the least sum of local costs, each to the power NORM.

        Each candidate is two states of the search: reached by a join, and reached unbroken. Only
        the second may be left by a join, so no half-phone stands alone.
        """
        steps = [
            halves
            for at, rows in enumerate(self._preselected(targets, digits))
            for halves in self._halves(rows, targets, at)
        ]
        uncut = {at for d in digits for at in range(2 * d.phones.start + 1, 2 * d.phones.stop)}

        def moves(at: int) -> Costs:
            before, after = steps[at - 1], steps[at]
            joins = np.inf if at in uncut else self._join_costs(before, after, at % 2 == 0)
            unbroken = before.end[:, None] == after.start
            by_join = np.where(unbroken, np.inf, (joins + after.cost) ** NORM)
            going_on = np.where(unbroken, after.cost**NORM, np.inf)
            return np.block([[np.full_like(by_join, np.inf), going_on], [by_join, going_on]])

        costs: list[Costs] = [np.zeros(2 * len(step.rows)) for step in steps]
        costs[0] = np.append(steps[0].cost ** NORM, np.full(len(steps[0].rows), np.inf))
        costs[-1][: len(steps[-1].rows)] = np.inf
        chosen = zip(steps, cheapest_path(costs, moves), strict=True)
        return np.reshape([step.rows[state % len(step.rows)] for step, state in chosen], (-1, 2))

    def _preselected(self, targets: Targets, digits: Sequence[Digit]) -> list[Rows]:
        """The best recordings of each phone, and those that lead into or out of its neighbours'."""
        corpus = self._corpus
        whole: dict[int, Rows] = {}
        for digit in digits:
            firsts = corpus.best_recordings(digit, targets, 2 * PRESELECTED)
            whole |= {at: firsts + offset for offset, at in enumerate(digit.phones)}
        phones = range(len(targets.context))
        best = [whole[at] if at in whole else self._best(targets, at) for at in phones]
        lists = list(best)
        for at, (_, left, right) in enumerate(targets.context[:, : Factor.RIGHT + 1]):
            rows = best[at]
            if at:
                lists[at - 1] = np.union1d(lists[at - 1], rows[corpus.left[rows] == left] - 1)
            if at + 1 < len(lists):
                lists[at + 1] = np.union1d(lists[at + 1], rows[corpus.right[rows] == right] + 1)
        return [whole.get(at, lists[at]) for at in phones]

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
        pitch, length, unsuited = self._corpus.misfit(rows, targets, at)
        return np.asarray(_PITCH * pitch + (_LENGTH * length + _UNSUITED * unsuited)[:, None])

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

    def _join_costs(self, before: Halves, after: Halves, between_phones: bool) -> Costs | float:
        """The three concatenation sub-costs, weighted."""
        corpus = self._corpus
        first, second = corpus.sound[before.rows[0]], corpus.sound[after.rows[0]]
        if between_phones and CONSONANT[first]:
            return np.inf
        cost = _PITCH_JUMP * corpus.pitch_jumps(before.end, after.start)
        cost += _SPECTRAL_JUMP * corpus.spectral_jumps(before.end, after.start)
        if between_phones:
            cost += _ENVIRONMENT * UNLIKENESS[second, corpus.right[before.rows]][:, None]
            cost += _ENVIRONMENT * UNLIKENESS[first, corpus.left[after.rows]]
        return cost

"""Any sentence, from context-dependent phoneme sequences of variable length (Segi et al. 2004).

The paper maximises scores; we minimise the same terms as costs. Our copy of it lacks the equations,
so their form and their weights are ours.

The paper takes its targets from a natural reading, and we from the prosody model.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from broadcastd.dsp.features import Floats
from broadcastd.japanese.words import Phrase
from broadcastd.synthesis.corpus import distances
from broadcastd.synthesis.digits import Digit
from broadcastd.synthesis.engines.phone_engine import PhoneEngine
from broadcastd.synthesis.search import Costs, cheapest_path
from broadcastd.voice.keys import Rows
from broadcastd.voice.prosody.contexts import Factor
from broadcastd.voice.prosody.model import FIRST_FRAME, LAST_FRAME, Targets
from broadcastd.voice.prosody.sounds import CONSONANT, SEMIVOWEL, UNLIKENESS, VOWEL

# N_min: a sequence is usable if the voice has this many recordings of it. The paper's 100 was for
# 86 hours of speech. For under two, `benchmarks/fallbacks.py` compares the choices.
FEWEST_RECORDINGS = 5

_PITCH = 1.2  # w1, for each semitone
_LENGTH = 3.0  # w2
_JOIN = 0.3  # a
_PITCH_JUMP = 0.6  # w3, for each semitone
_SPECTRAL_JUMP = 1.0  # w4
_UNSUITED = 3.0
_WRONG_NEIGHBOUR = 4.0
_USABLE_COST = 1.0  # for each phoneme: a sequence whose best recording costs more is not used
_MOST_DIGITS = 200  # recordings of one digit that are tried

_PITCHED = VOWEL | SEMIVOWEL


class Division(NamedTuple):
    spans: tuple[range, ...] = ()
    backed_off: int = 0  # phonemes that no usable sequence holds
    evenness: int = 1  # the paper's E: the product of the lengths

    def then(self, span: range, usable: bool) -> "Division":
        return Division(
            (*self.spans, span), self.backed_off + (not usable), self.evenness * len(span)
        )

    def rank(self) -> tuple[int, int, int]:
        return self.backed_off, len(self.spans), -self.evenness


def divide(phonemes: int, usable: Iterable[range]) -> Division:
    """The fewest spans, and of those the most even (2.2.1). Any phoneme may stand alone."""
    ending_at: list[list[range]] = [[] for _ in range(phonemes + 1)]
    for span in usable:
        ending_at[span.stop].append(span)
    best = [Division()]
    for stop in range(1, phonemes + 1):
        ways = [best[span.start].then(span, usable=True) for span in ending_at[stop]]
        ways.append(best[-1].then(range(stop - 1, stop), usable=False))
        best.append(min(ways, key=Division.rank))
    return best[-1]


class Candidates(NamedTuple):
    """The recordings of one sequence."""

    first: Rows
    last: Rows
    cost: Floats


class SequenceEngine(PhoneEngine):
    name = "sequence"

    def can_speak(self, phrase: Phrase) -> bool:
        sounds = self._corpus.contexts(phrase)[:, Factor.SOUND]
        return all(len(self._corpus.recordings(sound)) for sound in sounds)

    def select(self, targets: Targets, digits: Sequence[Digit] = ()) -> Rows:
        """Divides the phrase, then tries every recording of each sequence, with no pruning."""
        count = len(targets.context)
        usable = {digit.phones: self._whole(digit, targets) for digit in digits}
        edges = [0, *(at for span in usable for at in (span.start, span.stop)), count]
        for first, stop in zip(edges[::2], edges[1::2], strict=True):
            for start in range(first, stop):
                usable.update(self.usable(targets, range(start, stop)))
        steps = [
            usable.get(span) or self._clustered(targets, span.start)
            for span in divide(count, usable).spans
        ]
        path = cheapest_path(
            [step.cost for step in steps],
            lambda at: self._joins(steps[at - 1].last, steps[at].first),
        )
        chosen = zip(steps, path, strict=True)
        rows = np.concatenate([np.arange(step.first[at], step.last[at] + 1) for step, at in chosen])
        return np.column_stack([rows, rows])

    def usable(self, targets: Targets, within: range) -> Iterator[tuple[range, Candidates]]:
        """The usable sequences that begin where `within` does (2.2.2).

        The paper lists them beforehand. Narrowing the recordings a phoneme at a time finds the
        same ones, faster than the list could be loaded.
        """
        corpus, start = self._corpus, within.start
        firsts = corpus.recordings(targets.context[start, Factor.SOUND])
        firsts = firsts[corpus.left[firsts] == targets.context[start, Factor.LEFT]]
        for at in within:
            firsts = firsts[corpus.right[firsts + at - start] == targets.context[at, Factor.RIGHT]]
            if len(firsts) < FEWEST_RECORDINGS:
                return
            span = range(start, at + 1)
            candidates = self._candidates(firsts, targets, span)
            if candidates.cost.min() <= _USABLE_COST * len(span):
                yield span, candidates

    def _clustered(self, targets: Targets, at: int) -> Candidates:
        """The phoneme's clustered triphone, and the triphones that share one of its neighbours."""
        corpus = self._corpus
        sound, left, right = targets.context[at, : Factor.RIGHT + 1]
        rows = corpus.recordings(sound)
        near = corpus.cluster[rows] == targets.cluster[at]
        near |= (corpus.left[rows] == left) | (corpus.right[rows] == right)
        return self._anywhere(rows[near] if near.any() else rows, targets, range(at, at + 1))

    def _whole(self, digit: Digit, targets: Targets) -> Candidates:
        firsts = self._corpus.best_recordings(digit, targets, _MOST_DIGITS)
        return self._anywhere(firsts, targets, digit.phones)

    def _anywhere(self, firsts: Rows, targets: Targets, span: range) -> Candidates:
        """Recordings that may have had other neighbours than the span has."""
        first, last, cost = self._candidates(firsts, targets, span)
        left = targets.context[span[0], Factor.LEFT]
        sound, _, right = targets.context[span[-1], : Factor.RIGHT + 1]
        # A consonant is recognised by the way it opens into its vowel, so that side counts double.
        unlike = UNLIKENESS[left, self._corpus.left[first]] * (1 + CONSONANT[left])
        unlike += UNLIKENESS[right, self._corpus.right[last]] * (1 + CONSONANT[sound])
        return Candidates(first, last, cost + _WRONG_NEIGHBOUR * unlike)

    def _candidates(self, firsts: Rows, targets: Targets, span: range) -> Candidates:
        """The target score (2.3.1): the pitch of vowels and semivowels, and the whole length."""
        corpus = self._corpus
        rows = firsts[:, None] + np.arange(len(span))
        pitched = _PITCHED[targets.context[span, Factor.SOUND]]
        pitch = np.abs(corpus.pitch[rows] - targets.pitch[span]).mean(axis=2) @ pitched
        samples = corpus.end[rows[:, -1]] - corpus.start[firsts]
        length = len(span) * np.abs(np.log(samples / np.exp(targets.length[span]).sum()))
        unsuited = corpus.unsuited(rows, targets).sum(axis=1)
        cost = _PITCH * pitch + _LENGTH * length + _UNSUITED * unsuited
        return Candidates(firsts, rows[:, -1], cost.astype(np.float32))

    def _joins(self, before: Rows, after: Rows) -> Costs:
        """The concatenation score (2.3.2)."""
        corpus = self._corpus
        ends, starts = corpus.end[before], corpus.start[after]
        spectra = corpus.standardised(before, LAST_FRAME), corpus.standardised(after, FIRST_FRAME)
        cost = _PITCH_JUMP * corpus.pitch_jumps(ends, starts) + _SPECTRAL_JUMP * distances(*spectra)
        return np.asarray((_JOIN + cost) * (ends[:, None] != starts))

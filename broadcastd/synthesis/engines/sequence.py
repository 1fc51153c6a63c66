"""Any sentence, from context-dependent phoneme sequences of variable length (Segi et al. 2004).

The paper maximises scores; we minimise the same terms as costs. Our copy of it lacks the equations,
so their form and their weights are ours.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from broadcastd.dsp.audio import Audio
from broadcastd.dsp.features import Floats
from broadcastd.dsp.join import joined
from broadcastd.japanese.words import Phrase
from broadcastd.synthesis.corpus import Corpus, distances
from broadcastd.synthesis.search import Costs, cheapest_path
from broadcastd.voice.keys import Rows
from broadcastd.voice.prosody.contexts import Factor
from broadcastd.voice.prosody.model import FIRST_FRAME, LAST_FRAME, Targets
from broadcastd.voice.prosody.sounds import CONSONANT, UNLIKENESS
from broadcastd.voice.store import Voice

PHONEMES_A_RECORDING = 38_400  # the paper wanted 100 recordings of a sequence, in 3.84 million

_PITCH = 0.3  # w1, a semitone
_LENGTH = 1.5  # w2
_JOIN = 0.3  # a
_PITCH_JUMP = 0.3  # w3, a semitone
_SPECTRAL_JUMP = 1.0  # w4
_FOREIGN_STYLE = 2.0
_WRONG_NEIGHBOUR = 4.0
_WORST_PHONEME = 0.7  # a sequence is usable only if a recording has every phoneme this near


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


class SequenceEngine:
    name = "sequence"

    def __init__(self, voice: Voice) -> None:
        self._corpus = Corpus(voice)
        self._fewest = max(1, len(voice.phones) // PHONEMES_A_RECORDING)

    def can_speak(self, phrase: Phrase) -> bool:
        sounds = self._corpus.contexts(phrase)[:, Factor.SOUND]
        return all(len(self._corpus.recordings(sound)) for sound in sounds)

    def speak(self, phrase: Phrase, style: str) -> Audio:
        corpus = self._corpus
        firsts, lasts = np.array(self.select(corpus.targets(phrase, style))).T
        return joined(corpus.pieces(corpus.start[firsts], corpus.end[lasts]))

    def select(self, targets: Targets) -> list[tuple[int, int]]:
        """The first and the last row of each sequence. Every recording of each is tried."""
        count = len(targets.context)
        usable = dict(found for start in range(count) for found in self._usable(targets, start))
        steps = [
            usable.get(span) or self._clustered(targets, span.start)
            for span in divide(count, usable).spans
        ]
        path = cheapest_path(
            [step.cost for step in steps],
            lambda at: self._joins(steps[at - 1].last, steps[at].first),
        )
        return [(step.first[at], step.last[at]) for step, at in zip(steps, path, strict=True)]

    def _usable(self, targets: Targets, start: int) -> Iterator[tuple[range, Candidates]]:
        """The entries of the list of usable sequences that begin here.

        Narrowing the recordings phoneme by phoneme finds them faster than a list could be loaded.
        """
        corpus = self._corpus
        rows = corpus.recordings(targets.context[start, Factor.SOUND])
        rows = rows[corpus.left[rows] == targets.context[start, Factor.LEFT]]
        total = worst = np.zeros(len(rows), np.float32)
        for at in range(start, len(targets.context)):
            alike = corpus.right[rows] == targets.context[at, Factor.RIGHT]
            rows = rows[alike]
            cost = self._target_cost(rows, targets, at)
            total, worst = total[alike] + cost, np.maximum(worst[alike], cost)
            if len(rows) < self._fewest or worst.min() > _WORST_PHONEME:
                return
            yield range(start, at + 1), Candidates(rows - (at - start), rows, total)
            rows = rows + 1

    def _clustered(self, targets: Targets, at: int) -> Candidates:
        """The phoneme's clustered triphone, with those that share one of its neighbours."""
        corpus = self._corpus
        sound, left, right = targets.context[at, : Factor.RIGHT + 1]
        rows = corpus.recordings(sound)
        lefts, rights = UNLIKENESS[left, corpus.left[rows]], UNLIKENESS[right, corpus.right[rows]]
        near = (corpus.cluster[rows] == targets.cluster[at]) | (lefts * rights == 0)
        # A consonant is known by the way it opens into its vowel.
        unlike = lefts * (1 + CONSONANT[left]) + rights * (1 + CONSONANT[sound])
        if near.any():
            rows, unlike = rows[near], unlike[near]
        cost = self._target_cost(rows, targets, at) + _WRONG_NEIGHBOUR * unlike
        return Candidates(rows, rows, cost)

    def _target_cost(self, rows: Rows, targets: Targets, at: int) -> Floats:
        pitch, length, foreign = self._corpus.misfit(rows, targets, at)
        cost = _PITCH * pitch.mean(axis=1) + _LENGTH * length + _FOREIGN_STYLE * foreign
        return np.asarray(cost, np.float32)

    def _joins(self, before: Rows, after: Rows) -> Costs:
        corpus = self._corpus
        ends, starts = corpus.end[before], corpus.start[after]
        spectra = corpus.standardised(before, LAST_FRAME), corpus.standardised(after, FIRST_FRAME)
        cost = _PITCH_JUMP * corpus.pitch_jumps(ends, starts) + _SPECTRAL_JUMP * distances(*spectra)
        return np.asarray((_JOIN + cost) * (ends[:, None] != starts))

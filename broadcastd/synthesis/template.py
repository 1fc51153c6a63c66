"""The template engine (Segi et al. 2013, VI): recorded units of the matched node, joined in phase.

The node stands in for a target cost. Nothing is done to pitch or spectrum.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from broadcastd.dsp.audio import Audio
from broadcastd.dsp.join import correlations
from broadcastd.japanese.words import Phrase
from broadcastd.synthesis.recorded import in_one_style, spoken, word_pieces
from broadcastd.synthesis.search import Costs, cheapest_path
from broadcastd.voice.keys import Rows, unit_keys
from broadcastd.voice.store import Voice

CANDIDATES = 10  # of each unit; 度 has hundreds of recordings

# Costs are in units of lost correlation.
_A_JOIN = 0.2  # however well it correlates, an unbroken recording is better
_A_SEMITONE = 0.3
_ODDNESS = 0.15


class TemplateEngine:
    name = "template"

    def __init__(self, voice: Voice) -> None:
        self._voice = voice

    def can_speak(self, phrase: Phrase) -> bool:
        recorded = map(self._voice.recordings_of_unit, unit_keys(phrase))
        return phrase.node is not None and all(map(len, recorded))

    def speak(self, phrase: Phrase, style: str) -> Audio:
        return spoken(self._voice, self.select(self.candidates(phrase, style)))

    def candidates(self, phrase: Phrase, style: str) -> list[Rows]:
        """For each word, the rows of `voice.words` that may say it."""
        recorded = [self._voice.recordings_of_unit(key) for key in unit_keys(phrase)]
        return in_one_style(self._voice, self._voice.words, recorded, style)

    def select(self, candidates: Sequence[Rows]) -> list[int]:
        """One row for each word: the combination that joins best from pause to pause."""
        short = self._shortlists(candidates)
        oddness = [_ODDNESS * self._voice.words["oddness"][rows] for rows in short]
        path = cheapest_path(oddness, lambda step: self._joins(short[step - 1], short[step]))
        return [int(rows[choice]) for rows, choice in zip(short, path, strict=True)]

    def _shortlists(self, candidates: Sequence[Rows]) -> list[Rows]:
        """Those recorded amid the most words of this very phrase, at a pitch that suits them."""
        words = self._voice.words
        before, after = _runs(candidates, -1), _runs(candidates[::-1], 1)[::-1]
        costs = [
            _ODDNESS * words["oddness"][rows] - _A_JOIN * (before[at] + after[at])
            for at, rows in enumerate(candidates)
        ]
        for at, (first, second) in enumerate(pairwise(candidates)):
            ends, starts = words["pitch"][first, 1], words["pitch"][second, 0]
            costs[at] += _A_SEMITONE * _to_nearest(ends, starts)
            costs[at + 1] += _A_SEMITONE * _to_nearest(starts, ends)
        ranked = (cost.argsort(kind="stable")[:CANDIDATES] for cost in costs)
        return [rows[best] for rows, best in zip(candidates, ranked, strict=True)]

    def _joins(self, before: Rows, after: Rows) -> Costs:
        voice, words = self._voice, self._voice.words
        unbroken = words["end"][before][:, None] == words["start"][after]
        correlation = correlations(word_pieces(voice, before), word_pieces(voice, after))
        # Correlation is deaf to the pitch on the two sides of a k or an s.
        step = np.abs(words["pitch"][before, 1][:, None] - words["pitch"][after, 0])
        return np.where(unbroken, 0, _A_JOIN + 1 - correlation + _A_SEMITONE * step)


def _to_nearest(values: Costs, others: Costs) -> Costs:
    ordered = np.sort(others)
    above = ordered.searchsorted(values).clip(max=len(ordered) - 1)
    return np.asarray(np.minimum(abs(ordered[above] - values), abs(ordered[above - 1] - values)))


def _runs(candidates: Sequence[Rows], step: int) -> list[Rows]:
    """For each candidate, how many candidates of the words before it lead up to it unbroken."""
    runs = [np.zeros(len(candidates[0]), np.intp)]
    for earlier, rows in pairwise(candidates):
        at = earlier.searchsorted(rows + step).clip(max=len(earlier) - 1)
        runs.append(np.where(earlier[at] == rows + step, runs[-1][at] + 1, 0))
    return runs

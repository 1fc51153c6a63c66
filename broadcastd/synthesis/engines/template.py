"""Speech from whole recorded phrases and words (Segi et al. 2013, II and VI).

Neither engine predicts or changes pitch, length or spectrum: a recording made at the same place in
a template already has the right ones.

A word comes from a recording of the same unit in the same node. The paper's cost is one minus the
correlation at a join. We add a cost for the step in pitch, since correlation hears nothing across a
voiceless consonant; for each join; for an odd length or a stray pause, since people stumble; and
for a recording from another place or template, which the paper forbids.
"""

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from broadcastd.dsp.join import Piece, correlations, joined
from broadcastd.japanese.words import Break, Phrase
from broadcastd.synthesis.engines import Rendition
from broadcastd.synthesis.search import Costs, cheapest_path
from broadcastd.voice.keys import Rows, phrase_key, unit_keys
from broadcastd.voice.places import NOWHERE, PlaceMap, Places
from broadcastd.voice.store import Voice
from broadcastd.voice.tables import Table

CANDIDATES = 10  # of each unit; 度 has hundreds of recordings

# Costs are in units of lost correlation.
_JOIN = 0.2  # however well it correlates, an unbroken recording is better
_PITCH_STEP = 0.3  # for each semitone
_ODDNESS = 0.15
_ORIGIN = np.array([0, 0.25, 0.5])  # by Origin; more would buy few units with many joins


class CompilationEngine:
    """Plays each phrase as it was recorded."""

    name = "compilation"

    def __init__(self, voice: Voice) -> None:
        self._voice = voice

    def can_speak(self, phrase: Phrase) -> bool:
        return len(self._voice.recordings_of_phrase(phrase_key(phrase))) > 0

    def speak(self, phrase: Phrase, style: str, places: Places = NOWHERE) -> Rendition:
        voice = self._voice
        recorded = voice.recordings_of_phrase(phrase_key(phrase))
        (rows,) = in_one_style(voice, voice.phrases, [recorded], style)
        # The voice falls at a full stop, so a recording that ends the same way is best.
        alike = rows[voice.phrases["closes"][rows] == (phrase.end is Break.STOP)]
        spans = voice.phrases[["first_word", "words"]][alike if len(alike) else rows].tolist()
        readings = [range(first, first + count) for first, count in spans]
        oddness = voice.words["oddness"]
        # Joining word by word leaves out any hesitation inside the phrase.
        return _rendition(voice, min(readings, key=lambda rows: oddness[rows].sum()))


class TemplateEngine:
    """Joins recorded words of the matched node, in phase."""

    name = "template"

    def __init__(self, voice: Voice) -> None:
        self._voice = voice

    @cached_property
    def place_map(self) -> PlaceMap:
        return PlaceMap.open(self._voice)

    def can_speak(self, phrase: Phrase) -> bool:
        recorded = map(self._voice.recordings_of_unit, unit_keys(phrase))
        return phrase.node is not None and all(map(len, recorded))

    def speak(self, phrase: Phrase, style: str, places: Places = NOWHERE) -> Rendition:
        return _rendition(self._voice, self.select(self.candidates(phrase, style), places))

    def candidates(self, phrase: Phrase, style: str) -> list[Rows]:
        """For each word, the rows of `voice.words` that may say it."""
        recorded = [self._voice.recordings_of_unit(key) for key in unit_keys(phrase)]
        return in_one_style(self._voice, self._voice.words, recorded, style)

    def select(self, candidates: Sequence[Rows], places: Places = NOWHERE) -> list[int]:
        """One row for each word: the combination that joins best from pause to pause."""
        own = [self._own_costs(rows, places) for rows in candidates]
        best = self._shortlists(candidates, own)
        short = [rows[kept] for rows, kept in zip(candidates, best, strict=True)]
        costs = [each[kept] for each, kept in zip(own, best, strict=True)]
        path = cheapest_path(costs, lambda step: self._joins(short[step - 1], short[step]))
        return [int(rows[choice]) for rows, choice in zip(short, path, strict=True)]

    def _own_costs(self, rows: Rows, places: Places) -> Costs:
        costs = _ODDNESS * self._columns["oddness"][rows]
        if places:
            costs += _ORIGIN[self.place_map.origins(self._columns["phrase"][rows], places)]
        return np.asarray(costs)

    def _shortlists(self, candidates: Sequence[Rows], own: Sequence[Costs]) -> list[Rows]:
        """The indices of those that need the fewest joins, and whose pitch suits a neighbour."""
        pitch = self._columns["pitch"]
        before, after = _unbroken_runs(candidates, -1), _unbroken_runs(candidates[::-1], 1)[::-1]
        costs = [each - _JOIN * (before[at] + after[at]) for at, each in enumerate(own)]
        for at, (first, second) in enumerate(pairwise(candidates)):
            ends, starts = pitch[first, 1], pitch[second, 0]
            if len(first) > CANDIDATES:
                costs[at] += _PITCH_STEP * _distance_to_nearest(ends, starts)
            if len(second) > CANDIDATES:
                costs[at + 1] += _PITCH_STEP * _distance_to_nearest(starts, ends)
        return [cost.argsort(kind="stable")[:CANDIDATES] for cost in costs]

    def _joins(self, before: Rows, after: Rows) -> Costs:
        words = self._columns
        ends, starts = words["end"][before], words["start"][after]
        correlation = correlations(self._voice.audio, ends.tolist(), starts.tolist())
        # Inside a k or an s, correlation cannot show a step in pitch, so that has its own cost.
        step = np.abs(words["pitch"][before, 1][:, None] - words["pitch"][after, 0])
        return np.where(ends[:, None] == starts, 0, _JOIN + 1 - correlation + _PITCH_STEP * step)

    @cached_property
    def _columns(self) -> dict[str, NDArray[Any]]:
        """Those of `Voice.words`, each in one piece, which is several times quicker to index."""
        names = "start", "end", "phrase", "pitch", "oddness"
        return {name: self._voice.words[name].copy() for name in names}


def _distance_to_nearest(values: Costs, others: Costs) -> Costs:
    ordered = np.sort(others)
    above = ordered[:-1].searchsorted(values)
    return np.asarray(np.minimum(abs(ordered[above] - values), abs(ordered[above - 1] - values)))


def _unbroken_runs(candidates: Sequence[Rows], step: int) -> list[Rows]:
    """For each candidate, how many candidates of the words before it lead up to it unbroken."""
    runs = [np.zeros(len(candidates[0]), np.intp)]
    for earlier, rows in pairwise(candidates):
        at = earlier[:-1].searchsorted(rows + step)
        runs.append(np.where(earlier[at] == rows + step, runs[-1][at] + 1, 0))
    return runs


def in_one_style(voice: Voice, table: Table, choices: Sequence[Rows], style: str) -> list[Rows]:
    """The rows in the style asked for, or else in the first style that has some of every choice."""
    if len(voice.styles) > 1:
        for wanted in sorted(range(len(voice.styles)), key=lambda n: voice.styles[n] != style):
            styled = [rows[table["style"][rows] == wanted] for rows in choices]
            if all(map(len, styled)):
                return styled
    return list(choices)


def _rendition(voice: Voice, rows: Sequence[int]) -> Rendition:
    return Rendition(joined(word_pieces(voice, rows)), voice.styles[voice.words["style"][rows[0]]])


def word_pieces(voice: Voice, rows: Sequence[int] | Rows) -> list[Piece]:
    starts, ends = voice.words["start"][rows].tolist(), voice.words["end"][rows].tolist()
    return [Piece(voice.audio, start, end) for start, end in zip(starts, ends, strict=True)]

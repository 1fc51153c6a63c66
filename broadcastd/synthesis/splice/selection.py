"""Chooses the recorded stretches that spell a new word (Arai et al., 3.1).

Two stretches always share the sound in which they meet, so every passage from one sound to the
next is a recorded one: the paper's first two rules. Arai chose by hand; the costs are ours.
"""

from itertools import pairwise

import numpy as np

from broadcastd.dsp.features import Floats
from broadcastd.synthesis.corpus import Corpus, distances
from broadcastd.synthesis.search import Costs, cheapest_path
from broadcastd.voice.keys import Rows
from broadcastd.voice.prosody import sounds
from broadcastd.voice.prosody.contexts import Factor
from broadcastd.voice.prosody.model import FIRST_HALF, SECOND_HALF, Targets

CANDIDATES = 60  # of each passage

_A_JOINT = 0.5  # the third rule: longer stretches
_VOICED_JOINT = 0.3
_DEBASED_JOINT = 2.0  # in a diphthong, semivowel, contracted sound, nasal or flap
_LITTLE_OVERLAP = 0.4  # the fourth rule, for each side on which only the one sound is shared
_SPECTRAL_JUMP = 0.5
_PITCH_JUMP = 0.2  # a semitone
_WRONG_TONE = 0.4
_PITCH = 0.15  # a semitone
_LENGTH = 0.5
_FOREIGN_STYLE = 0.5

_DEBASED = sounds.SEMIVOWEL | sounds.CONTRACTED | sounds.NASAL | sounds.FLAP


def select(corpus: Corpus, targets: Targets, span: range) -> list[tuple[int, int]]:
    """For each phone of the span, the row that begins it and the row that ends it.

    The search has a step for each boundary. A candidate is named by the row after the boundary.
    """
    steps = [_passages(corpus, targets, span, at) for at in range(span.start, span.stop + 1)]
    path = cheapest_path(
        [cost for _, cost in steps],
        lambda at: _joints(corpus, targets, span[at - 1], steps[at - 1][0], steps[at][0] - 1),
    )
    rows = [int(rows[choice]) for (rows, _), choice in zip(steps, path, strict=True)]
    return [(begins, following - 1) for begins, following in pairwise(rows)]


def _passages(corpus: Corpus, targets: Targets, span: range, at: int) -> tuple[Rows, Floats]:
    """The likeliest recordings of the boundary before phone `at`, and their target costs."""
    context = targets.context
    if at in span:
        rows = corpus.recordings(context[at, Factor.SOUND])
        rows = rows[corpus.left[rows] == context[at, Factor.LEFT]]
    else:
        rows = corpus.recordings(context[at - 1, Factor.SOUND])
        rows = rows[corpus.right[rows] == context[at - 1, Factor.RIGHT]] + 1
    cost, reach = np.zeros((2, len(rows)), np.float32)
    if at in span:
        cost += _target_cost(corpus, targets, rows, at, half=0)
        reach += corpus.right[rows] == context[at, Factor.RIGHT]
    if at - 1 in span:
        cost += _target_cost(corpus, targets, rows - 1, at - 1, half=1)
        reach += corpus.left[rows - 1] == context[at - 1, Factor.LEFT]
    best = (cost - reach).argsort(kind="stable")[:CANDIDATES]
    return rows[best], cost[best]


def _target_cost(corpus: Corpus, targets: Targets, rows: Rows, at: int, half: int) -> Floats:
    pitch, length, foreign = corpus.misfit(rows, targets, at)
    wrong = corpus.context[rows, Factor.HIGH] != targets.context[at, Factor.HIGH]
    wrong &= sounds.SONORANT[corpus.sound[rows]]
    cost = _PITCH * pitch[:, half] + _LENGTH * length + _WRONG_TONE * wrong
    return np.asarray(cost + _FOREIGN_STYLE * foreign, np.float32)


def _joints(corpus: Corpus, targets: Targets, at: int, begins: Rows, ends: Rows) -> Costs:
    """Of beginning phone `at` in one recording and ending it in another."""
    sound, left, right = targets.context[at, : Factor.RIGHT + 1]
    glides = any(sounds.VOWEL[beside] and beside != sound for beside in (left, right))
    debased = _DEBASED[sound] or (sounds.VOWEL[sound] and glides)
    middles = (
        corpus.spectrum[rows, FIRST_HALF : SECOND_HALF + 1].mean(axis=1) for rows in (begins, ends)
    )
    cost = _A_JOINT + _DEBASED_JOINT * debased + _SPECTRAL_JUMP * distances(*middles)
    cost += _LITTLE_OVERLAP * (corpus.right[begins] != right)[:, None]
    cost += _LITTLE_OVERLAP * (corpus.left[ends] != left)
    if not sounds.VOICELESS[sound]:
        jumps = corpus.pitch[begins].mean(axis=1)[:, None] - corpus.pitch[ends].mean(axis=1)
        cost += _VOICED_JOINT + _PITCH_JUMP * np.abs(jumps)
    return np.asarray(cost * (begins[:, None] != ends))

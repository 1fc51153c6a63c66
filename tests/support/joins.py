"""How far spectrum and pitch jump at the template engine's joins, and in unbroken speech."""

from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from random import Random
from typing import NamedTuple

import numpy as np

from broadcastd.dsp.audio import Audio
from broadcastd.dsp.features import HOP
from broadcastd.dsp.join import Piece, joined
from broadcastd.japanese.words import Phrase
from broadcastd.synthesis.engines.template import TemplateEngine
from broadcastd.voice.keys import Rows
from broadcastd.voice.places import NOWHERE, Origin
from broadcastd.voice.store import Voice
from broadcastd.voice.takes.analysis import frames_of

Choice = Callable[[Sequence[Rows]], list[int]]

_SIDE = 10  # frames of sound on each side of a boundary
_BEFORE, _AFTER = _SIDE - 2, _SIDE + 1  # centred 15 ms from it, clear of the cross-fade


class Jump(NamedTuple):
    spectrum: float  # mel-cepstral distance in dB, level included
    pitch: float  # semitones; NaN unless both sides are voiced


class Join(NamedTuple):
    before: int  # rows of Voice.words
    after: int
    ours: Jump
    unbroken: tuple[Jump, Jump]  # the same boundary in each of the two takes
    mismatch: Jump  # between the two takes at the boundary itself: nothing, if they were one


def joins(voice: Voice, phrases: Iterable[Phrase], choose: Choice | None = None) -> list[Join]:
    """Every different join in the phrases that the template engine can say."""
    engine = TemplateEngine(voice)
    pairs = {
        (before, after): None
        for phrase in filter(engine.can_speak, dict.fromkeys(phrases))
        for before, after in pairwise(
            (choose or engine.select)(engine.candidates(phrase, "neutral"))
        )
        if voice.words["end"][before] != voice.words["start"][after]
    }
    found = []
    for before, after in pairs:
        end, start = int(voice.words["end"][before]), int(voice.words["start"][after])
        ours, first, second = (
            frames_of(across(voice, *cut)) for cut in ((end, start), (end, end), (start, start))
        )
        jumps = [_jump(frames[_BEFORE], frames[_AFTER]) for frames in (ours, first, second)]
        mismatch = _jump(first[_SIDE], second[_SIDE])
        found.append(Join(before, after, jumps[0], (jumps[1], jumps[2]), mismatch))
    return found


def origins(voice: Voice, sentences: Iterable[Sequence[Phrase]]) -> list[np.ndarray]:
    """The share of units from each Origin: as chosen, at best, and chosen with no regard to it."""
    engine, found = TemplateEngine(voice), ([], [], [])
    for sentence in sentences:
        for phrase, places in zip(sentence, engine.place_map.along(sentence), strict=True):
            if not engine.can_speak(phrase):
                continue
            candidates = engine.candidates(phrase, "neutral")
            chosen, blind = (engine.select(candidates, each) for each in (places, NOWHERE))
            for origins, choices in zip(found, (chosen, candidates, blind), strict=True):
                phrases = (voice.words["phrase"][rows] for rows in choices)
                origins += (engine.place_map.origins(rows, places).min() for rows in phrases)
    return [np.bincount(each, minlength=len(Origin)) / len(each) for each in found]


def at_random(seed: int = 0) -> Choice:
    chance = Random(seed)
    return lambda candidates: [int(chance.choice(rows.tolist())) for rows in candidates]


def percentile(found: Sequence[Join], rank: float = 50) -> tuple[Jump, Jump]:
    """At the joins, and at the same boundaries unbroken."""
    ours = [join.ours for join in found]
    unbroken = [each for join in found for each in join.unbroken]
    return Jump(*np.nanpercentile(ours, rank, 0)), Jump(*np.nanpercentile(unbroken, rank, 0))


def _jump(before: np.void, after: np.void) -> Jump:
    # The cepstra are an orthonormal transform of the natural logarithms of 26 bands' power.
    spectrum = 10 / np.log(10) * np.linalg.norm(before["mfcc"] - after["mfcc"]) / np.sqrt(26)
    voiced = before["pitch"] > 0 and after["pitch"] > 0
    pitch = abs(12 * np.log2(before["pitch"] / after["pitch"])) if voiced else np.nan
    return Jump(float(spectrum), float(pitch))


def across(voice: Voice, end: int, start: int, side: int = _SIDE * HOP) -> Audio:
    return joined([Piece(voice.audio, end - side, end), Piece(voice.audio, start, start + side)])

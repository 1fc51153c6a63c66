"""Training the aligner, and aligning with it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np
from numpy.typing import NDArray

from broadcastd.dsp.features import FRAME_RATE, HOP, Floats
from broadcastd.japanese.kana import phonemes
from broadcastd.japanese.words import Phrase
from broadcastd.messages import msg
from broadcastd.voice.alignment.acoustics import Acoustics, observations
from broadcastd.voice.alignment.manners import expected
from broadcastd.voice.alignment.transcript import (
    PHONE_STATES,
    Path,
    Transcript,
    decode,
    transcribe,
)
from broadcastd.voice.tables import PAUSE, Table
from broadcastd.voice.workers import Progress, unreported

Utterance = tuple[Table, Sequence[Phrase]]  # frames, and what they should say

_GAUSSIANS = (1, 1, 1, 2, 2, 4, 6)  # in each round of training
_TRAINING_FRAMES = 15 * 60 * FRAME_RATE  # one speaker's phones are known well enough by then
_ENOUGH_OF_A_PAIR = 4
_SHORTEST_STRAY_PAUSE = 12  # frames; a shorter gap inside a phrase is the closure of a consonant
_FAINT_EDGE = 3  # frames


@dataclass(frozen=True)
class Alignment:
    phones: Table  # times count from the start of the take; pauses are the gaps between rows
    states: NDArray[np.intp]  # of the HMM, for each frame


@dataclass(frozen=True)
class Aligner:
    acoustics: Acoustics

    @classmethod
    def train(cls, utterances: Sequence[Utterance], progress: Progress = unreported) -> Self | None:
        """By Viterbi training, from an alignment by voicing and level alone.

        None if no utterance is long enough for its text.
        """
        chosen = _training_set(utterances)
        if not chosen:
            return None
        transcripts = [transcript for _, transcript in chosen]
        known = [expected(frames) for frames, _ in chosen]
        observed = [observations(frames) for frames, _ in chosen]
        everything = np.concatenate(observed)
        states = [_evened(text, path) for text, path, _ in decode(known, transcripts)]
        for done, gaussians in enumerate(_GAUSSIANS, start=1):
            acoustics = Acoustics.fitted(everything, np.concatenate(states), gaussians)
            if done < len(_GAUSSIANS):
                both = map(np.add, map(acoustics.likelihoods, observed), known)
                states = [text.states[path] for text, path, _ in decode(both, transcripts)]
            progress(msg("Learning the speaker"), done, len(_GAUSSIANS))
        return cls(acoustics)

    def align(self, utterances: Sequence[Utterance]) -> list[Alignment | None]:
        """None where the sound is too short for its text. Many at once are faster."""
        alignments: list[Alignment | None] = [None] * len(utterances)
        transcripts = [transcribe(phrases) for _, phrases in utterances]
        frames = [frames for frames, _ in utterances]
        possible = [i for i, text in enumerate(transcripts) if text.shortest <= len(frames[i])]
        possible.sort(key=lambda i: len(frames[i]))
        heard = (self.acoustics.likelihoods(observations(frames[i])) for i in possible)
        decoded = decode(heard, [transcripts[i] for i in possible])
        for i, (text, path, likelihoods) in zip(possible, decoded, strict=True):
            fit = text.along(path, likelihoods) - likelihoods.max(axis=1)
            alignments[i] = Alignment(_timed_phones(text, path, frames[i], fit), text.states[path])
        return alignments


def _training_set(utterances: Sequence[Utterance]) -> list[tuple[Table, Transcript]]:
    """Every take with a rare pair of phones, then others by chance up to _TRAINING_FRAMES."""
    heard: Counter[tuple[str, str]] = Counter()
    rare, common = [], []
    for index in np.random.default_rng(0).permutation(len(utterances)):
        frames, phrases = utterances[index]
        sounds = [phonemes(phrase.kana) for phrase in phrases]
        if PHONE_STATES * sum(map(len, sounds)) > len(frames):
            continue
        pairs = [pair for phrase in sounds for pair in pairwise(phrase)]
        if any(heard[pair] < _ENOUGH_OF_A_PAIR for pair in pairs):
            heard.update(pairs)
            rare.append((frames, phrases))
        else:
            common.append((frames, phrases))
    room = _TRAINING_FRAMES - sum(len(frames) for frames, _ in rare)
    more = np.cumsum([len(frames) for frames, _ in common]).searchsorted(room)
    chosen = [(frames, transcribe(phrases)) for frames, phrases in (*rare, *common[:more])]
    return sorted(chosen, key=lambda take: len(take[0]))


def _evened(transcript: Transcript, path: Path) -> NDArray[np.intp]:
    """The states of each phone share its frames equally."""
    states, owners = transcript.states[path], transcript.owners[path]
    spoken = np.flatnonzero(owners >= 0)
    first, stop = (owners[spoken].searchsorted(owners[spoken], side) for side in ("left", "right"))
    thirds = PHONE_STATES * (np.arange(len(spoken)) - first) // (stop - first)
    states[spoken] += thirds - states[spoken] % PHONE_STATES
    return states


def _timed_phones(transcript: Transcript, path: Path, frames: Table, fit: Floats) -> Table:
    phones = transcript.phones.copy()
    spoken = np.flatnonzero(transcript.owners[path] >= 0)
    owners, rows = transcript.owners[path[spoken]], np.arange(len(phones))
    starts = spoken[owners.searchsorted(rows)]
    ends = spoken[owners.searchsorted(rows, side="right") - 1] + 1
    one_phrase = phones["phrase"][1:] == phones["phrase"][:-1]
    touching = one_phrase & (starts[1:] - ends[:-1] < _SHORTEST_STRAY_PAUSE)
    starts[1:][touching] = ends[:-1][touching]
    _share_evenly(starts, ends, touching & (phones["symbol"][1:] == phones["symbol"][:-1]))

    def total(values: Floats | NDArray[np.bool_]) -> NDArray[np.float64]:
        running = np.concatenate([[0], values.cumsum(dtype=np.float64)])
        return np.asarray(running[ends] - running[starts])

    lengths, voiced = ends - starts, total(frames["pitch"] > 0)
    phones["start"], phones["end"] = (edge * HOP for edge in _widened(starts, ends, len(path)))
    phones["left"] = phones["right"] = PAUSE
    phones["left"][1:][touching] = phones["symbol"][:-1][touching]
    phones["right"][:-1][touching] = phones["symbol"][1:][touching]
    phones["pitch"] = total(frames["pitch"]) / np.maximum(voiced, 1) * (2 * voiced >= lengths)
    phones["power"] = 10 * np.log10(total(10 ** (frames["power"] / 10)) / lengths + 1e-12)
    phones["score"] = total(fit) / lengths
    return phones


def _widened(starts: Path, ends: Path, frames: int) -> tuple[Path, Path]:
    """Extend phones into the pauses: their edges are too faint for the HMM to find."""
    gaps = np.append(starts, frames) - np.append(0, ends)
    gaps[1:-1] //= 2
    margins = np.minimum(gaps, _FAINT_EDGE)
    return starts - margins[:-1], ends + margins[1:]


def _share_evenly(starts: Path, ends: Path, continued: NDArray[np.bool_]) -> None:
    """Cut a long vowel into equal moras, since nothing in its sound marks the boundary."""
    for first, stop in pairwise([0, *np.flatnonzero(~continued) + 1, len(starts)]):
        if (count := stop - first) > 1:
            cuts = starts[first] + (ends[stop - 1] - starts[first]) * np.arange(1, count) // count
            starts[first + 1 : stop] = ends[first : stop - 1] = cuts

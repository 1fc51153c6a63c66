"""Training the aligner, and aligning with it."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np
from numpy.typing import NDArray

from broadcastd.dsp.features import FRAME_RATE, Floats
from broadcastd.japanese.kana import phonemes
from broadcastd.japanese.words import Phrase
from broadcastd.voice.alignment.acoustics import Acoustics, observations
from broadcastd.voice.alignment.boundaries import timed_phones
from broadcastd.voice.alignment.transcript import SILENCE, Transcript, transcribe
from broadcastd.voice.alignment.trellis import Path, best_paths
from broadcastd.voice.tables import Table
from broadcastd.voice.workers import Progress, unreported

Utterance = tuple[Table, Sequence[Phrase]]  # frames, and what they should say

_GAUSSIANS = (1, 1, 1, 1, 1, 1, 2, 2, 4, 6)  # in each round of training
_TRAINING_FRAMES = 15 * 60 * FRAME_RATE  # one speaker's phones are known well enough by then
_ENOUGH_OF_A_PHONE = 25
_ENOUGH_OF_A_PAIR = 8
_BATCH_FRAMES = 30_000
_SILENT_DB = 25  # under the loud frames of the take, for the flat start
_SILENT_FRAMES = 15


@dataclass(frozen=True)
class Alignment:
    phones: Table  # times count from the start of the take; pauses are the gaps between rows
    fit: Floats  # each frame's log-likelihood, less that of the state which suits it best


@dataclass(frozen=True)
class Aligner:
    acoustics: Acoustics
    familiar: frozenset[tuple[str, str]]  # pairs of phones that it heard often enough to judge

    @classmethod
    def train(cls, utterances: Sequence[Utterance], progress: Progress = unreported) -> Self | None:
        """By Viterbi training, from phones spread evenly over whatever is not silent.

        None if no utterance is long enough for its text.
        """
        lesson = _lesson(utterances)
        if not lesson:
            return None
        observed = [observations(frames) for frames, _ in lesson]
        transcripts = [transcript for _, transcript in lesson]
        states = [_flat_start(*take) for take in lesson]
        everything = np.concatenate(observed)
        for done, gaussians in enumerate(_GAUSSIANS, start=1):
            acoustics = Acoustics.fitted(everything, np.concatenate(states), gaussians)
            if done < len(_GAUSSIANS):
                paths = (path for path, _ in _decode(acoustics, observed, transcripts))
                states = [t.states[path] for t, path in zip(transcripts, paths, strict=True)]
            progress("Learning the speaker", done, len(_GAUSSIANS))
        pairs = Counter(pair for t in transcripts for pair in pairwise(t.phones["symbol"].tolist()))
        return cls(acoustics, frozenset(p for p, n in pairs.items() if n >= _ENOUGH_OF_A_PAIR))

    def align(self, utterances: Sequence[Utterance]) -> list[Alignment | None]:
        """None where the sound is too short for its text. Many at once are faster."""
        alignments: list[Alignment | None] = [None] * len(utterances)
        transcripts = [transcribe(phrases) for _, phrases in utterances]
        frames = [frames for frames, _ in utterances]
        possible = [i for i, text in enumerate(transcripts) if text.shortest <= len(frames[i])]
        possible.sort(key=lambda i: len(frames[i]))
        observed = [observations(frames[i]) for i in possible]
        decoded = _decode(self.acoustics, observed, [transcripts[i] for i in possible])
        for i, (path, likelihoods) in zip(possible, decoded, strict=True):
            fit = _along(path, transcripts[i], likelihoods) - likelihoods.max(axis=1)
            alignments[i] = Alignment(timed_phones(transcripts[i], path, frames[i], fit), fit)
        return alignments

    def scores(self, frames: Table, readings: Sequence[Sequence[Phrase]]) -> list[float]:
        """The log-likelihood of each reading of the same sound."""
        likelihoods = self.acoustics.likelihoods(observations(frames))
        transcripts = [transcribe(phrases) for phrases in readings]
        possible = [i for i, text in enumerate(transcripts) if text.shortest <= len(frames)]
        scores = [-np.inf] * len(readings)
        if possible:
            paths = best_paths([likelihoods] * len(possible), [transcripts[i] for i in possible])
            for i, path in zip(possible, paths, strict=True):
                tolls = transcripts[i].costs[np.unique(path)].sum()
                scores[i] = float(_along(path, transcripts[i], likelihoods).sum() - tolls)
        return scores


def _along(path: Path, transcript: Transcript, likelihoods: Floats) -> Floats:
    return likelihoods[np.arange(len(path)), transcript.states[path]]


def _decode(
    acoustics: Acoustics, observed: Sequence[Floats], transcripts: Sequence[Transcript]
) -> Iterator[tuple[Path, Floats]]:
    batches = np.cumsum([len(take) for take in observed]) // _BATCH_FRAMES
    for batch in np.unique(batches):
        takes = np.flatnonzero(batches == batch)
        likelihoods = [acoustics.likelihoods(observed[take]) for take in takes]
        paths = best_paths(likelihoods, [transcripts[take] for take in takes])
        yield from zip(paths, likelihoods, strict=True)


def _lesson(utterances: Sequence[Utterance]) -> list[tuple[Table, Transcript]]:
    """Takes from all over the script, and besides them any that holds a rare phone."""
    lesson = []
    heard: Counter[str] = Counter()
    length = 0
    for index in np.random.default_rng(0).permutation(len(utterances)):
        frames, phrases = utterances[index]
        sounds = [sound for phrase in phrases for sound in phonemes(phrase.kana)]
        if length < _TRAINING_FRAMES or min(heard[s] for s in sounds) < _ENOUGH_OF_A_PHONE:
            transcript = transcribe(phrases)
            if transcript.shortest <= len(frames):
                lesson.append((frames, transcript))
                heard.update(sounds)
                length += len(frames)
    return sorted(lesson, key=lambda take: len(take[0]))


def _flat_start(frames: Table, transcript: Transcript) -> NDArray[np.intp]:
    power = frames["power"]
    quiet, loud = np.percentile(power, (2, 95))
    sounding = power > min(max(loud - _SILENT_DB, quiet + 6), loud - 10)
    # Short gaps are the closures of consonants.
    edges = np.flatnonzero(sounding)
    gaps = np.diff(edges) <= _SILENT_FRAMES
    for start, end in zip(edges[:-1][gaps], edges[1:][gaps], strict=True):
        sounding[start:end] = True
    spoken = transcript.states[transcript.states != SILENCE]
    states = np.full(len(frames), SILENCE)
    states[sounding] = spoken[np.arange(sounding.sum()) * len(spoken) // sounding.sum()]
    return states

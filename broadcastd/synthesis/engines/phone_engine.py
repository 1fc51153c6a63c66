"""What the two engines that can say anything share, and the one cost that chooses between them."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from broadcastd.data import NEUTRAL
from broadcastd.dsp.join import joined
from broadcastd.japanese.words import Phrase
from broadcastd.synthesis.accenting import corrected_accents, with_accent
from broadcastd.synthesis.corpus import Corpus, Positions
from broadcastd.synthesis.digits import Digit
from broadcastd.synthesis.engines import Rendition
from broadcastd.voice.keys import Rows
from broadcastd.voice.places import NOWHERE, Places
from broadcastd.voice.prosody.model import FIRST_HALF, SECOND_HALF, Targets

_HALVES = [FIRST_HALF, SECOND_HALF]


class Flaws(NamedTuple):
    """Of the recordings that were chosen for a phrase, summed and divided by its phones."""

    pitch: float  # semitones from the targets
    length: float  # logarithms of the ratio to the targets
    spectrum: float  # cepstral distances from the targets
    spectral_jumps: float  # between the two takes at each join
    pitch_jumps: float  # the same, in semitones


# Fitted by least squares to which engine came nearer to the stand-in's own reading of a phrase.
WEIGHTS = Flaws(pitch=1.1, length=5.4, spectrum=0.95, spectral_jumps=0.07, pitch_jumps=0.4)


class PhoneEngine(ABC):
    name: str

    def __init__(self, corpus: Corpus) -> None:
        self._corpus = corpus
        self._chosen = lru_cache(256)(self._choose)  # the router asks for a cost, then for sound

    @abstractmethod
    def can_speak(self, phrase: Phrase) -> bool: ...

    @abstractmethod
    def select(self, targets: Targets, digits: Sequence[Digit] = ()) -> Rows:
        """For each phone, the rows of `Voice.phones` that say its first and its second half."""

    def speak(self, phrase: Phrase, style: str, places: Places = NOWHERE) -> Rendition:
        targets, halves = self._chosen(phrase, style)
        starts, ends = self._spans(halves)
        audio = joined(self._corpus.pieces(starts, ends))
        for accent in corrected_accents(phrase):
            bounds = np.append(0, ends - starts).cumsum()[::2]
            bounds = bounds * len(audio) // bounds[-1]  # each join has moved them a little
            audio = with_accent(audio, bounds, accent, targets.pitch[accent.lasts])
        return Rendition(audio, style)

    def cost(self, phrase: Phrase) -> float:
        """Measured in the neutral style, so that a style never changes the engine."""
        return float(np.dot(self.flaws(phrase), WEIGHTS))

    def flaws(self, phrase: Phrase) -> Flaws:
        corpus = self._corpus
        targets, halves = self._chosen(phrase, NEUTRAL)
        misfits = [corpus.misfit(rows, targets, at) for at, rows in enumerate(halves)]
        spectra = corpus.spectrum[halves, _HALVES]
        starts, ends = self._spans(halves)
        joins = np.flatnonzero(ends[:-1] != starts[1:])
        sums = (
            sum(misfit.pitch.trace() for misfit in misfits) / 2,
            sum(misfit.length.mean() for misfit in misfits),
            np.sqrt(((spectra - targets.spectrum[:, _HALVES]) ** 2).mean(axis=2)).sum() / 2,
            corpus.spectral_jumps(ends[joins], starts[joins + 1]).trace(),
            corpus.pitch_jumps(ends[joins], starts[joins + 1]).trace(),
        )
        return Flaws(*(float(each) / len(halves) for each in sums))

    def _choose(self, phrase: Phrase, style: str) -> tuple[Targets, Rows]:
        targets = self._corpus.targets(phrase, style)
        return targets, self.select(targets, self._corpus.digits.find(phrase))

    def _spans(self, halves: Rows) -> tuple[Positions, Positions]:
        """Where each half-phone starts and ends."""
        start, end = self._corpus.start[halves], self._corpus.end[halves]
        middle = (start + end) // 2
        is_first = np.array([True, False])
        return np.where(is_first, start, middle).ravel(), np.where(is_first, middle, end).ravel()

"""A voice's takes as a stock of phones, for the engines that say what nobody recorded."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from broadcastd.dsp.features import HOP, Floats
from broadcastd.dsp.join import Piece
from broadcastd.dsp.pitch import semitones
from broadcastd.japanese.words import Phrase
from broadcastd.synthesis.digits import Digit, RecordedDigits
from broadcastd.voice.keys import Rows
from broadcastd.voice.prosody.contexts import Contexts, Factor, contexts
from broadcastd.voice.prosody.model import Prosody, Targets
from broadcastd.voice.prosody.sounds import (
    NUMBERS,
    SILENCE,
    SONORANT,
    SOUNDS,
    UNLIKENESS,
    WHISPERED,
)
from broadcastd.voice.store import Voice

Positions = NDArray[np.int64]  # sample numbers in `Voice.audio`

_DOUBTFUL_SCORE = -8  # the aligner fitted one or two phones in a hundred this badly
# How a recording of a whole digit is ranked, before any join is tried.
_DIGIT_PITCH, _DIGIT_LENGTH, _DIGIT_NEIGHBOUR = 0.3, 1.5, 3.0


class Misfit(NamedTuple):
    """How far recordings are from one target phone, a row for each."""

    pitch: Floats  # semitones, for each half; 0 where the sound has no steady pitch
    length: Floats  # the logarithm of the ratio
    unsuited: Floats  # see Corpus.unsuited


class Corpus:
    """Every array has an item for each row of `Voice.phones`."""

    def __init__(self, voice: Voice) -> None:
        self.voice = voice
        self.prosody = Prosody.open(voice)
        measures = self.prosody.measures
        self.context: Contexts = np.ascontiguousarray(measures["context"])
        self.sound, self.left, self.right = self.context.T[: Factor.RIGHT + 1].copy()
        self.cluster = measures["cluster"].copy()
        self.pitch: Floats = measures["pitch"].copy()
        self.length: Floats = measures["length"].copy()
        self.spectrum: Floats = measures["spectrum"]
        self.start: Positions = voice.phones["start"].copy()
        self.end: Positions = voice.phones["end"].copy()
        self.style = voice.phones["style"].copy()
        self._doubtful = voice.phones["score"] < _DOUBTFUL_SCORE
        self._by_sound = [np.flatnonzero(self.sound == sound) for sound in range(len(SOUNDS))]
        self._diphones = np.zeros((len(SOUNDS), len(SOUNDS)), bool)
        self._diphones[self.left, self.sound] = self._diphones[self.sound, self.right] = True

    @cached_property
    def digits(self) -> RecordedDigits:
        return RecordedDigits(self.voice)

    def recordings(self, sound: int) -> Rows:
        return self._by_sound[sound]

    def has_diphones(self, firsts: NDArray[np.uint8], seconds: NDArray[np.uint8]) -> bool:
        return bool(self._diphones[firsts, seconds].all())

    def contexts(self, phrase: Phrase) -> Contexts:
        """A vowel is left voiced if the takes never whisper it between these neighbours."""
        context = contexts(phrase)
        sounds, lefts, rights = context.T[: Factor.RIGHT + 1]
        heard = self._diphones[lefts, sounds] & self._diphones[sounds, rights]
        for at in np.flatnonzero(WHISPERED[sounds] & ~heard):
            sounds[at] = NUMBERS[SOUNDS[sounds[at]].lower()]
        lefts[:], rights[:] = [SILENCE, *sounds[:-1]], [*sounds[1:], SILENCE]
        return context

    def targets(self, phrase: Phrase, style: str) -> Targets:
        """For a style that the voice lacks, those of its first style."""
        styles = self.voice.styles
        number = styles.index(style) if style in styles else 0
        return self.prosody.targets(self.contexts(phrase), number)

    def misfit(self, rows: Rows, targets: Targets, at: int) -> Misfit:
        steady = SONORANT[targets.context[at, Factor.SOUND]]
        return Misfit(
            np.abs(self.pitch[rows] - targets.pitch[at]) * steady,
            np.abs(self.length[rows] - targets.length[at]),
            self.unsuited(rows, targets),
        )

    def unsuited(self, rows: Rows, targets: Targets) -> Floats:
        """1 if a phone was read in another style, and 2 more if it may not be the sound named."""
        foreign = self.style[rows] != targets.style
        return np.asarray(foreign + np.float32(2) * self._doubtful[rows])

    def best_recordings(self, digit: Digit, targets: Targets, count: int) -> Rows:
        """The first rows of those whose prosody and neighbours are nearest, best first."""
        left = targets.context[digit.phones[0], Factor.LEFT]
        right = targets.context[digit.phones[-1], Factor.RIGHT]
        lasts = digit.firsts + len(digit.phones) - 1
        unlike = UNLIKENESS[left, self.left[digit.firsts]] + UNLIKENESS[right, self.right[lasts]]
        cost = _DIGIT_NEIGHBOUR * unlike
        for offset, at in enumerate(digit.phones):
            pitch, length, unsuited = self.misfit(digit.firsts + offset, targets, at)
            cost += _DIGIT_PITCH * pitch.mean(axis=1) + _DIGIT_LENGTH * length + unsuited
        return np.asarray(digit.firsts[cost.argsort(kind="stable")[:count]])

    def standardised(self, rows: Rows, frame: int) -> Floats:
        """Cepstra, less the mean of each row's clustered triphone and over its deviation."""
        mean, variance = self.prosody.spectra(self.cluster[rows])
        return np.asarray((self.spectrum[rows, frame] - mean[:, frame]) / variance[:, frame] ** 0.5)

    def pitch_jumps(self, ends: Positions, starts: Positions) -> Floats:
        """Semitones from each end to each start; 0 unless both are voiced."""
        before, after = (self.voice.frames["pitch"][at // HOP] for at in (ends - 1, starts))
        jumps = semitones(np.maximum(before, 1))[:, None] - semitones(np.maximum(after, 1))
        return np.asarray(np.abs(jumps) * np.outer(before > 0, after > 0))

    def spectral_jumps(self, ends: Positions, starts: Positions) -> Floats:
        """The distance between the frame after each end, in its own take, and each start."""
        cepstra = self.voice.frames["mfcc"]
        return distances(cepstra[ends // HOP], cepstra[starts // HOP])

    def pieces(self, starts: Positions, ends: Positions) -> list[Piece]:
        spans = zip(starts.tolist(), ends.tolist(), strict=True)
        return [Piece(self.voice.audio, start, end) for start, end in spans]


def distances(these: Floats, those: Floats) -> Floats:
    """The root of the mean squared difference, from each row of one to each row of the other."""
    squares = these @ (-2 * those.T)
    squares += np.einsum("ij,ij->i", these, these)[:, None]
    squares += np.einsum("ij,ij->i", those, those)
    return np.asarray(np.sqrt(np.maximum(squares, 0) / these.shape[1]))

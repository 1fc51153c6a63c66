"""Whether a take says its line. Where it fits badly, likely slips are tried in its place."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from broadcastd.dsp.audio import REFERENCE_LUFS
from broadcastd.dsp.features import HOP, Floats
from broadcastd.japanese.words import Phrase
from broadcastd.voice.alignment import Aligner, Alignment
from broadcastd.voice.checks.faults import FaultKind, TakeFault
from broadcastd.voice.checks.slips import omissions, wrong_numbers
from broadcastd.voice.tables import Table

# A misfit is the log-likelihood that a frame loses by saying the line, averaged over a window.
_SYLLABLE, _WORD = 12, 30  # windows, in frames
_DOUBTFUL = 6.0  # over a syllable: about a tenth of good phrases, and they get a second hearing
_CONVINCING = 40.0  # by which a slip must beat the line, in log-likelihood
_WORST_FRAME = 25.0
_ALIEN = 11.5  # over a word; more for a speaker whose good takes fit loosely
_ALIEN_TIMES_USUAL = 4.0
_AROUND = 25  # frames of the pauses that count with a phrase
_EXTRA_FRAMES = 10  # of voice, at a speaking level, that belong to no word of the line

_ANOTHER_LINE = TakeFault(
    FaultKind.MISREAD,
    "It says another line, or only part of this one. Rename it or record it again.",
)


@dataclass(frozen=True)
class WordCheck:
    aligner: Aligner
    alien: float  # the misfit over a word that no good take of this speaker reaches

    @classmethod
    def of(cls, aligner: Aligner, alignments: Iterable[Alignment]) -> Self:
        """From takes that are mostly good."""
        misfits = [_word_misfit(a.fit[span]) for a in alignments for span in _spans(a)]
        usual = float(np.percentile(misfits or [0], 75))
        return cls(aligner, max(_ALIEN, _ALIEN_TIMES_USUAL * usual))

    def fault(
        self, frames: Table, phrases: Sequence[Phrase], alignment: Alignment
    ) -> TakeFault | None:
        spans = _spans(alignment)
        alien = [_word_misfit(alignment.fit[span]) > self.alien for span in spans]
        if sum(alien) > max(2, len(phrases) / 2):
            return _ANOTHER_LINE
        extra = _unexplained(frames, alignment)
        for phrase, span, is_alien in zip(phrases, spans, alien, strict=True):
            if _misfit(alignment.fit[span], _SYLLABLE) < _DOUBTFUL:
                continue
            if slip := self._slip(frames[span], phrase):
                return _misread(f"In 「{phrase.text}」, it sounds as if {slip}")
            if is_alien:
                return _misread(f"Something else is said in place of 「{phrase.text}」")
            if extra[span].sum() >= _EXTRA_FRAMES:
                return _misread(f"There is an extra word or a noise at 「{phrase.text}」")
        return None

    def _slip(self, frames: Table, phrase: Phrase) -> str | None:
        slips = [*wrong_numbers(phrase), *omissions(phrase)]
        if not slips:
            return None
        readings = [[phrase], *([slip.phrase] for slip in slips)]
        own, *scores = self.aligner.scores(frames, readings)
        best = int(np.argmax(scores))
        if scores[best] < own + _CONVINCING:
            return None
        # The best of many wrong guesses is not worth telling: it must account for all the sound.
        (heard,) = self.aligner.align([(frames, readings[best + 1])])
        if not heard or _word_misfit(heard.fit) > self.alien:
            return None
        return (
            slips[best].description if _unexplained(frames, heard).sum() < _SYLLABLE / 2 else None
        )


def _misread(what: str) -> TakeFault:
    return TakeFault(FaultKind.MISREAD, f"{what}. Listen, and record it again.")


def _spans(alignment: Alignment) -> list[slice]:
    """The frames of each phrase, with some of the pauses around it."""
    phones = alignment.phones
    firsts = np.flatnonzero(np.diff(phones["phrase"], prepend=-1))
    starts, ends = phones["start"][firsts] // HOP, phones["end"][np.roll(firsts, -1) - 1] // HOP
    earliest, latest = np.append(0, ends[:-1]), np.append(starts[1:], len(alignment.fit))
    wide = np.maximum(starts - _AROUND, earliest), np.minimum(ends + _AROUND, latest)
    return list(map(slice, *wide))


def _misfit(fit: Floats, window: int) -> float:
    return -float(np.convolve(fit, np.ones(window) / window).min())


def _word_misfit(fit: Floats) -> float:
    """One rare sound can fit very badly in a good take. A wrong word fits badly throughout,
    or else, like 南 for 北, is short and fits far worse still.
    """
    return max(_misfit(np.maximum(fit, -_WORST_FRAME), _WORD), _misfit(fit, _SYLLABLE) / 3)


def _unexplained(frames: Table, alignment: Alignment) -> Floats:
    """1 for each frame of a pause in which someone speaks."""
    speaking = (frames["power"] > REFERENCE_LUFS - 10) & (frames["pitch"] > 0)
    for start, end in alignment.phones[["start", "end"]].tolist():
        speaking[start // HOP : end // HOP] = False
    return np.asarray(speaking, np.float32)

"""Gives a corrected word its accent by setting its pitch.

No engine is sure to find it unaided. A search only prefers the right pitch, so the same recordings
often win for two accents, and the stand-in's own falls are late and shallow.

The accent phrase rises by 3 semitones, and falls by 5 after the accented mora. A machine's takes
are passed over for a corrected word, since they may not have the accents of their lines.
"""

from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from broadcastd.dsp.audio import SAMPLE_RATE, Audio
from broadcastd.dsp.features import Floats
from broadcastd.dsp.join import Piece, joined
from broadcastd.dsp.repitch import repitched
from broadcastd.japanese.accent import accent_phrases, tones
from broadcastd.japanese.phones import mora_phones
from broadcastd.japanese.words import Phrase

# In semitones.
_RISE, _FALL = 3.0, 5.0
_SAG = 0.12  # for each mora: a level pitch sounds sung
_MARGIN = SAMPLE_RATE // 50


class Accent(NamedTuple):
    """An accent phrase that has a corrected word."""

    words: range  # of the phrase
    phones: range
    lasts: list[int]  # each mora's last phone
    highs: list[bool]  # for each mora

    def pattern(self, unaided: Floats) -> Floats:
        """Semitones for each half of each mora. `unaided` is the pitch that it would have had."""
        highs = np.repeat(self.highs, 2)
        has_risen = np.maximum.accumulate(highs)
        steps = np.where(highs, 0, np.where(has_risen, -_FALL, -_RISE))
        steps[1:][highs[:-1] & ~highs[1:]] /= 2  # a voice takes half a mora to fall
        sag = _SAG * (np.arange(len(highs)) - highs.argmax()) / 2
        return np.asarray(np.percentile(unaided, 75) + steps - sag, np.float32).reshape(-1, 2)

    def hertz(self, unaided: Floats, bounds: NDArray[np.int64], places: range) -> Floats:
        """At each of the places. `bounds` are those of the phrase's phones, in the same unit."""
        halves = bounds[self.lasts, None] + np.diff(bounds)[self.lasts, None] * [0.25, 0.75]
        contour = np.interp(places, halves.ravel(), self.pattern(unaided).ravel())
        return np.asarray(2 ** (contour / 12), np.float32)


def corrected_accents(phrase: Phrase) -> Iterator[Accent]:
    if not any(word.is_corrected for word in phrase.words):
        return
    bounds = [0, *accumulate(map(len, mora_phones(phrase)))]
    word = mora = 0
    for group in accent_phrases(phrase.words):
        highs = [high for contour in tones(group) for high in contour]
        if any(each.is_corrected for each in group):
            start, *ends = bounds[mora : mora + len(highs) + 1]
            words = range(word, word + len(group))
            yield Accent(words, range(start, ends[-1]), [end - 1 for end in ends], highs)
        word, mora = word + len(group), mora + len(highs)


def with_accent(audio: Audio, bounds: NDArray[np.int64], accent: Accent, unaided: Floats) -> Audio:
    """`bounds` are those of the phrase's phones in the audio. Other words are not touched."""
    start, end = int(bounds[accent.phones.start]), int(bounds[accent.phones.stop])
    first, stop = max(0, start - _MARGIN), min(len(audio), end + _MARGIN)
    changed = repitched(audio[first:stop], accent.hertz(unaided, bounds, range(first, stop)))
    before, after = Piece(audio, 0, start), Piece(audio, end, len(audio))
    pieces = before, Piece(changed, start - first, end - first), after
    return joined(piece for piece in pieces if piece.start < piece.end)

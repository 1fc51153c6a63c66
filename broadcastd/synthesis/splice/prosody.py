"""Gives a spliced word its accent and its rhythm (Arai et al., 3.4 and 3.5)."""

from collections.abc import Sequence

import numpy as np

from broadcastd.dsp.audio import SAMPLE_RATE, Audio
from broadcastd.dsp.features import Floats
from broadcastd.dsp.picola import FASTEST, SLOWEST, Picola
from broadcastd.dsp.repitch import repitched
from broadcastd.synthesis.corpus import Corpus
from broadcastd.synthesis.splice.joints import Spliced
from broadcastd.voice.prosody.contexts import Factor
from broadcastd.voice.prosody.model import Targets
from broadcastd.voice.prosody.sounds import CONSONANT, SONORANT, VOICELESS

_AUDIBLE_SEMITONES = 1.5  # a mora of the other tone that is nearer than this passes as it is
_TOLERATED_RATIO = 1.3  # of a phone's length to its target
_PICOLA_DELAY = SAMPLE_RATE * 3 // 100


def accent_differs(
    corpus: Corpus, phones: Sequence[tuple[int, int]], targets: Targets, span: range
) -> bool:
    rows, context = np.array(phones), targets.context[span]
    wrong = corpus.context[rows, Factor.HIGH] != context[:, Factor.HIGH, None]
    audible = np.abs(corpus.pitch[rows, [0, 1]] - targets.pitch[span]) > _AUDIBLE_SEMITONES
    sounds = context[:, Factor.SOUND]
    return bool((wrong & audible)[SONORANT[sounds] & ~CONSONANT[sounds]].any())


def borrowed_pattern(corpus: Corpus, targets: Targets, span: range) -> Floats:
    """Semitones for each half of each mora's last phone, from a recording with the same accent.

    Of several, the nearest to the prosody model suits this place in the phrase. With none, the
    model's own contour serves.
    """
    moras = [at for at in span if not CONSONANT[targets.context[at, Factor.SOUND]]]
    recorded = np.flatnonzero(~CONSONANT[corpus.sound])
    firsts = np.arange(len(recorded) - len(moras) + 1)
    for offset, at in enumerate(moras):
        context = corpus.context[recorded[firsts + offset]]
        within = (context[:, Factor.MORAS_BEFORE] > 0) | (offset == 0)
        firsts = firsts[within & (context[:, Factor.HIGH] == targets.context[at, Factor.HIGH])]
    wanted = targets.pitch[moras]
    patterns = corpus.pitch[recorded[firsts[:, None] + np.arange(len(moras))]]
    if not len(patterns):
        return wanted
    return np.asarray(patterns[((patterns - wanted) ** 2).sum(axis=(1, 2)).argmin()])


def with_pattern(word: Spliced, pattern: Floats, targets: Targets, span: range) -> Spliced:
    lasts = np.flatnonzero(~CONSONANT[targets.context[span, Factor.SOUND]])
    starts, lengths = word.bounds[lasts], np.diff(word.bounds)[lasts]
    places = starts[:, None] + lengths[:, None] * [0.25, 0.75]
    contour = np.interp(np.arange(len(word.audio)), places.ravel(), pattern.ravel())
    return word._replace(audio=repitched(word.audio, (2 ** (contour / 12)).astype(np.float32)))


def timed(word: Spliced, targets: Targets, span: range) -> Audio:
    """A phone that is far too long or short goes toward its target. The others are untouched."""
    ratios = np.diff(word.bounds) / np.exp(targets.length[span])
    rates = (ratios / ratios.clip(1 / _TOLERATED_RATIO, _TOLERATED_RATIO)).clip(SLOWEST, FASTEST)
    rates[VOICELESS[targets.context[span, Factor.SOUND]] & (rates < 1)] = 1  # a burst would double
    if (rates == 1).all():
        return word.audio
    # PICOLA's last splice, which makes the length exact, falls in this silence.
    silence = 2 * _PICOLA_DELAY
    blocks = np.split(np.pad(word.audio, (0, silence)), word.bounds + _PICOLA_DELAY)
    picola = Picola()
    stretched = list(map(picola.process, blocks, [1, *rates, 1]))
    return np.concatenate([*stretched, picola.flush()])[:-silence]

"""Makes one word of recorded stretches: joints, power, accent and rhythm (Arai et al., 3.2-3.5).

A joint falls at the least low-frequency power in a voiceless fricative, the least power in a
plosive, and the least spectral distance in a voiced sound. Unlike the paper, we borrow a pitch
pattern or change a length only where a mora is clearly off. Voiceless sounds are never lengthened.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from broadcastd.dsp.audio import SAMPLE_RATE, Audio
from broadcastd.dsp.features import HOP, Floats
from broadcastd.dsp.join import Piece, joined
from broadcastd.dsp.picola import FASTEST, SLOWEST, Picola
from broadcastd.dsp.repitch import repitched
from broadcastd.synthesis.corpus import Corpus, Positions, distances
from broadcastd.voice.prosody.contexts import Factor
from broadcastd.voice.prosody.model import Targets
from broadcastd.voice.prosody.sounds import CONSONANT, SONORANT, VOICELESS, VOICELESS_FRICATIVE

MARGIN = SAMPLE_RATE // 50  # kept before and after a word, for the joins with its neighbours

_LOW_PASS = SAMPLE_RATE // 2000  # averaging this many samples keeps what is below about 1 kHz
_GAIN_RAMP = 5 * HOP  # samples after a joint until the gain is back at 1
_LARGEST_GAIN = 2.0  # more would turn the murmur in a closure into a sound

_AUDIBLE_SEMITONES = 1.5  # a mora of the wrong tone keeps its pitch if it is closer than this
_TOLERATED_RATIO = 1.3  # of a phone's length to its target
_PICOLA_DELAY = SAMPLE_RATE * 3 // 100


class Spliced(NamedTuple):
    audio: Audio
    bounds: Positions  # of its phones, between the margins


def spliced(corpus: Corpus, phones: Sequence[tuple[int, int]]) -> Spliced:
    """Each phone is given as the row that begins it and the row that ends it."""
    starts, ends = [int(corpus.start[phones[0][0]]) - MARGIN], []
    lengths = [MARGIN]
    for first, second in phones:
        leave = enter = int(corpus.start[first])
        if first != second:
            leave, enter = joint(corpus, first, second)
            ends.append(leave)
            starts.append(enter)
        lengths.append(leave - corpus.start[first] + corpus.end[second] - enter)
    ends.append(int(corpus.end[phones[-1][1]]) + MARGIN)
    pieces = corpus.pieces(np.array(starts), np.array(ends))
    for at in range(1, len(pieces)):
        pieces[at] = _power_matched(corpus, pieces[at], _level(corpus, ends[at - 1]))
    audio = joined(pieces)  # which shifts each into phase with the last
    return Spliced(audio, np.cumsum(lengths) * len(audio) // (sum(lengths) + MARGIN))


def joint(corpus: Corpus, first: int, second: int) -> tuple[int, int]:
    """Where to leave one recording of a sound, and where to enter another."""
    sound = corpus.sound[first]
    here, there = _inner_frames(corpus, first), _inner_frames(corpus, second)
    if VOICELESS[sound]:
        low = bool(VOICELESS_FRICATIVE[sound])
        leave, enter = (min(each, key=lambda at: _level(corpus, at, low)) for each in (here, there))
        return int(leave), int(enter)
    cepstra = corpus.voice.frames["mfcc"][:, 1:]  # without the power, which is matched anyway
    apart = distances(cepstra[here // HOP], cepstra[there // HOP])
    leave, enter = np.unravel_index(apart.argmin(), apart.shape)
    return int(here[leave]), int(there[enter])


def _inner_frames(corpus: Corpus, row: int) -> Positions:
    """The middles of the frames that are clear of the phone's neighbours."""
    start, end = corpus.start[row], corpus.end[row]
    clear = (end - start) // 5
    middles = np.arange(start // HOP, end // HOP + 1) * HOP + HOP // 2
    inner = middles[(middles >= start + clear) & (middles <= end - clear)]
    return inner if len(inner) else np.array([(start + end) // 2])


def _level(corpus: Corpus, at: int, low: bool = False) -> float:
    frame = corpus.voice.sound(max(0, at - HOP), at + HOP)
    if low:
        frame = np.convolve(frame, np.full(_LOW_PASS, 1 / _LOW_PASS, np.float32), "valid")
    return float(np.sqrt(np.mean(frame**2))) + 1e-6


def _power_matched(corpus: Corpus, piece: Piece, level: float) -> Piece:
    """The piece, starting at `level` and returning to its own."""
    lead = min(MARGIN, piece.start)
    length = piece.end - piece.start
    audio = corpus.voice.sound(piece.start - lead, piece.end + MARGIN)
    gain = np.clip(level / _level(corpus, piece.start), 1 / _LARGEST_GAIN, _LARGEST_GAIN)
    audio *= np.interp(np.arange(len(audio)), [lead, lead + min(_GAIN_RAMP, length)], [gain, 1])
    return Piece(audio, lead, lead + length)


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

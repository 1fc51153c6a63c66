"""Joins recorded stretches inside the sounds that they share (Arai et al., 3.2 and 3.3)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from broadcastd.dsp.audio import SAMPLE_RATE, Audio
from broadcastd.dsp.features import HOP
from broadcastd.dsp.join import Piece, joined
from broadcastd.synthesis.corpus import Corpus, Samples, distances
from broadcastd.voice.prosody import sounds

MARGIN = SAMPLE_RATE // 50  # kept before and after a word, for the joins with its neighbours

_LOW_PASS = SAMPLE_RATE // 2000  # a mean of so many samples passes what is under about 1 kHz
_RETURN = 5 * HOP  # a gain is back to 1 within a few frames
_LARGEST_GAIN = 2.0  # more would turn the murmur in a closure into a sound


class Spliced(NamedTuple):
    audio: Audio
    bounds: Samples  # of its phones, between the margins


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
    if sounds.VOICELESS[sound]:
        low = bool(sounds.VOICELESS_FRICATIVE[sound])
        leave, enter = (min(each, key=lambda at: _level(corpus, at, low)) for each in (here, there))
        return int(leave), int(enter)
    cepstra = corpus.voice.frames["mfcc"][:, 1:]  # without the power, which is matched anyway
    apart = distances(cepstra[here // HOP], cepstra[there // HOP])
    leave, enter = np.unravel_index(apart.argmin(), apart.shape)
    return int(here[leave]), int(there[enter])


def _inner_frames(corpus: Corpus, row: int) -> Samples:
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
    """It begins at the level at which the piece before it ended."""
    lead = min(MARGIN, piece.start)
    length = piece.end - piece.start
    audio = corpus.voice.sound(piece.start - lead, piece.end + MARGIN)
    gain = np.clip(level / _level(corpus, piece.start), 1 / _LARGEST_GAIN, _LARGEST_GAIN)
    audio *= np.interp(np.arange(len(audio)), [lead, lead + min(_RETURN, length)], [gain, 1])
    return Piece(audio, lead, lead + length)

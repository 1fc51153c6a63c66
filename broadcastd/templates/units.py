"""A unit is a word with its left and right context, within its node (Segi et al. 2013, VI).

Unlike the paper's, it also holds its tones. A node is named for the first variable of its phrase,
so all phrases that open with [latitude] share recordings, in any template. Those that end a
sentence are a node apart.
"""

from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

from broadcastd.japanese.accent import tones
from broadcastd.japanese.kana import phonemes
from broadcastd.japanese.phones import devoiced
from broadcastd.japanese.words import Break, Phrase

PAUSE = "pause"
STOP = "stop"


class Unit(NamedTuple):
    """Any recording of a unit can stand for any other, with no change of pitch or spectrum."""

    node: str | None
    left: str  # the sound before, with ˉ if high and in brackets if whispered; or PAUSE
    kana: str
    tones: tuple[bool, ...]  # whether each mora is high
    right: str  # the sound after; or PAUSE, or STOP at the end of a sentence


@lru_cache(maxsize=4096)
def units(phrase: Phrase) -> tuple[Unit, ...]:
    """One for each word."""
    contours = tones(phrase.words)
    whispered = devoiced(phrase)
    firsts, lasts = [], []
    for word, highs, end in zip(
        phrase.words, contours, accumulate(map(len, contours)), strict=True
    ):
        sounds = phonemes(word.kana)
        firsts.append(_toned(sounds[0], highs[0]))
        lasts.append(f"({sounds[-1]})" if whispered[end - 1] else _toned(sounds[-1], highs[-1]))
    lefts = [PAUSE, *lasts[:-1]]
    rights = [*firsts[1:], STOP if phrase.end is Break.STOP else PAUSE]
    return tuple(
        Unit(phrase.node, left, word.kana, highs, right)
        for left, word, highs, right in zip(lefts, phrase.words, contours, rights, strict=True)
    )


def _toned(phoneme: str, high: bool) -> str:
    return f"ˉ{phoneme}" if high else phoneme

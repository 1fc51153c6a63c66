"""A unit is a word with its left and right context, within its node (Segi et al. 2013, VI)."""

from functools import lru_cache
from typing import NamedTuple

from broadcastd.japanese.accent import tones
from broadcastd.japanese.kana import phonemes
from broadcastd.japanese.words import Break, Phrase

PAUSE = "pause"
STOP = "stop"

_VOICELESS = frozenset({"k", "s", "sh", "t", "ch", "ts", "h", "f", "p", "ky", "hy", "py"})


class Unit(NamedTuple):
    """Any recording of a unit can stand for any other, with no change of pitch or spectrum."""

    node: str | None
    left: str  # the sound before, marked ˉ if high; or PAUSE
    kana: str
    tones: tuple[bool, ...]  # whether each mora is high
    right: str  # the sound after, likewise; or PAUSE, or STOP at the end of a sentence


def units(phrase: Phrase) -> tuple[Unit, ...]:
    """One for each word."""
    words = list(zip((word.kana for word in phrase.words), tones(phrase.words), strict=True))
    lefts = [PAUSE, *(_last_sound(kana, highs[-1]) for kana, highs in words[:-1])]
    rights = [_first_sound(kana, highs[0]) for kana, highs in words[1:]]
    rights.append(STOP if phrase.end is Break.STOP else PAUSE)
    return tuple(
        Unit(phrase.node, left, kana, highs, right)
        for left, (kana, highs), right in zip(lefts, words, rights, strict=True)
    )


@lru_cache(maxsize=4096)
def _first_sound(kana: str, high: bool) -> str:
    return _toned(phonemes(kana)[0], high)


@lru_cache(maxsize=4096)
def _last_sound(kana: str, high: bool) -> str:
    """The u of ヒャク may be whispered and that of ジュー never is, so it is written U."""
    *before, last = phonemes(kana)
    may_whisper = last in ("i", "u") and not _VOICELESS.isdisjoint(before[-1:])
    return _toned(last.upper() if may_whisper else last, high)


def _toned(phoneme: str, high: bool) -> str:
    return f"ˉ{phoneme}" if high else phoneme

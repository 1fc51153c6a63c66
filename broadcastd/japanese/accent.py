"""Tokyo pitch accent: an accent phrase rises after its first mora and falls at most once."""

from collections.abc import Iterable, Sequence

from broadcastd.japanese.kana import moras
from broadcastd.japanese.words import Word


def accent_phrases(words: Iterable[Word]) -> list[tuple[Word, ...]]:
    groups: list[tuple[Word, ...]] = []
    for word in words:
        if word.joins and groups:
            groups[-1] += (word,)
        else:
            groups.append((word,))
    return groups


def nucleus(accent_phrase: Sequence[Word]) -> int:
    """The mora, from 1, after which the accent phrase falls; 0 if it stays high."""
    before = 0
    for word in accent_phrase:
        if word.accent:
            return before + word.accent
        before += len(moras(word.kana))
    return 0


def tones(words: Iterable[Word]) -> tuple[tuple[bool, ...], ...]:
    """For each word, whether each of its moras is high."""
    contours = []
    for group in accent_phrases(words):
        fall, first = nucleus(group), 1
        for word in group:
            positions = range(first, first + len(moras(word.kana)))
            contours.append(tuple(_is_high(position, fall) for position in positions))
            first = positions.stop
    return tuple(contours)


def _is_high(position: int, fall: int) -> bool:
    if position == 1:
        return fall == 1
    return fall == 0 or position <= fall

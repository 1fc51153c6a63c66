"""How long phrases take to say, before anyone has said them."""

from collections.abc import Iterable
from functools import cache

from broadcastd.japanese.kana import moras
from broadcastd.japanese.words import Break, Phrase

MORAS_A_SECOND = 7.0
_PAUSE_SECONDS = {Break.MARK: 0.15, Break.COMMA: 0.3, Break.STOP: 0.5}


def seconds_of(phrases: Iterable[Phrase]) -> float:
    return sum(
        sum(_length(word.kana) for word in phrase.words) / MORAS_A_SECOND
        + _PAUSE_SECONDS[phrase.end]
        for phrase in phrases
    )


@cache
def _length(kana: str) -> int:
    return len(moras(kana))

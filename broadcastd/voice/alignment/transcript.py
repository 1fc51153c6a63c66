"""What a take should say, as a left-to-right chain of HMM states."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from broadcastd.japanese.accent import tones
from broadcastd.japanese.devoicing import devoiced
from broadcastd.japanese.kana import MORA_PHONEMES, moras, phonemes
from broadcastd.japanese.words import Phrase
from broadcastd.voice.tables import PHONE, Table

PHONE_STATES = 3
WHISPERED = ("I", "U")
SOUNDS = (*sorted({sound for mora in MORA_PHONEMES.values() for sound in mora}), *WHISPERED)
SILENCE = PHONE_STATES * len(SOUNDS)  # the one state of a pause
STATES = SILENCE + 1

_FIRST_STATE = {sound: PHONE_STATES * number for number, sound in enumerate(SOUNDS)}
_STRAY_PAUSE_COST = 60.0  # in log-likelihood: more than the closure of a t or k could gain


@dataclass(frozen=True)
class Transcript:
    """Every word may have a pause on either side of it, and every pause may be passed over."""

    phones: Table  # with no times yet
    states: NDArray[np.intp]
    owners: NDArray[np.intp]  # each state's row in `phones`; -1 for a pause
    costs: NDArray[np.float32]  # of entering each state

    @property
    def shortest(self) -> int:
        """In frames."""
        return PHONE_STATES * len(self.phones)


def transcribe(phrases: Sequence[Phrase]) -> Transcript:
    rows: list[tuple[int, int, str, int, bool, bool]] = []
    links = [(SILENCE, -1, 0.0)]
    words = 0
    for number, phrase in enumerate(phrases):
        for place, word in enumerate(_words(phrase), start=1):
            for symbol, mora, high, whispered in word:
                first = _FIRST_STATE[symbol.upper() if whispered else symbol]
                links += [(first + state, len(rows), 0.0) for state in range(PHONE_STATES)]
                rows.append((number, words, symbol, mora, high, whispered))
            links.append((SILENCE, -1, _STRAY_PAUSE_COST if place < len(phrase.words) else 0.0))
            words += 1
    phones = np.zeros(len(rows), PHONE)
    phones[["phrase", "word", "symbol", "mora", "high", "devoiced"]] = rows
    states, owners, costs = zip(*links, strict=True)
    return Transcript(phones, np.array(states), np.array(owners), np.array(costs, np.float32))


@lru_cache(maxsize=1024)
def _words(phrase: Phrase) -> list[list[tuple[str, int, bool, bool]]]:
    """For each phone of each word: its symbol, its mora, and whether it is high and whispered."""
    whispered = devoiced(phrase)
    words = []
    before = 0
    for word, highs in zip(phrase.words, tones(phrase.words), strict=True):
        words.append(
            [
                (symbol, before + mora, highs[mora], whispered[before + mora] and symbol in "iu")
                for symbol, mora in zip(phonemes(word.kana), _mora_numbers(word.kana), strict=True)
            ]
        )
        before += len(highs)
    return words


def _mora_numbers(kana: str) -> Iterator[int]:
    for number, mora in enumerate(moras(kana)):
        yield from [number] * len(MORA_PHONEMES.get(mora, "ー"))

"""A phone's full context: its neighbours, its accent and its place in the phrase."""

from collections.abc import Iterator
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from broadcastd.japanese.accent import accent_phrases, nucleus, tones
from broadcastd.japanese.kana import moras
from broadcastd.japanese.phones import mora_phones
from broadcastd.japanese.words import Break, Phrase
from broadcastd.voice.prosody.sounds import NUMBERS, SILENCE

Contexts = NDArray[np.uint8]  # a row for each phone, a column for each Factor

LARGEST = 24  # counts stop here
_NO_TONE = 2
_NUCLEUS = 8  # FROM_NUCLEUS of the accented mora; 0 is an accent phrase that does not fall


class Factor(IntEnum):
    SOUND = 0
    LEFT = 1
    RIGHT = 2
    HIGH = 3
    HIGH_BEFORE = 4
    HIGH_AFTER = 5
    FROM_NUCLEUS = 6
    MORAS_INTO_GROUP = 7  # a group is an accent phrase
    MORAS_LEFT_IN_GROUP = 8
    GROUPS_BEFORE = 9
    GROUPS_AFTER = 10
    FALLS_BEFORE = 11  # each fall lowers the pitch of all that follows it
    AFTER_FALL = 12  # the group before this one fell
    MORAS_BEFORE = 13
    MORAS_AFTER = 14
    ENDS_SENTENCE = 15


def contexts(phrase: Phrase) -> Contexts:
    phones = mora_phones(phrase)
    sounds, sizes = [NUMBERS[sound] for mora in phones for sound in mora], list(map(len, phones))
    places = np.repeat(np.minimum(list(_places(phrase)), LARGEST), sizes, axis=0)
    neighbours = [SILENCE, *sounds[:-1]], [*sounds[1:], SILENCE]
    return np.column_stack([sounds, *neighbours, places]).astype(np.uint8)


def _places(phrase: Phrase) -> Iterator[tuple[int, ...]]:
    """For each mora, the factors from HIGH on."""
    highs = [_NO_TONE, *(high for word in tones(phrase.words) for high in word), _NO_TONE]
    groups = accent_phrases(phrase.words)
    falls = [nucleus(group) for group in groups]
    at = 0
    for index, (group, fall) in enumerate(zip(groups, falls, strict=True)):
        length = sum(len(moras(word.kana)) for word in group)
        for into in range(length):
            yield (
                *(highs[at + 1], highs[at], highs[at + 2]),
                max(1, _NUCLEUS + into + 1 - fall) if fall else 0,
                *(into, length - 1 - into),
                *(index, len(groups) - 1 - index),
                *(sum(map(bool, falls[:index])), index > 0 and falls[index - 1] > 0),
                *(at, len(highs) - 3 - at),
                phrase.end is Break.STOP,
            )
            at += 1

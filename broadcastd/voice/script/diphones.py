"""The steps from one sound to the next that Japanese has, and those that a phrase holds."""

from itertools import pairwise, product

from broadcastd.japanese.accent import tones
from broadcastd.japanese.devoicing import devoiced
from broadcastd.japanese.kana import MORA_PHONEMES, VOWELS, moras, phonemes
from broadcastd.japanese.words import Phrase

PAUSE = "pause"

Diphone = tuple[str, str]

_SYLLABLES = [sounds for sounds in MORA_PHONEMES.values() if sounds[-1] in VOWELS]
_ONSETS = {sounds[0] for sounds in _SYLLABLES}
_DOUBLED = ("k", "ky", "s", "sh", "t", "ch", "ts", "p", "py", "h", "f", "g", "z", "j", "d", "b")

DIPHONES: frozenset[Diphone] = frozenset(
    [
        *((sounds[0], sounds[1]) for sounds in _SYLLABLES if len(sounds) == 2),
        *product((PAUSE, *VOWELS, "N"), _ONSETS),
        *product(VOWELS, ("N", "cl", PAUSE)),
        *product(("cl",), (*_DOUBLED, PAUSE)),
        ("N", PAUSE),
    ]
)


def diphones(phrase: Phrase) -> set[Diphone]:
    """A whispered vowel is written in capitals, since it cannot stand for a voiced one."""
    sounds = [sound for mora in _moras(phrase) for sound in mora]
    return set(pairwise([PAUSE, *sounds, PAUSE]))


def toned_moras(phrase: Phrase) -> set[tuple[tuple[str, ...], bool]]:
    """Each voiced mora, with whether it is high."""
    highs = (high for word in tones(phrase.words) for high in word)
    return {pair for pair in zip(_moras(phrase), highs, strict=True) if pair[0][-1] in VOWELS}


def _moras(phrase: Phrase) -> list[tuple[str, ...]]:
    sounds = iter(phonemes(phrase.kana))
    spelled = (mora for word in phrase.words for mora in moras(word.kana))
    found = []
    for mora, whispered in zip(spelled, devoiced(phrase), strict=True):
        *onset, last = (next(sounds) for _ in MORA_PHONEMES.get(mora, "ー"))
        found.append((*onset, last.upper() if whispered else last))
    return found

"""Phonemes by number, and the classes that they fall into."""

import numpy as np
from numpy.typing import NDArray

from broadcastd.japanese import phones
from broadcastd.voice.tables import PAUSE

# Stored voices hold these numbers. I and U are the whispered vowels.
SOUNDS = (PAUSE, *phones.WHISPERED, *phones.PHONEMES)
NUMBERS = {sound: number for number, sound in enumerate(SOUNDS)}
SILENCE = NUMBERS[PAUSE]

SoundClass = NDArray[np.bool_]  # indexed by a sound's number


def sound_class(members: str) -> SoundClass:
    return np.isin(SOUNDS, members.split())


VOWEL = sound_class("a i u e o")
WHISPERED = sound_class("I U")
SEMIVOWEL = sound_class("y w")
NASAL = sound_class("N n ny m my")
FLAP = sound_class("r ry")
CONTRACTED = sound_class("ky gy ny hy by py my ry ty dy")
VOICELESS_FRICATIVE = sound_class("s sh h hy f ts I U")
VOICELESS_PLOSIVE = sound_class("k ky t ty p py ch cl")
VOICELESS = VOICELESS_FRICATIVE | VOICELESS_PLOSIVE
SONORANT = VOWEL | SEMIVOWEL | NASAL | FLAP  # their pitch is steady enough to compare
CONSONANT = ~(VOWEL | WHISPERED | sound_class(f"N cl {PAUSE}"))  # a vowel always follows

CLASSES = (
    *(VOWEL, WHISPERED, SEMIVOWEL, NASAL, FLAP, CONTRACTED, SONORANT, CONSONANT),
    *(VOICELESS, VOICELESS_FRICATIVE, VOICELESS_PLOSIVE),
    sound_class("p py b by m my f v w"),  # labial
    sound_class("t ty d dy n s z ts r"),  # alveolar
    sound_class("sh j ch ny hy ry y i I"),  # palatal
    sound_class("k ky g gy"),  # velar
    sound_class("b by d dy g gy z j v"),  # voiced obstruents
    sound_class("s sh z j ts ch"),  # sibilants
    sound_class("i I e y"),  # front
    sound_class("u U o w"),  # rounded
)

_MEMBERSHIP = np.array(CLASSES).T
_DIFFERENCES = (_MEMBERSHIP[:, None] != _MEMBERSHIP).sum(axis=2)
# How badly one sound stands in for another as a neighbour: 0 for itself, 0.4 to 1 for the others,
# and 2 for a silence, since a sound that dies away cannot pass for one that goes on.
UNLIKENESS = (0.4 + 0.6 * _DIFFERENCES / _DIFFERENCES.max()).astype(np.float32)
UNLIKENESS[SILENCE] = UNLIKENESS[:, SILENCE] = 2
np.fill_diagonal(UNLIKENESS, 0)

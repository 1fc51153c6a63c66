"""The rows of a voice's tables. `start` and `end` count samples of `Voice.audio`."""

import numpy as np
from numpy.typing import NDArray

from broadcastd.dsp.features import CEPSTRA

Table = NDArray[np.void]

PAUSE = "pau"  # a phone's neighbour at the edge of a phrase, or beside a stray pause

# One for every HOP samples: the frame of a sample is `sample // HOP`.
FRAME = np.dtype(
    [
        ("pitch", "<f4"),  # Hz; 0 if unvoiced
        ("power", "<f4"),  # dB of full scale
        ("mfcc", "<f4", (CEPSTRA,)),  # c0 to c12
    ]
)
# Phrases, words and phones are in the order spoken, and each names the first of its parts.
PHRASE = np.dtype(
    [
        ("start", "<i8"),
        ("end", "<i8"),
        ("take", "<i4"),  # in Voice.take_ids
        ("style", "<i4"),  # in Voice.styles
        ("first_word", "<i4"),
        ("words", "<i4"),
        ("opens", "?"),  # it begins a sentence
        ("closes", "?"),  # it ends one
        ("key", "<u8"),  # keys.phrase_key
    ]
)
WORD = np.dtype(
    [
        ("start", "<i8"),
        ("end", "<i8"),
        ("phrase", "<i4"),
        ("style", "<i4"),
        ("first_phone", "<i4"),
        ("phones", "<i4"),
        ("key", "<u8"),  # its unit, by keys.unit_keys
        ("pitch", "<f4", (2,)),  # semitones at its start and end, carried across what is unvoiced
        ("oddness", "<f4"),  # 0 for a typical recording of its unit; see build.py
    ]
)
# A word's phones are exactly `phonemes(word.kana)`. Pauses have no rows.
PHONE = np.dtype(
    [
        ("start", "<i8"),
        ("end", "<i8"),
        ("phrase", "<i4"),
        ("word", "<i4"),
        ("style", "<i4"),
        ("symbol", "<U3"),
        ("left", "<U3"),
        ("right", "<U3"),
        ("mora", "<i2"),  # within the phrase, from 0
        ("high", "?"),  # the mora's tone
        ("devoiced", "?"),  # by rule
        ("pitch", "<f4"),  # Hz, the mean of its voiced frames; 0 if most are not
        ("power", "<f4"),  # dB of full scale
        ("score", "<f4"),  # how well it fits its model, a frame: 0 at best, and negative
    ]
)
TABLES = {"frames": FRAME, "phrases": PHRASE, "words": WORD, "phones": PHONE}

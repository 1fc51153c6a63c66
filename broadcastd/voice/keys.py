"""Units and phrases are stored as numbers, so that a voice opens without reading its script."""

import hashlib
from array import array
from bisect import bisect_left
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from broadcastd.japanese.accent import tones
from broadcastd.japanese.words import Phrase
from broadcastd.templates.units import units

Rows = NDArray[np.intp]

_NONE: Rows = np.zeros(0, np.intp)


@lru_cache(maxsize=4096)
def unit_keys(phrase: Phrase) -> tuple[int, ...]:
    """One for each word."""
    return tuple(_key(tuple(unit)) for unit in units(phrase))


@lru_cache(maxsize=4096)
def phrase_key(phrase: Phrase) -> int:
    """The same for all phrases that sound the same, however they are written or end."""
    contour = [high for word in tones(phrase.words) for high in word]
    return _key((phrase.kana, contour))


def _key(value: object) -> int:
    return int.from_bytes(hashlib.blake2b(repr(value).encode(), digest_size=8).digest())


class Index:
    """The rows that hold each key, in the order recorded."""

    def __init__(self, keys: NDArray[np.uint64]) -> None:
        self._order = keys.argsort(kind="stable")
        distinct, firsts = np.unique(keys[self._order], return_index=True)
        # A dict would take ten times the memory, and NumPy is slow to look up one key.
        self._keys = array("Q", distinct.tolist())
        self._bounds = array("q", [*firsts.tolist(), len(keys)])

    def rows(self, key: int) -> Rows:
        at = bisect_left(self._keys, key)
        if at == len(self._keys) or self._keys[at] != key:
            return _NONE
        return self._order[self._bounds[at] : self._bounds[at + 1]]

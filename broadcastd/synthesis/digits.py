"""Finds whole recordings of the digits in a phrase.

The engines that join phones choose each by pitch and length, from any word. A blurred syllable in
a name is a blemish, but in a number it is another number. So they may not cut inside a digit that
the voice has whole.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from broadcastd.japanese.kana import phonemes
from broadcastd.japanese.words import Phrase, Word
from broadcastd.voice.keys import Rows
from broadcastd.voice.store import Voice

_NUMERAL = re.compile(r"\d.*|[〇零一二三四五六七八九十百千万億]+")
_DIGIT_AND_POWER = re.compile("(.+?)(ジュ[ーッ]|[ヒビピ]ャ[クッ]|[セゼ]ン)")


class Digit(NamedTuple):
    """One word of a number, such as ニジュー or サン."""

    phones: range  # in its phrase
    firsts: Rows  # for each recording of it, the row of `Voice.phones` where that begins


class RecordedDigits:
    def __init__(self, voice: Voice) -> None:
        firsts = defaultdict(list)
        first_phones = voice.words["first_phone"].tolist()
        for row, word in voice.words_matching(_NUMERAL).items():
            firsts[word.kana].append(first_phones[row])
        # By sound, since 十 may be written ジュウ in a take and is ジュー in a number.
        self._firsts: dict[tuple[str, ...], Rows] = defaultdict(lambda: np.zeros(0, np.intp))
        for kana, rows in firsts.items():
            sounds = tuple(phonemes(kana))
            self._firsts[sounds] = np.union1d(self._firsts[sounds], rows)

    def find(self, phrase: Phrase) -> list[Digit]:
        digits, at = [], 0
        for word in phrase.words:
            for sounds in self._parts(word):
                if word.text[:1].isdigit() and sounds in self._firsts:
                    digits.append(Digit(range(at, at + len(sounds)), self._firsts[sounds]))
                at += len(sounds)
        return digits

    def _parts(self, word: Word) -> Iterator[tuple[str, ...]]:
        """A voice that lacks サンジュー may have サン and ジュー."""
        whole = tuple(phonemes(word.kana))
        compound = whole not in self._firsts and _DIGIT_AND_POWER.fullmatch(word.kana)
        for kana in compound.groups() if compound else [word.kana]:
            yield tuple(phonemes(kana))

"""Readings for text that the lexicon does not cover, from Open JTalk's dictionary."""

import re
import unicodedata
from functools import cache
from itertools import accumulate
from pathlib import Path
from typing import Any

from broadcastd.errors import BroadcastError
from broadcastd.japanese.kana import LONG, katakana, moras, phonemes
from broadcastd.japanese.lexicon import Lexicon, read_entries
from broadcastd.japanese.open_jtalk import open_jtalk
from broadcastd.japanese.words import Word
from broadcastd.messages import msg

_KANA = re.compile(r"[ぁ-ゖァ-ヶー]+")
_LONG_VOWELS = {"a": "ア", "i": "イ", "u": "ウ", "e": "エ", "o": "オ", "N": "ン", "cl": "ッ"}


def guess_words(text: str, lexicon: Lexicon) -> tuple[Word, ...]:
    """The dictionary divides the text; where the lexicon or our corrections agree, they read it.

    The division comes first so that an entry for 東 is not found inside 東京.
    """
    guesses = _analyse(text)
    starts = [0, *accumulate(len(word.text) for word in guesses)]
    spelled = "".join(word.text for word in guesses)
    words: list[Word] = []
    index = 0
    while index < len(guesses):
        at = starts[index]
        entries = [*lexicon.entries_at(spelled, at), *corrections().entries_at(spelled, at)]
        entries.sort(key=lambda entry: -entry[0])  # the longest; of equals, the lexicon's
        end, known = next(((end, known) for end, known in entries if end in starts), (0, ()))
        if known and _same_role(known[0], guesses[index]):
            words += known
            index = starts.index(end)
        else:
            words.append(guesses[index])
            index += 1
    return tuple(words)


@cache
def corrections() -> Lexicon:
    """Part of the package and not of a voice, so that a voice built earlier gains them too."""
    return Lexicon(read_entries(Path(__file__).with_name("dictionary.txt")))


def _same_role(known: Word, guess: Word) -> bool:
    """A lone 海 is ウミ although the lexicon has the suffix カイ, and the reverse."""
    return len(known.text) > 1 or known.joins == guess.joins or not guess.guessed


def _analyse(text: str) -> list[Word]:
    # The plain analyser: the fork's refinements load a second dictionary and a neural model.
    morphemes: list[dict[str, Any]] = open_jtalk().run_frontend(text, use_vanilla=True)
    words: list[Word] = []
    fall = 0  # moras from here to the accent phrase's nucleus
    for morpheme in morphemes:
        written = unicodedata.normalize("NFKC", morpheme["string"])
        kana = _pronunciation(written, morpheme["pron"], words)
        joins = morpheme["chain_flag"] == 1
        fall = fall if joins else morpheme["acc"]
        length = len(moras(kana))
        accent = fall if 0 < fall <= length else 0
        words.append(Word(written, kana, accent, joins, guessed=not _KANA.fullmatch(written)))
        fall -= length
    if not words:
        raise _unspeakable(text)
    return words


def _pronunciation(written: str, pron: str, before: list[Word]) -> str:
    kana = katakana(pron.replace("’", ""))
    if kana.startswith(LONG) and before:
        kana = _LONG_VOWELS[phonemes(before[-1].kana)[-1]] + kana[1:]
    if not _KANA.fullmatch(kana) or kana.startswith(LONG):
        raise _unspeakable(written)
    return kana


def _unspeakable(text: str) -> BroadcastError:
    return BroadcastError(
        msg(
            "No reading is known for {text!r}. Write it in kana, or add it to the lexicon.",
            text=text,
        )
    )

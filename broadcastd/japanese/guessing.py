"""Readings for text that the lexicon does not cover, from Open JTalk's dictionary."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

from broadcastd.japanese.kana import LONG, moras, phonemes
from broadcastd.japanese.lexicon import Lexicon, Words, read_entries
from broadcastd.japanese.morphemes import Morpheme, analyse
from broadcastd.japanese.words import Word

_KANA = re.compile(r"[ぁ-ゖァ-ヶー]+")
_LONG_VOWELS = {"a": "ア", "i": "イ", "u": "ウ", "e": "エ", "o": "オ", "N": "ン", "cl": "ッ"}


class Guess(NamedTuple):
    """A word with no kana cannot be spoken."""

    words: Words
    context: Words = ()  # how the dictionary read what stands before, if that could be told apart
    first: Morpheme | None = None


def guess_words(text: str, lexicon: Lexicon, before: str = "", after: str = "") -> Guess:
    """The dictionary divides the text; where the lexicon or our corrections agree, they read it.

    The division comes first so that an entry for 東 is not found inside 東京. `before` and `after`
    stand for the neighbours, without which a particle such as は is not known for one.
    """
    morphemes = analyse(before + text + after)
    span = _span_of(text, after, morphemes) if before or after else slice(0, None)
    if span is None:
        return guess_words(text, lexicon, before if after else "")
    words = _words(morphemes)
    own = _with_known_words(words[span], lexicon)
    return Guess(own, words[: span.start], next(iter(morphemes[span]), None))


@cache
def corrections() -> Lexicon:
    """Part of the package and not of a voice, so that a voice built earlier gains them too."""
    return Lexicon(read_entries(Path(__file__).with_name("dictionary.txt")))


def _span_of(text: str, after: str, morphemes: Sequence[Morpheme]) -> slice | None:
    """Counted from the end, since the dictionary respells a number that stands before."""
    tails = list(accumulate((m.text for m in reversed(morphemes)), _prepend, initial=""))
    lengths = [len(tail) for tail in tails]
    if after not in tails or len(text + after) not in lengths:
        return None
    count = lengths.index(len(text + after))
    if tails[count][0] != text[0] and _KANA.match(text):
        return None
    return slice(len(morphemes) - count, len(morphemes) - tails.index(after))


def _prepend(tail: str, text: str) -> str:
    return text + tail


def _words(morphemes: Sequence[Morpheme]) -> Words:
    words: list[Word] = []
    fall = 0  # moras from here to the accent phrase's nucleus
    for each in morphemes:
        kana = each.kana
        if kana.startswith(LONG):
            spoken = next((word.kana for word in reversed(words) if word.kana), "")
            kana = (_LONG_VOWELS[phonemes(spoken)[-1]] if spoken else "") + kana.lstrip(LONG)
        fall = fall if each.joins else each.fall
        length = len(moras(kana))
        accent = fall if 0 < fall <= length else 0
        is_guessed = not _KANA.fullmatch(each.text)
        words.append(Word(each.text, kana, accent, each.joins, is_guessed, each.is_doubtful))
        fall -= length
    return tuple(words)


def _with_known_words(guesses: Words, lexicon: Lexicon) -> Words:
    starts = [0, *accumulate(len(word.text) for word in guesses)]
    spelled = "".join(word.text for word in guesses)
    words: list[Word] = []
    index = 0
    while index < len(guesses):
        at = starts[index]
        entries = [*lexicon.entries_at(spelled, at), *corrections().entries_at(spelled, at)]
        entries.sort(key=lambda entry: -entry[0])  # the longest; of equals, the lexicon's
        end, known = next(((end, known) for end, known in entries if end in starts), (0, ()))
        stop = starts.index(end) if known else index + 1
        words += _better_of(known, guesses[index:stop], guesses[stop : stop + 1])
        index = stop
    return tuple(words)


def _better_of(known: Words, guessed: Words, following: Words) -> Words:
    """An entry knows how a word is read, and the dictionary how it joins its neighbours."""
    if not known:
        return guessed
    if "".join(word.kana for word in known) == "".join(word.kana for word in guessed):
        is_compound = guessed[0].joins or any(w.joins and w.guessed for w in following)
        if is_compound or not guessed[0].guessed:
            return tuple(replace(word, guessed=False, doubtful=False) for word in guessed)
        return known if not known[0].joins else guessed
    # A lone 海 is ウミ although the lexicon has the suffix カイ, and 後 is seldom ノチ.
    is_lone = len(known) == 1 and len(known[0].text) == 1
    is_correction = corrections().get(known[0].text) and known[0].joins == guessed[0].joins
    return guessed if is_lone and not is_correction else known

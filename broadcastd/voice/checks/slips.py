"""The slips that a reader is apt to make in a phrase: a wrong digit, or a word left out."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import accumulate
from string import digits as DIGITS
from typing import NamedTuple

from broadcastd.japanese.counters import COUNTERS
from broadcastd.japanese.numbers import digit_words, number_words
from broadcastd.japanese.words import Phrase, Word
from broadcastd.messages import msg

_COUNTER = "|".join(map(re.escape, sorted(COUNTERS, key=len, reverse=True)))
_NUMBER = re.compile(f"([0-9]{{1,8}})({_COUNTER})?")


class Slip(NamedTuple):
    phrase: Phrase
    description: str  # for the user: it completes "It sounds as if…"


def wrong_numbers(phrase: Phrase) -> Iterator[Slip]:
    """With one digit changed or added, or two neighbouring digits exchanged."""
    edges = list(accumulate((len(word.text) for word in phrase.words), initial=0))
    for found in _NUMBER.finditer(phrase.text):
        written, counter = found[1], found[2] if found[2] and found.end() in edges else ""
        end = found.end(1) + len(counter)
        if found.start() not in edges or end not in edges:
            continue  # digits inside a word of the lexicon
        first = len(edges) - 1 - edges[::-1].index(found.start())
        before, after = phrase.words[:first], phrase.words[edges.index(end) :]
        for other in _misread_digits(written):
            words = (*before, *_said(other, counter, padded=written.startswith("0")), *after)
            description = msg(
                "{read} was read for {written}", read=other.lstrip("0") or 0, written=written
            )
            yield Slip(replace(phrase, words=words), description)


def omissions(phrase: Phrase) -> Iterator[Slip]:
    for at, word in enumerate(phrase.words if len(phrase.words) > 1 else ()):
        words = phrase.words[:at] + phrase.words[at + 1 :]
        yield Slip(replace(phrase, words=words), msg("{kana} was left out", kana=word.kana))


def _misread_digits(written: str) -> list[str]:
    places = range(len(written))
    changed = [written[:at] + digit + written[at + 1 :] for at in places for digit in DIGITS]
    exchanged = [
        written[: at - 1] + written[at] + written[at - 1] + written[at + 1 :] for at in places[1:]
    ]
    longer = [digit + written for digit in DIGITS[1:]]
    return [other for other in dict.fromkeys([*changed, *exchanged, *longer]) if other != written]


def _said(written: str, counter: str, padded: bool) -> tuple[Word, ...]:
    if padded and len(written) > 1:
        return digit_words(written, counter)
    return number_words(int(written), counter)

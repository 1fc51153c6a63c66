"""A station's corrections to readings. They come after the lexicon and after any guess.

Recordings are looked up by their kana and their tones, so a corrected word is never played from
a recording of its old reading. The next engine that can say it does.
"""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile

from broadcastd.errors import BroadcastError
from broadcastd.japanese.compounds import Words, divided
from broadcastd.japanese.kana import katakana, moras
from broadcastd.japanese.notation import parse_word
from broadcastd.japanese.words import Clarity, Phrase, Word
from broadcastd.messages import clause, msg

MAX_CHARACTERS = 40


@dataclass(frozen=True)
class Correction:
    word: str  # as written; it may span several words of a phrase, or be the name in 輪島市
    reading: str  # as in a lexicon: イズ'ハラ
    replaces: str = ""  # if given, only where the word would be read with these kana

    def __post_init__(self) -> None:
        """Raises ValueError, so that the settings name the entry."""
        if max(map(len, (self.word, self.reading, self.replaces))) > MAX_CHARACTERS:
            raise ValueError(
                msg(
                    "a word or a reading may have {max_characters} characters at most",
                    max_characters=MAX_CHARACTERS,
                )
            )
        if self.word and not is_correctable(self.word):
            raise ValueError(msg("a number is read by rule, and cannot be corrected"))
        try:
            kana = self.spoken.kana
            moras(_kana(self.replaces))
        except BroadcastError as error:
            raise ValueError(clause(str(error))) from error
        if kana.startswith("ッ"):
            raise ValueError(msg("a reading cannot begin with ッ"))

    @property
    def spoken(self) -> Word:
        return parse_word(_plain(self.word), _plain(self.reading))

    def is_in(self, text: str) -> bool:
        return _plain(self.word) in _plain(text)

    def length_at(self, words: Sequence[Word]) -> int:
        """How many words it stands for at the start of these; 0 if it does not apply."""
        wanted, text = _plain(self.word), ""
        for count, word in enumerate(words, start=1):
            text += _plain(word.text)
            if not text or not wanted.startswith(text):
                break
            if text == wanted:
                # The name's further accent phrases go too, unless `replaces` leaves them out.
                ends = range(count - 1 + len(_name_at(words, count - 1)), count - 1, -1)
                return next((end for end in ends if self._replaces(words[:end])), 0)
        return 0

    def _replaces(self, words: Sequence[Word]) -> bool:
        return _kana(self.replaces) in ("", katakana("".join(word.kana for word in words)))


def is_correctable(text: str) -> bool:
    return bool(text.strip()) and not any(character.isdigit() for character in text)


def correct(phrase: Phrase, corrections: Sequence[Correction]) -> Phrase:
    if not corrections:
        return phrase
    words = tuple(word for word, _, _ in corrected_words(phrase, corrections))
    if any(word.is_corrected for word in words):
        return replace(phrase, words=words, clarity=max(phrase.clarity, Clarity.WHOLE_WORDS))
    return phrase


def corrected_words(
    phrase: Phrase, corrections: Sequence[Correction]
) -> Iterator[tuple[Word, tuple[Word, ...], Correction | None]]:
    """Each word as it is to be spoken, the words that it stands for, and the correction if any.

    The longest correction wins, and of two as long, the later.
    """
    candidates = [each for each in reversed(corrections) if each.is_in(phrase.text)]
    words = phrase.words
    for each in sorted(candidates, key=lambda each: -len(each.word)):
        words = _set_apart(each, words, candidates)
    has_fallen = False  # in this accent phrase
    while words:
        best = max(candidates, key=lambda each: each.length_at(words), default=None)
        if best and (count := best.length_at(words)):
            word = _in_place_of(words[:count], best.spoken, has_fallen)
        else:
            word, count, best = words[0], 1, None
        yield word, words[:count], best
        has_fallen = bool(word.accent) or (has_fallen and word.joins)
        words = words[count:]


def _in_place_of(words: Words, spoken: Word, has_fallen: bool) -> Word:
    """An accent phrase falls only once, so after a fall the word must begin its own."""
    text = "".join(word.text for word in words)
    is_suffix = not spoken.accent and (len(text) == 1 or len(moras(spoken.kana)) <= 2)
    joins = spoken.joins or (words[0].joins and (is_suffix or not has_fallen))
    return replace(spoken, text=text, joins=joins, is_corrected=True)


def _set_apart(correction: Correction, words: Words, others: Sequence[Correction]) -> Words:
    """The words, divided wherever that lets the correction apply to part of one."""
    wanted = _plain(correction.word)
    if len(wanted) < 2:  # one character is part of too many words
        return words
    for found in re.finditer(re.escape(wanted), "".join(word.text for word in words)):
        ended = _divided_at(words, found.end(), others, keeping_start=True)
        begun = ended and _divided_at(ended[0], found.start(), others, keeping_start=False)
        if begun and correction.length_at(begun[0][begun[1] :]):
            words = begun[0]
    return words


def _divided_at(
    words: Words, offset: int, corrections: Sequence[Correction], *, keeping_start: bool
) -> tuple[Words, int] | None:
    """The words with a boundary at this character, and the index of the word after it."""
    for at, word in enumerate(words):
        if offset == 0 and word.text:
            return words, at
        if offset < len(word.text):
            name = _name_at(words, at)
            if any(each.length_at(name) for each in corrections):
                return None  # the whole word has a correction of its own
            if not (sides := divided(name, offset, keeping_start=keeping_start)):
                return None
            return (*words[:at], *sides[0], *sides[1], *words[at + len(name) :]), at + len(sides[0])
        offset -= len(word.text)
    return words, len(words)


def _name_at(words: Sequence[Word], at: int) -> Words:
    """A name of several accent phrases is written on its first word: the rest have no text."""
    return words[at], *takewhile(lambda word: not word.text, words[at + 1 :])


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text).strip()


def _kana(text: str) -> str:
    return katakana(_plain(text).replace("'", ""))

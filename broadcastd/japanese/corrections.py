"""A station's corrections to readings. They come after the lexicon and after any guess.

Recordings are looked up by their kana and their tones, so a corrected word is never played from
a recording of its old reading. The next engine that can say it does.
"""

import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from broadcastd.errors import BroadcastError
from broadcastd.japanese.kana import katakana, moras
from broadcastd.japanese.notation import parse_word
from broadcastd.japanese.words import Phrase, Word
from broadcastd.messages import clause, msg

MAX_CHARACTERS = 40


@dataclass(frozen=True)
class Correction:
    word: str  # as written; it may span several words of a phrase, but never part of one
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

    def length_at(self, words: Sequence[Word]) -> int:
        """How many words it stands for at the start of these; 0 if it does not apply."""
        wanted, text, kana = _plain(self.word), "", ""
        for count, word in enumerate(words, start=1):
            text, kana = text + _plain(word.text), kana + word.kana
            if not word.text or not wanted.startswith(text):
                break
            if text == wanted:
                return count if _kana(self.replaces) in ("", katakana(kana)) else 0
        return 0


def is_correctable(text: str) -> bool:
    return bool(text.strip()) and not any(character.isdigit() for character in text)


def correct(phrase: Phrase, corrections: Sequence[Correction]) -> Phrase:
    if not corrections:
        return phrase
    return replace(phrase, words=tuple(word for word, _, _ in corrected_words(phrase, corrections)))


def corrected_words(
    phrase: Phrase, corrections: Sequence[Correction]
) -> Iterator[tuple[Word, tuple[Word, ...], Correction | None]]:
    """Each word as it is to be spoken, the words that it stands for, and the correction if any.

    The longest correction wins, and of two as long, the later.
    """
    text, words = _plain(phrase.text), phrase.words
    candidates = [each for each in reversed(corrections) if _plain(each.word) in text]
    while words:
        best = max(candidates, key=lambda each: each.length_at(words), default=None)
        if best and (count := best.length_at(words)):
            written = "".join(word.text for word in words[:count])
            yield replace(best.spoken, text=written, joins=words[0].joins), words[:count], best
        else:
            count = 1
            yield words[0], words[:1], None
        words = words[count:]


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text).strip()


def _kana(text: str) -> str:
    return katakana(_plain(text).replace("'", ""))

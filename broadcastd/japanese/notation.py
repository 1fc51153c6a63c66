"""How a reading is written in data files.

那覇 ナ'ハ                        ' follows the mora after which pitch falls
では +デ'ワ                       + continues the accent phrase before
中国/東北区 チュ'ーゴク/トーホ'クク    / divides an entry into words
"""

from collections.abc import Iterable

from broadcastd.errors import BroadcastError
from broadcastd.japanese.accent import accent_phrases, nucleus
from broadcastd.japanese.kana import katakana, moras
from broadcastd.japanese.words import Break, Phrase, Word
from broadcastd.messages import msg


def parse_word(text: str, reading: str) -> Word:
    before, fall, after = reading.removeprefix("+").replace("’", "'").partition("'")
    before, kana = katakana(before), katakana(before + after)
    if not text or not kana:
        raise BroadcastError(
            msg("{text!r} needs both a written form and a reading.", text=text or reading)
        )
    if "'" in after or (fall and not before):
        raise BroadcastError(
            msg(
                "{reading!r} may have one ', after its accented mora, as in ナ'ハ.", reading=reading
            )
        )
    syllables = moras(kana)
    accent = len(moras(before)) if fall else 0
    if fall and "".join(syllables[:accent]) != before:
        raise BroadcastError(
            msg("{reading!r} has its ' inside a mora. Write キョ'ー, not キ'ョー.", reading=reading)
        )
    return Word(text, kana, accent, joins=reading.startswith("+"))


def parse_words(text: str, reading: str) -> tuple[Word, ...]:
    texts, readings = text.split("/"), reading.split("/")
    if len(texts) != len(readings):
        raise BroadcastError(
            msg(
                "{text!r} and {reading!r} must be divided by / in the same places.",
                text=text,
                reading=reading,
            )
        )
    return tuple(map(parse_word, texts, readings))


def format_reading(word: Word) -> str:
    syllables = moras(word.kana)
    fall = "'" if word.accent else ""
    spelled = "".join((*syllables[: word.accent], fall, *syllables[word.accent :]))
    return f"+{spelled}" if word.joins else spelled


def accents_of(phrases: Iterable[Phrase]) -> str:
    """Their kana and punctuation, with / between accent phrases and ' after each fall."""
    written = []
    for phrase in phrases:
        for group in accent_phrases(phrase.words):
            kana = "".join(word.kana for word in group)
            written.append(format_reading(Word("", kana, nucleus(group))))
        written[-1] += "" if phrase.end is Break.MARK else phrase.end.value
    return "/".join(written)

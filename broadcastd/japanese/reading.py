"""Any text to phrases: by the lexicon and the number rules first, and by guessing last."""

import re
import unicodedata
from collections.abc import Iterator
from itertools import pairwise

from broadcastd.errors import BroadcastError
from broadcastd.japanese.accent import accent_phrases
from broadcastd.japanese.guessing import guess_words
from broadcastd.japanese.kana import moras
from broadcastd.japanese.lexicon import Lexicon, UnknownWord, Words
from broadcastd.japanese.numerals import DASHES, NUMERAL, numeral_words
from broadcastd.japanese.words import Break, Phrase

MAX_CHARACTERS = 2000
BREATH_MORAS = 40  # a longer run gets a boundary mark, as a reader would breathe
MAX_MORAS = 120

_STOPS = "。.!?\n"
_PAUSES = re.escape("、,:;・/()[]{}<>「」『』【】〈〉《》〔〕\"'“”‘’…※=_" + DASHES)
_TOKEN = re.compile(
    rf"(?P<numeral>{NUMERAL.pattern})|(?P<stop>[{_STOPS}])|(?P<pause>[{_PAUSES}\s])|(?P<letter>.)"
)
_RANGE = re.compile(r"(?<=\S)\s*[~〜]\s*(?=[-−]?[0-9])")
_SPACED_NUMBER = re.compile(rf"(?<![0-9])([{DASHES}]) +(?=[0-9])")
_ABOUT = re.compile("(?<=[東西南北])約$")  # 西約50キロ: no compound, though it looks like one
_KANJI = re.compile("[一-鿿々]")


def read_text(text: str, lexicon: Lexicon) -> tuple[Phrase, ...]:
    """Every character is spoken, or is punctuation, or is refused by name."""
    if len(text) > MAX_CHARACTERS:
        raise BroadcastError(
            f"The text has {len(text)} characters and the limit is {MAX_CHARACTERS}. Divide it."
        )
    plain = unicodedata.normalize("NFKC", text).strip()
    plain = _SPACED_NUMBER.sub(r"\1", _RANGE.sub("から", plain))
    phrases = [
        phrase
        for clause, end in _clauses(plain)
        for phrase in _breaths(_read(clause, lexicon), end)
    ]
    if not phrases:
        raise BroadcastError("There is nothing to say: the text has no words.")
    return tuple(phrases)


def read_words(text: str, lexicon: Lexicon) -> Words:
    """Text that is said in one breath, whatever its punctuation."""
    return tuple(word for phrase in read_text(text, lexicon) for word in phrase.words)


def _clauses(text: str) -> list[tuple[str, Break]]:
    clauses: list[tuple[str, Break]] = []
    clause = ""
    for token in _TOKEN.finditer(text + "。"):
        if token["numeral"] or token["letter"]:
            clause += token[0]
        elif clause:
            clauses.append((clause, Break.STOP if token["stop"] else Break.COMMA))
            clause = ""
        elif clauses and token["stop"] and token.end() <= len(text):
            clauses[-1] = clauses[-1][0], Break.STOP
    return clauses


def _read(clause: str, lexicon: Lexicon) -> Words:
    words: Words = ()
    start = 0
    for numeral in NUMERAL.finditer(clause):
        before = clause[start : numeral.start()]
        if (about := _ABOUT.search(before)) and lexicon.get(about[0]):
            words += _read_between_numbers(before[: about.start()], lexicon, first=not words)
            before = about[0]
        words += _read_between_numbers(before, lexicon, first=not words)
        words += numeral_words(numeral)
        start = numeral.end()
    return words + _read_between_numbers(clause[start:], lexicon, first=not words)


def _read_between_numbers(text: str, lexicon: Lexicon, *, first: bool) -> Words:
    if not text:
        return ()
    try:
        words = lexicon.words(text)
        if lexicon.get(text) or _is_plausible(words, first):
            return words
    except UnknownWord:
        pass
    _refuse_symbols(text)
    if first:
        return guess_words(text, lexicon)
    # After a number, は is a particle: the dictionary sees that only if a noun stands before it.
    noun, *words_after = guess_words(f"ゼロ{text}", lexicon)
    return tuple(words_after) if noun.text == "ゼロ" else guess_words(text, lexicon)


def _is_plausible(words: Words, first: bool) -> bool:
    """Entries can spell a word that they do not read: 南北 is not ミナミ, キタ, nor はと ワ, ト."""
    if first and words[0].joins:
        return False
    return not any(
        _KANJI.match(left.text[-1])
        and _KANJI.match(right.text)
        and min(len(left.text), len(right.text)) == 1
        and not right.joins
        for left, right in pairwise(words)
    )


def _refuse_symbols(text: str) -> None:
    for character in text:
        if not unicodedata.category(character).startswith("L"):
            name = unicodedata.name(character, f"U+{ord(character):04X}").lower()
            raise BroadcastError(
                f"{character!r} ({name}) cannot be spoken. Take it out, or write it as a word."
            )


def _breaths(words: Words, end: Break) -> Iterator[Phrase]:
    breath: Words = ()
    length = 0
    for group in accent_phrases(words):
        if length >= BREATH_MORAS and not _in_a_number(breath[-1].text, group[0].text):
            yield Phrase(breath, Break.MARK)
            breath, length = (), 0
        breath += group
        length += sum(len(moras(word.kana)) for word in group)
        if length > MAX_MORAS:
            start = "".join(word.text for word in breath)[:12]
            raise BroadcastError(f"{start}… is too long to say in one breath. Put commas in it.")
    yield Phrase(breath, end)


def _in_a_number(left: str, right: str) -> bool:
    return right[:1].isdigit() and (not left or left[-1] in f"0123456789.ー{DASHES}")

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
from broadcastd.japanese.notation import parse_word
from broadcastd.japanese.numbers import NUMERAL, digit_words, numeral_words
from broadcastd.japanese.spelling import DASHES, TELEPHONE, spell_out
from broadcastd.japanese.words import Break, Phrase
from broadcastd.messages import msg

MAX_CHARACTERS = 2000
BREATH_MORAS = 40  # a longer run gets a boundary mark, as a reader would breathe
MAX_MORAS = 120

_STOPS = "。.!?\n"
_PAUSES = re.escape("、,:;・/()[]{}<>「」『』【】〈〉《》〔〕\"'“”‘’…※=_*" + DASHES)
_TOKEN = re.compile(
    rf"(?P<telephone>{TELEPHONE})|(?P<numeral>{NUMERAL.pattern})|(?P<stop>[{_STOPS}])"
    rf"|(?P<pause>[{_PAUSES}\s])|(?P<letter>.)"
)
_POINT = re.compile(r"\((?:[北南]緯)?[0-9.]+([、,]) ?(?:[東西]経)?[0-9.]+\)")
_SPACED_NUMBER = re.compile(rf"(?<![0-9])([{DASHES}]) +(?=[0-9])")
_ABOUT = re.compile("(?<=[東西南北])約$")  # 西約50キロ: no compound, though it looks like one
_KANJI = re.compile("[一-鿿々]")
# The dictionary is not shown the number, and without it misreads these: 3日夜, 5分間, 2日目.
_AFTER_NUMBER = {
    word.text: word for word in map(parse_word, "頃間目夜", ("+ゴ'ロ", "+カン", "+メ'", "ヨ'ル"))
}


def read_text(text: str, lexicon: Lexicon) -> tuple[Phrase, ...]:
    """Every character is spoken, or is punctuation, or is refused by name."""
    refuse_long_text(text)
    plain = _SPACED_NUMBER.sub(r"\1", spell_out(text).strip())
    phrases = [
        phrase
        for words, end in _clauses(plain, lexicon)
        for phrase in _split_for_breath(words, end)
    ]
    if not phrases:
        raise BroadcastError(msg("There is nothing to say: the text has no words."))
    return tuple(phrases)


def read_words(text: str, lexicon: Lexicon) -> Words:
    """Text that is said in one breath, whatever its punctuation."""
    return tuple(word for phrase in read_text(text, lexicon) for word in phrase.words)


def refuse_long_text(text: str) -> None:
    if len(text) > MAX_CHARACTERS:
        raise BroadcastError(
            msg(
                "The text has {count} characters and the limit is {max_characters}. Divide it.",
                count=len(text),
                max_characters=MAX_CHARACTERS,
            )
        )


def _clauses(text: str, lexicon: Lexicon) -> list[tuple[Words, Break]]:
    """The words from one pause to the next."""
    # The pause inside a point such as (40、125) must be shorter than the one after it.
    inside_points = {point.start(1) for point in _POINT.finditer(text)}
    clauses: list[tuple[Words, Break]] = []
    words: Words = ()
    letters = ""
    for token in _TOKEN.finditer(text + "。"):
        if token["letter"]:
            letters += token[0]
            continue
        if token["numeral"] and (about := _ABOUT.search(letters)) and lexicon.get(about[0]):
            words += _read_letters(letters[: about.start()], lexicon, first=not words)
            letters = about[0]
        words += _read_letters(letters, lexicon, first=not words)
        letters = ""
        if token["numeral"]:
            words += numeral_words(token)
        elif token["telephone"]:
            *groups, last = map(digit_words, re.findall("[0-9]+", token[0]))
            clauses += [(said, Break.COMMA) for said in (words, *groups) if said]
            words = last
        elif words:
            pause = Break.MARK if token.start() in inside_points else Break.COMMA
            clauses.append((words, Break.STOP if token["stop"] else pause))
            words = ()
        elif clauses and token["stop"] and token.end() <= len(text):
            clauses[-1] = clauses[-1][0], Break.STOP
    return clauses


def _read_letters(text: str, lexicon: Lexicon, *, first: bool) -> Words:
    """Text with no number in it. Unless it is `first` in its clause, it follows one."""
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
    noun, *rest = guess_words(f"ゼロ{text}", lexicon)
    following, *rest = rest if noun.text == "ゼロ" else guess_words(text, lexicon)
    return (_AFTER_NUMBER.get(following.text, following), *rest)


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
                msg(
                    "{character!r} ({name}) cannot be spoken. Take it out, or write it as a word.",
                    character=character,
                    name=name,
                )
            )


def _split_for_breath(words: Words, end: Break) -> Iterator[Phrase]:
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
            raise BroadcastError(
                msg("{start}… is too long to say in one breath. Put commas in it.", start=start)
            )
    yield Phrase(breath, end)


def _in_a_number(left: str, right: str) -> bool:
    return right[:1].isdigit() and (not left or left[-1] in f"0123456789.ー{DASHES}")

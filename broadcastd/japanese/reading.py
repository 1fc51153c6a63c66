"""Any text to phrases: by names, the lexicon and the number rules first, and by guessing last."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from broadcastd.errors import BroadcastError
from broadcastd.japanese.accent import accent_phrases
from broadcastd.japanese.counters import Counter
from broadcastd.japanese.digit_strings import digit_strings
from broadcastd.japanese.guessing import Guess, guess_words
from broadcastd.japanese.kana import moras
from broadcastd.japanese.lexicon import Lexicon, UnknownWord, Words
from broadcastd.japanese.morphemes import KANJI
from broadcastd.japanese.names import NO_NAMES, Names
from broadcastd.japanese.notation import format_reading, parse_word
from broadcastd.japanese.numbers import NUMERAL, counted, last_syllable, numeral_words
from broadcastd.japanese.spelling import spell_out
from broadcastd.japanese.typed import (
    DASHES,
    PAUSES,
    STOPS,
    normalised,
    refusal_of,
    without_links,
    without_signs,
)
from broadcastd.japanese.words import Break, Phrase
from broadcastd.messages import msg

MAX_CHARACTERS = 2000
BREATH_MORAS = 40  # a longer run gets a boundary mark, as a reader would breathe
MAX_MORAS = 120

_TOKEN = re.compile(
    rf"(?P<numeral>{NUMERAL.pattern})|(?P<stop>[{STOPS}])|(?P<pause>[{re.escape(PAUSES)}\s])|."
)
_POINT = re.compile(r"\((?:[北南]緯)?[0-9.]+([、,]) ?(?:[東西]経)?[0-9.]+\)")
_SPACED_NUMBER = re.compile(rf"(?<![0-9])([{DASHES}]) +(?=[0-9])")
_CLOSED_BEFORE_PARTICLE = re.compile(
    "[)」』】](?:[をにはがのでともへや](?![ぁ-ゖ])|から|まで|です)"
)
_ABOUT = re.compile("(?<=[東西南北])約$")  # 西約50キロ: no compound, though it looks like one
_SECTION = re.compile("(?<![一-鿿])字$")  # of a village, before its name
# What the dictionary is shown in place of a name, and of whatever follows. Neither has a fall.
_A_NAME, _A_NOUN = "東京", "ゼロ"
# After a number the dictionary can misread these: 3日夜, 5分間, 2日目.
_AFTER_NUMBER = {
    word.text: word
    for word in map(parse_word, "頃間目夜着", ("+ゴ'ロ", "+カン", "+メ'", "ヨ'ル", "+チャク"))
}


class _Known(NamedTuple):
    """Words that need no dictionary: a number or a name."""

    words: Words
    shown_as: str  # to the dictionary, when it reads the letters that follow
    lacks_counter: bool = False


_Piece = _Known | Break | str


def read_text(text: str, lexicon: Lexicon, names: Names = NO_NAMES) -> tuple[Phrase, ...]:
    """What cannot be spoken is left out, and listed in a phrase. In a number it is refused."""
    refuse_long_text(text)
    plain, links = without_links(normalised(text))
    plain, signs = without_signs(_SPACED_NUMBER.sub(r"\1", spell_out(plain)))
    phrases, left_out = list[Phrase](), [*links, *signs]
    for words, end in _clauses(plain.strip(), lexicon, names):
        left_out += (word.text for word in words if not word.kana)
        if spoken := tuple(word for word in words if word.kana):
            phrases += _split_for_breath(spoken, end)
    if not phrases:
        raise BroadcastError(msg("There is nothing to say: the text has no words."))
    return replace(phrases[0], left_out=tuple(left_out)), *phrases[1:]


def read_words(text: str, lexicon: Lexicon, names: Names = NO_NAMES) -> Words:
    """A value or a station's own wording: said in one breath, and with nothing left out."""
    if not lexicon.get(text) and (name := names.get(text)):
        return name
    phrases = read_text(text, lexicon, names)
    refuse_left_out(phrases)
    return tuple(word for phrase in phrases for word in phrase.words)


def refuse_left_out(
    phrases: Sequence[Phrase], harmless: Callable[[str], bool] | None = None
) -> None:
    """In the agency's text a strange character is damage, and the rest may not be true alone."""
    for text in (text for phrase in phrases for text in phrase.left_out):
        if not (harmless and harmless(text)):
            raise BroadcastError(
                msg(
                    "No reading is known for {text!r}. Write it in kana, or add it to the lexicon.",
                    text=text,
                )
            )


def refuse_long_text(text: str) -> None:
    if len(text) > MAX_CHARACTERS:
        raise BroadcastError(
            msg(
                "The text has {count} characters and the limit is {max_characters}. Divide it.",
                count=len(text),
                max_characters=MAX_CHARACTERS,
            )
        )


def _clauses(text: str, lexicon: Lexicon, names: Names) -> list[tuple[Words, Break]]:
    """The words from one pause to the next."""
    pieces, doubted = _pieces(text, lexicon, names)
    clauses: list[tuple[Words, Break]] = []
    words: Words = ()
    for before, piece, after in zip([None, *pieces], pieces, [*pieces[1:], None], strict=False):
        if isinstance(piece, _Known):
            words += piece.words
        elif not isinstance(piece, Break):
            known = [each if isinstance(each, _Known) else None for each in (before, after)]
            words = _with_letters(words, piece, lexicon, *known)
        elif words:
            clauses.append((words, piece))
            words = ()
        elif clauses and piece is Break.STOP:
            clauses[-1] = clauses[-1][0], Break.STOP
    if words:
        clauses.append((words, Break.STOP))
    return [
        (tuple(replace(w, doubtful=True) if w.text in doubted else w for w in words), end)
        for words, end in clauses
    ]


def _pieces(text: str, lexicon: Lexicon, names: Names) -> tuple[list[_Piece], set[str]]:
    """And the common words that may have been meant as names."""
    spans, doubted = _names_and_codes(text, lexicon, names)
    # The pause inside a point such as (40、125) must be shorter than the one after it.
    inside_points = {point.start(1) for point in _POINT.finditer(text)}
    pieces: list[_Piece] = []
    at = 0
    for start, (end, known) in [*sorted(spans.items()), (len(text), (len(text), []))]:
        for token in _TOKEN.finditer(text, at, start):
            if token["numeral"]:
                shown_as = token[0].removeprefix(token["minus"] or "")
                pieces.append(_Known(numeral_words(token), shown_as, not token["counter"]))
            elif token["stop"]:
                pieces.append(Break.STOP)
            elif _CLOSED_BEFORE_PARTICLE.match(text, token.start()) and not inside_points:
                continue
            elif token["pause"]:
                pieces.append(Break.MARK if token.start() in inside_points else Break.COMMA)
            elif pieces and type(last := pieces[-1]) is str:
                pieces[-1] = last + token[0]
            else:
                pieces.append(token[0])
        pieces += known
        at = end
    return pieces, doubted


def _names_and_codes(
    text: str, lexicon: Lexicon, names: Names
) -> tuple[dict[int, tuple[int, Sequence[_Piece]]], set[str]]:
    """Each by its start, with its end."""
    spans: dict[int, tuple[int, Sequence[_Piece]]] = {}
    doubted = set()
    for start, end, words in names.mentions(text, lexicon):
        if words:
            spans[start] = end, [_Known(words, _A_NAME)]
        else:
            doubted.add(text[start:end])
    for start, end, groups in digit_strings(text, {end for end, _ in spans.values()}):
        if not any(first < end and start < last for first, (last, _) in spans.items()):
            pieces = [each for words in groups for each in (Break.COMMA, _Known(words, _A_NOUN))]
            spans[start] = end, pieces
    return spans, doubted


def _with_letters(
    words: Words, text: str, lexicon: Lexicon, before: _Known | None, after: _Known | None
) -> Words:
    """The clause so far, and text that has no number and no name in it."""
    if not text:
        return words
    if after and (about := _ABOUT.search(text)) and (known := lexicon.get(about[0])):
        return _with_letters(words, text[: about.start()], lexicon, before, None) + known
    if after and after.shown_as == _A_NAME and _SECTION.search(text):
        return *_with_letters(words, text[:-1], lexicon, before, None), parse_word("字", "ア'ザ")
    follows_name = before is not None and before.shown_as == _A_NAME
    if not (follows_name and KANJI.match(text)) and (known := _from_lexicon(text, lexicon, before)):
        return words + known
    is_particle_last = after is not None and "ぁ" <= text[-1] <= "ゖ"
    guess = guess_words(
        text, lexicon, before.shown_as if before else "", _A_NOUN if is_particle_last else ""
    )
    if not guess.words:
        return words
    first, *rest = guess.words
    for word, beside in ((first, before), (guess.words[-1], after)):
        if beside and beside.shown_as != _A_NAME and not word.kana and word.text != "ー":
            raise refusal_of(word.text[0])
    if follows_name:
        return _compounded(words, guess)
    if before and first.text in _AFTER_NUMBER:
        return *words, _AFTER_NUMBER[first.text], *rest
    if before and before.lacks_counter and guess.context and first.joins and first.guessed:
        number, counter = counted(words[-1], first.text, _counter(words, guess))
        return *words[:-1], number, replace(counter, guessed=True, doubtful=first.doubtful), *rest
    return words + guess.words


def _from_lexicon(text: str, lexicon: Lexicon, before: _Known | None) -> Words | None:
    """Entries can spell a word that they do not read: 南北 is not ミナミ, キタ, nor はと ワ, ト."""
    try:
        words = lexicon.words(text)
    except UnknownWord:
        return None
    is_implausible = (words[0].joins and not before) or any(
        KANJI.match(left.text[-1])
        and KANJI.match(right.text)
        and min(len(left.text), len(right.text)) == 1
        and not right.joins
        for left, right in pairwise(words)
    )
    return words if lexicon.get(text) or not is_implausible else None


def _compounded(words: Words, guess: Guess) -> Words:
    """A name loses its own fall to a noun that joins it, as in 末吉地区."""
    if not (guess.first and guess.first.joins and guess.first.part == "名詞"):
        return words + guess.words
    name = words[-1]
    falls_at_end = any(word.accent for word in guess.context)
    accent = last_syllable(name.kana) if falls_at_end else 0
    return *words[:-1], replace(name, accent=accent), *guess.words


def _counter(words: Words, guess: Guess) -> Counter:
    """One that our table lacks, with the change of sound that the dictionary gave the number."""
    counter, number, last = guess.words[0], guess.context[-1], words[-1]
    is_doubled = number.kana.endswith("ッ") and number.kana[-2:-1] == last.kana[-2:-1]
    return Counter(
        format_reading(replace(counter, joins=False)),
        flat=not number.accent,
        doubles=(last.kana,) if is_doubled else (),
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

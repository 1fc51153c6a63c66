"""Numbers to words, one for each place, with their sound changes and accents.

`NUMERAL` finds them in running text: signed, padded, grouped or with a decimal point.
"""

import re
from dataclasses import replace
from functools import lru_cache

from broadcastd.errors import BroadcastError
from broadcastd.japanese.counters import COUNTERS, Counter
from broadcastd.japanese.kana import DEPENDENT_MORAS, moras
from broadcastd.japanese.notation import parse_word
from broadcastd.japanese.typed import DASHES
from broadcastd.japanese.words import Word
from broadcastd.messages import msg

_PLACES = tuple(
    row.split()
    for row in (
        "ゼ'ロ イチ' ニ' サン ヨ'ン ゴ' ロク' ナ'ナ ハチ' キュ'ー",
        "- ジュ'ー ニ'ジュー サ'ンジュー ヨ'ンジュー ゴジュ'ー"
        " ロクジュ'ー ナナ'ジュー ハチジュ'ー キュ'ージュー",
        "- ヒャク' ニヒャク' サ'ンビャク ヨ'ンヒャク ゴヒャク'"
        " ロッピャク' ナナ'ヒャク ハッピャク' キュ'ーヒャク",
        "- セ'ン ニセ'ン サンゼ'ン ヨンセ'ン ゴセ'ン ロクセ'ン ナナセ'ン ハッセ'ン キューセ'ン",
    )
)
_MYRIADS = ((10**8, Counter("オク")), (10**4, Counter("マ'ン")))
LARGEST = 10**12 - 1

_COUNTERS = "|".join(
    re.escape(written) + "".join(f"(?!{after})" for after in COUNTERS[written].not_before)
    for written in sorted(COUNTERS, key=len, reverse=True)
)
# A dash after a digit is a range or a date, and ー after kana lengthens a vowel.
_MINUS = rf"(?<![0-9A-Za-z])[{DASHES}]|(?<![0-9ァ-ヶ])ー"
NUMERAL = re.compile(
    rf"(?P<minus>{_MINUS})?"
    r"(?P<digits>[0-9]{1,3}(?:,[0-9]{3})+(?![0-9])|[0-9]+)(?:\.(?P<fraction>[0-9]+))?"
    rf"(?P<counter>(?:{_COUNTERS})(?:(?<![a-z])|(?![A-Za-z])))?"
)


@lru_cache(maxsize=16384)
def number_words(number: int, counter: str = "") -> tuple[Word, ...]:
    """The words for a number and its counter. Their texts spell `f"{number}{counter}"`."""
    if not 0 <= number <= LARGEST:
        raise BroadcastError(
            msg(
                "{number} is outside the numbers that can be read, 0 to {largest}.",
                number=number,
                largest=LARGEST,
            )
        )
    if not counter:
        return _cardinal(number)
    rules = _counter(counter)
    if number in rules.whole:
        return (parse_word(f"{number}{counter}", rules.whole[number]),)
    *head, last = _cardinal(number)
    ones = number % 10
    if ones in rules.endings:
        *head, tens = _cardinal(number - ones)
        ending = parse_word(f"{ones}{counter}", rules.endings[ones])
        return (*head, replace(tens, text=tens.text[:-1]), ending)
    if ones in rules.digits and (ones or not number):
        last = replace(last, kana=rules.digits[ones])
    return (*head, *counted(last, counter, rules))


def digit_words(digits: str, counter: str = "") -> tuple[Word, ...]:
    """Digit by digit: "05" is ゼロ, ゴ."""
    *head, last = (parse_word(digit, _PLACES[0][int(digit)]) for digit in digits)
    return (*head, *counted(last, counter, _counter(counter))) if counter else (*head, last)


def decimal_words(whole: int, fraction: str, counter: str = "") -> tuple[Word, ...]:
    *integer, point = number_words(whole, "点")
    return (*integer, replace(point, text="."), *digit_words(fraction, counter))


def _counter(written: str) -> Counter:
    if written not in COUNTERS:
        raise BroadcastError(
            msg(
                "{written} is not a known counter. Use one of {counters}.",
                written=written,
                counters=" ".join(COUNTERS),
            )
        )
    return COUNTERS[written]


def _cardinal(number: int) -> tuple[Word, ...]:
    """Without a counter. A word's text is its digit and the zeros that follow it."""
    for size, myriad in _MYRIADS:
        if number >= size:
            count, rest = divmod(number, size)
            *head, last = _cardinal(count)
            last, name = counted(last, str(size), myriad)
            zeros = "0" * (len(str(size)) - 1 - (len(str(rest)) if rest else 0))
            return (*head, last, replace(name, text=zeros), *(_cardinal(rest) if rest else ()))
    digits = str(number)
    places = [at for at, digit in enumerate(digits) if digit != "0"] or [0]
    words = [
        parse_word(digits[at:until], _PLACES[len(digits) - 1 - at][int(digits[at])])
        for at, until in zip(places, [*places[1:], None], strict=True)
    ]
    if 10 < number % 100 < 20:  # the teens are one accent phrase; 21 and up are two
        words[-2:] = replace(words[-2], accent=0), replace(words[-1], joins=True)
    return tuple(words)


def counted(last: Word, written: str, rules: Counter) -> tuple[Word, Word]:
    """A number's last word and its counter, each as the other makes it sound."""
    kana, reading = last.kana, rules.reading
    if kana.endswith(rules.doubles):
        kana, reading = kana[:-1] + "ッ", rules.after_double or reading
    elif kana.endswith("ン"):
        reading = rules.after_n or reading
    counter = parse_word(written, f"+{reading}")
    falls_before = not counter.accent and not rules.flat
    return replace(last, kana=kana, accent=last_syllable(kana) if falls_before else 0), counter


def last_syllable(kana: str) -> int:
    syllables = moras(kana)
    return len(syllables) - (syllables[-1] in DEPENDENT_MORAS)


def numeral_words(numeral: re.Match[str]) -> tuple[Word, ...]:
    digits, counter = numeral["digits"].replace(",", ""), numeral["counter"] or ""
    minus = (Word(numeral["minus"], "マイナス"),) if numeral["minus"] else ()
    if len(digits) > len(str(LARGEST)):
        fraction = numeral["fraction"]
        point = (Word(".", "テン"), *digit_words(fraction, counter)) if fraction else ()
        return (*minus, *digit_words(digits, "" if fraction else counter), *point)
    if numeral["fraction"]:
        return (*minus, *decimal_words(int(digits), numeral["fraction"], counter))
    if _is_shortened_pressure(digits, counter):
        return (*minus, *digit_words(digits, counter))
    first, *rest = number_words(int(digits), counter)
    padding = digits[: -len(str(int(digits)))]
    return (*minus, replace(first, text=padding + first.text), *rest)


def _is_shortened_pressure(digits: str, counter: str) -> bool:
    """05 hPa stands for 1005, so its zero is spoken. Elsewhere a leading zero is padding."""
    return len(digits) == 2 and digits[0] == "0" and COUNTERS.get(counter) is COUNTERS["hPa"]

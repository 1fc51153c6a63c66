"""Numbers as they stand in running text: signed, padded, grouped or with a decimal point."""

import re
from dataclasses import replace

from broadcastd.japanese.counters import COUNTERS
from broadcastd.japanese.numbers import LARGEST, decimal_words, digit_words, number_words
from broadcastd.japanese.spelling import DASHES
from broadcastd.japanese.words import Word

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

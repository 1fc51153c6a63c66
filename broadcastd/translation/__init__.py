"""Messages in Japanese. They are raised, sent and stored in English, and translated where shown.

The catalogue, ja.po, has one entry for each English sentence, with {} where a value stands. A
message is divided into sentences and each is matched against those patterns, so a cause that is
quoted inside another message is translated too. What fits no pattern stays as it is.
"""

import json
import os
import re
import unicodedata
from collections.abc import Iterator
from functools import cache, lru_cache
from pathlib import Path

CATALOGUE = Path(__file__).with_name("ja.po")
SENTENCE_GAP = re.compile(r"(?<=[.?!]) +")
# In a translation: {} is the next value, {1} the second, and {1:word} a term of ours, like `wind`.
PLACEHOLDER = re.compile(r"\{(\d?)(:word)?\}")

_ENTRY = re.compile(r'^msgid ((?:".*"\n)+)msgstr ((?:".*"\n)+)', re.MULTILINE)
_OR = re.compile(r" or (?=['\[]|[^ -~])")  # between quoted or Japanese values
_MAX_CHARACTERS = 4000  # of one line; a longer one is data
_MAX_DEPTH = 12  # of causes inside causes
_JOINS = {": ": ": ", "; ": "。", ", ": "、"}


def locale_is_japanese() -> bool:
    """By the variables that gettext reads. The locale need not be installed."""
    locale = next(filter(None, map(os.environ.get, ("LC_ALL", "LC_MESSAGES", "LANG"))), "")
    preferred = "" if locale in ("C", "POSIX") else os.environ.get("LANGUAGE")
    return (preferred or locale).startswith("ja")


def localised(message: str) -> str:
    """For the command line: in the language of the locale."""
    return in_japanese(message) if locale_is_japanese() else message


def column(label: str, width: int) -> str:
    """The label, localised and padded. A Japanese character is two columns wide."""
    text = localised(label)
    return text.ljust(width - sum(unicodedata.east_asian_width(c) in "WF" for c in text))


@lru_cache(maxsize=1024)
def in_japanese(message: str) -> str:
    lines = []
    for line in message.split("\n"):
        text = line.strip()
        is_data = not text or len(text) > _MAX_CHARACTERS
        lines.append(line if is_data else line.replace(text, _sentences(text), 1))
    return "\n".join(lines)


@cache
def catalogue() -> dict[str, str]:
    """Each English pattern, without its full stop, and its translation."""
    pairs = (map(_unquoted, entry) for entry in _ENTRY.findall(CATALOGUE.read_text("utf-8")))
    return {english: japanese for english, japanese in pairs if english and japanese}


def _unquoted(lines: str) -> str:
    return "".join(json.loads(line) if "\\" in line else line[1:-1] for line in lines.splitlines())


@cache
def _patterns() -> list[tuple[list[str], str]]:
    """The wording between each pattern's values. Those with the most wording come first."""
    with_values = (english for english in catalogue() if "{}" in english)
    ordered = sorted(with_values, key=lambda english: -len(english.replace("{}", "")))
    return [(english.split("{}"), catalogue()[english]) for english in ordered]


def _sentences(text: str) -> str:
    pieces, said = SENTENCE_GAP.split(text), ""
    while pieces:
        # A value may hold what looks like a full stop, as in "C-Media Inc. USB Audio".
        tries = (" ".join(pieces[:count]) for count in range(1, min(len(pieces), 3) + 1))
        english = next((each for each in tries if _matched(each.removesuffix("."), 0)), pieces[0])
        del pieces[: len(SENTENCE_GAP.split(english))]
        japanese = _translated(english.removesuffix("."), 0, words=True)
        if japanese == english.removesuffix("."):
            said += english + " " * bool(pieces)
        else:
            said += japanese + "。" * english.endswith(".")
    return said


def _translated(text: str, depth: int, *, words: bool) -> str:
    """A lone word may be the name of a file or a device, so it is translated only with `words`."""
    if depth > _MAX_DEPTH or not (words or " " in text):
        return text
    if depth and len(choices := _OR.split(text)) > 1 and not re.match("[A-Za-z]", text):
        return "、".join(_translated(choice, depth + 1, words=False) for choice in choices)
    if japanese := _matched(text, depth):
        return japanese
    for english_join, japanese_join in _JOINS.items():
        if english_join in text:
            parts = text.split(english_join, 1 if english_join == ": " else -1)
            is_list = words and english_join == ", "
            said = [_translated(part, depth + 1, words=is_list) for part in parts]
            return text if said == parts else japanese_join.join(said)
    return text


def _matched(text: str, depth: int) -> str | None:
    if text in catalogue():
        return catalogue()[text]
    for wording, japanese in _patterns() if " " in text else ():
        if (values := _values(text, wording)) is not None:
            return _filled(japanese, values, depth)
    return None


def _values(text: str, wording: list[str]) -> list[str] | None:
    """What stands between the pieces of wording, if the text has them all in order."""
    first, *middle, last = wording
    if not (text.startswith(first) and text[len(first) :].endswith(last)):
        return None
    rest, values = text[len(first) : len(text) - len(last)], []
    for piece in middle:
        value, found, rest = rest.partition(piece) if piece else (rest, " ", "")
        if not found:
            return None
        values.append(value)
    values.append(rest)
    # In "file: A is empty" the file is a prefix, and no part of the first value.
    return None if not first and ": " in values[0] else values


def _filled(japanese: str, values: list[str], depth: int) -> str:
    in_turn: Iterator[str] = iter(values)

    def value(placeholder: re.Match[str]) -> str:
        english = values[int(placeholder[1])] if placeholder[1] else next(in_turn)
        return _translated(english, depth + 1, words=bool(placeholder[2]))

    return PLACEHOLDER.sub(value, japanese)

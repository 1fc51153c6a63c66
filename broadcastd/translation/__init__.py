"""Shows a `Message` in Japanese: gettext looks up its id, and its arguments are put in.

Plain text is a value, and is never translated. A message that the catalogue lacks stays English.

A wheel holds the compiled ja.mo. A checkout compiles ja.po in memory when it first shows Japanese.
"""

import io
import os
import re
import unicodedata
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from broadcastd.messages import CLAUSE, JOINED, Message, filled, term

if TYPE_CHECKING:
    from gettext import GNUTranslations

CATALOGUE = Path(__file__).with_name("ja.po")
COMPILED = CATALOGUE.with_suffix(".mo")  # a wheel has this in place of ja.po
_TIME_IN_JAPAN = re.compile(r"(\d{4}-\d\d-\d\d)T(\d\d:\d\d:\d\d)(?:\.\d+)?\+09:00")


def locale_is_japanese() -> bool:
    """By the variables that gettext reads. The locale need not be installed."""
    locale = next(filter(None, map(os.environ.get, ("LC_ALL", "LC_MESSAGES", "LANG"))), "")
    preferred = "" if locale in ("C", "POSIX") else os.environ.get("LANGUAGE")
    return (preferred or locale).startswith("ja")


def localised(message: str) -> str:
    """For the command line: in the language of the locale."""
    return in_japanese(message) if locale_is_japanese() else message


def column(label: str, width: int) -> str:
    """One of our terms, localised and padded. A Japanese character is two columns wide."""
    text = localised(term(label))
    return text.ljust(width - sum(unicodedata.east_asian_width(c) in "WF" for c in text))


def in_japanese(message: str) -> str:
    if not isinstance(message, Message) or not message:
        return message
    arguments = {name: _argument(value) for name, value in message.arguments.items()}
    if message.id == CLAUSE:
        return arguments["sentence"].removesuffix("。").removesuffix(".")
    if message.id == JOINED:
        text = ""
        for part in arguments.values():
            if not (part == " " and text.endswith(("。", "？"))):  # no space between sentences
                text += part
        return text
    return filled(translations().gettext(message.id), arguments)


def _argument(value: str) -> str:
    time = isinstance(value, str) and _TIME_IN_JAPAN.fullmatch(value)
    return " ".join(time.groups()) if time else in_japanese(value)


@cache
def translations() -> "GNUTranslations":
    """A checkout compiles ja.po in memory, so it never shows a stale catalogue."""
    from gettext import GNUTranslations

    if not CATALOGUE.exists():
        return GNUTranslations(io.BytesIO(COMPILED.read_bytes()))
    from babel.messages.mofile import write_mo
    from babel.messages.pofile import read_po

    compiled = io.BytesIO()
    with CATALOGUE.open("rb") as source:
        write_mo(compiled, read_po(source))
    compiled.seek(0)
    return GNUTranslations(compiled)

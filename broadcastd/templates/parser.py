"""Reads a template file into a tree. docs/templates.md describes the language.

Written by hand for the sake of start-up, since every command that speaks reads the templates. On
the shipped files this takes 10 ms of CPU; Lark 1.3 (LALR) took 150 ms to load, build and parse.
"""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from broadcastd.errors import BroadcastError
from broadcastd.japanese.counters import COUNTERS
from broadcastd.japanese.words import Break
from broadcastd.messages import msg

MAX_NESTING = 32
MAX_NUMBERS = 10_000  # in one variable

_TOKEN = re.compile(
    r"""(?P<space>\s+|\#.*)
      | (?P<reference>\[(?P<name>\w+)(?:-(?P<unwritten>[^\]\s]+))?\])
      | (?P<label>[A-Za-z_][A-Za-z0-9_-]{0,63}:)
      | (?P<range>(?P<low>[0-9]{1,9})\.\.(?P<high>[0-9]{1,9})(?:\s+by\s+(?P<step>[0-9]{1,9}))?)
      | (?P<silent>"[^"\s]+")
      | (?P<sign>[()<>+=,]|OR(?![A-Za-z]))
      | (?P<pause>[|、。])
      | (?P<wording>(?:(?!OR(?![A-Za-z]))[^][(){}<>+=,|、。"\#\s]|\{[^{}]*\})+)
      | (?P<stray>.)""",
    re.VERBOSE,
)
_CLOSERS = {"(": ")", "<": ">"}
_HINTS = {
    "[": msg("Write a variable as [name]."),
    "{": msg("Close the reading with }}."),
    '"': msg('Write silent text between two ", with no space in it.'),
}


@dataclass(frozen=True)
class FileLocation:
    path: Path
    line: int
    column: int

    def __str__(self) -> str:
        return f"{self.path}:{self.line}:{self.column}"


class TemplateError(BroadcastError):
    def __init__(self, place: FileLocation, message: str) -> None:
        super().__init__(msg("{place}: {message}", place=place, message=message))


@dataclass(frozen=True)
class FixedText:
    place: FileLocation
    text: str
    silent: bool = False  # written but not spoken, as a bracket is


@dataclass(frozen=True)
class Reference:
    """[name], or [name-度] for a number whose counter is spoken but not written."""

    place: FileLocation
    name: str
    unwritten: str = ""


@dataclass(frozen=True)
class Group:
    """(A OR B), or <A OR B> if it is optional."""

    branches: tuple[tuple["Pattern", ...], ...]
    optional: bool = False
    label: str | None = None  # the name under which what is matched inside is given as a value


@dataclass(frozen=True)
class Repeat:
    """Once or more."""

    place: FileLocation
    pattern: "Pattern"


Pattern = FixedText | Reference | Group | Repeat | Break


@dataclass(frozen=True)
class Ranges:
    ranges: tuple[range, ...]
    counter: str


@dataclass(frozen=True)
class Definition:
    """[name] = ..."""

    place: FileLocation
    name: str
    body: Group | Ranges


@dataclass(frozen=True)
class Rule:
    """name: ..., which is one template."""

    place: FileLocation
    name: str
    body: Group


class _Token(NamedTuple):
    kind: str
    text: str
    place: FileLocation
    found: re.Match[str]


def parse(source: str, path: Path) -> list[Definition | Rule]:
    return [_statement(tokens) for tokens in _statements(source, path)]


def _statements(source: str, path: Path) -> list[list[_Token]]:
    """A statement starts at the margin and goes on over the indented lines after it."""
    statements: list[list[_Token]] = []
    for number, line in enumerate(source.split("\n"), start=1):
        for found in _TOKEN.finditer(unicodedata.normalize("NFKC", line)):
            if found.lastgroup == "space":
                continue
            if found.start() == 0 or not statements:
                statements.append([])
            place = FileLocation(path, number, found.start() + 1)
            statements[-1].append(_Token(found.lastgroup or "", found[0], place, found))
    return statements


def _statement(tokens: list[_Token]) -> Definition | Rule:
    head, *rest = tokens
    if head.kind == "label":
        return Rule(head.place, head.text[:-1], _group(head, iter(rest), depth=0))
    if head.kind != "reference" or head.found["unwritten"] or not rest or rest[0].text != "=":
        raise TemplateError(
            head.place,
            msg(
                "Begin a template with `name:` and a definition with `[name] =`, or indent the "
                "line to continue the one above."
            ),
        )
    equals, *body = rest
    if body and body[0].kind == "range":
        return Definition(head.place, head.found["name"], _ranges(body))
    return Definition(head.place, head.found["name"], _group(equals, iter(body), depth=0))


def _group(opener: _Token, tokens: Iterator[_Token], depth: int) -> Group:
    """Up to the bracket that closes `opener`, or to the end of the statement if it is none."""
    if depth > MAX_NESTING:
        raise TemplateError(
            opener.place,
            msg("Brackets nest over {max_nesting} deep. Simplify this.", max_nesting=MAX_NESTING),
        )
    closer, label = _CLOSERS.get(opener.text), None
    branches: list[list[Pattern]] = [[]]
    token = opener
    for token in tokens:
        branch = branches[-1]
        if token.text == closer:
            break
        if token.kind == "label" and closer and label is None and not branches[0]:
            label = token.text[:-1]
        elif token.text == "OR" and branch:
            branches.append([])
        elif token.text == "+" and branch and isinstance(branch[-1], Group | Reference):
            branch.append(Repeat(token.place, branch.pop()))
        else:
            branch.append(_pattern(token, tokens, depth))
    else:
        if closer:
            raise TemplateError(
                opener.place,
                msg("This {text} is never closed. Add {closer}.", text=opener.text, closer=closer),
            )
    if not branches[-1]:
        raise TemplateError(
            token.place, msg("Wording is missing here. For an optional part use < >.")
        )
    return Group(tuple(map(tuple, branches)), optional=closer == ">", label=label)


def _pattern(token: _Token, tokens: Iterator[_Token], depth: int) -> Pattern:
    match token.kind:
        case "wording":
            return FixedText(token.place, token.text)
        case "silent":
            return FixedText(token.place, token.text[1:-1], silent=True)
        case "reference":
            return Reference(token.place, token.found["name"], token.found["unwritten"] or "")
        case "pause":
            return Break(token.text)
    if token.text in _CLOSERS:
        return _group(token, tokens, depth + 1)
    hint = _HINTS.get(token.text, msg("Take it out, or look for what is missing before it."))
    raise TemplateError(
        token.place, msg("{text!r} cannot stand here. {hint}", text=token.text, hint=hint)
    )


def _ranges(tokens: list[_Token]) -> Ranges:
    """0..95 by 5, 100..500 by 10 キロ"""
    counter = ""
    if tokens[-1].kind == "wording":
        *tokens, last = tokens
        counter = last.text
        if counter not in COUNTERS:
            known = " ".join(COUNTERS)
            raise TemplateError(
                last.place,
                msg(
                    "{counter} is not a counter. Use one of {known}.", counter=counter, known=known
                ),
            )
    ranges: list[range] = []
    count = 0
    for token in tokens:
        if token.text == ",":
            continue
        if token.kind != "range":
            raise TemplateError(
                token.place, msg("Give ranges and then a counter: 0..100 by 5 キロ")
            )
        low, high, step = (int(token.found[part] or 1) for part in ("low", "high", "step"))
        if high < low or not step:
            raise TemplateError(token.place, msg("This range is empty. Write it from low to high."))
        ranges.append(range(low, high + 1, step))
        count += len(ranges[-1])
        if count > MAX_NUMBERS:
            raise TemplateError(
                token.place,
                msg(
                    "A variable holds at most {max_numbers} numbers. Add a step: by 10",
                    max_numbers=MAX_NUMBERS,
                ),
            )
    return Ranges(tuple(ranges), counter)

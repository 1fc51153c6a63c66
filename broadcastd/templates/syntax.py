"""A template file as a tree, before any name in it is looked up."""

from dataclasses import dataclass
from pathlib import Path

from broadcastd.errors import BroadcastError
from broadcastd.japanese.words import Break


@dataclass(frozen=True)
class Place:
    path: Path
    line: int
    column: int

    def __str__(self) -> str:
        return f"{self.path}:{self.line}:{self.column}"


class TemplateError(BroadcastError):
    def __init__(self, place: Place, message: str) -> None:
        super().__init__(f"{place}: {message}")


@dataclass(frozen=True)
class Wording:
    place: Place
    text: str
    silent: bool = False  # written but not spoken, as a bracket is


@dataclass(frozen=True)
class Reference:
    """[name], or [name-度] for a number whose counter is spoken but not written."""

    place: Place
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

    place: Place
    pattern: "Pattern"


Pattern = Wording | Reference | Group | Repeat | Break


@dataclass(frozen=True)
class Ranges:
    ranges: tuple[range, ...]
    counter: str


@dataclass(frozen=True)
class Definition:
    """[name] = ..."""

    place: Place
    name: str
    body: Group | Ranges


@dataclass(frozen=True)
class Rule:
    """name: ..., which is one template."""

    place: Place
    name: str
    body: Group

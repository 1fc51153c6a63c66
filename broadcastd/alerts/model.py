"""An alert, its words, and how well its source is known. Times are seconds since 1970."""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple, Self

from broadcastd.script.statements import Passage, Statement

NEWS_SECONDS = 30 * 60  # an event older than this does not break in
CALL_SECONDS = 20  # the longest that a call lasts
LEVEL_RANKS = {2: 30, 3: 40, 4: 50, 5: 70}  # by 警戒レベル
ENDING_RANK = 10

Paragraph = tuple[Statement, ...]  # says what it is about, so that it can be said alone


class Nature(Enum):
    WARNING = auto()  # stands until it is lifted or expires, and is repeated
    EVENT = auto()  # is told once
    ENDING = auto()  # a lifting, withdrawal or lowering: told once, and only if its subject was
    OWN = auto()  # the station's own words: told once, after a chime of their own


class Call(NamedTuple):
    """The hazard, what to do, where, and the time of issue."""

    passage: Passage
    ready_made: int = 0  # so many of its first statements are spoken ahead of need


class Details(NamedTuple):
    heading: Passage  # one statement, with the reminder that replaces it after a cut
    paragraphs: tuple[Paragraph, ...]


class Words(ABC):
    """What a source has to say of one alert. Those of one group are said as one, gravest first."""

    @property
    @abstractmethod
    def group(self) -> Hashable: ...

    @classmethod
    @abstractmethod
    def call(cls, together: Sequence[Self], now: float, as_of: float | None) -> Call:
        """With `as_of`, it says that nothing has been received since that time."""

    @classmethod
    def details(cls, together: Sequence[Self], now: float) -> Details | None:
        return None

    def for_additions(self) -> Self:
        """The words for listeners who have heard the alert, but not its `additions`."""
        return self


@dataclass(frozen=True)
class Alert:
    subject: str  # one hazard in one place; an alert replaces the earlier one of its subject
    news: str  # changes when what was said of the subject is no longer true, or is graver
    version: float  # when the latest word on the subject was sent
    nature: Nature
    rank: int  # the gravest is the highest
    words: Words
    kind: str  # the hazard's name, for operators
    area: str
    issued_at: float
    since: float  # when it began, as far as we can look back
    sources: tuple[str, ...] = ()  # the names of those that would tell of a change
    calls_to_flee: bool = False
    orders_evacuation: bool = False  # a town's real order, of any level
    adds_places: bool = False  # it replaces an order, and names a district that that did not
    is_correction: bool = False  # it corrects or withdraws what was issued
    additions: frozenset[str] = frozenset()  # news that leaves the rest true: a tsunami verdict
    other_subjects: tuple[str, ...] = ()  # under which the same event may have been told
    is_follow_up: bool = False  # an event that is news only to those who were told of its subject
    may_last_years: bool = False  # so that the ledger remembers it until its end is told
    news_seconds: float = NEWS_SECONDS  # after its version
    repeat_seconds: float | None = None  # in place of the station's
    notice: str | None = None  # the id of the town's notice that it is

    @property
    def subjects(self) -> tuple[str, ...]:
        return self.subject, *self.other_subjects

    @cached_property
    def identity(self) -> str:
        return f"{self.subject} {self.news}".rstrip()

    @cached_property
    def id(self) -> str:
        """The name by which an operator dismisses it."""
        return self.notice or short_id(self.identity)

    def is_news(self, now: float) -> bool:
        return self.nature is Nature.WARNING or now < self.version + self.news_seconds


@dataclass(frozen=True)
class Coverage:
    """Since when, and until when, we know that nothing from a source was missed."""

    is_current: bool
    known_until: float | None = None  # given while it is not current, if it ever was
    watched_since: float | None = None
    unread_before: float = 0.0  # just after a start: older alerts may have ended, unknown to us


def short_id(name: str) -> str:
    return hashlib.sha256(name.encode()).hexdigest()[:8]

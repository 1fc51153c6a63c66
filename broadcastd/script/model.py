"""What will be said, in order, and what may be left out or cut short without misleading."""

from dataclasses import dataclass
from datetime import datetime
from enum import IntEnum, StrEnum
from typing import Self

from broadcastd.japanese.words import Phrase, kana_of, text_of


class Section(StrEnum):
    ANNOUNCEMENT = "announcement"
    PLACE = "place"
    SHIP = "ship"
    FISHERY = "fishery"


class Kind(IntEnum):
    """What an item is about. The value is its importance: the lowest is dropped first."""

    ISOBAR = 1
    HIGH = 2
    LOW = 3  # lows, depressions and fronts with no wind warning
    SHIP = 4
    PLACE = 5
    FOG = 6  # and ice
    WARNING = 7  # wind warnings, and items of unknown kind
    TYPHOON = 8
    ANNOUNCEMENT = 9


class Freshness(StrEnum):
    """How a bulletin is introduced. A script is composed again when this changes."""

    TODAY = "today"
    DATED = "dated"  # from another day: never called 今日
    LAPSED = "lapsed"  # 24 hours old or more: its forecasts are over


@dataclass(frozen=True, slots=True)
class Sentence:
    section: Section
    text: str
    phrases: tuple[Phrase, ...]
    values: frozenset[int] = frozenset()  # phrases that end a value: listeners write it down
    cuts: frozenset[int] = frozenset()  # phrases after which speech may stop; always the last one
    needs: frozenset[int] = frozenset()  # what it points back to, as indices in Script.sentences
    mismatch: str | None = None  # of a fishery sentence that fits no template: where it failed
    withheld: str | None = None  # why `phrases` is a notice, and does not say `text`

    @classmethod
    def announcing(cls, phrases: tuple[Phrase, ...]) -> Self:
        last = frozenset({len(phrases) - 1})
        return cls(Section.ANNOUNCEMENT, text_of(phrases), phrases, cuts=last)

    @property
    def kana(self) -> str:
        return kana_of(self.phrases)


@dataclass(frozen=True, slots=True)
class Item:
    """What is dropped or repeated whole: a place, a ship, a typhoon, an announcement."""

    kind: Kind
    sentences: tuple[Sentence, ...]
    essential: bool = False  # the date, the credit and the practice notice always stay
    heads: range = range(0)  # of a link: the indices of the items without which it is pointless
    reminder: Sentence | None = None  # names the item again when speech resumes inside it

    @property
    def importance(self) -> int:
        return self.kind.value


@dataclass(frozen=True, slots=True)
class Script:
    """The last item is the closing. Repeats go before it."""

    items: tuple[Item, ...]
    abridged_closing: Item | None = None  # replaces the closing when items were left out
    repeat_notice: Sentence | None = None  # precedes the repeats
    observed_at: datetime | None = None  # None for the apology
    freshness: Freshness = Freshness.TODAY
    practice: bool = False

    @property
    def sentences(self) -> tuple[Sentence, ...]:
        return tuple(sentence for item in self.items for sentence in item.sentences)

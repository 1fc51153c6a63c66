"""What will be said, in order, and what may be left out or cut short without misleading."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Self

from broadcastd.japanese.corrections import Correction, correct
from broadcastd.japanese.words import Break, Phrase, kana_of, text_of

ANNOUNCEMENT = "announcement"  # the section and style class of openings, links and closings
TOP_IMPORTANCE = 9


@dataclass(frozen=True, slots=True)
class Sentence:
    section: str  # the part of the programme, as `read`, the cues and the as-run log name it
    text: str
    phrases: tuple[Phrase, ...]
    values: frozenset[int] = frozenset()  # phrases that end a value: listeners write it down
    cuts: frozenset[int] = frozenset()  # phrases after which speech may stop; always the last one
    needs: frozenset[int] = frozenset()  # what it points back to, as indices in Script.sentences
    mismatch: str | None = None  # if it should fit a template and does not: where it failed
    withheld: str | None = None  # why `phrases` is a notice, and does not say `text`
    marks: tuple[tuple[str, str | bool], ...] = ()  # further keys for its line in the as-run log

    @classmethod
    def announcing(cls, phrases: tuple[Phrase, ...]) -> Self:
        return cls(ANNOUNCEMENT, text_of(phrases), phrases, cuts=frozenset({len(phrases) - 1}))

    @classmethod
    def of_prose(cls, section: str, text: str, phrases: tuple[Phrase, ...]) -> Self:
        """It is never cut short, since any clause may qualify the ones before it."""
        return cls(section, text, phrases, cuts=frozenset({len(phrases) - 1}))

    @property
    def kana(self) -> str:
        return kana_of(self.phrases)

    def corrected(self, readings: Sequence[Correction]) -> Self:
        return replace(self, phrases=tuple(correct(phrase, readings) for phrase in self.phrases))


@dataclass(frozen=True, slots=True)
class Item:
    """Sentences that are dropped or repeated together."""

    sentences: tuple[Sentence, ...]
    importance: int = TOP_IMPORTANCE  # the lowest is dropped first
    style_class: str = ANNOUNCEMENT  # the key of [voice.styles] that chooses its speaking style
    essential: bool = False  # it stays while anything does: a date, a credit, a warning in force
    heads: range = range(0)  # of a link: the indices of the items without which it is pointless
    reminder: Sentence | None = None  # names the item again when speech resumes inside it
    # The same values in fewer words, for a tight slot. Each stands for one of `sentences`, and the
    # last for all that are left; so there are no more of these than of those.
    short: tuple[Sentence, ...] = ()
    optional: bool = False  # said only if there is time to spare; leaving it out is no abridgement
    # Neighbours with the same name are one part, such as a day of a forecast. A skip leaves the
    # part, and a programme that has parts is repeated in its own order.
    part: str = ""


@dataclass(frozen=True, slots=True)
class Script:
    """The last item is the closing. Repeats go before it."""

    items: tuple[Item, ...]
    abridged_closing: Item | None = None  # replaces the closing when items were left out
    repeat_notice: Sentence | None = None  # precedes the repeats; without it there are none
    issued_at: datetime | None = None  # the date of its newest document, if it has one
    freshness: str = "today"  # how it is introduced: "today", "dated" or "lapsed"
    practice: bool = False
    is_opening: bool = False  # only the first items of a longer script

    @property
    def sentences(self) -> tuple[Sentence, ...]:
        return tuple(sentence for item in self.items for sentence in item.sentences)


def split_at_stops(phrases: Sequence[Phrase]) -> list[tuple[Phrase, ...]]:
    """The phrases of each sentence."""
    ends = [at for at, phrase in enumerate(phrases[:-1], start=1) if phrase.end is Break.STOP]
    spans = zip([0, *ends], [*ends, len(phrases)], strict=True)
    return [tuple(phrases[start:stop]) for start, stop in spans]

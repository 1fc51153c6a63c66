"""The running order: all that a programme could say, in the order in which it would say it.

That is its items, the repeat notice, a repeat of each item from the most important down, and
both closings. A programme in parts is repeated in its own order instead, and more than once.
A slot airs a selection of these, and the playhead says how far it has come.
"""

import math
from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from broadcastd.dsp.audio import SAMPLE_RATE
from broadcastd.playout.events import Bookmark
from broadcastd.playout.fitting.pacer import SpeechLoad
from broadcastd.playout.programme import Programme, SpokenItem, SpokenSentence
from broadcastd.playout.settings import PacingSettings

_COMMA_SECONDS = 0.1, 0.4  # least and most, where no value needs writing down
_FAINT_EDGE_SECONDS = 0.2  # of a clause, which a meter may take for silence
_REPEATED_SECONDS = 200  # of speech, which with its pauses fills a slot of five minutes
_MOST_ROUNDS = 8


@dataclass(frozen=True, eq=False)
class OrderLine:
    """A sentence at its place in the running order."""

    number: int  # -1 for a reminder, which has no fixed place
    entry: int
    sentence: SpokenSentence
    loads: tuple[SpeechLoad, ...]  # of each clause, with the pause before it
    index: int | None = None  # in Programme.sentences
    needs: frozenset[int] = frozenset()  # line numbers
    repeat: bool = False
    stands_for: int = 0  # of a short wording: how many lines of the long one, from this number

    @property
    def following(self) -> int:
        return self.number + max(1, self.stands_for)

    @property
    def indices(self) -> Iterable[int | None]:
        """Of the sentences whose values it says."""
        count = self.following - self.number
        return [None] if self.index is None else range(self.index, self.index + count)

    @cached_property
    def totals(self) -> tuple[SpeechLoad, ...]:
        """Of the clauses before each one, and of them all."""
        return tuple(accumulate(self.loads, SpeechLoad.plus, initial=SpeechLoad()))

    @cached_property
    def stops(self) -> tuple[int, ...]:
        """After how many clauses speech may stop."""
        clauses = self.sentence.clauses
        return (*(n for n, clause in enumerate(clauses[:-1], 1) if clause.cut), len(clauses))


@dataclass(frozen=True, eq=False)
class OrderEntry:
    """An item at its place in the running order."""

    number: int
    lines: range
    importance: int
    essential: bool
    heads: range  # entry numbers
    repeat: bool
    reminder: OrderLine | None
    optional: bool
    short: dict[int, OrderLine]  # by number; its lines share those of the long wording
    part: str
    leans: bool  # its first sentence points back to another item


class RunningOrder:
    def __init__(self, programme: Programme, settings: PacingSettings) -> None:
        self.settings = settings
        self.lines: list[OrderLine] = []
        self.entries: list[OrderEntry] = []
        *items, closing = programme.items
        for item in items:
            first = len(self.lines)
            indices = range(first, first + len(item.sentences))
            self._enter(item, indices, [each.needs for each in item.sentences])
        self.body = range(len(self.lines))  # here a line's number is its index
        self.ranks = self._ranks()
        # When one of these lines is left out, the abridged closing says so.
        self.content = frozenset(
            n for e in self.entries if not (e.essential or e.optional or e.heads) for n in e.lines
        )
        self.has_parts = any(item.part for item in items)
        if programme.repeat_notice:
            repeatable = self._repeatable()
            for _ in range(self._rounds(repeatable)):
                self._enter_repeats(repeatable, items, programme.repeat_notice)
        self.closing = self.abridged = self._enter_closing(closing, closing)
        if programme.abridged_closing:
            self.abridged = self._enter_closing(programme.abridged_closing, closing)

        self.has_choices = any(entry.short or entry.optional for entry in self.entries)

    def worded(self, lines: range, short: Container[int]) -> list[OrderLine]:
        """Those lines, with these entries in their short wording."""
        long = self.lines[lines.start : lines.stop]
        if not short:
            return long
        chosen = (
            self.entries[line.entry].short.get(line.number) if line.entry in short else line
            for line in long
        )
        return [line for line in chosen if line]

    def may_skip(self, line: int) -> bool:
        return 0 <= line < len(self.lines) and not self.entries[self.lines[line].entry].essential

    def skipped_with(self, line: OrderLine) -> range:
        """A sentence of a part takes the rest of that part with it."""
        last = self.entries[line.entry]
        if not last.part:
            return range(line.number, line.following)
        while self.entries[last.number + 1].part == last.part:
            last = self.entries[last.number + 1]
        return range(line.number, last.lines.stop)

    def _ranks(self) -> list[int]:
        """An item is as important as any that points back to it, since they go together."""
        ranks = [entry.importance for entry in self.entries]
        for line in reversed(self.lines):
            for needed in (self.lines[number].entry for number in line.needs):
                ranks[needed] = max(ranks[needed], ranks[line.entry])
        return ranks

    def _repeatable(self) -> list[OrderEntry]:
        """In the order of their repeats."""
        content = [entry for entry in self.entries if self.content.issuperset(entry.lines)]
        if self.has_parts:
            return [entry for entry in content if entry.part]
        whole = (
            entry
            for entry in content
            if all(need in entry.lines for n in entry.lines for need in self.lines[n].needs)
        )
        return sorted(whole, key=lambda entry: -entry.importance)

    def _rounds(self, repeatable: Sequence[OrderEntry]) -> int:
        speech = sum(self.lines[n].totals[-1].speech for entry in repeatable for n in entry.lines)
        if not (self.has_parts and speech):
            return 1
        return min(math.ceil(_REPEATED_SECONDS / speech), _MOST_ROUNDS)

    def _enter_repeats(
        self, repeatable: Sequence[OrderEntry], items: Sequence[SpokenItem], notice: SpokenSentence
    ) -> None:
        if not repeatable:
            return
        first, announced = len(self.entries) + 1, len(self.lines)
        link = SpokenItem(0, (notice,), heads=range(first, first + len(repeatable)))
        self._enter(link, [None], [()], repeat=True)
        repeat_of: dict[int, int] = {}
        for entry in repeatable:
            repeat_of |= {number: at for at, number in enumerate(entry.lines, len(self.lines))}
            needs = [
                {
                    announced,
                    number,
                    *(repeat_of.get(need, need) for need in self.lines[number].needs),
                }
                for number in entry.lines
            ]
            self._enter(items[entry.number], entry.lines, needs, repeat=True)

    def _enter_closing(self, item: SpokenItem, usual: SpokenItem) -> OrderEntry:
        first, known = len(self.body), [each.info for each in usual.sentences]
        indices = [first + known.index(s.info) if s.info in known else None for s in item.sentences]
        if item is usual:  # a call can say one sentence twice, and each has its own index
            indices = [first + number for number in range(len(known))]
        return self._enter(item, indices, [()] * len(indices))

    def _enter(
        self,
        item: SpokenItem,
        indices: Iterable[int | None],
        needs: Iterable[Iterable[int]],
        *,
        repeat: bool = False,
    ) -> OrderEntry:
        number, first = len(self.entries), len(self.lines)
        for sentence, index, needed in zip(item.sentences, indices, needs, strict=True):
            loads = loads_of(sentence, self.settings, opens_item=len(self.lines) == first)
            line = OrderLine(
                len(self.lines), number, sentence, loads, index, frozenset(needed), repeat
            )
            self.lines.append(line)
        reminder = None
        if name := item.reminder:
            reminder = OrderLine(-1, number, name, loads_of(name, self.settings, opens_item=False))
        lines = range(first, len(self.lines))
        short = (
            {} if repeat or len(item.short) > len(lines) else self._short_lines(item.short, lines)
        )
        role = item.importance, item.essential, item.heads, repeat
        leans = bool(item.part and item.sentences[0].needs)
        self.entries.append(
            OrderEntry(number, lines, *role, reminder, item.optional, short, item.part, leans)
        )
        return self.entries[-1]

    def _short_lines(self, short: Sequence[SpokenSentence], lines: range) -> dict[int, OrderLine]:
        """Each stands for one long sentence, and the last for all that are left."""
        found: dict[int, OrderLine] = {}
        for number, sentence in zip(lines, short, strict=False):
            found[number] = replace(
                self.lines[number],
                sentence=sentence,
                loads=loads_of(sentence, self.settings, opens_item=number == lines.start),
                stands_for=lines.stop - number if len(found) + 1 == len(short) else 1,
            )
        return found


def loads_of(
    sentence: SpokenSentence, settings: PacingSettings, *, opens_item: bool
) -> tuple[SpeechLoad, ...]:
    """Each clause, with the range of the pause before it."""
    least, most = settings.min_value_pause_seconds, settings.max_value_pause_seconds
    comma = min(_COMMA_SECONDS[0], least), min(_COMMA_SECONDS[1], most)
    opening = min(1.5 * least, most), max(most, longest_pause(settings)) if opens_item else most
    pauses = [opening, *((least, most) if c.value else comma for c in sentence.clauses)]
    return tuple(
        SpeechLoad(clause.frames / SAMPLE_RATE, *pause)
        for clause, pause in zip(sentence.clauses, pauses, strict=False)
    )


def longest_pause(settings: PacingSettings) -> float:
    return settings.max_silence_seconds - _FAINT_EDGE_SECONDS


class Playhead(NamedTuple):
    """How far a programme has come. A skip, a pause or a crash moves it."""

    line: int = 0  # what comes next, unless it is left out
    clause: int = 0
    begun: OrderLine | None = None  # the last sentence of which anything was heard
    missed: frozenset[int] = frozenset()  # lines that were dropped, cut or skipped
    rate: float | None = None
    broken: bool = False  # a pause cut the next clause short, so it is said again in full
    remind: int | None = None  # the item must be named again, from this clause of its reminder

    def inside(self, line: OrderLine) -> bool:
        return line is self.begun and line.number == self.line

    def reaching(self, line: OrderLine) -> "Playhead":
        """With a sentence on air, and all before it passed for good."""
        if self.inside(line):
            return self
        passed = range(self.line, line.number)
        return Playhead(line.number, 0, line, self.missed.union(passed), self.rate)

    def line_to_skip(self, order: RunningOrder, coming: OrderLine | None) -> OrderLine | None:
        """The sentence on air; or the coming one, if that is skipped already."""
        line = self.begun if self.begun and self.begun.number not in self.missed else coming
        return line if line and order.may_skip(line.number) else None

    def without_skipped_value(self) -> "Playhead":
        """In a pause no value is on air, so a skipped sentence has none to finish."""
        if self.line in self.missed:
            on_air = self.begun and self.inside(self.begun) and self.begun.following
            return self._replace(line=on_air or self.line + 1, clause=0, broken=False)
        return self

    def named_again(self, order: RunningOrder) -> "Playhead":
        """After a pause so long that listeners may have forgotten which item is on air."""
        playhead = self.without_skipped_value()
        entry = self.begun and order.entries[self.begun.entry]
        if not entry or playhead.line not in entry.lines:
            return playhead._replace(remind=0) if entry and entry.part else playhead
        if entry.reminder:
            return playhead._replace(remind=0)
        first = entry.lines.start if order.lines[playhead.line].needs else playhead.line
        line = entry.short.get(first) if self.begun and self.begun.stands_for else None
        again = Playhead(first, 0, line or order.lines[first], self.missed, self.rate)
        return again.without_skipped_value()

    def restarting(self, order: RunningOrder) -> "Playhead":
        """At the start of the sentence that was cut, with its item named again."""
        if self.line in self.missed:
            return self.named_again(order)
        return self._replace(clause=0, broken=False).named_again(order)

    def bookmark(self, order: RunningOrder, skipped: frozenset[int]) -> Bookmark:
        line = order.lines[min(self.line, len(order.lines) - 1)] if order.lines else None
        missed = tuple(sorted(n for n in self.missed if n in order.body))
        return Bookmark(line.entry if line else 0, missed, tuple(sorted(skipped)), self.line)


def rejoining(order: RunningOrder, bookmark: Bookmark) -> Playhead:
    """At the sentence that was cut. The closing is said from its start."""
    entry = order.entries[min(max(bookmark.entry, 0), order.closing.number)]
    line = entry.lines.start
    whole = entry is order.closing or entry.short  # the wording may be another this time
    if not whole and bookmark.line is not None and bookmark.line in entry.lines:
        line = bookmark.line
    missed = frozenset(n for n in bookmark.missed if n < line).union(bookmark.skipped)
    if line == entry.lines.start:
        return Playhead(line, missed=missed, remind=0 if entry.part else None)
    return Playhead(line, 0, order.lines[line], missed).restarting(order)

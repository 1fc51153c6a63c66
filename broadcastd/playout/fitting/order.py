"""The running order: all that a programme could say, in the order in which it would say it.

That is its items, the repeat notice, a repeat of each item from the most important down, and
both closings. A slot airs a selection of these, and never goes back.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

from broadcastd.dsp.audio import SAMPLE_RATE
from broadcastd.playout.fitting.pacer import Load
from broadcastd.playout.programme import Item, Programme, Sentence
from broadcastd.playout.settings import PacingSettings

_COMMA = 0.1, 0.4  # seconds, where no value needs writing down
_FAINT_EDGES = 0.2  # seconds of a clause that a meter may take for silence


@dataclass(frozen=True, eq=False)
class Line:
    """A sentence at its place in the running order."""

    number: int  # -1 for a reminder, which has no fixed place
    entry: int
    sentence: Sentence
    loads: tuple[Load, ...]  # of each clause, with the pause before it
    index: int | None = None  # in Programme.sentences
    needs: frozenset[int] = frozenset()  # line numbers
    repeat: bool = False

    @cached_property
    def totals(self) -> tuple[Load, ...]:
        """Of the clauses before each one, and of them all."""
        return tuple(accumulate(self.loads, Load.plus, initial=Load()))

    @cached_property
    def stops(self) -> tuple[int, ...]:
        """After how many clauses speech may stop."""
        clauses = self.sentence.clauses
        return (*(n for n, clause in enumerate(clauses[:-1], 1) if clause.cut), len(clauses))


@dataclass(frozen=True, eq=False)
class Entry:
    """An item at its place in the running order."""

    number: int
    lines: range
    importance: int
    essential: bool
    heads: range  # entry numbers
    repeat: bool
    reminder: Line | None


class RunningOrder:
    def __init__(self, programme: Programme, settings: PacingSettings) -> None:
        self.settings = settings
        self.lines: list[Line] = []
        self.entries: list[Entry] = []
        *items, closing = programme.items
        for item in items:
            first = len(self.lines)
            indices = range(first, first + len(item.sentences))
            self._enter(item, indices, [each.needs for each in item.sentences])
        self.body = range(len(self.lines))  # here a line's number is its index
        self.ranks = self._ranks()
        # Leaving out one of these is what the abridged closing owns up to.
        self.news = frozenset(
            n for e in self.entries if not e.essential and not e.heads for n in e.lines
        )
        if programme.repeat_notice:
            self._enter_repeats(items, programme.repeat_notice)
        self.closing = self.abridged = self._enter_closing(closing, closing)
        if programme.abridged_closing:
            self.abridged = self._enter_closing(programme.abridged_closing, closing)

    def may_skip(self, line: int) -> bool:
        return 0 <= line < len(self.lines) and not self.entries[self.lines[line].entry].essential

    def _ranks(self) -> list[int]:
        """An item is as important as any that points back to it, since they go together."""
        ranks = [entry.importance for entry in self.entries]
        for line in reversed(self.lines):
            for needed in (self.lines[number].entry for number in line.needs):
                ranks[needed] = max(ranks[needed], ranks[line.entry])
        return ranks

    def _enter_repeats(self, items: Sequence[Item], notice: Sentence) -> None:
        repeatable = [
            entry
            for entry in self.entries
            if self.news.issuperset(entry.lines)
            and all(need in entry.lines for n in entry.lines for need in self.lines[n].needs)
        ]
        if not repeatable:
            return
        first, announced = len(self.entries) + 1, len(self.lines)
        link = Item(0, (notice,), heads=range(first, first + len(repeatable)))
        self._enter(link, [None], [()], repeat=True)
        for entry in sorted(repeatable, key=lambda entry: -entry.importance):
            shift = len(self.lines) - entry.lines.start
            needs = [
                {announced, number, *(need + shift for need in self.lines[number].needs)}
                for number in entry.lines
            ]
            self._enter(items[entry.number], entry.lines, needs, repeat=True)

    def _enter_closing(self, item: Item, usual: Item) -> Entry:
        first, known = len(self.body), [each.info for each in usual.sentences]
        indices = [first + known.index(s.info) if s.info in known else None for s in item.sentences]
        return self._enter(item, indices, [()] * len(indices))

    def _enter(
        self,
        item: Item,
        indices: Iterable[int | None],
        needs: Iterable[Iterable[int]],
        *,
        repeat: bool = False,
    ) -> Entry:
        number, first = len(self.entries), len(self.lines)
        for sentence, index, needed in zip(item.sentences, indices, needs, strict=True):
            loads = loads_of(sentence, self.settings, opens_item=len(self.lines) == first)
            line = Line(len(self.lines), number, sentence, loads, index, frozenset(needed), repeat)
            self.lines.append(line)
        reminder = None
        if name := item.reminder:
            reminder = Line(-1, number, name, loads_of(name, self.settings, opens_item=False))
        lines = range(first, len(self.lines))
        entry = Entry(number, lines, item.importance, item.essential, item.heads, repeat, reminder)
        self.entries.append(entry)
        return entry


def loads_of(sentence: Sentence, settings: PacingSettings, *, opens_item: bool) -> tuple[Load, ...]:
    """Each clause, with the range of the pause before it."""
    least, most = settings.min_value_pause_seconds, settings.max_value_pause_seconds
    comma = min(_COMMA[0], least), min(_COMMA[1], most)
    opening = min(1.5 * least, most), max(most, longest_pause(settings)) if opens_item else most
    pauses = [opening, *((least, most) if c.value else comma for c in sentence.clauses)]
    return tuple(
        Load(clause.frames / SAMPLE_RATE, *pause)
        for clause, pause in zip(sentence.clauses, pauses, strict=False)
    )


def longest_pause(settings: PacingSettings) -> float:
    return settings.max_silence_seconds - _FAINT_EDGES

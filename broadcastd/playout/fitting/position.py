"""How far a programme has come, and how a skip, a pause or a crash moves that."""

from typing import NamedTuple

from broadcastd.playout.events import Bookmark
from broadcastd.playout.fitting.order import Line, RunningOrder


class Position(NamedTuple):
    line: int = 0  # what comes next, unless it is left out
    clause: int = 0
    begun: Line | None = None  # the last sentence of which anything was heard
    missed: frozenset[int] = frozenset()  # lines that were dropped, cut or skipped
    rate: float | None = None
    broken: bool = False  # a pause cut the next clause short, so it is owed in full
    remind: int | None = None  # the item must be named again, from this clause of its reminder

    def inside(self, line: Line) -> bool:
        return line is self.begun and line.number == self.line

    def reaching(self, line: Line) -> "Position":
        """With a sentence on air, and all before it passed for good."""
        if self.inside(line):
            return self
        passed = range(self.line, line.number)
        return Position(line.number, 0, line, self.missed.union(passed), self.rate)

    def line_to_skip(self, order: RunningOrder, coming: Line | None) -> Line | None:
        """The sentence on air; or the coming one, if that is skipped already."""
        line = self.begun if self.begun and self.begun.number not in self.missed else coming
        return line if line and order.may_skip(line.number) else None

    def without_skipped_value(self) -> "Position":
        """In a pause no value is on air, so a skipped sentence has none to finish."""
        if self.line in self.missed:
            return self._replace(line=self.line + 1, clause=0, broken=False)
        return self

    def named_again(self, order: RunningOrder) -> "Position":
        """After a pause so long that listeners have lost the thread."""
        position = self.without_skipped_value()
        entry = self.begun and order.entries[self.begun.entry]
        if not entry or position.line not in entry.lines:
            return position
        if entry.reminder:
            return position._replace(remind=0)
        first = entry.lines.start if order.lines[position.line].needs else position.line
        return Position(
            first, 0, order.lines[first], self.missed, self.rate
        ).without_skipped_value()

    def restarting(self, order: RunningOrder) -> "Position":
        """At the start of the sentence that was cut, with its item named again."""
        if self.line in self.missed:
            return self.named_again(order)
        return self._replace(clause=0, broken=False).named_again(order)

    def bookmark(self, order: RunningOrder, skipped: frozenset[int]) -> Bookmark:
        line = order.lines[min(self.line, len(order.lines) - 1)] if order.lines else None
        missed = tuple(sorted(n for n in self.missed if n in order.body))
        return Bookmark(line.entry if line else 0, missed, tuple(sorted(skipped)), self.line)


def rejoining(order: RunningOrder, bookmark: Bookmark | None) -> Position:
    """At the sentence that was cut. The closing is always said from its start."""
    if bookmark is None:
        return Position()
    entry = order.entries[min(max(bookmark.entry, 0), order.closing.number)]
    line = entry.lines.start
    if entry is not order.closing and bookmark.line is not None and bookmark.line in entry.lines:
        line = bookmark.line
    missed = frozenset(n for n in bookmark.missed if n < line).union(bookmark.skipped)
    if line == entry.lines.start:
        return Position(line, missed=missed)
    return Position(line, 0, order.lines[line], missed).restarting(order)

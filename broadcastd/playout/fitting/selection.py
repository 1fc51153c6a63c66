"""What is said when some items are left out or cut short, and what must go with them."""

from collections.abc import Mapping
from typing import NamedTuple

from broadcastd.playout.fitting.order import Entry, Line, RunningOrder
from broadcastd.playout.fitting.pacer import Load
from broadcastd.playout.fitting.position import Position

Stop = tuple[int, int]  # a line, and how many of its clauses are said
Stops = Mapping[int, Stop]  # by entry; one that is not named is said whole
LEFT_OUT: Stop = (-1, 0)


class Passage(NamedTuple):
    """Clauses of one sentence."""

    line: Line
    first: int
    stop: int

    @property
    def whole(self) -> bool:
        return self.stop == len(self.line.loads)


def select(order: RunningOrder, position: Position, stops: Stops) -> list[Passage]:
    """What is still to be said. The stop of the closing holds for either closing."""
    gone = set(position.missed)
    passages = []
    for line in order.lines[position.line : order.closing.lines.start]:
        if passage := _passage(line, position, stops.get(line.entry), gone):
            passages.append(passage)
    spoken = {passage.line.entry for passage in passages}
    passages = [
        passage
        for passage in passages
        if not (heads := order.entries[passage.line.entry].heads)
        or not spoken.isdisjoint(heads)
        or position.inside(passage.line)
    ]
    closing = closing_of(order, position, abridged=not order.news.isdisjoint(gone))
    for line in order.lines[max(position.line, closing.lines.start) : closing.lines.stop]:
        if passage := _passage(line, position, stops.get(closing.number), gone):
            passages.append(passage)
    return _with_reminder(order, position, passages)


def closing_of(order: RunningOrder, position: Position, *, abridged: bool) -> Entry:
    if position.begun and position.begun.entry >= order.closing.number:
        return order.entries[position.begun.entry]
    return order.abridged if abridged else order.closing


def load_of(passages: list[Passage], quiet: float) -> Load:
    """The air has been quiet for so many seconds, which count towards the first pause."""
    if not passages:
        return Load()
    speech = least = most = 0.0
    for line, first, stop in passages:
        until, before = line.totals[stop], line.totals[first]
        speech += until.speech - before.speech
        least += until.least - before.least
        most += until.most - before.most
    opening = passages[0].line.loads[passages[0].first]
    return Load(speech, least, most).minus(opening).plus(opening.after_silence(quiet))


def _passage(line: Line, position: Position, limit: Stop | None, gone: set[int]) -> Passage | None:
    """What is said of a line. If that is not all of it, it is noted as gone."""
    first, stop = 0, len(line.loads)
    if line.number in gone or not gone.isdisjoint(line.needs):
        stop = 0
    elif limit and line.number >= limit[0]:
        stop = limit[1] if line.number == limit[0] else 0
    if stop < len(line.loads):
        gone.add(line.number)
    if line.number == position.line:
        first = position.clause
        if first or position.broken:  # the value on air is finished, whatever else goes
            stop = max(stop, next(n for n in line.stops if n >= first + position.broken))
    return Passage(line, first, stop) if first < stop else None


def _with_reminder(order: RunningOrder, at: Position, passages: list[Passage]) -> list[Passage]:
    """It is begun only if its item goes on, but once begun it is not left inside a value."""
    entry = at.begun and order.entries[at.begun.entry]
    if at.remind is None or not entry or not entry.reminder:
        return passages
    goes_on = any(
        line.entry == entry.number and (first or line.number > entry.lines.start)
        for line, first, _ in passages[:1]
    )
    stops = entry.reminder.stops
    stop = stops[-1] if goes_on else next(n for n in (0, *stops) if n >= at.remind)
    return [Passage(entry.reminder, at.remind, stop), *passages] if at.remind < stop else passages

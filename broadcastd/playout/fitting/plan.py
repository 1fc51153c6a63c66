"""Chooses what to drop, cut or repeat when rate and pauses alone cannot fit the slot."""

from bisect import bisect_left
from dataclasses import dataclass

from broadcastd.playout.events import Planned
from broadcastd.playout.fitting.order import Entry, RunningOrder
from broadcastd.playout.fitting.pacer import Load, longest, shortest
from broadcastd.playout.fitting.position import Position
from broadcastd.playout.fitting.selection import LEFT_OUT, Passage, Stop, Stops, load_of, select

_JITTER = 0.04  # seconds by which a card's report of its delay may waver


def fits(load: Load, seconds: float, rate: float | None, order: RunningOrder) -> bool:
    """A pause is shaved by a hair, sooner than a word is lost to the wavering of a clock."""
    return shortest(load, rate, order.settings) <= seconds + min(_JITTER, load.least / 2)


def fills(load: Load, seconds: float, rate: float | None, order: RunningOrder) -> bool:
    return longest(load, rate, order.settings) >= seconds


@dataclass(frozen=True)
class Planner:
    order: RunningOrder
    position: Position
    seconds: float  # to the end of the slot
    quiet: float  # since the last sound
    unsaid: Load  # the rest of the clause on air

    def plan(self) -> list[Passage]:
        repeats, items = self._expendable()
        queue = [*repeats, *items]

        def without(count: int) -> dict[int, Stop]:
            return {entry.number: LEFT_OUT for entry in queue[:count]}

        count = len(repeats)
        if not self._fills(without(count)):  # as few repeats as fill the slot
            count = max(
                0, bisect_left(range(count), True, key=lambda n: not self._fills(without(n))) - 1
            )
        if not self._fits(without(count)):  # as few drops as fit it
            counts = range(len(queue) + 1)
            count = bisect_left(counts, True, count + 1, key=lambda n: self._fits(without(n)))
            if count > len(queue):
                return []
        return select(self.order, self.position, self._topped_up(without(count), queue[:count]))

    def _expendable(self) -> tuple[list[Entry], list[Entry]]:
        """Repeats and items, in the order in which they go: among equals, the last first."""
        order = self.order
        ahead = [e for e in reversed(order.entries) if e.lines.stop > self.position.line]
        ahead = [entry for entry in ahead if not entry.heads]  # a link goes with its items
        repeats = [entry for entry in ahead if entry.repeat and not self._on_air(entry)]
        begun = [entry for entry in ahead if entry.repeat and self._on_air(entry)]
        body = [entry for entry in ahead if entry.lines.start in order.body]
        items = sorted((e for e in body if not e.essential), key=lambda e: order.ranks[e.number])
        closings = [entry for entry in ahead if entry.number >= order.closing.number]
        return repeats, [*begun, *items, *closings, *(e for e in body if e.essential)]

    def _topped_up(self, stops: dict[int, Stop], dropped: list[Entry]) -> Stops:
        """What is on air or essential runs to the last boundary that fits. And where a long item
        leaves a hole that no pace can fill, what fits of it and of lesser ones comes back."""
        for entry in reversed(dropped):
            entitled = entry.essential or (entry is dropped[-1] and self._on_air(entry))
            if not entitled and self._fills(stops):
                break
            stops = self._with_most_of(entry, stops)
        return stops

    def _with_most_of(self, entry: Entry, stops: dict[int, Stop]) -> dict[int, Stop]:
        lines = self.order.lines[entry.lines.start : entry.lines.stop]
        options = [stops | {entry.number: (line.number, n)} for line in lines for n in line.stops]
        if entry.repeat and not self._on_air(entry):
            options = options[-1:]
        fitting = bisect_left(options, True, key=lambda option: not self._fits(option))
        return options[fitting - 1] if fitting else stops

    def _on_air(self, entry: Entry) -> bool:
        return self.position.begun is not None and self.position.begun.entry == entry.number

    def _fits(self, stops: Stops) -> bool:
        return fits(self._load(stops), self.seconds, self.position.rate, self.order)

    def _fills(self, stops: Stops) -> bool:
        return fills(self._load(stops), self.seconds, self.position.rate, self.order)

    def _load(self, stops: Stops) -> Load:
        return load_of(select(self.order, self.position, stops), self.quiet).plus(self.unsaid)


def outlook(order: RunningOrder, at: Position, plan: list[Passage], *, early: bool) -> Planned:
    """The plan as an operator sees it."""
    said = {passage.line.number for passage in plan}
    cut = {passage.line.number for passage in plan if not passage.whole}
    if at.begun and at.inside(at.begun) and at.line not in said:
        cut.add(at.line)
    lost = [n for n in order.body if (n in at.missed or n >= at.line) and n not in said | cut]
    repeated = [passage.line.index for passage in plan if passage.line.repeat]
    return Planned(
        dropped=tuple(lost),
        cut=tuple(sorted(n for n in cut if n in order.body)),
        repeated=tuple(index for index in repeated if index is not None),
        ends_early=early,
    )

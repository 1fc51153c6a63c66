"""Chooses what to drop, cut or repeat when rate and pauses alone cannot fit the slot.

`select` works out what is said once some items are stopped short. `make_plan` searches for the
fewest such stops that fit.
"""

from bisect import bisect_left
from collections.abc import Container, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from broadcastd.playout.events import Planned
from broadcastd.playout.fitting.order import OrderEntry, OrderLine, Playhead, RunningOrder
from broadcastd.playout.fitting.pacer import SpeechLoad, longest, shortest
from broadcastd.playout.settings import PacingSettings

_EASY_RATES = 0.91, 1.14  # kept by a programme that offers choices; a little inside 0.9 to 1.15
_RELAXED_EASE = 0.1  # of the pauses' range: what a longer wording or an optional item must leave
_JITTER_SECONDS = 0.04  # seconds by which a card's report of its delay may waver

Stop = tuple[int, int]  # a line, and how many of its clauses are said
Stops = Mapping[int, Stop]  # by entry; one that is not named is said whole
LEFT_OUT: Stop = (-1, 0)


class Excerpt(NamedTuple):
    """Clauses of one sentence."""

    line: OrderLine
    first: int
    stop: int

    @property
    def whole(self) -> bool:
        return self.stop == len(self.line.loads)


def select(
    order: RunningOrder, playhead: Playhead, stops: Stops, short: Container[int]
) -> list[Excerpt]:
    """What is still to be said. The stop of the closing holds for either closing."""
    gone = set(playhead.missed)
    excerpts = []
    for line in order.worded(range(playhead.line, order.closing.lines.start), short):
        if excerpt := _excerpt(line, playhead, stops.get(line.entry), gone):
            excerpts.append(excerpt)
    spoken = {excerpt.line.entry for excerpt in excerpts}
    excerpts = [
        excerpt
        for excerpt in excerpts
        if not (heads := order.entries[excerpt.line.entry].heads)
        or not spoken.isdisjoint(heads)
        or playhead.inside(excerpt.line)
    ]
    closing = closing_of(order, playhead, abridged=not order.content.isdisjoint(gone))
    for line in order.worded(
        range(max(playhead.line, closing.lines.start), closing.lines.stop), short
    ):
        if excerpt := _excerpt(line, playhead, stops.get(closing.number), gone):
            excerpts.append(excerpt)
    return _with_reminder(order, playhead, excerpts)


def closing_of(order: RunningOrder, playhead: Playhead, *, abridged: bool) -> OrderEntry:
    if playhead.begun and playhead.begun.entry >= order.closing.number:
        return order.entries[playhead.begun.entry]
    return order.abridged if abridged else order.closing


def load_of(excerpts: list[Excerpt], quiet: float) -> SpeechLoad:
    """The air has been quiet for so many seconds, which count towards the first pause."""
    if not excerpts:
        return SpeechLoad()
    speech = least = most = 0.0
    for line, first, stop in excerpts:
        until, before = line.totals[stop], line.totals[first]
        speech += until.speech - before.speech
        least += until.least - before.least
        most += until.most - before.most
    opening = excerpts[0].line.loads[excerpts[0].first]
    return SpeechLoad(speech, least, most).minus(opening).plus(opening.after_silence(quiet))


def _excerpt(
    line: OrderLine, playhead: Playhead, limit: Stop | None, gone: set[int]
) -> Excerpt | None:
    """What is said of a line. If that is not all of it, it is noted as gone."""
    first, stop = 0, len(line.loads)
    if line.number in gone or not gone.isdisjoint(line.needs):
        stop = 0
    elif limit and line.number >= limit[0]:
        stop = limit[1] if line.number == limit[0] else 0
    if stop < len(line.loads):
        gone.update(range(line.number, line.following))
    if line.number == playhead.line:
        first = playhead.clause
        if first or playhead.broken:  # the value on air is finished, whatever else goes
            stop = max(stop, next(n for n in line.stops if n >= first + playhead.broken))
    return Excerpt(line, first, stop) if first < stop else None


def _with_reminder(order: RunningOrder, at: Playhead, excerpts: list[Excerpt]) -> list[Excerpt]:
    """It is begun only if its item goes on, but once begun it is not left inside a value."""
    if at.remind is not None and excerpts:
        coming = order.entries[excerpts[0].line.entry]
        if coming.leans and coming.reminder:  # not even its first sentence names what it is about
            return [Excerpt(coming.reminder, at.remind, len(coming.reminder.loads)), *excerpts]
    entry = at.begun and order.entries[at.begun.entry]
    if at.remind is None or not entry or not entry.reminder:
        return excerpts
    goes_on = any(
        line.entry == entry.number and (first or line.number > entry.lines.start)
        for line, first, _ in excerpts[:1]
    )
    stops = entry.reminder.stops
    stop = stops[-1] if goes_on else next(n for n in (0, *stops) if n >= at.remind)
    return [Excerpt(entry.reminder, at.remind, stop), *excerpts] if at.remind < stop else excerpts


def fits(load: SpeechLoad, seconds: float, rate: float | None, limits: PacingSettings) -> bool:
    """A pause may be slightly too short, so that a clock's jitter never costs a word."""
    return shortest(load, rate, limits) <= seconds + min(_JITTER_SECONDS, load.least / 2)


def fills(load: SpeechLoad, seconds: float, rate: float | None, limits: PacingSettings) -> bool:
    return longest(load, rate, limits) >= seconds


def make_plan(
    order: RunningOrder, playhead: Playhead, seconds: float, quiet: float, unsaid: SpeechLoad
) -> list[Excerpt]:
    planner = _Planner(order, playhead, seconds, quiet, unsaid, order.settings)
    return (planner.with_choices() if order.has_choices else planner).plan()


@dataclass(frozen=True)
class _Planner:
    order: RunningOrder
    playhead: Playhead
    seconds: float  # to the end of the slot
    quiet: float  # since the last sound
    unsaid: SpeechLoad  # the rest of the clause on air
    limits: PacingSettings
    short: frozenset[int] = frozenset()  # entries in their short wording
    omitted: frozenset[int] = frozenset()  # optional entries that are left out

    def with_choices(self) -> "_Planner":
        """Start from the least that says everything, and add what fits, the most important first.

        The first round adds what can be said at ease. The second adds what fits at all, for as
        long as the slot could not be filled otherwise.
        """
        settings, begun = self.limits, self.playhead.begun
        slow, fast = max(settings.min_rate, _EASY_RATES[0]), min(settings.max_rate, _EASY_RATES[1])
        ahead = [
            e for e in self.order.entries if not e.repeat and e.lines.stop > self.playhead.line
        ]
        ahead.sort(key=lambda entry: -entry.importance)
        free = [entry for entry in ahead if not self._under_way(entry)]
        short = [entry for entry in free if entry.short]
        optional = [entry for entry in free if entry.optional]
        kept_short = [begun.entry] if begun and begun.stands_for else []
        best = replace(
            self,
            limits=replace(settings, min_rate=slow, max_rate=fast),
            short=frozenset([*kept_short, *(entry.number for entry in short)]),
            omitted=frozenset(entry.number for entry in optional),
        )
        additions = [(e, "short") for e in short if not e.optional]
        additions += [(e, "omitted") for e in optional] + [
            (e, "short") for e in short if e.optional
        ]
        no_repeats = {entry.number: LEFT_OUT for entry in self.order.entries if entry.repeat}
        for at_ease in (True, False):
            for entry, without in additions:
                if not at_ease and best._fills(no_repeats):
                    break
                more = replace(best, **{without: getattr(best, without) - {entry.number}})
                load = more._load(no_repeats)
                relaxed = load.speech + load.pauses(_RELAXED_EASE) <= self.seconds
                if relaxed if at_ease else more._fits(no_repeats):
                    best = more
        return best

    def plan(self, least_dropped: int = 0) -> list[Excerpt]:
        repeats, items = self._expendable()
        queue = [*repeats, *items]

        def without(count: int) -> dict[int, Stop]:
            return {entry.number: LEFT_OUT for entry in queue[:count]}

        count = max(len(repeats), least_dropped)
        if not least_dropped and not self._fills(without(count)):  # as few repeats as fill the slot
            count = max(
                0, bisect_left(range(count), True, key=lambda n: not self._fills(without(n))) - 1
            )
        if not self._fits(without(count)):  # as few drops as fit it
            counts = range(len(queue) + 1)
            count = bisect_left(counts, True, count + 1, key=lambda n: self._fits(without(n)))
            expendable = next((n for n, entry in enumerate(queue) if entry.essential), len(queue))
            if count > expendable and self.limits is not self.order.settings:
                # An essential item is worth any rate that the settings allow.
                return replace(self, limits=self.order.settings).plan(expendable)
            if count > len(queue):
                return []
        return self._select(self._with_parts_restored(without(count), queue[:count]))

    def _expendable(self) -> tuple[list[OrderEntry], list[OrderEntry]]:
        """Repeats and items, in the order in which they go: among equals, the last first."""
        order = self.order
        ahead = [e for e in reversed(order.entries) if e.lines.stop > self.playhead.line]
        # A heading goes with its items.
        ahead = [entry for entry in ahead if not entry.heads and entry.number not in self.omitted]
        repeats = [entry for entry in ahead if entry.repeat and not self._on_air(entry)]
        begun = [entry for entry in ahead if entry.repeat and self._on_air(entry)]
        body = [entry for entry in ahead if entry.lines.start in order.body]
        items = [entry for entry in body if not entry.essential]
        items.sort(key=lambda entry: (not entry.optional, order.ranks[entry.number]))
        essential = sorted((e for e in body if e.essential), key=lambda entry: entry.importance)
        closings = [entry for entry in ahead if entry.number >= order.closing.number]
        return repeats, [*begun, *items, *closings, *essential]

    def _with_parts_restored(self, stops: dict[int, Stop], dropped: list[OrderEntry]) -> Stops:
        """Give back parts of the dropped items.

        An item that is on air or essential runs to the last boundary that fits. Other items come
        back only while the rest cannot fill the slot, but for the most important one of a
        programme in parts, whose first sentence makes sense alone.
        """
        for entry in reversed(dropped):
            must_air = entry.essential or (entry is dropped[-1] and self._on_air(entry))
            is_main = bool(entry.part) and not (entry.repeat or entry.optional)
            if not (must_air or (is_main and entry is dropped[-1])) and self._fills(stops):
                break
            stops = self._with_most_of(entry, stops)
        return stops

    def _with_most_of(self, entry: OrderEntry, stops: dict[int, Stop]) -> dict[int, Stop]:
        lines = self.order.worded(entry.lines, self.short)
        options = [stops | {entry.number: (line.number, n)} for line in lines for n in line.stops]
        if entry.repeat and not self._on_air(entry):
            options = options[-1:]
        fitting = bisect_left(options, True, key=lambda option: not self._fits(option))
        return options[fitting - 1] if fitting else stops

    def _on_air(self, entry: OrderEntry) -> bool:
        return self.playhead.begun is not None and self.playhead.begun.entry == entry.number

    def _under_way(self, entry: OrderEntry) -> bool:
        """Then it keeps its wording. One that starts again from the top may change it."""
        at = self.playhead
        return self._on_air(entry) and (at.line > entry.lines.start or at.clause > 0 or at.broken)

    def _select(self, stops: Stops) -> list[Excerpt]:
        omitted = dict.fromkeys(self.omitted, LEFT_OUT)
        return select(self.order, self.playhead, {**omitted, **stops}, self.short)

    def _fits(self, stops: Stops) -> bool:
        return fits(self._load(stops), self.seconds, self.playhead.rate, self.limits)

    def _fills(self, stops: Stops) -> bool:
        return fills(self._load(stops), self.seconds, self.playhead.rate, self.limits)

    def _load(self, stops: Stops) -> SpeechLoad:
        load = load_of(self._select(stops), self.quiet).plus(self.unsaid)
        return load if self.limits is self.order.settings else load.with_reserve()


def outlook(order: RunningOrder, at: Playhead, plan: list[Excerpt], *, early: bool) -> Planned:
    """What the plan drops, cuts and repeats, for the status."""
    said = {n for excerpt in plan for n in range(excerpt.line.number, excerpt.line.following)}
    cut = {excerpt.line.number for excerpt in plan if not excerpt.whole}
    if at.begun and at.inside(at.begun) and at.line not in said:
        cut.add(at.line)
    lost = [n for n in order.body if (n in at.missed or n >= at.line) and n not in said | cut]
    repeated = [excerpt.line.index for excerpt in plan if excerpt.line.repeat]
    return Planned(
        dropped=tuple(lost),
        cut=tuple(sorted(n for n in cut if n in order.body)),
        repeated=tuple(index for index in repeated if index is not None),
        ends_early=early,
    )

"""Tells of each sentence as its frames are really played."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from broadcastd.playout.events import Bookmark, Bookmarked, Cue, Event, Planned, Speaking
from broadcastd.playout.fitting.order import Line
from broadcastd.playout.player.segment import Segment
from broadcastd.playout.player.track import SlotTrack


@dataclass
class _Open:
    line: Line
    start: float
    end: float


class Logbook:
    def __init__(self, track: SlotTrack, emit: Callable[[Event], None]) -> None:
        order = track.presenter.order
        self.track, self._order, self._emit = track, order, emit
        self._bookmark, self._skips = track.airing.rejoin or Bookmark(), 0
        self._next = track.first_position.line  # the first not yet accounted for
        self._open: list[_Open] = []  # a sentence, and on top of it a reminder
        self._speaking: Line | None = None
        self._closing = order.closing.number  # the one that is aired
        self._past: list[Cue] = []  # those that went otherwise than written
        self._heard: set[int | None] = set()
        self._told: Planned | None = None
        self._considered: tuple[Planned, int] | None = None

    def began(self, segment: Segment, at: float) -> None:
        line = segment.line
        if line is None or line is self._speaking:
            return
        while self._open and self._open[-1].line is not line and line.number >= 0:
            self._close(cut=True)
        if not self._open or self._open[-1].line is not line:
            self._open.append(_Open(line, at, at))
        position = segment.before
        self._closing = max(self._closing, line.entry)
        if line.number >= 0:
            self._pass(line.number)
            self._next = max(self._next, line.number + 1)
            position = position.reaching(line)
        self._speaking = line
        self._heard.add(line.index)
        self._bookmark = position.bookmark(self._order, self.track.skipped)
        self._emit(Speaking(at, line.index, line.sentence.info, line.repeat, self._bookmark))

    def ended(self, segment: Segment, at: float) -> None:
        if segment.line:
            self._open[-1].end = at
            if segment.last and segment.whole:
                self._close(cut=False)

    def update(self) -> None:
        """Report what commands have changed."""
        if self._skips != self.track.skips:
            self._skips = self.track.skips
            self._emit(
                Bookmarked(replace(self._bookmark, skipped=tuple(sorted(self.track.skipped))))
            )
        self._report_outlook(self.track.presenter.outlook)

    def _report_outlook(self, outlook: Planned) -> None:
        """Tell the outlook, joined with what has happened, whenever that changes."""
        if self._considered == (outlook, len(self._past)):
            return
        self._considered = outlook, len(self._past)
        cut = {c.index for c in self._past if c.cut and not c.repeat and c.index is not None}
        repeated = {c.index for c in self._past if c.repeat and c.index is not None}
        whole = replace(
            outlook,
            dropped=tuple(index for index in outlook.dropped if index not in self._heard),
            cut=tuple(sorted(cut.union(outlook.cut))),
            repeated=tuple(sorted(repeated.union(outlook.repeated))),
        )
        if whole != self._told:
            self._told = whole
            self._emit(whole)

    def finish(self) -> None:
        while self._open:
            self._close(cut=True)
        self._pass(len(self._order.lines))

    def _close(self, *, cut: bool) -> None:
        said = self._open.pop()
        line, self._speaking = said.line, None
        cue = Cue(line.index, line.sentence.info, said.start, said.end, line.repeat, cut)
        if cut or line.repeat:
            self._past.append(cue)
        self._emit(cue)

    def _pass(self, until: int) -> None:
        """An unused repeat is no loss, and nor is the closing that the other replaced."""
        order, closing = self._order, self._closing
        for line in order.lines[self._next : until]:
            if not line.repeat and (line.number in order.body or line.entry == closing):
                self._emit(Cue(line.index, line.sentence.info))
        self._next = max(self._next, until)

"""One airing on one output: keeps the card fed, obeys commands, and reports what went out."""

import math
from collections.abc import Callable
from pathlib import Path

from broadcastd.dsp.audio import SAMPLE_RATE
from broadcastd.errors import BroadcastError
from broadcastd.playout.card import Card
from broadcastd.playout.events import Airing, Command, Event, Fault, Finished, Started
from broadcastd.playout.monitor import Monitor
from broadcastd.playout.programme import Item, Programme
from broadcastd.playout.timeline import Timeline

AHEAD = 2 * SAMPLE_RATE  # so long may the player be kept from running, without an underrun

_AT_ONCE = SAMPLE_RATE // 100  # time to overwrite sound with silence
_SOON = SAMPLE_RATE // 6  # time to plan again and stretch a clause
_DRIFT = SAMPLE_RATE // 50  # a clock that moves by more than this has been stepped
_SHY = SAMPLE_RATE // 500  # the last sound aims this far before the end


class Deck:
    def __init__(
        self, airing: Airing, card: Card, emit: Callable[[Event], None], *, sound: bool = True
    ) -> None:
        self.finished = False
        self._airing, self._card, self._emit, self._sound = airing, card, emit, sound
        self._end = airing.end
        self._faults: list[tuple[str, str]] = []
        fill = self._opened(airing.fill, "bad_fill") if airing.fill else None
        if fill:
            programme = self._opened(airing.programme, "bad_programme") or _NOTHING
        else:
            programme = Programme.open(airing.programme)
        self._timeline = Timeline(airing, programme, fill, sound=sound)
        self._monitor = Monitor(self._timeline, card, emit, sound=sound)
        self._written = 0
        self._started = self._stopped = False
        self._origin = card.origin() + airing.output.delay_seconds
        self._begin()

    def pump(self) -> None:
        """Call it several times a second."""
        timeline, card = self._timeline, self._card
        timeline.extend(card.taken())  # only a simulation, which strides, is ever behind
        self._follow_clock()
        self._feed(card.taken() + AHEAD)
        heard, last = card.heard(), timeline.end + _SHY
        if not self._started and timeline.start < min(heard, timeline.end):
            self._started, at = True, self._origin + timeline.start / SAMPLE_RATE
            self._emit(Started(at, card.name))
            for code, message in self._faults:
                self._emit(Fault(at, code, message))
        if self._started:
            self._monitor.report(min(heard, last), self._origin)
        if heard >= last:
            self.finished, at = True, self._origin + last / SAMPLE_RATE
            self._monitor.finish()
            self._emit(Finished(at, self._monitor.last_sound, self._stopped))

    def obey(self, command: Command) -> None:
        timeline, taken = self._timeline, self._card.taken()
        if self._stopped:
            return
        match command.name:
            case "pause":
                timeline.pause(taken + _AT_ONCE)
            case "resume":
                timeline.resume(taken + _SOON)
            case "skip":
                timeline.skip(taken + _SOON)
            case "move_end":
                self._end = command.end
                timeline.move_end(taken + _SOON, max(self._end_frame(), taken + _AT_ONCE))
            case "stop":
                self._stopped = True
                timeline.pause(taken + _AT_ONCE)
                timeline.move_end(taken + _AT_ONCE, min(timeline.end, taken + _AT_ONCE))
        self._written = taken
        self._feed(taken + AHEAD)

    def _begin(self) -> None:
        start = max(self._frame(self._airing.start), self._card.taken() + _SOON)
        self._timeline.begin(start, self._end_frame())
        self._written = 0
        self._begun_on = self._origin

    def _follow_clock(self) -> None:
        """The slot ends by the wall clock, however the card's runs."""
        timeline, taken = self._timeline, self._card.taken()
        self._origin = self._card.origin() + self._airing.output.delay_seconds
        end = self._end_frame()
        if self._stopped or taken >= timeline.end:
            return
        if taken + _SOON < timeline.start and abs(self._origin - self._begun_on) > 0.002:
            self._begin()
        elif abs(end - timeline.end) > _DRIFT:
            self.obey(Command("move_end", self._end))
        else:
            timeline.drift(end)

    def _feed(self, until: int) -> None:
        self._timeline.extend(until)
        if self._sound:
            start = max(self._written, self._card.taken())
            self._card.write(start, self._timeline.sound(start, max(start, until)))
            self._written = max(start, until)

    def _frame(self, moment: float) -> int:
        return math.floor((moment - self._origin) * SAMPLE_RATE + 0.5)

    def _end_frame(self) -> int:
        return self._frame(self._end) - _SHY

    def _opened(self, folder: Path, code: str) -> Programme | None:
        try:
            return Programme.open(folder)
        except BroadcastError as error:
            self._faults.append((code, str(error)))
            return None


_NOTHING = Programme(Path(), (Item(0, ()),))  # leaves the whole slot to the fill

"""What has been handed to the player, in order. Its events belong to the first until Finished."""

from collections import deque
from collections.abc import Callable
from itertools import takewhile
from pathlib import Path

from broadcastd.daemon.context import Context
from broadcastd.daemon.preparation.edition import Edition
from broadcastd.daemon.scheduling.slots import Slot
from broadcastd.daemon.scheduling.timetable import Timetable
from broadcastd.daemon.scheduling.transmission import Outcome, Transmission
from broadcastd.daemon.state import Memory, OnAir
from broadcastd.playout import events
from broadcastd.playout.player import Player

OpenPlayer = Callable[[Callable[[events.Event], None]], Player]


class Deck:
    def __init__(
        self, context: Context, memory: Memory, timetable: Timetable, open_player: OpenPlayer
    ) -> None:
        self._context, self._memory, self._timetable = context, memory, timetable
        self._player = open_player(self._hear)
        self._queue: deque[Transmission] = deque()
        self.end_error: float | None = None  # of the latest slot that ran to its end

    @property
    def air(self) -> Transmission | None:
        return next((t for t in reversed(self._queue) if t.begun and not t.cut_off), None)

    @property
    def cued(self) -> Transmission | None:
        return next((t for t in self._queue if not t.begun and not t.cut_off), None)

    def folders(self) -> set[Path]:
        """The programmes that the player may still open."""
        airings = [each.airing for each in self._queue]
        return {folder for a in airings for folder in (a.programme, a.fill) if folder}

    def cue(
        self, slot: Slot, edition: Edition, fill: Path | None, rejoin: OnAir | None = None
    ) -> Transmission:
        settings = self._context.settings
        airing = events.Airing(
            edition.folder,
            slot.starts_at,
            slot.ends_at,
            settings.audio.output,
            settings.pacing,
            fill,
            settings.fill.after_pause_seconds,
            settings.alarms.silence_seconds,
            rejoin.bookmark if rejoin else None,
            paused=bool(rejoin and rejoin.paused),
        )
        cued = Transmission(self._context, self._memory, self._player, slot, edition, airing)
        self._queue.append(cued)
        self._player.play(airing)
        return cued

    def begin(self, transmission: Transmission) -> None:
        if not transmission.begun and not transmission.cut_off:
            transmission.begin()
            self._timetable.strike(transmission.slot, self._context.clock.now())

    def take_off(self, transmission: Transmission, why: Outcome) -> None:
        if transmission is self.air and why is Outcome.STOPPED:
            self._memory.update(on_air=None)
        transmission.cut_off = why
        self._stop_what_is_cut_off()

    def close(self) -> None:
        """What was on air stays in the station's memory, for the next start to rejoin."""
        self._player.close()
        while self._queue:
            transmission = self._queue.popleft()
            transmission.cut_off = transmission.cut_off or Outcome.INTERRUPTED
            transmission.conclude(None)

    def _hear(self, event: events.Event) -> None:
        if not self._queue:
            return
        first = self._queue[0]
        if isinstance(event, events.Started | events.Finished):
            self.begin(first)  # the player may be ahead of the station's next tick
        if isinstance(event, events.Finished):
            self._finish(first, event)
        elif first.begun or not first.cut_off:
            first.hear(event)
        if not isinstance(event, events.Played):
            self._context.news.ring()

    def _finish(self, first: Transmission, finished: events.Finished) -> None:
        if first is self.air:
            self._memory.update(on_air=None)
        self._queue.popleft()
        if (error := first.conclude(finished.last_sound)) is not None:
            self.end_error = error
        self._stop_what_is_cut_off()

    def _stop_what_is_cut_off(self) -> None:
        """The player takes orders for one airing at a time, so a later one waits its turn."""
        for transmission in takewhile(lambda each: each.cut_off, self._queue):
            if not transmission.stopping:
                transmission.stopping = True
                self._player.stop()

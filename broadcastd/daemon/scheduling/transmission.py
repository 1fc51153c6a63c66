"""One programme in one slot, from its cue to its last frame."""

from dataclasses import replace
from enum import StrEnum, auto
from pathlib import Path

import structlog

from broadcastd.daemon.context import Context
from broadcastd.daemon.health.alarms import Code
from broadcastd.daemon.preparation.edition import Edition
from broadcastd.daemon.records.recorder import Witness
from broadcastd.daemon.scheduling.slots import Slot
from broadcastd.daemon.state import Memory, OnAir
from broadcastd.playout import events
from broadcastd.playout.player import Player

log = structlog.get_logger()


class Outcome(StrEnum):
    AIRED = auto()
    APOLOGY = auto()
    STOPPED = auto()  # by the operator
    MISSED = auto()
    INTERRUPTED = auto()  # the daemon went down
    REPLACED = auto()  # by another programme, or by a change of plan before it began


class Transmission:
    def __init__(
        self,
        context: Context,
        memory: Memory,
        player: Player,
        slot: Slot,
        edition: Edition,
        airing: events.Airing,
    ) -> None:
        self._context, self._memory, self._player = context, memory, player
        self.slot, self.edition, self.airing = slot, edition, airing
        self.heard = Witness(context, slot)
        self.paused, self._bookmark = airing.paused, airing.rejoin
        self.begun = False
        self.stopgap = False  # it gives way as soon as the bulletin is ready
        self.damaged: set[Path] = set()  # programmes that the player could not open
        self.cut_off: Outcome | None = None  # why it is being taken off before its end
        self.stopping = False  # and the player has been told

    @property
    def is_apology(self) -> bool:
        return self.edition.bulletin is None

    def begin(self) -> None:
        self.begun = True
        self._context.alarms.clear(Code.SILENCE)
        self._remember()
        facts = {
            "bulletin": self.edition.bulletin,
            "practice": self.edition.practice,
            "rejoined": self.airing.rejoin is not None,
        }
        self.heard.as_run.open(self.slot, **facts)
        log.info("on air", slot=self.slot.id, ends_at=self._context.iso(self.slot.ends_at), **facts)

    def hear(self, event: events.Event) -> None:
        self.heard.hear(event)
        if isinstance(event, events.Speaking):
            self._bookmark = event.bookmark
            self._remember()
        elif isinstance(event, events.Fault) and event.code == "bad_programme":
            self.damaged.add(self.airing.programme)
        elif isinstance(event, events.Fault) and event.code == "bad_fill" and self.airing.fill:
            self.damaged.add(self.airing.fill)

    def pause(self) -> None:
        self.paused = True
        self._player.pause()
        self._remember()

    def resume(self) -> None:
        self.paused = False
        self._player.resume()
        self._remember()

    def skip(self) -> None:
        self._player.skip()

    def move_end(self, end: float) -> None:
        self.slot = replace(self.slot, ends_at=end)
        self._player.move_end(end)
        self._remember()

    def follow_clock(self, step: float) -> None:
        """The end is by the wall clock, unless that has gone back to before the start."""
        self.note("clock_step", seconds=round(step, 3))
        if self._context.clock.now() < self.slot.starts_at - self.airing.output.delay_seconds:
            self.slot = self.slot.moved_to(self.slot.starts_at + step)
            self.move_end(self.slot.ends_at)

    def note(self, event: str, **facts: object) -> None:
        self.heard.as_run.note(event, self._context.clock.now(), **facts)

    def conclude(self, last_sound: float | None) -> float | None:
        """Close its records. The result is the end error, if it ran to its end."""
        self.heard.close()
        if not self.begun or self.cut_off is Outcome.REPLACED:
            return None
        self._context.alarms.clear(Code.SILENCE)
        outcome, error = self.cut_off or Outcome.MISSED, None
        if not self.cut_off and last_sound is not None:
            outcome = Outcome.APOLOGY if self.is_apology else Outcome.AIRED
            error = round(last_sound - self.slot.ends_at, 4)
        self.heard.as_run.close(self.slot, outcome, error)
        if outcome in (Outcome.MISSED, Outcome.APOLOGY):
            cause = "had the apology" if outcome is Outcome.APOLOGY else "had no sound"
            report_missed(self._context, self.slot, cause)
        return error

    def _remember(self) -> None:
        if self.begun and not self.cut_off:
            on_air = OnAir(
                slot=self.slot,
                programme=self.edition.folder,
                bookmark=self._bookmark,
                paused=self.paused,
            )
            self._memory.update(on_air=on_air)


def report_missed(context: Context, slot: Slot, cause: str) -> None:
    message = f"The slot at {context.iso(slot.starts_at)} {cause}. See the log for why."
    context.alarms.sound(Code.SLOT_MISSED, message)

"""What a change of role does to the rest of the daemon, and what the role depends on."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass

from broadcastd.clock import Clock
from broadcastd.daemon.alarms import Alarms, Code
from broadcastd.daemon.break_in.controller import BreakInController
from broadcastd.daemon.scheduling.hooks import Hooks
from broadcastd.daemon.scheduling.playback import Playback
from broadcastd.daemon.scheduling.scheduler import Scheduler
from broadcastd.daemon.scheduling.timetable import Timetable


@dataclass(frozen=True)
class Air:
    clock: Clock
    alarms: Alarms
    timetable: Timetable
    scheduler: Scheduler
    playback: Playback
    break_in: BreakInController
    hooks: Hooks
    tick: Callable[[], None]
    is_stalled: Callable[[], bool]

    def is_prepared(self) -> bool:
        """Whether it has the programme that would go on air now."""
        return self.scheduler.edition is not None or not self.scheduler.is_preparing

    def fault(self) -> str | None:
        """Why this daemon cannot make sound, if so."""
        if alarm := self.alarms.active.get(Code.DEVICE):
            return alarm.message
        return "It has stalled, or no frames go out." if self.is_stalled() else None

    def take(self) -> None:
        self.timetable.restart(self.clock.now())
        self.tick()

    def leave(self, *, fenced: bool) -> None:
        """The slot on air stays saved, for another daemon to go on with."""
        self.playback.reset()
        self.break_in.close()
        self.hooks.switch_to(None)
        for code in (Code.FALLBACK, Code.SILENCE):
            self.alarms.clear(code)
        self.tick()
        if fenced:  # the fence stopped the player, so that fault says nothing about the card
            self.alarms.clear(Code.DEVICE)

    async def finish_sentence(self) -> None:
        """Go silent at the end of the sentence, and save the place to go on from."""
        self.playback.finish_sentence()
        while self.playback.air or self.break_in.rounds.slot:
            await asyncio.sleep(0.02)

    def follow_active(self) -> None:
        """The saved state has been replaced by the active member's."""
        self.scheduler.play_when_ready = False
        self.take()

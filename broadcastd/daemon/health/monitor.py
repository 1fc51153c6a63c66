"""Looks ahead for what would spoil the next slot, while there is time to put it right."""

import asyncio
from collections.abc import Callable, Iterable
from itertools import count

from broadcastd.clock import Clock
from broadcastd.config.settings import CurrentSettings
from broadcastd.daemon.alarms import Alarms, Code
from broadcastd.daemon.preparation.inbox import Inbox
from broadcastd.daemon.scheduling.playback import Playback
from broadcastd.daemon.scheduling.timetable import Timetable
from broadcastd.playout.events import Fault
from broadcastd.playout.settings import Output

Probe = Callable[[Output], Fault | None]

FIRST_PROBE_SECONDS = 10  # after the start, so that a slot that is being rejoined comes first
PROBE_SECONDS = 600
HEARTBEAT_PROBE_SECONDS = 120  # no more often, since a break-in may have to wait for a probe
RETRY_SECONDS = 30  # after a fault, since a standby cannot take over until that has cleared
CLEAR_OF_SLOT_SECONDS = 60  # a probe must not hold the card when the player wants it


class HealthMonitor:
    def __init__(
        self,
        settings: CurrentSettings,
        clock: Clock,
        alarms: Alarms,
        timetable: Timetable,
        playback: Playback,
        probe: Probe,
        is_active: Callable[[], bool],
    ) -> None:
        self._settings, self._clock, self._alarms = settings, clock, alarms
        self._timetable, self._playback, self._probe = timetable, playback, probe
        self._is_active = is_active

    def check_documents(self, inboxes: Iterable[Inbox], now: float) -> None:
        for inbox in inboxes:
            if inbox.has_polled:
                for code, message in inbox.alarms(now, self._near_slot_at(now) or now).items():
                    self._alarms.set(code, message)

    async def run(self) -> None:
        await asyncio.sleep(FIRST_PROBE_SECONDS)
        await self._probe_output()
        for turn in count(1):
            await asyncio.sleep(RETRY_SECONDS)
            settings = self._settings()
            beats = settings.alarms.heartbeat is not None
            is_due = (
                turn * RETRY_SECONDS % (HEARTBEAT_PROBE_SECONDS if beats else PROBE_SECONDS) == 0
            )
            is_needed = beats or settings.breaks_in or self._near_slot_at(self._clock.now())
            if Code.DEVICE in self._alarms.active or (is_due and is_needed):
                await self._probe_output()

    def _near_slot_at(self, now: float) -> float | None:
        slot, horizon = self._timetable.upcoming, self._settings().alarms.warn_before_seconds
        return slot.starts_at if slot and now < slot.starts_at <= now + horizon else None

    async def _probe_output(self) -> None:
        slot, now = self._timetable.upcoming, self._clock.now()
        is_near = slot and slot.starts_at - now < CLEAR_OF_SLOT_SECONDS
        may_air = self._is_active() or Code.DEVICE not in self._alarms.active
        if self._playback.holds_output or (is_near and may_air):
            return
        fault = await asyncio.to_thread(self._probe, self._settings().audio.output)
        if not self._playback.holds_output:
            self._alarms.set(Code.DEVICE, fault.message if fault else None)

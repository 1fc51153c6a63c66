"""Looks ahead for what would spoil the next slot, while there is time to put it right."""

import asyncio
from collections.abc import Callable

from broadcastd.daemon.context import Context
from broadcastd.daemon.health.alarms import Code
from broadcastd.daemon.preparation.bulletins import Desk
from broadcastd.daemon.records.retention import Retention
from broadcastd.daemon.scheduling.playback import Deck
from broadcastd.daemon.scheduling.timetable import Timetable
from broadcastd.playout.events import Fault
from broadcastd.playout.settings import Output
from broadcastd.programmes.weather_report.bulletin.parts import when
from broadcastd.programmes.weather_report.script.compose import FORECAST_SPAN

Probe = Callable[[Output], Fault | None]

FIRST_ROUND_SECONDS = 10  # a start inside a slot has better things to do
ROUND_SECONDS = 600
CLEAR_OF_SLOT_SECONDS = 60  # a probe must not hold the card when the player wants it


class Lookout:
    def __init__(
        self, context: Context, timetable: Timetable, desk: Desk, deck: Deck, probe: Probe
    ) -> None:
        self._context, self._timetable, self._desk, self._deck = context, timetable, desk, deck
        self._probe, self._retention = probe, Retention(context.clock)
        self._prune()

    def tick(self, now: float) -> None:
        if self._context.practice or not self._desk.has_looked:
            return
        alarms, bulletin = self._context.alarms, self._desk.bulletin
        slot_at = self._context.local(self._slot_in_sight(now) or now)
        lacking = lapsed = flawed = None
        if bulletin is None:
            lacking = "There is no bulletin"
        elif not self._context.settings.feed.allows(bulletin.age(slot_at)):
            lacking = f"The bulletin of {when(bulletin.observed_at)} is too old to air"
        else:
            if bulletin.age(self._context.local(now)) >= FORECAST_SPAN:
                lapsed = (
                    f"The bulletin of {when(bulletin.observed_at)} is over 24 hours old, "
                    "and airs with a notice that its forecasts have lapsed."
                )
            if problems := bulletin.problems:
                more = f" (and {len(problems) - 1} more)" if problems[1:] else ""
                flawed = f"In the bulletin, {problems[0]}{more} To correct it, use `ctl load`."
        advice = ", so a slot gets the apology. Check the feed, or use `ctl load`."
        alarms.set(Code.NO_BULLETIN, lacking and lacking + advice)
        alarms.set(Code.BULLETIN_LAPSED, lapsed)
        alarms.set(Code.BULLETIN_FLAWED, flawed)

    async def run(self) -> None:
        await asyncio.sleep(FIRST_ROUND_SECONDS)
        await self._try_output()
        while True:
            await asyncio.sleep(ROUND_SECONDS)
            self._prune()
            suspect = Code.DEVICE in self._context.alarms.active
            if suspect or self._slot_in_sight(self._context.clock.now()):
                await self._try_output()

    def _slot_in_sight(self, now: float) -> float | None:
        slot, horizon = self._timetable.upcoming, self._context.settings.alarms.warn_before_seconds
        return slot.starts_at if slot and now < slot.starts_at <= now + horizon else None

    def _prune(self) -> None:
        settings = self._context.settings
        self._context.clerk.write(lambda: self._retention.prune(settings))

    async def _try_output(self) -> None:
        slot, now = self._timetable.upcoming, self._context.clock.now()
        if self._deck.air or (slot and slot.starts_at - now < CLEAR_OF_SLOT_SECONDS):
            return
        fault = await asyncio.to_thread(self._probe, self._context.settings.audio.output)
        if not self._deck.air:
            self._context.alarms.set(Code.DEVICE, fault.message if fault else None)

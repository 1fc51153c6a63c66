"""What every part of the station shares."""

import asyncio
from collections import Counter
from contextlib import suppress
from datetime import datetime

from broadcastd.clock import Clock, iso
from broadcastd.config.settings import Settings
from broadcastd.daemon.health.alarms import Alarms
from broadcastd.daemon.records.writer import Clerk


class Bell:
    """Wakes one task that is waiting. A ring while it is busy is kept for its next wait."""

    def __init__(self) -> None:
        self._rung = asyncio.Event()

    def ring(self) -> None:
        self._rung.set()

    async def wait(self, seconds: float | None = None) -> None:
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                await self._rung.wait()
        self._rung.clear()


class Context:
    def __init__(self, settings: Settings, clock: Clock, practice: bool = False) -> None:
        self.settings = settings  # replaced at a reload, so no part keeps a copy
        self.clock = clock
        self.practice = practice
        self.news = Bell()  # something has happened that the station should look at
        self.alarms = Alarms(lambda: self.settings, clock, self.news.ring)
        self.clerk = Clerk(self.alarms)
        self.tally: Counter[str] = Counter()  # since the start, for the metrics

    def local(self, moment: float | None = None) -> datetime:
        moment = self.clock.now() if moment is None else moment
        return datetime.fromtimestamp(moment, self.settings.zone)

    def iso(self, moment: float) -> str:
        return iso(moment, self.settings.zone)

"""Gets an order spoken by whatever can still speak, and has the default voice built meanwhile."""

import asyncio
from collections.abc import Callable
from pathlib import Path

import structlog

from broadcastd.daemon.context import Bell, Context
from broadcastd.daemon.health.alarms import Code
from broadcastd.daemon.preparation.jobs import Worker
from broadcastd.daemon.preparation.orders import Order, Report, Work
from broadcastd.data import VOICES

log = structlog.get_logger()

REBUILD_SECONDS = 3600  # after a build that failed


class VoiceKeeper:
    def __init__(self, context: Context, hire: Callable[[], Worker]) -> None:
        self._context = context
        self.worker, self._builder = hire(), hire()
        self._wanted: Order | None = None
        self._bell = Bell()
        self._too_heavy: set[Path | None] = set()
        self.state = "ready"  # or building, or standin if there is no voice to use
        self.progress: str | None = None

    async def speak(self, order: Order) -> Report:
        """With the voice; else by the stand-in; else by the stand-in with the shipped wording."""
        report = await self.worker.ask(order)
        if not report.error:
            self._note(order, report.voice_missing)
            return report
        for repertoire in dict.fromkeys((order.repertoire, VOICES)):
            plainer = order.model_copy(update={"standin": True, "repertoire": repertoire})
            if not (second := await self.worker.ask(plainer)).error:
                self._give_up(f"The stand-in reads, since the voice cannot. {report.error}")
                return second
        return report

    async def warm_up(self, order: Order) -> None:
        """Unless that needs a speech model, which no idle worker may keep."""
        if order.voice not in self._too_heavy and (await self.worker.ask(order)).heavy:
            self._too_heavy.add(order.voice)

    def build_if_wanted(self) -> None:
        """Called once the programmes are made, which must not wait for a core."""
        if self._wanted:
            self._bell.ring()

    async def run(self, built: Callable[[], None]) -> None:
        try:
            while True:
                await self._bell.wait()
                if self._wanted and await self._build(self._wanted):
                    built()
        finally:
            await asyncio.gather(self.worker.dismiss(), self._builder.dismiss())

    async def _build(self, order: Order) -> bool:
        log.info("building the default voice; meanwhile the stand-in reads directly")
        report = await self._builder.ask(order, self._advance)
        await self._builder.dismiss()
        self.progress = None
        if report.error:
            self._give_up(f"The stand-in reads, since the voice was not built. {report.error}")
            await asyncio.sleep(REBUILD_SECONDS)
            self._bell.ring()
            return False
        log.info("the default voice is built")
        self._wanted = None
        return True

    def _note(self, order: Order, missing: bool) -> None:
        if not missing:
            self.state, self._wanted = "ready", None
            self._context.alarms.clear(Code.VOICE)
        elif self._wanted is None:
            self.state = "building"
            self._wanted = order.model_copy(update={"work": Work.VOICE, "source": ""})

    def _advance(self, progress: str) -> None:
        self.state, self.progress = "building", progress
        self._context.news.ring()

    def _give_up(self, message: str) -> None:
        self.state = "standin"
        self._context.alarms.sound(Code.VOICE, message)

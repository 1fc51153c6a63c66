"""The speech of break-ins. It has workers of its own, so no programme's job can hold it up."""

import asyncio
import shutil
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from broadcastd.clock import Clock
from broadcastd.config.settings import CurrentSettings
from broadcastd.daemon.break_in.interruption import Interruption, Origin
from broadcastd.daemon.health.alarms import Alarms, Code
from broadcastd.daemon.preparation.edition import ProgrammeName, Recipe
from broadcastd.daemon.preparation.jobs import Job, JobReport, VoiceManager, Work, Worker
from broadcastd.daemon.tasks import Wakeup
from broadcastd.errors import BroadcastError
from broadcastd.programmes import TELEGRAM_KIND, TEXT_KIND, kind_named
from broadcastd.programmes.kind import Occasion

OPENING_ITEMS = 2
QUICK_CHARACTERS = 200  # so long a text holds a warning up for less than the chime lasts
JOB_SECONDS = 60  # after this the worker is taken to have hung
CHECK_SECONDS = 30  # that the warm worker is still there


class AlertSpeech:
    """One worker is kept warm for news. Repeats and an operator's long text get a second."""

    def __init__(
        self,
        settings: CurrentSettings,
        clock: Clock,
        alarms: Alarms,
        voice: VoiceManager,
        new_worker: Callable[[], Worker],
    ) -> None:
        self._settings, self._clock, self._alarms = settings, clock, alarms
        self._voice, self._new_worker = voice, new_worker
        self._parent = settings().state_dir / "break-ins"
        shutil.rmtree(self._parent, ignore_errors=True)
        self._worker, self._in_use = self._urgent_worker(), asyncio.Lock()
        self._second_in_use = asyncio.Lock()
        self._is_outdated, self._wakeup = True, Wakeup()
        self.chime: Path | None = None  # None is the built-in one

    def change_voice(self) -> None:
        """The voice or the settings may have changed."""
        self._is_outdated = True
        self._wakeup()

    async def make(self, interruption: Interruption, progressed: Callable[[], None]) -> None:
        """Give it its `programme`. Raises BroadcastError if not even the stand-in can say it.

        A tsunami warning is over a minute long and takes seconds to make, so a warning that must
        air at once is first given its `opening`.
        """
        alerts, by_operator = interruption.alerts, interruption.origin is Origin.OPERATOR
        name = ProgrammeName(TEXT_KIND if by_operator else TELEGRAM_KIND)
        whole = Recipe(name, self._clock.local(), alerts=alerts)
        is_long = len(alerts[0].details) > QUICK_CHARACTERS
        if interruption.is_repeat or (by_operator and (is_long or not self._settings().jma)):
            async with self._second_in_use:
                worker = self._new_worker()
                try:
                    interruption.programme = await self._speak(whole, worker)
                finally:
                    await worker.stop()
            return
        async with self._in_use:
            if interruption.is_urgent and not interruption.taken_off:
                opening = replace(whole, first_items=OPENING_ITEMS)
                interruption.opening = await self._speak(opening, self._worker)
                progressed()
            if not interruption.taken_off:
                interruption.programme = await self._speak(whole, self._worker)

    async def discard(self, folder: Path) -> None:
        await asyncio.to_thread(shutil.rmtree, folder, ignore_errors=True)

    async def run(self) -> None:
        try:
            while True:
                is_gone = self._settings().jma and not self._worker.alive
                if self._is_outdated or is_gone:
                    self._is_outdated = False
                    await self._replace_worker()
                await self._wakeup.wait(CHECK_SECONDS)
        finally:
            await self._worker.stop()

    async def _speak(self, recipe: Recipe, worker: Worker) -> Path:
        job = self._job(Work.PREPARE, recipe)
        try:
            async with asyncio.timeout(JOB_SECONDS):
                report = await self._voice.speak(job, worker)
        except TimeoutError:
            await worker.stop()
            report = JobReport(error=f"The worker hung for {JOB_SECONDS} s. See the log.")
        if report.folder is None:
            raise BroadcastError(report.error)
        return report.folder

    async def _replace_worker(self) -> None:
        """A worker that is running serves until the new one is warm."""
        if not self._worker.alive:
            async with self._in_use:
                await self._warm_up(self._worker)
            return
        spare = self._urgent_worker()
        try:
            await self._warm_up(spare)
            async with self._in_use:
                self._worker, spare = spare, self._worker
        finally:
            await spare.stop()

    async def _warm_up(self, worker: Worker) -> None:
        """A practice warning for the station's own areas loads all that a real one will need."""
        await self._prepare_chime(worker)
        if not (areas := self._settings().areas):
            await worker.stop()
            return
        kind, now = kind_named(TELEGRAM_KIND), self._clock.local()
        alerts = kind.alerts(kind.practice(now, areas), Occasion(now, None, areas, True), {})
        alerts = alerts[:1] or (kind.test_alert(now),)
        trial = Recipe(ProgrammeName(kind.name), now, alerts=alerts, first_items=OPENING_ITEMS)
        with suppress(BroadcastError):  # a real warning that fails too raises the alarm
            await self.discard(await self._speak(trial, worker))

    async def _prepare_chime(self, worker: Worker) -> None:
        """An earlier chime's folder is left until the next start, since the player may have it."""
        report = JobReport()
        if path := self._settings().break_in.chime:
            recipe = Recipe(ProgrammeName("chime"), self._clock.local(), sound_file=path)
            report = await worker.run(self._job(Work.CHIME, recipe))
        self.chime = report.folder
        advice = f"The built-in chime is used in place of break_in.chime. {report.error}"
        self._alarms.set(Code.CHIME, advice if report.error else None)

    def _urgent_worker(self) -> Worker:
        worker = self._new_worker()
        worker.is_urgent = True
        return worker

    def _job(self, work: Work, recipe: Recipe) -> Job:
        return Job.under(self._settings(), work, recipe, self._parent)

"""The speech of break-ins. It has workers of its own, so no programme's job can hold it up."""

import asyncio
import shutil
from collections.abc import Callable
from contextlib import suppress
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

JOB_SECONDS = 60  # after this the worker is taken to have hung
CHECK_SECONDS = 30  # that the warm worker is still there


class AlertSpeech:
    """One worker is kept warm for warnings. An operator's text, which may be long, gets another."""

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
        self._is_outdated, self._wakeup = True, Wakeup()
        self.chime: Path | None = None  # None is the built-in one

    def change_voice(self) -> None:
        """The voice or the settings may have changed."""
        self._is_outdated = True
        self._wakeup()

    async def speak(self, interruption: Interruption) -> Path:
        """Raises BroadcastError if not even the stand-in can say it."""
        by_operator = interruption.origin is Origin.OPERATOR
        name = ProgrammeName(TEXT_KIND if by_operator else TELEGRAM_KIND)
        job = self._job(Work.PREPARE, Recipe(name, self._clock.local(), alerts=interruption.alerts))
        if not by_operator:
            async with self._in_use:
                return await self._speak(job, self._worker)
        worker = self._urgent_worker()
        try:
            return await self._speak(job, worker)
        finally:
            await worker.stop()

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

    async def _speak(self, job: Job, worker: Worker) -> Path:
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
        """The old one serves until the new one is warm."""
        settings, spare = self._settings(), self._urgent_worker()
        try:
            await self._prepare_chime(spare)
            if settings.jma:
                with suppress(BroadcastError):  # a warning that fails too raises the alarm
                    await self.discard(await self._speak(self._trial_job(), spare))
            else:
                await spare.stop()
            async with self._in_use:
                self._worker, spare = spare, self._worker
        finally:
            await spare.stop()

    def _trial_job(self) -> Job:
        """A practice warning for the station's own areas loads all that a real one will need."""
        kind, now, areas = kind_named(TELEGRAM_KIND), self._clock.local(), self._settings().areas
        alerts = kind.alerts(kind.practice(now, areas), Occasion(now, None, areas, True), {})
        trial = alerts[:1] or (kind.test_alert(now),)
        return self._job(Work.PREPARE, Recipe(ProgrammeName(kind.name), now, alerts=trial))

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

"""The daemon's side of a worker process: running its jobs, and which voice answers."""

import asyncio
from collections.abc import Callable

import structlog

from broadcastd import processes
from broadcastd.daemon.alarms import Alarms, Code
from broadcastd.daemon.preparation.job import Job, JobReport, Work
from broadcastd.daemon.tasks import Wakeup, kill_group
from broadcastd.data import VOICES
from broadcastd.messages import msg

log = structlog.get_logger()

TIMEOUT_SECONDS = 900  # between signs of life; the stand-in is slow on a small, busy machine
NICENESS, URGENT_NICENESS = 5, 1  # the player comes first, and then a warning
REBUILD_SECONDS = 3600  # after a build that failed

Progress = Callable[[JobReport], None]


class Worker:
    """The process starts at the first job. One that dies or hangs is replaced."""

    is_urgent = False  # it stays even when it holds a speech model, so that it never starts cold
    is_heavy = False  # it holds a speech model
    has_more_jobs = False  # so it keeps a speech model, until its owner stops it

    def __init__(self, timeout_seconds: float = TIMEOUT_SECONDS) -> None:
        self._timeout_seconds = timeout_seconds
        self._process: asyncio.subprocess.Process | None = None

    @property
    def alive(self) -> bool:
        return self._process is not None and self._process.returncode is None

    async def run(self, job: Job, progress: Progress | None = None) -> JobReport:
        for _ in range(2):  # one death may be chance; two are caused by the job
            try:
                report = await self._exchange(job, progress)
            except TimeoutError:
                error = msg(
                    "The worker hung for {timeout_seconds:g} s, twice. See the log.",
                    timeout_seconds=self._timeout_seconds,
                )
            except (OSError, ValueError):
                error = msg("The worker died, twice. See the log, and check the free memory.")
            else:
                self.is_heavy = report.heavy
                if report.heavy and not (self.is_urgent or self.has_more_jobs):
                    await self.stop()
                return report
            await self.stop()
        return JobReport(error=error)

    async def stop(self) -> None:
        process, self._process, self.is_heavy = self._process, None, False
        if process and process.returncode is None:
            await kill_group(process)

    async def _exchange(self, job: Job, progress: Progress | None) -> JobReport:
        if self._process is None or not self.alive:
            niceness = URGENT_NICENESS if self.is_urgent else NICENESS
            self._process = await processes.start("broadcastd.daemon.preparation.worker", niceness)
        jobs, reports = self._process.stdin, self._process.stdout
        assert jobs and reports
        jobs.write(job.model_dump_json().encode() + b"\n")
        while True:
            async with asyncio.timeout(self._timeout_seconds):
                report = JobReport.model_validate_json(await reports.readline())
            if report.progress is None:
                return report
            if progress:
                progress(report)


class VoiceManager:
    """Has a job spoken by whatever can still speak, and builds the default voice meanwhile."""

    def __init__(self, builder: Worker, alarms: Alarms, changed: Callable[[], None]) -> None:
        self._builder, self._alarms, self._changed = builder, alarms, changed
        self._build: Job | None = None  # while the default voice is missing
        self._wakeup = Wakeup()
        self.state = "ready"  # or building, or standin if there is no voice to use
        self.progress: str | None = None

    async def speak(self, job: Job, worker: Worker, progress: Progress | None = None) -> JobReport:
        """With the voice; else by the stand-in; else by the stand-in with the shipped wording."""
        report = await worker.run(job, progress)
        if not report.error:
            if not report.voice_missing:
                self.state, self._build = "ready", None
                self._alarms.clear(Code.VOICE)
            elif self._build is None:
                self.state = "building"
                self._build = job.model_copy(update={"work": Work.BUILD_VOICE})
            return report
        for repertoire in dict.fromkeys((job.repertoire, VOICES)):
            plainer = job.model_copy(update={"standin": True, "repertoire": repertoire})
            if not (second := await worker.run(plainer)).error:
                self._use_standin(
                    msg("The stand-in reads, since the voice cannot. {error}", error=report.error)
                )
                return second
        return report

    def build_if_missing(self) -> None:
        """Called once the programmes are made, so that they need not share the cores."""
        if self._build:
            self._wakeup()

    async def run(self, built: Callable[[], None]) -> None:
        try:
            while True:
                await self._wakeup.wait()
                if self._build and await self._build_voice(self._build):
                    built()
        finally:
            await self._builder.stop()

    async def _build_voice(self, job: Job) -> bool:
        log.info("building the default voice; meanwhile the stand-in reads directly")
        report = await self._builder.run(job, self._show_progress)
        await self._builder.stop()
        self.progress = None
        if report.error:
            self._use_standin(
                msg(
                    "The stand-in reads, since the voice was not built. {error}", error=report.error
                )
            )
            await asyncio.sleep(REBUILD_SECONDS)
            self._wakeup()
            return False
        log.info("the default voice is built")
        self._build = None
        return True

    def _show_progress(self, report: JobReport) -> None:
        self.state, self.progress = "building", report.progress
        self._changed()

    def _use_standin(self, message: str) -> None:
        self.state = "standin"
        self._alarms.sound(Code.VOICE, message)

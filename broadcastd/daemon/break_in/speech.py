"""The speech of break-ins. It has workers of its own, so no programme's job can hold it up."""

import asyncio
import shutil
from collections.abc import Callable, Coroutine, Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import structlog

from broadcastd.clock import Clock
from broadcastd.config.settings import CurrentSettings
from broadcastd.daemon.alarms import Alarms, Code
from broadcastd.daemon.preparation.edition import ProgrammeName, Recipe
from broadcastd.daemon.preparation.job import Job, JobReport, Work
from broadcastd.daemon.preparation.jobs import VoiceManager, Worker
from broadcastd.daemon.tasks import Wakeup
from broadcastd.dsp.audio import SAMPLE_RATE
from broadcastd.errors import BroadcastError
from broadcastd.messages import msg
from broadcastd.notices.alerts import trial_call
from broadcastd.playout.fill import SHORT_CHIME_SECONDS
from broadcastd.playout.programme import Programme
from broadcastd.programmes import subscribe
from broadcastd.script.statements import Passage

log = structlog.get_logger()

# Rule 10. After so long another worker tries too, and after twice as long the stand-in does.
CALL_PATIENCE_SECONDS, DETAILS_PATIENCE_SECONDS = 4, 20
JOB_SECONDS = 60  # after this the worker is taken to have hung
CHECK_SECONDS = 30  # that the warm worker is still there
IDLE_SECONDS = 120  # after this the second worker gives its memory back
KEPT_PASSAGES = 16  # so that a repeat need not be spoken again

_CLAUSE_PAUSE_SECONDS, _SENTENCE_PAUSE_SECONDS = 0.2, 0.4  # roughly, in a call


class Spoken(NamedTuple):
    folder: Path
    sentence_seconds: tuple[float, ...]  # with their pauses
    text: str


class _Lane:
    """One worker, and the passages that wait for it."""

    def __init__(self, worker: Worker, patience_seconds: float) -> None:
        self.worker, self.patience_seconds = worker, patience_seconds
        self.in_use, self.wakeup = asyncio.Lock(), Wakeup()
        self.wanted: Sequence[Passage] = ()


class AlertSpeech:
    """A cache from a passage to its audio. One worker is kept warm for calls."""

    def __init__(
        self,
        settings: CurrentSettings,
        clock: Clock,
        alarms: Alarms,
        voice: VoiceManager,
        new_worker: Callable[[], Worker],
        changed: Callable[[], None],
    ) -> None:
        self._settings, self._clock, self._alarms = settings, clock, alarms
        self._voice, self._new_worker, self._changed = voice, new_worker, changed
        self._parent = settings().state_dir / "break-ins"
        shutil.rmtree(self._parent, ignore_errors=True)
        self._calls = _Lane(self._worker(is_urgent=True), CALL_PATIENCE_SECONDS)
        self._details = _Lane(self._worker(), DETAILS_PATIENCE_SECONDS)
        self._made: dict[Passage, Spoken] = {}  # the least recently wanted first
        self._ready_made: dict[Passage, Spoken] = {}
        self._failed: dict[Passage, str] = {}  # with the cause
        self._folders: set[Path] = set()  # all that may need deleting
        self._in_use: set[Path] = set()
        self._revision, self._voice_changed = 0, Wakeup()
        self.is_warm = False
        self.chime: Path | None = None  # None is the built-in one
        self.long_chime: Path | None = None

    def get(self, passage: Passage) -> Spoken | None:
        return self._ready_made.get(passage) or self._made.get(passage)

    def failure(self, passage: Passage) -> str | None:
        """Why not even the stand-in could say it. It is tried again when it is wanted anew."""
        return self._failed.get(passage)

    def want(self, calls: Sequence[Passage], others: Sequence[Passage], in_use: set[Path]) -> None:
        """Have these ready, each list in its order."""
        self._in_use = in_use
        self._failed = {p: why for p, why in self._failed.items() if p in calls or p in others}
        for lane, wanted in ((self._calls, calls), (self._details, others)):
            if wanted != lane.wanted:
                lane.wanted = wanted
                lane.wakeup()

    def discard(self, folder: Path) -> None:
        """The player found it damaged."""
        for made in (self._made, self._ready_made):
            for passage in [passage for passage, each in made.items() if each.folder == folder]:
                del made[passage]

    def change_voice(self) -> None:
        """The voice or the settings may have changed."""
        self._revision += 1
        self._voice_changed()

    async def run(self) -> None:
        try:
            async with asyncio.TaskGroup() as tasks:
                tasks.create_task(self._keep_warm())
                tasks.create_task(self._work(self._calls))
                tasks.create_task(self._work(self._details))
        finally:
            await asyncio.gather(self._calls.worker.stop(), self._details.worker.stop())

    async def _work(self, lane: _Lane) -> None:
        while True:
            while passage := self._next(lane.wanted):
                try:
                    self._made[passage] = await self._first_to_speak(passage, lane)
                except BroadcastError as error:
                    self._failed[passage] = str(error)
                self._changed()
                await self._tidy()
            is_idle = not await lane.wakeup.wait(IDLE_SECONDS if lane.worker.alive else None)
            if is_idle and not (lane is self._calls and self._settings().breaks_in):
                await lane.worker.stop()

    def _next(self, wanted: Iterable[Passage]) -> Passage | None:
        return next((p for p in wanted if not self.get(p) and p not in self._failed), None)

    async def _first_to_speak(self, passage: Passage, lane: _Lane) -> Spoken:
        """The lane's worker. If that is slow, also a new one, and then the stand-in."""
        loop, tries = asyncio.get_running_loop(), list[asyncio.Task[Spoken]]()
        ways: list[Callable[[], Coroutine[None, None, Spoken]]] = [
            lambda: self._speak_in_lane(passage, lane),
            lambda: self._speak_afresh(passage, standin=False),
            lambda: self._speak_afresh(passage, standin=True),
        ]
        patience = lane.patience_seconds * (1 if self.is_warm else 2)
        try:
            for way in ways:
                tries.append(asyncio.create_task(way()))
                deadline = loop.time() + (JOB_SECONDS + 1 if way is ways[-1] else patience)
                while (running := [t for t in tries if not t.done()]) and loop.time() < deadline:
                    seconds = deadline - loop.time()
                    await asyncio.wait(running, timeout=seconds, return_when="FIRST_COMPLETED")
                    if first := next((t for t in tries if t.done() and not t.exception()), None):
                        return first.result()
                if not running:
                    break  # each has tried the stand-in too
                log.warning("the speech of a break-in is late")
            return await tries[0]
        finally:
            for each in tries:
                each.cancel()
            await asyncio.gather(*tries, return_exceptions=True)

    async def _speak_in_lane(self, passage: Passage, lane: _Lane) -> Spoken:
        async with lane.in_use:
            try:
                return await self._speak(passage, lane.worker)
            except asyncio.CancelledError:
                await lane.worker.stop()  # it is frozen, or its answer would go to the next job
                self._voice_changed()
                raise

    async def _speak_afresh(self, passage: Passage, *, standin: bool) -> Spoken:
        worker = self._new_worker()
        try:
            return await self._speak(passage, worker, standin=standin)
        finally:
            await worker.stop()

    async def _speak(self, passage: Passage, worker: Worker, *, standin: bool = False) -> Spoken:
        recipe = Recipe(ProgrammeName("break-in"), self._clock.local(), passage=passage)
        job = self._job(Work.PREPARE, recipe).model_copy(update={"standin": standin})
        try:
            async with asyncio.timeout(JOB_SECONDS):
                report = await (worker.run(job) if standin else self._voice.speak(job, worker))
        except TimeoutError:
            await worker.stop()
            report = JobReport(
                error=msg(
                    "The worker hung for {job_seconds} s. See the log.", job_seconds=JOB_SECONDS
                )
            )
        if report.folder is None:
            raise BroadcastError(report.error)
        programme = Programme.open(report.folder)
        for warning in programme.info.get("warnings", ()):
            log.warning(warning)
        text = "".join(each.info.get("text", "") for each in programme.sentences)
        return Spoken(report.folder, _sentence_seconds(programme), text)

    async def _keep_warm(self) -> None:
        warmed_for = None
        while True:
            revision = self._revision
            if revision != warmed_for or (
                self._settings().breaks_in and not self._calls.worker.alive
            ):
                try:
                    await self._replace_worker(is_new_voice=warmed_for not in (None, revision))
                except Exception:  # a call can do without a warm worker, but not without this task
                    log.exception("the worker for break-ins could not be warmed up")
                warmed_for = revision
            await self._voice_changed.wait(CHECK_SECONDS)

    async def _replace_worker(self, *, is_new_voice: bool) -> None:
        """A worker that is running serves until the new one is warm."""
        lane = self._calls
        spare = _Lane(self._worker(is_urgent=True), 0) if lane.worker.alive else lane
        try:
            ready_made = await self._warm_up(spare)
            async with lane.in_use:
                lane.worker, spare.worker = spare.worker, lane.worker
        finally:
            if spare is not lane:
                await spare.worker.stop()
        self._ready_made, self.is_warm = ready_made, True
        if is_new_voice:
            self._folders |= {each.folder for each in self._made.values()}
            self._made = {}
            async with self._details.in_use:
                await self._details.worker.stop()
        self._changed()
        await self._tidy()

    async def _warm_up(self, lane: _Lane) -> dict[Passage, Spoken]:
        """Speak what must be ready, and a trial that loads all that a real call will need."""
        settings, made = self._settings(), dict[Passage, Spoken]()
        async with lane.in_use:
            await self._prepare_chime(lane.worker)
            if not settings.breaks_in:
                await lane.worker.stop()
                return made
        passages: list[Passage] = []
        if settings.jma:
            subscription = subscribe(
                settings.areas, (), settings.only_named, settings.break_in.leave_out
            )
            passages += (*subscription.ready_made(), subscription.trial_call(self._clock.local()))
        if settings.notices:
            passages.append(trial_call())
        for passage in passages:
            with suppress(BroadcastError):  # a real call that fails too raises the alarm
                async with lane.in_use:
                    made[passage] = await self._speak(passage, lane.worker)
                self._ready_made.setdefault(passage, made[passage])
                self._changed()
        return made

    async def _prepare_chime(self, worker: Worker) -> None:
        """An earlier chime's folder is left until the next start, since the player may have it."""
        report = JobReport()
        if path := self._settings().break_in.chime:
            recipe = Recipe(ProgrammeName("chime"), self._clock.local(), sound_file=path)
            report = await worker.run(self._job(Work.CHIME, recipe))
        folder, error = report.folder, report.error
        is_long = folder and Programme.open(folder).speech_seconds > SHORT_CHIME_SECONDS
        self.chime, self.long_chime = (None, folder) if is_long else (folder, None)
        if is_long and not self._settings().break_in.long_chime_ranks:
            error = msg("A chime of over 2 s needs break_in.long_chime_ranks.")
        advice = msg("The built-in chime is used in place of break_in.chime. {error}", error=error)
        self._alarms.set(Code.CHIME, advice if error else None)

    async def _tidy(self) -> None:
        self._folders |= {
            each.folder for each in (*self._made.values(), *self._ready_made.values())
        }
        wanted = {*self._calls.wanted, *self._details.wanted}
        spare = [
            p
            for p, each in self._made.items()
            if p not in wanted and each.folder not in self._in_use
        ]
        for passage in spare[:-KEPT_PASSAGES]:
            del self._made[passage]
        kept = {each.folder for each in (*self._made.values(), *self._ready_made.values())}
        unused = self._folders - kept - self._in_use
        self._folders -= unused
        for folder in unused:
            await asyncio.to_thread(shutil.rmtree, folder, ignore_errors=True)

    def _worker(self, *, is_urgent: bool = False) -> Worker:
        worker = self._new_worker()
        worker.is_urgent, worker.has_more_jobs = is_urgent, True
        return worker

    def _job(self, work: Work, recipe: Recipe) -> Job:
        return Job.under(self._settings(), work, recipe, self._parent)


def _sentence_seconds(programme: Programme) -> tuple[float, ...]:
    return tuple(
        sum(clause.frames / SAMPLE_RATE + _CLAUSE_PAUSE_SECONDS for clause in each.clauses)
        + _SENTENCE_PAUSE_SECONDS
        for each in programme.sentences
    )

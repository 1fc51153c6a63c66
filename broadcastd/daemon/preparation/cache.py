"""Preparation is a cache from a programme's name to its audio.

The scheduler says which names it wants, and looks them up when it needs them. A job stores its
result under its own name and does nothing else, so one that finishes late decides nothing.
"""

import asyncio
import shutil
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

import structlog

from broadcastd.clock import Clock
from broadcastd.config.settings import CurrentSettings
from broadcastd.daemon.alarms import Alarms, Code
from broadcastd.daemon.preparation.edition import Edition, ProgrammeName, Recipe
from broadcastd.daemon.preparation.job import Job, JobReport, Work
from broadcastd.daemon.preparation.jobs import VoiceManager, Worker
from broadcastd.daemon.state import SavedState
from broadcastd.daemon.tasks import Wakeup
from broadcastd.errors import BroadcastError
from broadcastd.messages import msg, term

log = structlog.get_logger()

REJOIN_SECONDS = 3  # after a restart inside a slot, the player gets the cores first
RETRY_SECONDS = 30
OVERTAKE_SECONDS = 1  # behind a job that matters less; a quick job is over before then


class ProgrammeCache:
    def __init__(
        self,
        settings: CurrentSettings,
        clock: Clock,
        saved: SavedState,
        alarms: Alarms,
        voice: VoiceManager,
        new_worker: Callable[[], Worker],
        changed: Callable[[], None],
    ) -> None:
        self._settings, self._clock, self._saved, self._alarms = settings, clock, saved, alarms
        self._voice, self._changed = voice, changed
        self._worker, self._second_worker = new_worker(), new_worker()
        self._wakeup, self._second_wakeup = Wakeup(), Wakeup()
        self._parent = settings().state_dir / "programmes"
        self._wanted: dict[ProgrammeName, Recipe] = {}  # the most urgent first
        self._in_use: set[Path] = set()  # by the player
        self._running: dict[Worker, ProgrammeName] = {}
        self._failed: dict[ProgrammeName, str] = {}  # with the cause
        self._tried: set[ProgrammeName] = set()  # failed, and not to be tried again just yet
        self._too_heavy: set[Path | None] = set()  # voices that need a speech model to warm up
        # The voice and its settings are known by a number, which goes up whenever they may differ.
        self.revision = 1
        self._files_revision = 1  # the latest at which the voice's files may have changed
        self._made_with: dict[ProgrammeName, int] = {}
        self._opened_with: dict[Worker, int] = {}
        self._editions: dict[ProgrammeName, Edition] = {}
        self._folders = set(saved.state.ready.values())  # all that may need deleting
        for key, folder in saved.state.ready.items():
            with suppress(BroadcastError):
                edition = Edition.open(folder, ProgrammeName.parse(key) if "/" in key else None)
                if "/" in key or key == "apology":  # version 0.1's apology still serves
                    self._editions[edition.name] = edition

    def get(self, name: ProgrammeName) -> Edition | None:
        """After a change of voice, this is in the earlier voice until the new one is ready."""
        return self._editions.get(name)

    def is_coming(self, name: ProgrammeName) -> bool:
        """Whether it is being prepared or waits its turn, and has not failed."""
        return self._is_missing(name) and name not in self._failed

    def want(self, recipes: Iterable[Recipe], in_use: set[Path]) -> None:
        """Have these ready, in this order. All else is deleted, except for the folders in use."""
        wanted = {recipe.name: recipe for recipe in recipes}
        differs = list(wanted) != list(self._wanted) or in_use != self._in_use
        self._wanted, self._in_use = wanted, in_use
        if differs:
            self._report_failures()
            self._start_jobs()

    def change_voice(self, same_files: bool = False) -> None:
        """The voice, its word lists or the settings may have changed: make everything again."""
        self.revision += 1
        if not same_files:
            self._files_revision = self.revision
        self._tried.clear()
        self._start_jobs()

    def discard(self, folder: Path) -> None:
        """The player found this programme damaged."""
        for name in [name for name, each in self._editions.items() if each.folder == folder]:
            del self._editions[name]
            self._made_with.pop(name, None)
            self._start_jobs()

    async def run(self) -> None:
        try:
            async with asyncio.TaskGroup() as tasks:
                tasks.create_task(self._work())
                tasks.create_task(self._overtake())
        finally:
            await asyncio.gather(self._worker.stop(), self._second_worker.stop())

    def _start_jobs(self) -> None:
        self._wakeup()
        self._second_wakeup()

    def _is_missing(self, name: ProgrammeName) -> bool:
        return name in self._wanted and self._made_with.get(name) != self.revision

    def _next(self) -> Recipe | None:
        passed = {*self._running.values(), *self._tried}
        names = (name for name in self._wanted if self._is_missing(name) and name not in passed)
        return next((self._wanted[name] for name in names), None)

    async def _work(self) -> None:
        on_air = self._saved.state.on_air
        name = ProgrammeName.parse(on_air.name or "") if on_air else None
        if name in self._wanted and name in self._editions:
            await asyncio.sleep(REJOIN_SECONDS)
        while True:
            self._worker.has_more_jobs = True
            while recipe := self._next():
                await self._prepare(recipe, self._worker)
            self._worker.has_more_jobs = False
            if self._worker.is_heavy:
                await self._worker.stop()
            if not self._running:
                self._voice.build_if_missing()
                await self._tidy()
            if not await self._wakeup.wait(RETRY_SECONDS if self._tried else None):
                self._tried.clear()

    async def _overtake(self) -> None:
        """A second worker takes a job that is held up by a less urgent or unwanted one."""
        while True:
            await self._second_wakeup.wait()
            await asyncio.sleep(OVERTAKE_SECONDS)
            while (recipe := self._next()) and self._is_held_up(recipe.name):
                await self._prepare(recipe, self._second_worker)
                self._wakeup()
            await self._second_worker.stop()

    def _is_held_up(self, name: ProgrammeName) -> bool:
        running, order = self._running.get(self._worker), list(self._wanted)
        if running is None or not running.digest:  # a fallback is only a few sentences
            return False
        return running not in order or order.index(running) > order.index(name)

    async def _prepare(self, recipe: Recipe, worker: Worker) -> None:
        name, revision, began = recipe.name, self.revision, self._clock.monotonic()
        self._running[worker] = name

        def store_opening(report: JobReport) -> None:
            if report.opening:
                self._folders.add(report.opening)
                with suppress(BroadcastError):  # the whole is on its way regardless
                    self._editions.setdefault(name, Edition.open(report.opening, name))
                self._changed()

        try:
            job = await self._job(recipe, worker)
            report = await (
                worker.run(job)
                if recipe.sound_file
                else self._voice.speak(job, worker, store_opening)
            )
            if report.folder is None:
                raise BroadcastError(report.error)
            self._folders.add(report.folder)
            edition = await asyncio.to_thread(Edition.open, report.folder, name)
        except BroadcastError as error:
            if (held := self.get(name)) and held.is_opening:
                del self._editions[name]
            if revision == self.revision:
                self._failed[name] = str(error)
                self._tried.add(name)
        else:
            self._editions[name], self._made_with[name] = edition, revision
            self._failed.pop(name, None)
            self._save()
            seconds = round(self._clock.monotonic() - began, 2)
            log.info(f"{_role(recipe)} ready", programme=name.programme, seconds=seconds)
            for warning in edition.warnings:
                log.warning(warning)
        finally:
            del self._running[worker]
        self._report_failures()
        self._changed()

    async def _job(self, recipe: Recipe, worker: Worker, work: Work = Work.PREPARE) -> Job:
        settings, revision = self._settings(), self._files_revision
        if self._opened_with.setdefault(worker, revision) != revision:
            self._opened_with[worker] = revision
            await worker.stop()  # it holds the voice as it was
        return Job.under(settings, work, recipe, self._parent)

    def _report_failures(self) -> None:
        self._failed = {name: why for name, why in self._failed.items() if name in self._wanted}
        self._tried &= self._failed.keys()
        messages: dict[Code, str] = {}
        for name, recipe in self._wanted.items():
            if name in self._failed:
                message = msg(
                    "The {role} could not be prepared. {failed}",
                    role=term(_role(recipe)),
                    failed=self._failed[name],
                )
                messages.setdefault(Code.FILL if recipe.sound_file else Code.PREPARATION, message)
        for code in (Code.PREPARATION, Code.FILL):
            self._alarms.set(code, messages.get(code))

    def _save(self) -> None:
        whole = (each for each in self._editions.values() if not each.is_opening)
        self._saved.update(ready={str(each.name): each.folder for each in whole})

    async def _tidy(self) -> None:
        """Off air the worker stays ready for a late correction. On air its memory is given back."""
        for name, edition in list(self._editions.items()):
            if name not in self._wanted and edition.folder not in self._in_use:
                del self._editions[name]
                self._made_with.pop(name, None)
        self._save()
        kept = self._in_use | {each.folder for each in self._editions.values()}
        unused, self._folders = self._folders - kept, self._folders & kept
        await asyncio.to_thread(_delete_unused, self._parent, unused, kept)
        if self._next() or not self._wanted:
            return
        settings = self._settings()
        voice = settings.voice.path
        # A local station keeps a worker for calls, and its short programmes can wait a second.
        is_local = settings.breaks_in and not settings.feed.url
        if self._in_use or is_local or self._voice.state != "ready":
            await self._worker.stop()
        elif not self._worker.alive and voice not in self._too_heavy:
            job = await self._job(next(iter(self._wanted.values())), self._worker, Work.WARM_UP)
            if (await self._worker.run(job)).heavy:
                self._too_heavy.add(voice)


def _role(recipe: Recipe) -> str:
    return "fill" if recipe.sound_file else "apology" if recipe.is_fallback else "bulletin"


def _delete_unused(parent: Path, unused: set[Path], kept: set[Path]) -> None:
    for folder in {*unused, *parent.glob("*")} - kept:
        if "broadcastd-" in folder.name:  # the state file names some, and may be wrong
            shutil.rmtree(folder, ignore_errors=True)

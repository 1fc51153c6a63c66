"""Prepares credits and beds, and follows their files.

It has a worker of its own, so that a file on a share that hangs holds up no programme.
"""

import asyncio
import shutil
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Literal, NamedTuple

from pydantic import BaseModel

from broadcastd.clock import Clock
from broadcastd.config.credits import BedSettings, CreditSettings
from broadcastd.config.settings import CurrentSettings, Settings
from broadcastd.daemon.alarms import Alarms, Code
from broadcastd.daemon.preparation.edition import ProgrammeName, Recipe
from broadcastd.daemon.preparation.job import Job, Work
from broadcastd.daemon.preparation.jobs import VoiceManager, Worker
from broadcastd.daemon.tasks import Wakeup
from broadcastd.daemon.writer import RecordWriter, save
from broadcastd.errors import BroadcastError
from broadcastd.messages import joined, msg
from broadcastd.playout.programme import AUDIO_FILE
from broadcastd.programmes import TEXT_KIND, kind_named
from broadcastd.script.statements import Passage, quote
from broadcastd.sources.disk import DaemonThreads, Stamp, stamp_of, unreadable

LOOK_SECONDS = 5
ANSWER_SECONDS = 5  # after this a share is taken to hang
JOB_SECONDS = 120
RETRY_SECONDS = 60
SETTLE_SECONDS = 2  # a file that was changed so lately may still be being copied
KEEP_SECONDS = 600  # after a sound is replaced, since a drop folder's file may be made from it
MAX_FAULTS_SHOWN = 3


class Sound(NamedTuple):
    kind: Literal["text", "file", "bed"]
    source: str  # the words, or the path

    @classmethod
    def of(cls, setting: CreditSettings | BedSettings) -> "Sound":
        if isinstance(setting, BedSettings):
            return cls("bed", str(setting.file))
        return cls("text", setting.text) if setting.text else cls("file", str(setting.file))

    def job(self, settings: Settings, now: datetime, parent: Path) -> Job:
        name = ProgrammeName("credit")
        if self.kind != "text":
            recipe = Recipe(name, now, sound_file=Path(self.source))
            return Job.under(
                settings, Work.BED if self.kind == "bed" else Work.CREDIT, recipe, parent
            )
        recipe = Recipe(name, now, passage=credit_passage(self.source))
        return Job.under(settings, Work.PREPARE, recipe, parent)


def credit_passage(text: str) -> Passage:
    """It refuses a text with no words."""
    paragraphs = kind_named(TEXT_KIND).parse(text.encode()).content
    statements = tuple(quote(each) for paragraph in paragraphs for each in paragraph)
    return Passage(None, "credit", statements, None, False)


class _Made(BaseModel, frozen=True):
    sound: Sound
    folder: Path


class _Index(BaseModel):
    """So that a slot that is rejoined after a crash has its outro and its bed at once."""

    version: Literal[1] = 1
    made: list[_Made] = []


class _Try(NamedTuple):
    stamp: Stamp | None
    revision: int
    again_at: float | None = None  # on the monotonic clock, if it failed
    fault: str | None = None


def no_answer(path: Path | str) -> str:
    return msg("{path} does not answer. Check the share.", path=path)


class CreditSounds:
    def __init__(
        self,
        settings: CurrentSettings,
        clock: Clock,
        alarms: Alarms,
        writer: RecordWriter,
        voice: VoiceManager,
        worker: Worker,
        changed: Callable[[], None],
    ) -> None:
        self._settings, self._clock, self._alarms = settings, clock, alarms
        self._writer, self._voice, self._worker, self._changed = writer, voice, worker, changed
        worker.has_more_jobs = True
        self._parent = settings().state_dir / "credits"
        self._made: dict[Sound, Path] = {}
        with suppress(OSError, ValueError):
            index = _Index.model_validate_json((self._parent / "index.json").read_bytes())
            self._made = {each.sound: each.folder for each in index.made}
        self._saved = dict(self._made)
        self._wanted: Sequence[Sound] = ()
        self._in_use: set[Path] = set()
        self._tries: dict[Sound, _Try] = {}
        self._faults: dict[Sound, str] = {}
        self._stats: dict[str, asyncio.Future[Stamp | OSError]] = {}  # that have not been answered
        self._unused_since: dict[Path, float] = {}
        self._revision, self._wakeup = 0, Wakeup()

    def get(self, sound: Sound) -> Path | None:
        return self._made.get(sound)

    def is_coming(self, sound: Sound) -> bool:
        return sound not in self._made and sound not in self._faults

    def want(self, sounds: Sequence[Sound], in_use: set[Path]) -> None:
        """Have these ready, in this order."""
        self._in_use = in_use
        if sounds != self._wanted:
            self._wanted = sounds
            self._wakeup()

    def change_voice(self) -> None:
        """The voice or the loudness may have changed."""
        self._revision += 1
        self._wakeup()

    async def run(self) -> None:
        try:
            while True:
                for sound in self._wanted:
                    await self._keep(sound)
                    self._publish()
                if self._wanted or self._tries or self._faults or self._unused_since:
                    await self._stop_worker()
                    await self._tidy()
                await self._wakeup.wait(
                    LOOK_SECONDS if self._wanted or self._unused_since else None
                )
        finally:
            await self._stop_worker()

    async def _keep(self, sound: Sound) -> None:
        if (folder := self._made.get(sound)) and not (folder / AUDIO_FILE).exists():
            del self._made[sound]
            self._tries.pop(sound, None)
        try:
            stamp = None if sound.kind == "text" else await self._stamp(sound.source)
        except TimeoutError:  # nothing says that the copy which we have is wrong
            self._faults[sound] = no_answer(sound.source)
            return
        if isinstance(stamp, OSError):
            self._faults[sound] = str(unreadable(Path(sound.source), stamp).fault)
            self._made.pop(sound, None)
            self._tries.pop(sound, None)
            return
        last = self._tries.get(sound)
        is_retry = last and last.again_at is not None and self._clock.monotonic() >= last.again_at
        if not last or is_retry or (last.stamp, last.revision) != (stamp, self._revision):
            if stamp and not await self._is_settled(sound, stamp):
                return
            last = self._tries[sound] = await self._prepare(sound, stamp)
        if last.fault:
            self._faults[sound] = last.fault
        else:
            self._faults.pop(sound, None)

    async def _is_settled(self, sound: Sound, stamp: Stamp) -> bool:
        if time.time() - stamp[1] / 1e9 < SETTLE_SECONDS:
            await asyncio.sleep(SETTLE_SECONDS)
        with suppress(TimeoutError):
            return await self._stamp(sound.source) == stamp
        return False

    async def _stamp(self, path: str) -> Stamp | OSError:
        """A path that hangs holds one thread, and is waited for only once."""
        if (earlier := self._stats.get(path)) and not earlier.done():
            raise TimeoutError
        call = asyncio.get_running_loop().run_in_executor(DaemonThreads(), stamp_of, path)
        self._stats[path] = call
        if not call.done():
            await asyncio.wait([call], timeout=ANSWER_SECONDS)
        if not call.done():
            raise TimeoutError
        return self._stats.pop(path).result()

    async def _prepare(self, sound: Sound, stamp: Stamp | None) -> _Try:
        revision = self._revision
        try:
            job = sound.job(self._settings(), self._clock.local(), self._parent)
            async with asyncio.timeout(JOB_SECONDS):
                speaks = sound.kind == "text"
                report = await (
                    self._voice.speak(job, self._worker) if speaks else self._worker.run(job)
                )
            if report.folder is None:
                raise BroadcastError(report.error)
        except TimeoutError:
            await self._stop_worker()
            fault = no_answer(sound.source)
        except BroadcastError as error:
            self._made.pop(sound, None)
            fault = str(error)
        else:
            self._made[sound] = report.folder
            return _Try(stamp, revision)
        return _Try(stamp, revision, self._clock.monotonic() + RETRY_SECONDS, fault)

    async def _stop_worker(self) -> None:
        with suppress(TimeoutError):  # A process that waits for a share may be slow to die.
            await asyncio.wait_for(self._worker.stop(), ANSWER_SECONDS)

    def _publish(self) -> None:
        faults = list(dict.fromkeys(self._faults.values()))[:MAX_FAULTS_SHOWN]
        advice = msg("A credit or a bed cannot be prepared. {faults}", faults=joined(" ", faults))
        self._alarms.set(Code.CREDIT, advice if faults else None)
        if self._made != self._saved:
            self._saved = dict(self._made)
            index = _Index(made=[_Made(sound=s, folder=f) for s, f in self._made.items()])
            self._writer.write(lambda: save(self._parent / "index.json", index.model_dump_json()))
            self._changed()

    async def _tidy(self) -> None:
        for known in (self._made, self._tries, self._faults):
            for sound in known.keys() - set(self._wanted):
                del known[sound]
        self._publish()
        now, kept = self._clock.monotonic(), {*self._made.values(), *self._in_use}
        unused = set(self._parent.glob("broadcastd-*")) - kept
        self._unused_since = {folder: self._unused_since.get(folder, now) for folder in unused}
        for folder, since in self._unused_since.items():
            if now - since > KEEP_SECONDS:
                await asyncio.to_thread(shutil.rmtree, folder, ignore_errors=True)

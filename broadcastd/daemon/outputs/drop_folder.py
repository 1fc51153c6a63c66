"""Keeps a folder of files for another playout system: each coming slot, at exactly its length.

A file belongs to the first slot that has its name and has not ended. It holds what that slot would
air. If that slot is far off, it holds the fallback; if there is no such slot, it is deleted. So a
text that is out of date never waits in the folder.
"""

import asyncio
import json
import uuid
from collections.abc import Awaitable, Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain, islice, takewhile
from pathlib import Path
from typing import NamedTuple

import structlog

from broadcastd.clock import Clock
from broadcastd.config.outputs import OutputSettings
from broadcastd.config.settings import CurrentSettings
from broadcastd.daemon.outputs.faults import OutputFaults
from broadcastd.daemon.outputs.rendering import RenderJob
from broadcastd.daemon.preparation.edition import Edition
from broadcastd.daemon.scheduling.selection import Selector
from broadcastd.daemon.scheduling.timetable import Timetable
from broadcastd.daemon.slots import Slot
from broadcastd.daemon.tasks import Wakeup, run_for_each
from broadcastd.errors import BroadcastError
from broadcastd.files import write_atomically
from broadcastd.outputs.fence import Fence

log = structlog.get_logger()

VERSION = 1  # of the list of our files, which is kept in the folder
LOOK_SECONDS = 1
RETRY_SECONDS = 10
AHEAD_SECONDS = 3600  # slots that start within this are written, and always the next one
NEAR_SECONDS = 60  # before a slot, an outdated file is deleted and does not wait to be replaced
LAST_WAIT_SECONDS = 15  # before a slot, the fallback is written if the programme is not ready
KEEP_SECONDS = 600  # after its slot, for a playout system that runs late
WEEK_SECONDS = 7 * 24 * 3600
MAX_SLOTS = 500
_DRAFT = ".broadcastd-draft"

Render = Callable[[RenderJob], Awaitable[None]]


class _Content(NamedTuple):
    slot: Slot
    edition: Edition | None  # None while it is being prepared


@dataclass
class _Folder:
    output: OutputSettings
    path: Path
    ends_at: dict[str, float] = field(default_factory=dict)  # of the slot of each file of ours
    written: dict[str, _Content] = field(default_factory=dict)  # since this daemon had the air

    @property
    def list_file(self) -> Path:
        return self.path / f".broadcastd-{self.output.format}.json"

    def open(self) -> None:
        """Find the files that an earlier run, or the other daemon of a pair, has left."""
        self.path.mkdir(parents=True, exist_ok=True)
        for draft in self.path.glob(f"*{_DRAFT}-{self.output.format}-*"):
            draft.unlink(missing_ok=True)
        with suppress(FileNotFoundError, ValueError, LookupError, TypeError, AttributeError):
            listed = json.loads(self.list_file.read_bytes())["files"]
            self.ends_at = {name: float(at) for name, at in listed.items() if "/" not in name}

    def publish(self, name: str, content: _Content, job: RenderJob) -> None:
        self.ends_at[name] = content.slot.ends_at
        self._save_list()
        job.cues_file.replace(self._cues_file(name))
        job.sound_file.replace(self.path / name)
        self.written[name] = content

    def delete(self, name: str) -> None:
        for path in (self.path / name, self._cues_file(name)):
            path.unlink(missing_ok=True)
        self.written.pop(name, None)
        del self.ends_at[name]
        self._save_list()

    def _cues_file(self, name: str) -> Path:
        return (self.path / name).with_suffix(".json")

    def _save_list(self) -> None:
        write_atomically(self.list_file, json.dumps({"version": VERSION, "files": self.ends_at}))


class DropFolders:
    def __init__(
        self,
        settings: CurrentSettings,
        clock: Clock,
        faults: OutputFaults,
        timetable: Timetable,
        selector: Selector,
        render: Render,
        is_active: Callable[[], bool],
        *,
        practice: bool,
    ) -> None:
        self._settings, self._clock, self._faults = settings, clock, faults
        self._timetable, self._selector, self._render = timetable, selector, render
        self._is_active, self._practice = is_active, practice
        self._fence: Fence | None = None
        self.reload = Wakeup()

    def slots_ahead(self) -> list[Slot]:
        """Those whose programmes must be ready now. A standby prepares them too."""
        if not self._settings().outputs_of("folder"):
            return []
        coming, until = self._timetable.to_come(), self._clock.now() + AHEAD_SECONDS
        return [*islice(coming, 1), *takewhile(lambda slot: slot.starts_at < until, coming)]

    async def run(self) -> None:
        await run_for_each(lambda: self._settings().outputs_of("folder"), self._keep, self.reload)

    def _may_write(self) -> bool:
        return self._is_active() and (self._fence is None or self._fence.is_open)

    async def _keep(self, output: OutputSettings) -> None:
        assert output.path
        self._fence = Fence.inherited()
        path = output.path / "practice" if self._practice else output.path  # never the real files
        folder = None
        while True:
            fault = None
            try:
                if not self._may_write():
                    folder = None
                elif folder is None:
                    await asyncio.to_thread((opened := _Folder(output, path)).open)
                    folder = opened
                while folder and await self._mend_one(folder):
                    pass
            except OSError as error:
                fault = f"Cannot write in {path}: {error.strerror}. Check the folder and its space."
                folder = None
            except BroadcastError as error:
                fault = f"A file for {path} could not be made. {error}"
            self._faults.report(output, fault)
            await asyncio.sleep(RETRY_SECONDS if fault else LOOK_SECONDS)

    async def _mend_one(self, folder: _Folder) -> bool:
        """Put the most urgent file right. False if there is nothing to do."""
        if not self._may_write():
            return False
        now, wanted = self._clock.now(), self._wanted(folder)
        for name, ends_at in folder.ends_at.items():
            if name in wanted:
                is_near = wanted[name].slot.starts_at < now + NEAR_SECONDS
                unwanted = is_near and _is_outdated(folder.written.get(name), wanted[name])
            else:  # its slot was cancelled or moved, or is long over
                unwanted = not now - KEEP_SECONDS < ends_at <= now
            if unwanted:
                await asyncio.to_thread(folder.delete, name)
                return True
        for name, content in wanted.items():
            if content.edition and folder.written.get(name) != content:
                await self._write(folder, name, content)
                return True
        return False

    def _wanted(self, folder: _Folder) -> dict[str, _Content]:
        """By file name, the soonest first."""
        wanted: dict[str, _Content] = {}
        near = {*self.slots_ahead(), self._timetable.in_progress(self._clock.now())}
        for slot in self._slots():
            name = folder.output.file_name(slot.programme, self._clock.local(slot.starts_at))
            if name in wanted:
                continue
            if (written := folder.written.get(name)) and self._is_on_air(written, slot):
                wanted[name] = written
            elif slot in near:
                wanted[name] = _Content(slot, self._edition_for(slot))
            elif name in folder.ends_at:
                wanted[name] = _Content(slot, self._selector.fallback(slot.programme))
        return wanted

    def _is_on_air(self, written: _Content, slot: Slot) -> bool:
        """Once its slot has begun, only a correction replaces a programme."""
        edition, begun = written.edition, slot.starts_at <= self._clock.now()
        if not (begun and written.slot == slot and edition and not edition.is_fallback):
            return False
        return not self._selector.is_replaced(edition, False)

    def _slots(self) -> Iterator[Slot]:
        now = self._clock.now()
        coming = self._timetable.to_come()
        week = takewhile(lambda slot: slot.starts_at < now + WEEK_SECONDS, coming)
        slots = chain(
            [self._timetable.in_progress(now)], islice(coming, 1), islice(week, MAX_SLOTS)
        )
        return (slot for slot in slots if slot and slot.ends_at > now)

    def _edition_for(self, slot: Slot) -> Edition | None:
        now, selector = self._clock.now(), self._selector
        at = max(now, slot.starts_at)
        if (edition := selector.wanted(slot.programme, at)) and not edition.is_opening:
            return edition
        may_wait = slot.starts_at > now + LAST_WAIT_SECONDS and selector.is_coming(
            slot.programme, at
        )
        return None if may_wait else selector.fallback(slot.programme)

    async def _write(self, folder: _Folder, name: str, content: _Content) -> None:
        """The file gets its name only if it is still wanted when it is whole."""
        job = self._job(folder, content)
        rendering = asyncio.ensure_future(self._render(job))

        def is_wanted() -> bool:
            return self._may_write() and self._wanted(folder).get(name) == content

        try:
            while not rendering.done() and is_wanted():
                await asyncio.wait([rendering], timeout=LOOK_SECONDS)
            if is_wanted():
                await rendering
                await asyncio.to_thread(folder.publish, name, content, job)
                log.info("file written", path=str(folder.path / name), slot=content.slot.id)
        finally:
            rendering.cancel()
            await asyncio.gather(rendering, return_exceptions=True)
            await asyncio.to_thread(_delete_drafts, job)

    def _job(self, folder: _Folder, content: _Content) -> RenderJob:
        (slot, edition), output = content, folder.output
        assert edition
        start = self._clock.iso(slot.starts_at)
        made_from = "fallback" if edition.is_fallback else f"issued {edition.bulletin}"
        draft = folder.path / f"{_DRAFT}-{output.format}-{uuid.uuid4().hex[:8]}"
        return RenderJob(
            programme=edition.folder,
            fill=self._selector.fill(slot.programme),
            duration=slot.duration,
            pacing=self._settings().pacing,
            tags={
                "title": output.title_of(slot.programme),
                "artist": output.name,
                "date": start[:10],
                "comment": f"slot {start}, {'practice' if edition.practice else made_from}",
            },
            sound_file=Path(f"{draft}.{output.format}"),
            cues_file=Path(f"{draft}.json"),
        )


def _is_outdated(written: _Content | None, wanted: _Content) -> bool:
    """Whether a file may hold a text that must not air. Nothing is known of an earlier run's."""
    if written is None or written.edition is None:
        return True
    same_text = wanted.edition is not None and written.edition.name == wanted.edition.name
    return not (same_text or written.edition.is_fallback)


def _delete_drafts(job: RenderJob) -> None:
    for draft in job.sound_file.parent.glob(f"*{job.sound_file.stem}*"):
        draft.unlink(missing_ok=True)

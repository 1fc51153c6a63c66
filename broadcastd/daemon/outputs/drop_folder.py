"""Keeps a folder of files for another playout system: each coming slot, at exactly its length.

A file belongs to the first slot that has its name and has not ended. It holds what that slot would
air. If that slot is far off, it holds the fallback; if there is no such slot, it is deleted. So a
text that is out of date never waits in the folder.
"""

import asyncio
import uuid
from collections.abc import Awaitable, Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain, islice, takewhile
from pathlib import Path
from typing import Literal, NamedTuple

import structlog

from broadcastd.clock import Clock
from broadcastd.config.outputs import OutputSettings
from broadcastd.config.settings import CurrentSettings, Settings
from broadcastd.daemon.outputs.faults import OutputFaults
from broadcastd.daemon.outputs.rendering import RenderJob
from broadcastd.daemon.outputs.shared_folder import (
    DRAFT,
    Content,
    FolderCalls,
    FolderHangs,
    SharedFolder,
)
from broadcastd.daemon.preparation.edition import Edition
from broadcastd.daemon.records.recorder import Delivery
from broadcastd.daemon.scheduling.selection import Selector
from broadcastd.daemon.scheduling.sponsors import Sponsors
from broadcastd.daemon.scheduling.timetable import Timetable
from broadcastd.daemon.slots import Slot
from broadcastd.daemon.tasks import Wakeup, run_for_each
from broadcastd.errors import BroadcastError
from broadcastd.messages import joined, msg, term
from broadcastd.outputs.fence import Fence
from broadcastd.outputs.leader import NO_CARD

log = structlog.get_logger()

LOOK_SECONDS = 1
RETRY_SECONDS = 10  # for a file that failed
AHEAD_SECONDS = 3600  # slots that start within this are written, and always the next one
NEAR_SECONDS = 60  # before a slot, an outdated file is deleted and does not wait to be replaced
LAST_WAIT_SECONDS = 15  # before a slot, the fallback is written if the programme is not ready
KEEP_SECONDS = 600  # after its slot, for a playout system that runs late
WEEK_SECONDS = 7 * 24 * 3600
MAX_SLOTS = 500
MAX_FAULTS_SHOWN = 3
DELIVERIES_KEPT = 4  # A slot's outcome may be settled after the next one has begun.
NO_BREAK_INS = msg(
    "A drop folder carries no break-ins, and this station has no other output, so no warning will "
    "break in. Add a stream or a card."
)

Render = Callable[[RenderJob], Awaitable[None]]


class _Step(NamedTuple):
    action: Literal["delete", "write"]
    name: str


class _Failure(NamedTuple):
    message: str
    retry_at_monotonic: float


@dataclass
class _Folder:
    """What is known of one output since this daemon had the air."""

    output: OutputSettings
    files: SharedFolder
    calls: FolderCalls
    failures: dict[_Step, _Failure] = field(default_factory=dict)
    lost_at: float = 0.0  # when the whole folder last failed

    def content(self, name: str) -> Content | None:
        written = self.files.written.get(name)
        return written.content if written else None

    def fault(self) -> str | None:
        messages = [failure.message for failure in self.failures.values()]
        if error := self.files.list_error:
            messages.append(_stuck(self.files.list_file, error))
        return joined(" ", list(dict.fromkeys(messages))[:MAX_FAULTS_SHOWN]) or None


def has_only_folders(settings: Settings) -> bool:
    return settings.audio.device == NO_CARD and not settings.outputs_of("icecast")


class DropFolders:
    def __init__(
        self,
        settings: CurrentSettings,
        clock: Clock,
        faults: OutputFaults,
        timetable: Timetable,
        selector: Selector,
        sponsors: Sponsors,
        render: Render,
        is_active: Callable[[], bool],
        *,
        practice: bool,
    ) -> None:
        self._settings, self._clock, self._faults = settings, clock, faults
        self._timetable, self._selector, self._render = timetable, selector, render
        self._sponsors, self._is_active, self._practice = sponsors, is_active, practice
        self._fence: Fence | None = None
        self._deliveries: dict[float, dict[OutputSettings, Delivery]] = {}  # by the slot's start
        self._reload = Wakeup()

    def slots_ahead(self) -> list[Slot]:
        """Those whose programmes must be ready now. A standby prepares them too."""
        if not self._settings().outputs_of("folder"):
            return []
        coming, until = self._timetable.to_come(), self._clock.now() + AHEAD_SECONDS
        return [*islice(coming, 1), *takewhile(lambda slot: slot.starts_at < until, coming)]

    def delivery(self, slot: Slot) -> Delivery:
        """The best that any folder held for a slot that has just been on air."""
        by_output = self._deliveries.get(slot.starts_at, {})
        return max(by_output.values(), default=Delivery.NOTHING)

    def configure(self) -> None:
        self._warn_of_no_break_ins()
        self._reload()

    async def run(self) -> None:
        self._warn_of_no_break_ins()
        await run_for_each(lambda: self._settings().outputs_of("folder"), self._keep, self._reload)

    def _warn_of_no_break_ins(self) -> None:
        if has_only_folders(self._settings()):
            log.warning(NO_BREAK_INS)

    def _may_write(self) -> bool:
        return self._is_active() and (self._fence is None or self._fence.is_open)

    async def _keep(self, output: OutputSettings) -> None:
        assert output.path
        self._fence = Fence.inherited()
        path = output.path / "practice" if self._practice else output.path  # never the real files
        calls, folder = FolderCalls(), None
        while True:
            fault = None
            if not self._may_write():
                folder = None
            else:
                folder = folder or _Folder(output, SharedFolder(path, output.format), calls)
                try:
                    while await self._mend_one(folder):
                        if folder.failures:
                            self._faults.report(output, folder.fault())
                    fault = folder.fault()
                except OSError as error:
                    folder.lost_at = self._clock.now()
                    fault = msg(
                        "Cannot write in {path}: {cause}. Check the folder and its space.",
                        path=path,
                        cause=term(error.strerror),
                    )
            self._faults.report(output, fault)
            await asyncio.sleep(LOOK_SECONDS)

    async def _mend_one(self, folder: _Folder) -> bool:
        """Put the most urgent file right. False if there is nothing to do for now."""
        if not self._may_write():
            return False
        await folder.calls.run(folder.files.look)
        wanted = self._wanted(folder)
        self._note_delivery(folder, wanted)
        steps, failures = list(self._steps(folder, wanted)), folder.failures
        for step in failures.keys() - steps:
            del failures[step]
        now = self._clock.monotonic()
        due = [step for step in steps if step not in failures]
        due += [step for step, failure in failures.items() if failure.retry_at_monotonic <= now]
        if not (due and self._may_write()):
            return False
        step = due[0]
        fault = await self._take(folder, step, wanted)
        failures.pop(step, None)  # One that fails again goes behind the others.
        if fault:
            failures[step] = _Failure(fault, self._clock.monotonic() + RETRY_SECONDS)
        return True

    def _steps(self, folder: _Folder, wanted: dict[str, Content]) -> Iterator[_Step]:
        """All that is to be done, the most urgent first."""
        now = self._clock.now()
        for name, ends_at in folder.files.ends_at.items():
            if name in wanted:
                is_near = wanted[name].slot.starts_at < now + NEAR_SECONDS
                unwanted = is_near and _is_outdated(folder.content(name), wanted[name])
                # Two daemons that both have the air must not keep deleting each other's file.
                if name in folder.files.swapped and ends_at == wanted[name].slot.ends_at:
                    is_coming = wanted[name].edition and _Step("write", name) not in folder.failures
                    unwanted = unwanted and not is_coming
            else:  # its slot was cancelled or moved, or is long over
                unwanted = not now - KEEP_SECONDS < ends_at <= now
            if unwanted:
                yield _Step("delete", name)
        for name, content in wanted.items():
            step = _Step("write", name)
            if content.edition and (folder.content(name) != content or step in folder.failures):
                yield step

    async def _take(self, folder: _Folder, step: _Step, wanted: dict[str, Content]) -> str | None:
        """The result is a fault of that one file. A fault of the whole folder is raised."""
        try:
            if step.action == "delete":
                await folder.calls.run(folder.files.delete, step.name)
            else:
                await self._write(folder, step.name, wanted[step.name])
        except FolderHangs:
            raise
        except OSError as error:
            path = error.filename2 or error.filename or folder.files.path / step.name
            return _stuck(path, error)
        except BroadcastError as error:
            return msg(
                "A file for {path} could not be made. {error}", path=folder.files.path, error=error
            )
        return None

    def _note_delivery(self, folder: _Folder, wanted: dict[str, Content]) -> None:
        """A playout system opens the file as the slot starts, so the first that is fit counts."""
        now = self._clock.now()
        for name, content in wanted.items():
            start, written = content.slot.starts_at, folder.files.written.get(name)
            if start > now or not written or written.content.slot.starts_at != start:
                continue
            if _is_outdated(written.content, content):
                continue
            assert written.content.edition
            if written.content.edition.is_fallback:
                delivery = Delivery.FALLBACK
            elif max(written.at, folder.lost_at) > start:
                delivery = Delivery.LATE
            else:
                delivery = Delivery.PROGRAMME
            self._deliveries.setdefault(start, {}).setdefault(folder.output, delivery)
            if len(self._deliveries) > DELIVERIES_KEPT:
                del self._deliveries[next(iter(self._deliveries))]

    def _wanted(self, folder: _Folder) -> dict[str, Content]:
        """By file name, the soonest first."""
        wanted: dict[str, Content] = {}
        near = {*self.slots_ahead(), *self._begun()}
        for slot in self._slots():
            name = folder.output.file_name(slot.programme, self._clock.local(slot.starts_at))
            if name in wanted:
                continue
            if (written := folder.content(name)) and self._is_on_air(written, slot):
                wanted[name] = written
            elif slot in near:
                wanted[name] = self._content(slot, self._edition_for(slot))
            elif name in folder.files.ends_at:
                wanted[name] = Content(slot, self._selector.fallback(slot.programme))
        return wanted

    def _content(self, slot: Slot, edition: Edition | None) -> Content:
        if edition is None:
            return Content(slot, None)
        return Content(slot, edition, self._sponsors.plan(slot, edition).credits)

    def _is_on_air(self, written: Content, slot: Slot) -> bool:
        """Once its slot has begun, only a correction or an emergency replaces a programme."""
        edition, begun = written.edition, slot.starts_at <= self._clock.now()
        if not (begun and written.slot == slot and edition and not edition.is_fallback):
            return False
        if _ignores_emergency(written, self._content(slot, edition)):
            return False
        return not self._selector.is_replaced(edition, False)

    def _slots(self) -> Iterator[Slot]:
        now = self._clock.now()
        coming = self._timetable.to_come()
        week = takewhile(lambda slot: slot.starts_at < now + WEEK_SECONDS, coming)
        slots = chain(self._begun(), islice(coming, 1), islice(week, MAX_SLOTS))
        return (slot for slot in slots if slot.ends_at > now)

    def _begun(self) -> list[Slot]:
        """The player begins a slot `audio.delay_seconds` early. Its file must stay meanwhile."""
        now, delay = self._clock.now(), self._settings().audio.delay_seconds
        slots = map(self._timetable.in_progress, (now, now + delay + LOOK_SECONDS))
        return [slot for slot in slots if slot]

    def _edition_for(self, slot: Slot) -> Edition | None:
        now, selector = self._clock.now(), self._selector
        at = max(now, slot.starts_at)
        if (edition := selector.wanted(slot.programme, at)) and not edition.is_opening:
            return edition
        may_wait = slot.starts_at > now + LAST_WAIT_SECONDS and selector.is_coming(
            slot.programme, at
        )
        return None if may_wait else selector.fallback(slot.programme)

    async def _write(self, folder: _Folder, name: str, content: Content) -> None:
        """The file gets its name only if it is still wanted when it is whole."""
        job, files = self._job(folder, content), folder.files
        rendering = asyncio.ensure_future(self._render(job))
        try:
            while True:
                await asyncio.wait([rendering], timeout=LOOK_SECONDS)
                if not self._may_write():
                    return
                is_other = await folder.calls.run(folder.files.look)
                wanted = self._wanted(folder)
                self._note_delivery(folder, wanted)
                if is_other or wanted.get(name) != content:
                    return
                if rendering.done():
                    break
            await rendering
            now = self._clock.now()
            await folder.calls.run(files.publish, name, content, job, now, self._may_write)
            log.info("file written", path=str(files.path / name), slot=content.slot.id)
        finally:
            rendering.cancel()
            await asyncio.gather(rendering, return_exceptions=True)
            files.drafts.append(job)  # If the share hangs now, the next job deletes them.
            with suppress(OSError):  # It must not take the place of a cancellation.
                await folder.calls.run(files.delete_drafts)

    def _job(self, folder: _Folder, content: Content) -> RenderJob:
        (slot, edition, credits), output = content, folder.output
        assert edition
        start = self._clock.iso(slot.starts_at)
        made_from = "fallback" if edition.is_fallback else f"issued {edition.bulletin}"
        draft = folder.files.path / f"{DRAFT}-{output.format}-{uuid.uuid4().hex[:8]}"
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
            credits=credits,
        )


def _is_outdated(written: Content | None, wanted: Content) -> bool:
    """Whether a file may hold a text that must not air. Nothing is known of an earlier run's."""
    if written is None or written.edition is None or _ignores_emergency(written, wanted):
        return True
    same_text = wanted.edition is not None and written.edition.name == wanted.edition.name
    return not (same_text or written.edition.is_fallback)


def _ignores_emergency(written: Content, wanted: Content) -> bool:
    return wanted.credits.is_emergency and bool(written.credits.by_role())


def _stuck(path: Path | str, error: OSError) -> str:
    return msg(
        "Cannot replace or delete {path}: {cause}. See whether a program holds it.",
        path=path,
        cause=term(error.strerror),
    )

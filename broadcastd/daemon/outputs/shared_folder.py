"""The files of one drop folder, which may be on a share that hangs, changes or locks a file."""

import asyncio
import errno
import json
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from broadcastd.daemon.outputs.rendering import RenderJob
from broadcastd.daemon.preparation.edition import Edition
from broadcastd.daemon.slots import Slot
from broadcastd.files import write_atomically
from broadcastd.messages import msg
from broadcastd.playout.events import Credits
from broadcastd.sources.disk import DaemonThreads

VERSION = 1  # of the list of our files, which is kept in the folder
DEADLINE_SECONDS = 5
DRAFT = ".broadcastd-draft"

T = TypeVar("T")
Stamp = tuple[int, int]  # size and time of change; a share's inode numbers may not last


class FolderHangs(OSError):
    def __init__(self) -> None:
        super().__init__(errno.ETIMEDOUT, msg("no answer in time"))


class Content(NamedTuple):
    slot: Slot
    edition: Edition | None  # None while it is being prepared
    credits: Credits = Credits()


class Written(NamedTuple):
    content: Content
    at: float
    stamp: Stamp | None


class FolderCalls:
    """One call at a time, each with a deadline. So a share that hangs holds only one thread."""

    def __init__(self) -> None:
        self._latest: asyncio.Future[Any] | None = None

    async def run(self, work: Callable[..., T], *arguments: object) -> T:
        if self._latest and not self._latest.done():
            raise FolderHangs
        call = asyncio.get_running_loop().run_in_executor(DaemonThreads(), work, *arguments)
        call.add_done_callback(asyncio.Future.exception)  # Nobody awaits a late call's error.
        self._latest = call
        if not call.done():
            await asyncio.wait([call], timeout=DEADLINE_SECONDS)
        if not call.done():
            raise FolderHangs
        return call.result()


class SharedFolder:
    """Every method may hang, so call it through `FolderCalls`."""

    def __init__(self, path: Path, form: str) -> None:
        self.path, self._format = path, form
        self.list_file = path / f".broadcastd-{form}.json"
        self.ends_at: dict[str, float] = {}  # of the slot of each file of ours
        self.written: dict[str, Written] = {}  # by this daemon, and not changed by anyone since
        self.swapped: set[str] = set()  # written by this daemon, and then changed by another
        self.drafts: list[RenderJob] = []  # jobs that may have left files
        self.list_error: OSError | None = None
        self._listed: dict[str, float] | None = None  # what the list holds, once it has been read
        self._identity: object = None

    def look(self) -> bool:
        """Forget what others have changed. True if this is not the folder that we last saw."""
        if is_other := self._identify() != self._identity:
            self.path.mkdir(parents=True, exist_ok=True)
            self._delete_drafts(f"{DRAFT}-{self._format}-")
        identity = self._identify()
        for name, written in list(self.written.items()):
            stamp = _stamp(self.path / name)
            was_taken_away = stamp is None and not is_other  # by the playout system
            if stamp != written.stamp and not was_taken_away:
                del self.written[name]
                self.swapped.add(name)
        if is_other:
            self.ends_at = {name: each.content.slot.ends_at for name, each in self.written.items()}
            self._listed, self._identity = None, identity
        self._update_list()
        return is_other

    def publish(
        self, name: str, content: Content, job: RenderJob, now: float, may_write: Callable[[], bool]
    ) -> None:
        """The sound is replaced even if its cues cannot be."""
        self.ends_at[name] = content.slot.ends_at
        self._update_list()
        if not may_write():  # The share may have held us up until the air was lost.
            return
        cues_file, cues_error = self._cues_file(name), None
        try:
            job.cues_file.replace(cues_file)
        except OSError as error:
            cues_error = error
        try:
            job.sound_file.replace(self.path / name)
        except OSError:
            with suppress(OSError):
                cues_file.unlink()  # They are not the cues of the sound that stays.
            raise
        self.written[name] = Written(content, now, _stamp(self.path / name))
        self.swapped.discard(name)
        if cues_error:
            raise cues_error

    def delete(self, name: str) -> None:
        (self.path / name).unlink(missing_ok=True)
        self.written.pop(name, None)
        self.swapped.discard(name)
        self._cues_file(name).unlink(missing_ok=True)
        del self.ends_at[name]
        self._update_list()

    def delete_drafts(self) -> None:
        while self.drafts:
            self._delete_drafts(self.drafts.pop(0).sound_file.stem)

    def _delete_drafts(self, part_of_name: str) -> None:
        for draft in self.path.glob(f"*{part_of_name}*"):
            with suppress(OSError):  # A draft that stays cannot air.
                draft.unlink()

    def _cues_file(self, name: str) -> Path:
        return (self.path / name).with_suffix(".json")

    def _identify(self) -> object:
        """This changes when a share is mounted, or another daemon has written the list."""
        try:
            folder = self.path.stat()
        except FileNotFoundError:
            return ()
        return folder.st_dev, folder.st_ino, _stamp(self.list_file)

    def _update_list(self) -> None:
        """A list that cannot be read or written stops no file, and is tried at each look."""
        try:
            if self._listed is None:
                self._listed = self._read_list()
                self.ends_at = self._listed | self.ends_at
            # If a share has just been mounted, the next look must read its list first.
            if self._listed != self.ends_at and self._identify() == self._identity:
                listed = json.dumps({"version": VERSION, "files": self.ends_at})
                write_atomically(self.list_file, listed)
                self._listed, self._identity = dict(self.ends_at), self._identify()
            self.list_error = None
        except OSError as error:
            self.list_error = error

    def _read_list(self) -> dict[str, float]:
        """The files that an earlier run, or the other daemon of a pair, has left."""
        with suppress(FileNotFoundError, ValueError, LookupError, TypeError, AttributeError):
            listed = json.loads(self.list_file.read_bytes())["files"]
            return {name: float(at) for name, at in listed.items() if "/" not in name}
        return {}


def _stamp(path: Path) -> Stamp | None:
    try:
        found = path.stat()
    except FileNotFoundError:
        return None
    except OSError:
        return -1, -1  # One file that cannot be examined must not stop the others.
    return found.st_size, found.st_mtime_ns

"""Calls to a file system, any of which may never return, as on a network share that has hung."""

import asyncio
import os
import stat
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

from broadcastd.messages import msg, term
from broadcastd.sources import MAX_FILE_BYTES, SourceFile

START_BYTES = 2000
LATE_SECONDS = 0.15  # the other calls go on without one that has taken this long
RUN_SECONDS = 0.6  # a run stops at the first late call after this long
AGAIN_SECONDS = 10.0  # a hung call is made anew after this long, and then after twice as long
MAX_TRIES = 3  # so many threads may hang in one call
MAX_THREADS = 16  # and so many in all
SELDOM_SECONDS = 600.0  # past those limits, a call is made only this often

P = ParamSpec("P")
T = TypeVar("T")

Stamp = tuple[int, int, int, int]  # the times of change of the content and the inode, size, inode


def stamp_of(path: str) -> Stamp | OSError:
    """The inode's time is in it, so a file whose permissions are mended has changed."""
    try:
        status = os.stat(path)  # noqa: PTH116 (a Path takes longer than the call)
    except OSError as error:
        return error
    return status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino


def read_file(
    path: Path, max_bytes: int = MAX_FILE_BYTES, is_enough: Callable[[bytes], bool] | None = None
) -> SourceFile:
    """Of a file that is too long, one byte more than the limit, so that its reader can tell.

    If `is_enough` says so of its first bytes, only those are read.
    """
    name = printable(path)
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):  # opening a pipe would wait for ever
            return SourceFile(name, fault=msg("{name} is not a file. Check the path.", name=name))
        with path.open("rb") as file:
            if is_enough and is_enough(start := file.read(START_BYTES)):
                return SourceFile(name, start, status.st_mtime)
            file.seek(0)
            return SourceFile(name, file.read(max_bytes + 1), status.st_mtime)
    except OSError as error:
        return unreadable(path, error)


def unreadable(path: Path, error: OSError) -> SourceFile:
    name = printable(path)
    return SourceFile(
        name,
        fault=msg(
            "Cannot read {name}: {cause}. Check the path.", name=name, cause=term(error.strerror)
        ),
    )


def printable(path: Path | str) -> str:
    """A name in Shift JIS could not be written into a log or a status as it is."""
    return os.fsencode(path).decode(errors="backslashreplace")


class DaemonThreads(Executor):
    """Unlike a pool's threads, these are not shared, nor waited for when the process exits."""

    def submit(self, work: Callable[P, T], /, *args: P.args, **named: P.kwargs) -> Future[T]:
        future: Future[T] = Future()
        future.set_running_or_notify_cancel()

        def run() -> None:
            try:
                future.set_result(work(*args, **named))
            except Exception as error:
                future.set_exception(error)

        threading.Thread(target=run, name="folder", daemon=True).start()
        return future


@dataclass
class _Batch:
    """One thread's calls. It stops after the call that was found to be late."""

    work: Callable[[str], Any]
    paths: Sequence[str]
    results: list[Any] = field(default_factory=list)
    late_at: float | None = None
    is_over: bool = False

    def run(self) -> None:
        try:
            for path in self.paths:
                self.results.append(self.work(path))
                if self.late_at is not None:
                    return
        finally:
            self.is_over = True


@dataclass
class _LateCall:
    since: float
    again_at: float
    tries: list[tuple[_Batch, int]]  # each with the index of this call's result


class DiskCalls:
    """Makes calls in threads, and goes on without those that are late. Times are the loop's."""

    def __init__(self) -> None:
        self._late: dict[tuple[str, str], _LateCall] = {}  # by the work's name and the path
        self._stuck: list[_Batch] = []
        self.unanswered: dict[str, float] = {}  # since when, by path, in this round

    def begin_round(self) -> None:
        """A result that the last round did not ask for is dropped, since it is out of date."""
        self._late = {
            key: call
            for key, call in self._late.items()
            if key[1] in self.unanswered or not any(batch.is_over for batch, _ in call.tries)
        }
        self.unanswered = {}

    async def run(self, work: Callable[[str], T], paths: Sequence[str]) -> dict[str, T]:
        """The results by path. A late call has none: ask again, and it is there once it is over."""
        loop, results = asyncio.get_running_loop(), dict[str, T]()
        if self._late:
            paths = [path for path in paths if self._is_due(work, path, results, loop.time())]
        deadline = loop.time() + RUN_SECONDS
        while paths := self._outside_late_folders(paths):
            if loop.time() > deadline or not self._has_thread(loop.time()):
                since = min((each.late_at or 0.0 for each in self._stuck), default=loop.time())
                self.unanswered |= dict.fromkeys(paths, since)
                break
            batch = _Batch(work, paths)
            count = await _follow(batch)
            results.update(zip(paths, batch.results[:count], strict=False))
            if count < len(paths):
                self._note_late(batch, count, loop.time())
            paths = paths[count + 1 :]
        if self._late:
            for path in results:
                self._late.pop((work.__name__, path), None)
        return results

    def _outside_late_folders(self, paths: Sequence[str]) -> Sequence[str]:
        """Each call into a hung folder would hang too, and use up a thread."""
        if not self.unanswered:
            return paths
        others = []
        for path in paths:
            if (since := self.unanswered.get(path.rpartition(os.sep)[0])) is None:
                others.append(path)
            else:
                self.unanswered[path] = since
        return others

    def _note_late(self, batch: _Batch, index: int, time: float) -> None:
        batch.late_at, path = time, batch.paths[index]
        self._stuck.append(batch)
        call = self._late.setdefault((batch.work.__name__, path), _LateCall(time, time, []))
        call.tries.append((batch, index))
        tries = len(call.tries)
        call.again_at = time + (AGAIN_SECONDS * tries if tries < MAX_TRIES else SELDOM_SECONDS)
        self.unanswered[path] = call.since

    def _is_due(
        self, work: Callable[[str], T], path: str, results: dict[str, T], time: float
    ) -> bool:
        """A late call that has returned since puts its result into `results`."""
        if (call := self._late.get((work.__name__, path))) is None:
            return True
        for batch, index in call.tries:
            if len(batch.results) > index:
                results[path] = batch.results[index]
                return False
        if time < call.again_at:
            self.unanswered[path] = call.since
        return time >= call.again_at

    def _has_thread(self, time: float) -> bool:
        self._stuck = [each for each in self._stuck if not each.is_over]
        if len(self._stuck) < MAX_THREADS:
            return True
        if time - (self._stuck[-1].late_at or 0.0) < SELDOM_SECONDS:
            return False
        del self._stuck[0]
        return True


async def _follow(batch: _Batch) -> int:
    """Wait for as long as its calls keep returning. The result is how many have returned."""
    future = asyncio.get_running_loop().run_in_executor(DaemonThreads(), batch.run)
    try:
        count = -1
        while not future.done() and count < len(batch.results):
            count = len(batch.results)
            await asyncio.wait([future], timeout=LATE_SECONDS)
        if not future.done():
            return count
        future.result()
        return len(batch.results)
    finally:
        future.cancel()

"""A folder of text files, which cannot show by their content that they are complete."""

import fcntl
import os
import signal
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from broadcastd.sources import SourceFile
from broadcastd.sources.disk import DiskCalls, Stamp, read_file, stamp_of, unreadable

STILL_SECONDS = 3  # a file that has not changed for so long is complete
DOUBTFUL_SECONDS = 20  # or for so long, if it looks unfinished or a program has it open to write
MOST_FILES = 2000


@dataclass
class _Seen:
    stamp: Stamp | None  # None once it has gone
    since: float
    is_given: bool = False


@dataclass(frozen=True)
class SettledFile:
    path: Path
    file: SourceFile
    identity: tuple[int, int, int]  # which a rename does not change
    was_there: bool  # as it is, at the first listing


class SettledFiles:
    """Gives each file in a folder once it has stopped changing, and again after each change."""

    def __init__(
        self,
        folder: Path,
        max_bytes: int,
        is_wanted: Callable[[str], bool],
        looks_finished: Callable[[bytes], bool],
    ) -> None:
        self.folder, self._max_bytes = folder, max_bytes
        self._is_wanted, self._looks_finished = is_wanted, looks_finished
        self._calls, self._seen = DiskCalls(), dict[str, _Seen]()
        self._first_listed_at: float | None = None

    @property
    def names(self) -> set[str]:
        """Of the files that are there, or were a moment ago: an editor may save by renaming."""
        return {Path(each).name for each in self._seen}

    @property
    def is_settled(self) -> bool:
        return all(each.is_given for each in self._seen.values())

    async def poll(self, monotonic: float) -> list[SettledFile] | None:
        """Oldest first. None if the folder does not answer; OSError if it cannot be listed."""
        self._calls.begin_round()
        listed = (await self._calls.run(self._list, [str(self.folder)])).get(str(self.folder))
        if listed is None:
            return None
        if isinstance(listed, OSError):
            raise listed
        if self._first_listed_at is None:
            self._first_listed_at = monotonic
        for path in listed.keys() | self._seen.keys():
            if path not in self._seen or self._seen[path].stamp != listed.get(path):
                self._seen[path] = _Seen(listed.get(path), monotonic)
            elif path not in listed and monotonic - self._seen[path].since >= STILL_SECONDS:
                del self._seen[path]
        waiting = (path for path in listed if not self._seen[path].is_given)
        still = [path for path in waiting if monotonic - self._seen[path].since >= STILL_SECONDS]
        settled = []
        for path, (file, is_open, stamp) in (await self._calls.run(self._read, still)).items():
            seen = self._seen[path]
            is_doubtful = is_open or not self._looks_finished(file.body)
            is_patient = monotonic - seen.since >= DOUBTFUL_SECONDS
            if seen.stamp and stamp == seen.stamp and (is_patient or not is_doubtful):
                seen.is_given = True
                modified, _, size, inode = seen.stamp
                was_there = seen.since == self._first_listed_at
                settled.append(SettledFile(Path(path), file, (modified, size, inode), was_there))
        return sorted(settled, key=lambda each: (each.file.modified, each.path))

    def again(self, path: Path, monotonic: float) -> None:
        """Give it once more after a while, although it has not changed."""
        if seen := self._seen.get(str(path)):
            seen.is_given, seen.since = False, monotonic

    def _list(self, folder: str) -> dict[str, Stamp] | OSError:
        try:
            with os.scandir(folder) as entries:
                paths = [e.path for e in entries if self._is_wanted(e.name) and not e.is_dir()]
        except OSError as error:
            return error
        stamps = ((path, stamp_of(path)) for path in paths)
        found = [(path, stamp) for path, stamp in stamps if not isinstance(stamp, OSError)]
        return dict(sorted(found, key=lambda each: -each[1][1])[:MOST_FILES])

    def _read(self, path: str) -> tuple[SourceFile, bool, Stamp | OSError]:
        try:
            is_open = _is_open_for_writing(path)
        except OSError as error:
            return unreadable(Path(path), error), False, stamp_of(path)
        return read_file(Path(path), self._max_bytes), is_open, stamp_of(path)


def _is_open_for_writing(path: str) -> bool:
    """Linux refuses a read lease on such a file. Where we may take none, we cannot tell."""
    descriptor = os.open(path, os.O_RDONLY | os.O_NONBLOCK)
    try:
        # If a writer comes just now, we get this signal, which is ignored, in place of SIGIO.
        fcntl.fcntl(descriptor, fcntl.F_SETSIG, signal.SIGURG)
        fcntl.fcntl(descriptor, fcntl.F_SETLEASE, fcntl.F_RDLCK)
    except OSError as error:
        return isinstance(error, BlockingIOError)
    finally:
        os.close(descriptor)
    return False

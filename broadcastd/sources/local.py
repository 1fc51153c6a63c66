"""A file or a folder, which another program may be writing at this moment."""

import asyncio
import os
import stat
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

from broadcastd.errors import BroadcastError
from broadcastd.sources import (
    MAX_FILE_BYTES,
    MAX_TELEGRAM_BYTES,
    SETTLE_SECONDS,
    Preview,
    Receiver,
    SourceFile,
    settle,
)

MAX_FILES = 1000
BATCH_FILES = 500  # so many are in memory at once
WRITING_SECONDS = 5  # a file that is refused may still be growing for so long


class LocalSource:
    def __init__(self, path: Path, settle_seconds: float = SETTLE_SECONDS) -> None:
        self._path, self._settle_seconds = path, settle_seconds
        self._settled_hashes: set[int] = set()

    async def files(self, preview: Preview | None = None) -> list[SourceFile]:
        found = await asyncio.to_thread(self._read)
        if self._settle_seconds and not self._settled_hashes.issuperset(map(hash, found)):
            await settle(self._settle_seconds, found, preview)
            again = set(await asyncio.to_thread(self._read))
            found = [file if file in again else _unfinished(file.name) for file in found]
        self._settled_hashes = set(map(hash, found))
        return found

    def _read(self) -> list[SourceFile]:
        try:
            if not self._path.is_dir():
                return [read_file(self._path)]
            paths = list(islice(self._path.iterdir(), MAX_FILES + 1))
        except OSError as error:
            return [_unreadable(self._path, error)]
        if len(paths) > MAX_FILES:
            raise BroadcastError(f"{self._path} has over {MAX_FILES:,} files. Clear out old ones.")
        return [read_file(path) for path in paths if path.is_file() and path.name[0] != "."]


class WatchedFolder:
    """Hands over each .xml file in a folder or below it, when it appears and when it changes.

    It does not wait for a file to settle: half of an XML file is refused, and is read again.
    """

    def __init__(self, path: Path) -> None:
        self._path = path
        self._seen: dict[str, tuple[int, int]] = {}  # each file's time of change and size
        self._refused: dict[str, tuple[float, str]] = {}  # when, and why

    async def poll(self, receive: Receiver, now: float) -> str | None:
        try:
            found = await asyncio.to_thread(lambda: dict(_xml_files(str(self._path))))
        except OSError as error:
            return _unreadable(self._path, error).fault
        new = [name for name in found if found[name] != self._seen.get(name)]
        new.sort(key=found.__getitem__, reverse=True)
        self._refused = {n: why for n, why in self._refused.items() if n in found and n not in new}
        for start in range(0, len(new), BATCH_FILES):
            files = await asyncio.to_thread(_read_all, new[start : start + BATCH_FILES])
            faults = {file.name: file.fault for file in files if file.fault}
            faults |= await receive([file for file in files if not file.fault])
            self._refused |= {name: (now, fault) for name, fault in faults.items()}
        self._seen = found
        lasting = (why for at, why in self._refused.values() if abs(now - at) >= WRITING_SECONDS)
        return next(lasting, None)


def _xml_files(folder: str) -> Iterator[tuple[str, tuple[int, int]]]:
    """The time is that of the inode, so a file whose permissions are mended is read again."""
    with os.scandir(folder) as entries:
        for entry in entries:
            with suppress(OSError):  # it has just been removed
                if entry.name.startswith("."):
                    continue
                if entry.is_dir(follow_symlinks=False):
                    yield from _xml_files(entry.path)
                elif entry.name.lower().endswith(".xml"):
                    yield entry.path, (entry.stat().st_ctime_ns, entry.stat().st_size)


def _read_all(names: list[str]) -> list[SourceFile]:
    return [read_file(Path(name), MAX_TELEGRAM_BYTES) for name in names]


def read_file(path: Path, max_bytes: int = MAX_FILE_BYTES) -> SourceFile:
    """Of a file that is too long, one byte more than the limit, so that its reader can tell."""
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):  # opening a pipe would wait for ever
            return SourceFile(str(path), fault=f"{path} is not a file. Check the path.")
        with path.open("rb") as file:
            return SourceFile(str(path), file.read(max_bytes + 1), status.st_mtime)
    except OSError as error:
        return _unreadable(path, error)


def _unreadable(path: Path, error: OSError) -> SourceFile:
    return SourceFile(str(path), fault=f"Cannot read {path}: {error.strerror}. Check the path.")


def _unfinished(name: str) -> SourceFile:
    return SourceFile(name, fault=f"{name} is still being written. Try again shortly.")

"""A file or a folder, which another program may be writing at this moment."""

import asyncio
import stat
from itertools import islice
from pathlib import Path

from broadcastd.errors import BroadcastError
from broadcastd.sources import MAX_FILE_BYTES, SETTLE_SECONDS, SourceFile

MAX_FILES = 1000


class LocalSource:
    def __init__(self, path: Path, settle_seconds: float = SETTLE_SECONDS) -> None:
        self._path, self._settle_seconds = path, settle_seconds
        self._settled_hashes: set[int] = set()

    async def files(self) -> list[SourceFile]:
        found = await asyncio.to_thread(self._read)
        if self._settle_seconds and not self._settled_hashes.issuperset(map(hash, found)):
            await asyncio.sleep(self._settle_seconds)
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


def read_file(path: Path) -> SourceFile:
    """Of a file that is too long, one byte more than the limit, so that its reader can tell."""
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):  # opening a pipe would wait for ever
            return SourceFile(str(path), fault=f"{path} is not a file. Check the path.")
        with path.open("rb") as file:
            return SourceFile(str(path), file.read(MAX_FILE_BYTES + 1), status.st_mtime)
    except OSError as error:
        return _unreadable(path, error)


def _unreadable(path: Path, error: OSError) -> SourceFile:
    return SourceFile(str(path), fault=f"Cannot read {path}: {error.strerror}. Check the path.")


def _unfinished(name: str) -> SourceFile:
    return SourceFile(name, fault=f"{name} is still being written. Try again shortly.")

"""A file or a folder, which another program may be writing at this moment."""

import asyncio
from itertools import islice
from pathlib import Path

from broadcastd.errors import BroadcastError
from broadcastd.messages import msg
from broadcastd.sources import SETTLE_SECONDS, Preview, SourceFile, settle
from broadcastd.sources.disk import read_file, unreadable

MAX_FILES = 1000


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
            return [unreadable(self._path, error)]
        if len(paths) > MAX_FILES:
            raise BroadcastError(
                msg(
                    "{path} has over {max_files:,} files. Clear out old ones.",
                    path=self._path,
                    max_files=MAX_FILES,
                )
            )
        return [read_file(path) for path in paths if path.is_file() and path.name[0] != "."]


def _unfinished(name: str) -> SourceFile:
    return SourceFile(
        name, fault=msg("{name} is still being written. Try again shortly.", name=name)
    )

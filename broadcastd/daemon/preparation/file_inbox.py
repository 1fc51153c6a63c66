"""The inbox of a kind that has no feed: one file, which something else keeps up to date."""

import asyncio
from collections import Counter
from collections.abc import Callable, Sequence
from datetime import datetime
from functools import lru_cache
from pathlib import Path
from typing import Any

from broadcastd.clock import Clock
from broadcastd.daemon.preparation.inbox import Inbox
from broadcastd.daemon.preparation.polling import Poller
from broadcastd.errors import BroadcastError
from broadcastd.messages import msg
from broadcastd.programmes.kind import Document, ProgrammeKind

POLL_SECONDS = 2


class FileInbox(Inbox):
    """A file that is missing or damaged leaves nothing held, since it replaced the one before."""

    def __init__(
        self, kind: ProgrammeKind[Any], clock: Clock, path: Path, changed: Callable[[], None]
    ) -> None:
        super().__init__(kind, clock)
        self._path = path
        self._documents: list[Document[Any]] = []
        self._parsed = lru_cache(maxsize=1)(self._parse)  # most polls find the same bytes
        self._poller = Poller(kind.name, self._look, lambda: POLL_SECONDS, Counter(), changed)

    @property
    def has_polled(self) -> bool:
        return self._poller.has_polled

    def held(self, now: datetime) -> Sequence[Document[Any]]:
        return [document for document in self._documents if not document.practice]

    async def run(self) -> None:
        await self._poller.run()

    async def poll(self) -> str | None:
        return await self._poller.poll()

    async def _look(self) -> str | None:
        self._documents, fault = await asyncio.to_thread(self._read)
        return fault

    def _read(self) -> tuple[list[Document[Any]], str | None]:
        try:
            return self._parsed(self._path.read_bytes()) if self._path.exists() else ([], None)
        except OSError as error:
            return [], msg("{path}: {error}", path=self._path, error=error)

    def _parse(self, raw: bytes) -> tuple[list[Document[Any]], str | None]:
        try:
            return [self.kind.parse(raw)], None
        except BroadcastError as error:
            return [], msg("{path}: {error}", path=self._path, error=error)

"""The inbox of a kind that has no feed: one file, which something else keeps up to date."""

import asyncio
from collections.abc import Callable, Sequence
from datetime import datetime
from functools import lru_cache
from pathlib import Path
from typing import Any

import structlog

from broadcastd.clock import Clock
from broadcastd.daemon.preparation.inbox import Inbox
from broadcastd.errors import BroadcastError
from broadcastd.programmes.kind import Document, ProgrammeKind

log = structlog.get_logger()

POLL_SECONDS = 2


class FileInbox(Inbox):
    """A file that is missing or damaged leaves nothing held, since it replaced the one before."""

    def __init__(
        self, kind: ProgrammeKind[Any], clock: Clock, path: Path, changed: Callable[[], None]
    ) -> None:
        super().__init__(kind, clock)
        self._path, self._changed = path, changed
        self._documents: list[Document[Any]] = []
        self._fault: str | None = None
        self._parsed = lru_cache(maxsize=1)(self._parse)  # most polls find the same bytes
        self.has_polled = False

    def held(self, now: datetime) -> Sequence[Document[Any]]:
        return [document for document in self._documents if not document.practice]

    async def run(self) -> None:
        while True:
            await self.poll()
            await asyncio.sleep(POLL_SECONDS)

    async def poll(self) -> str | None:
        self._documents, fault = await asyncio.to_thread(self._read)
        if fault and fault != self._fault:
            log.warning("document is unreadable", cause=fault)
        self._fault, self.has_polled = fault, True
        self._changed()
        return fault

    def _read(self) -> tuple[list[Document[Any]], str | None]:
        try:
            return self._parsed(self._path.read_bytes()) if self._path.exists() else ([], None)
        except OSError as error:
            return [], f"{self._path}: {error}"

    def _parse(self, raw: bytes) -> tuple[list[Document[Any]], str | None]:
        try:
            return [self.kind.parse(raw)], None
        except BroadcastError as error:
            return [], f"{self._path}: {error}"

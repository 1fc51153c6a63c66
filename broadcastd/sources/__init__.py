"""Where texts come from: a page, a feed, a file or a folder. Bytes go out; none is read here."""

import asyncio
from collections.abc import Awaitable, Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

MAX_FILE_BYTES = 2**20
MAX_TELEGRAM_BYTES = 4 * 2**20
SETTLE_SECONDS = 0.5  # a new file counts only if it is the same when read again this much later


@dataclass(frozen=True, slots=True)
class SourceFile:
    name: str  # for messages, so it holds no password
    body: bytes = b""
    modified: float = 0.0  # seconds since 1970, or 0 if unknown
    fault: str | None = None  # why it could not be read


# Is shown new files while they settle. They may be unfinished, so it must decide nothing by them.
Preview = Callable[[list[SourceFile]], Awaitable[None]]


async def settle(seconds: float, files: list[SourceFile], preview: Preview | None) -> None:
    await asyncio.gather(asyncio.sleep(seconds), *([preview(files)] if preview else []))


class Source(Protocol):
    async def files(self, preview: Preview | None = None) -> list[SourceFile]:
        """All that is there now. Raises BroadcastError if not even a list can be had."""


# Takes files that arrived together. It answers with what is wrong with any of them, by name.
Receiver = Callable[[Sequence[SourceFile]], Awaitable[Mapping[str, str]]]


class FileStream(Protocol):
    """A source that keeps adding files, and hands each over once."""

    async def poll(self, receive: Receiver, now: float) -> str | None:
        """The result is the first thing that is wrong, if anything is."""

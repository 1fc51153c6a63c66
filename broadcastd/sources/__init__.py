"""Where texts come from: a web page, a file or a folder. A source gives bytes, and reads none."""

from dataclasses import dataclass
from typing import Protocol

MAX_FILE_BYTES = 2**20
SETTLE_SECONDS = 0.5  # a new file counts only if it is the same when read again this much later


@dataclass(frozen=True, slots=True)
class SourceFile:
    name: str  # for messages, so it holds no password
    body: bytes = b""
    modified: float = 0.0  # seconds since 1970, or 0 if unknown
    fault: str | None = None  # why it could not be read


class Source(Protocol):
    async def files(self) -> list[SourceFile]:
        """All that is there now. Raises BroadcastError if not even a list can be had."""

"""Where texts come from: a page, a feed, a file or a folder. Bytes go out; none is read here."""

import asyncio
import math
from collections.abc import Awaitable, Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

MAX_FILE_BYTES = 2**20
MAX_TELEGRAM_BYTES = 4 * 2**20
MAX_OFFERED_BYTES = 16 * 2**20
OFFER_SECONDS = 120  # for reading an offered file
MOST_OFFERS = 3  # the newest, and some to fall back on
SETTLE_SECONDS = 0.5  # a new file counts only if it is the same when read again this much later
PROGRESS_SECONDS = 60  # the times in a stream's progress are renewed this often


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


class Want(NamedTuple):
    """What the reader knows of a listed file that it wants."""

    series: str | None = None  # a later file of the same series, once fetched, supersedes this one
    lifetime_seconds: float = math.inf  # after this it is of no use: not fetched, not missing
    is_offered: bool = False  # it is not fetched, and never missing: see `Offer`


class Offer(NamedTuple):
    """A large file that is read only on request."""

    name: str  # for messages
    key: str  # changes when the file does
    updated_at: float
    read: Callable[[], Awaitable[bytes]]  # raises BroadcastError


# Is given an entry's title, the path of its address, and its author. None means "not wanted".
Wants = Callable[[str, str, str], Want | None]


@dataclass(frozen=True)
class Watch:
    """How well a source is known, as of the end of its last poll. Times are by our clock."""

    answered: bool = False  # the last poll got a listing
    lacking: str | None = None  # why a wanted file may be missing
    has_backlog: bool = False  # files that were there already are being read for the first time
    complete_until: float = 0.0  # nothing is known to be missing up to this time; 0 if never
    unbroken_since: float = math.inf  # nothing issued since then was passed over for good
    clock_ahead_seconds: float = 0.0  # our clock minus the server's; 0 if unknown
    refused_starts: tuple[bytes, ...] = ()  # the first bytes of refused files, if only they lack


@dataclass(frozen=True)
class WantedFile:
    """A file that a feed has listed, and that has not been fetched yet."""

    url: str  # without a password
    updated_at: float
    series: str | None = None
    expires_at: float | None = None


@dataclass(frozen=True)
class FeedProgress:
    """What a reader must remember through a restart. A feed's times are by its server's clock.

    It is stored as JSON. Earlier versions write and read only the first three fields.
    """

    fetched: dict[str, float] = field(default_factory=dict)  # each entry's time, by its id
    read_until: float = 0.0  # `built_at`, or 0 to make an earlier version look for what waits
    gap_until: float = 0.0  # entries before this may have been missed
    gap_found_at: float = 0.0
    built_at: float = 0.0  # when the short feed that was last read was built
    looked_at: float = 0.0  # when the source last answered
    complete_until: float = 0.0  # whatever `waiting` holds
    unbroken_since: float | None = None
    clock_ahead_seconds: float = 0.0
    waiting: dict[str, WantedFile] = field(default_factory=dict)  # by id
    newest: dict[str, float] = field(default_factory=dict)  # the latest fetched of each series
    refused: dict[str, float] = field(default_factory=dict)  # since when, for a folder's bad files


class FileStream(Protocol):
    """A source that keeps adding files, and hands each over once."""

    @property
    def watch(self) -> Watch: ...

    @property
    def progress(self) -> FeedProgress: ...

    @property
    def offers(self) -> Sequence[Offer]:
        """Newest first."""

    async def poll(self, receive: Receiver, now: float) -> str | None:
        """The result is the first fault. An open gap or a backlog is none: see `watch`."""

    async def close(self) -> None:
        """Cancel whatever runs between polls."""

"""The feed: an index page, one file's URL, a local file or a local folder."""

import asyncio
import stat
from datetime import UTC, datetime
from itertools import islice
from pathlib import Path

from broadcastd.errors import BroadcastError
from broadcastd.programmes.weather_report.bulletin.limits import MAX_BYTES, MAX_FILES, refuse_over
from broadcastd.programmes.weather_report.bulletin.model import Bulletin
from broadcastd.programmes.weather_report.bulletin.parts import when
from broadcastd.programmes.weather_report.feed.feed_choice import (
    CLOCK_LEEWAY,
    Document,
    Look,
    newest,
)
from broadcastd.programmes.weather_report.feed.feed_http import Site

PATIENCE_SECONDS = 15.0  # for one download, from first byte to last
SETTLE_SECONDS = 0.5  # between the two readings that must agree
LOOK_SECONDS = 120


class Feed:
    def __init__(
        self, source: str, patience: float = PATIENCE_SECONDS, settle: float = SETTLE_SECONDS
    ) -> None:
        self.source = source
        is_url = "://" in source
        self._origin = Site(source, patience, settle) if is_url else _Disk(Path(source), settle)

    async def look(self, now: datetime, held: Bulletin | None = None) -> Look:
        """The newest bulletin, unless it is unfit to take the place of the one that is held."""
        try:
            async with asyncio.timeout(LOOK_SECONDS):
                documents = await self._origin.documents()
        except BroadcastError as error:
            return Look(fault=str(error))
        except TimeoutError:
            return Look(fault=f"The feed took over {LOOK_SECONDS} s to read. Check the network.")
        look = await asyncio.to_thread(newest, documents, now)
        if look.bulletin and held and (objection := _objection(look.bulletin, held, now)):
            return Look(fault=look.fault or objection)
        return look


def fetch_bulletin(url: str) -> Bulletin:
    """One look, for a command that wants a bulletin now."""
    look = asyncio.run(Feed(url).look(datetime.now(UTC)))
    if look.bulletin is None:
        raise BroadcastError(look.fault)
    return look.bulletin


def _objection(offered: Bulletin, held: Bulletin, now: datetime) -> str | None:
    if offered.observed_at < held.observed_at <= now + CLOCK_LEEWAY:
        return (
            f"The feed has gone back to {when(offered.observed_at)}, so the bulletin of "
            f"{when(held.observed_at)} is kept. Check the feed."
        )
    count = len(offered.fishery)
    cut_short = count < len(held.fishery) and offered.fishery == held.fishery[:count]
    if offered.observed_at == held.observed_at and cut_short:
        return (
            "The feed's part 2 stops short of the copy that is held, so that is kept. "
            "If the shorter one is right, air it with `ctl load`."
        )
    return None


class _Disk:
    """Files that another program may be writing at this moment."""

    def __init__(self, path: Path, settle: float) -> None:
        self._path, self._settle = path, settle
        self._settled: set[int] = set()  # hashes

    async def documents(self) -> list[Document]:
        found = await asyncio.to_thread(self._read)
        if not self._settled.issuperset(map(hash, found)):
            await asyncio.sleep(self._settle)
            again = set(await asyncio.to_thread(self._read))
            advice = "is still being written. Try again shortly."
            found = [
                d if d in again else Document(d.name, fault=f"{d.name} {advice}") for d in found
            ]
        self._settled = set(map(hash, found))
        return found

    def _read(self) -> list[Document]:
        try:
            if not self._path.is_dir():
                return [_document(self._path)]
            paths = list(islice(self._path.iterdir(), MAX_FILES + 1))
        except OSError as error:
            return [_unreadable(self._path, error)]
        refuse_over(MAX_FILES, len(paths), f"files in {self._path}")
        return [_document(path) for path in paths if path.is_file() and path.name[0] != "."]


def _document(path: Path) -> Document:
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):  # opening a pipe would wait for ever
            return Document(str(path), fault=f"{path} is not a file. Check feed.url.")
        with path.open("rb") as file:
            return Document(str(path), file.read(MAX_BYTES + 1), status.st_mtime)
    except OSError as error:
        return _unreadable(path, error)


def _unreadable(path: Path, error: OSError) -> Document:
    return Document(str(path), fault=f"Cannot read {path}: {error.strerror}. Check feed.url.")

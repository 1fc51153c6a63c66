"""An Atom feed of files that never change once they are published. Each is fetched once.

The feed NAME.xml lists the last minutes. NAME_l.xml lists the last days, and is rebuilt only once
an hour, so after an outage it is read until it has caught up with the short one.
"""

import asyncio
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from typing import NamedTuple

import httpx
from lxml import etree

from broadcastd.errors import BroadcastError
from broadcastd.network.client import http_client, without_password
from broadcastd.sources import MAX_TELEGRAM_BYTES, Receiver, SourceFile
from broadcastd.sources.web import DOWNLOAD_SECONDS, Download, download, same_site

MAX_FEED_BYTES = 32 * 2**20  # a long feed has a few MB
SHORT_FEED_SECONDS = 600  # it lists at least this much
STALE_SECONDS = 900  # it is rebuilt every minute, even when there is nothing new
LONG_FEED_POLL_SECONDS = 300
CATCH_UP_SECONDS = 3 * 3600  # a long feed that has not caught up by then never will
OLDEST_SECONDS = 8 * 24 * 3600  # an older entry is not fetched, so its id can be forgotten
BACKLOG_SECONDS = 20  # of one poll; the rest of a backlog waits, so that new entries come first
TRIES_IN_ORDER = 3  # so long does an entry that fails hold back the older ones of its title
MAX_TRIES = 10

_ATOM = "{http://www.w3.org/2005/Atom}"


class FeedEntry(NamedTuple):
    id: str
    title: str
    url: httpx.URL
    updated_at: float


class Listing(NamedTuple):
    updated_at: float
    entries: list[FeedEntry]


@dataclass(frozen=True)
class FeedProgress:
    """What a reader must remember through a restart. Times are by the feed's own clock."""

    fetched: dict[str, float] = field(default_factory=dict)  # each entry's time, by its id
    read_until: float = 0.0  # when the short feed that was last read was built
    gap_until: float = 0.0  # entries before this may have been missed

    @property
    def is_complete(self) -> bool:
        return bool(self.read_until) and not self.gap_until


class AtomFeed:
    def __init__(
        self,
        url: str,
        wants: Callable[[str, str], bool],
        progress: FeedProgress | None = None,
        seconds: float = DOWNLOAD_SECONDS,
    ) -> None:
        """`wants` is given an entry's title and address."""
        progress = progress or FeedProgress()
        self._url, self._long_url = url, f"{url.removesuffix('.xml')}_l.xml"
        self._wants, self._seconds = wants, seconds
        self._fetched = dict(progress.fetched)
        self._read_until, self._gap_until = progress.read_until, progress.gap_until
        self._listings: dict[str, tuple[Download, Listing]] = {}
        self._long_read_at: float | None = None
        self._waiting: dict[str, FeedEntry] = {}
        self._tries: Counter[str] = Counter()

    @property
    def progress(self) -> FeedProgress:
        """Entries that still wait are not stored: after a restart the long feed lists them."""
        progress = FeedProgress(dict(self._fetched), self._read_until, self._gap_until)
        return replace(progress, read_until=0.0) if self._waiting else progress

    async def poll(self, receive: Receiver, now: float) -> str | None:
        """Hand over what is new. The result is the first thing that went wrong, if any did."""
        faults: list[str] = []
        try:
            async with await http_client() as client:
                short = await self._read(client, self._url, now, faults)
                self._note_gap(short, now)
                await self._fetch_waiting(client, receive, faults)
                if self._is_long_feed_due(now):
                    await self._catch_up(client, now, faults)
                    await self._fetch_waiting(client, receive, faults, retry=False)
        except BroadcastError as error:
            faults.append(str(error))
        self._fetched = {id: at for id, at in self._fetched.items() if at > now - OLDEST_SECONDS}
        return next(iter(faults), None)

    async def _read(
        self, client: httpx.AsyncClient, url: str, now: float, faults: list[str]
    ) -> Listing:
        """Read a feed, and put its new entries in the queue."""
        known, listing = self._listings.get(url, (None, None))
        page = await download(client, url, known, seconds=self._seconds, max_bytes=MAX_FEED_BYTES)
        if listing is None or page is not known:
            listing = await asyncio.to_thread(self._wanted_in, page)
            self._listings[url] = replace(page, body=b""), listing
        name = without_password(url)
        for entry in listing.entries:
            if entry.id in self._fetched or entry.updated_at <= now - OLDEST_SECONDS:
                continue
            if same_site(page.url, entry.url):
                with_password = entry.url.copy_with(userinfo=page.url.userinfo)
                self._waiting[entry.id] = entry._replace(url=with_password)
            else:
                faults.append(f"{name} links to another site, {entry.url.host}, which is not read.")
        latest_at = max(listing.updated_at, self._read_until)
        if url == self._url and now - latest_at > STALE_SECONDS:
            since = datetime.fromtimestamp(latest_at, UTC)
            faults.append(
                f"{name} has not been updated since {since:%Y-%m-%d %H:%M} UTC. "
                "Check the feed, and this machine's clock."
            )
        return listing

    def _wanted_in(self, page: Download) -> Listing:
        updated_at, entries = parse_feed(page)
        return Listing(updated_at, [e for e in entries if self._wants(e.title, e.url.path)])

    def _note_gap(self, short: Listing, now: float) -> None:
        built_at = min(short.updated_at, now)  # one date in the future must not hide later gaps
        if built_at - SHORT_FEED_SECONDS > self._read_until:
            self._gap_until, self._long_read_at = built_at - SHORT_FEED_SECONDS, None
        elif built_at - self._gap_until > CATCH_UP_SECONDS:
            self._gap_until = 0.0
        self._read_until = max(min(self._read_until, now), built_at)

    def _is_long_feed_due(self, now: float) -> bool:
        read_at = self._long_read_at
        rested = read_at is None or not 0 <= now - read_at < LONG_FEED_POLL_SECONDS
        return bool(self._gap_until) and rested

    async def _catch_up(self, client: httpx.AsyncClient, now: float, faults: list[str]) -> None:
        long = await self._read(client, self._long_url, now, faults)
        self._long_read_at = now
        if long.updated_at >= self._gap_until:
            self._gap_until = 0.0
            del self._listings[self._long_url]

    async def _fetch_waiting(
        self, client: httpx.AsyncClient, receive: Receiver, faults: list[str], *, retry: bool = True
    ) -> None:
        """Each title has a queue of its own, so that a slow file holds up no other subject.

        In a queue the newest goes first. An entry thus never arrives before the one that ends it.
        """
        deadline = asyncio.get_running_loop().time() + BACKLOG_SECONDS

        async def work_through(queue: list[FeedEntry]) -> None:
            for entry in queue:
                if asyncio.get_running_loop().time() > deadline:
                    return
                is_due = retry or not self._tries[entry.id]
                if is_due and (fault := await self._fetch(client, entry, receive)):
                    faults.append(fault)
                if 0 < self._tries[entry.id] < TRIES_IN_ORDER:
                    return

        queues: dict[str, list[FeedEntry]] = {}
        for entry in sorted(self._waiting.values(), key=lambda entry: -entry.updated_at):
            queues.setdefault(entry.title, []).append(entry)
        await asyncio.gather(*map(work_through, queues.values()))

    async def _fetch(
        self, client: httpx.AsyncClient, entry: FeedEntry, receive: Receiver
    ) -> str | None:
        url, name = str(entry.url), without_password(str(entry.url))
        try:
            file = await download(client, url, seconds=self._seconds, max_bytes=MAX_TELEGRAM_BYTES)
            fault = (await receive([SourceFile(name, file.body, entry.updated_at)])).get(name)
        except BroadcastError as error:
            fault = str(error)
        self._tries[entry.id] += 1
        if not fault or self._tries[entry.id] >= MAX_TRIES:
            self._fetched[entry.id] = entry.updated_at
            del self._waiting[entry.id], self._tries[entry.id]
        return fault


def feed_urls(address: str, names: Sequence[str]) -> list[str]:
    """The address is that of the feeds' folder, or of one feed that has everything."""
    if address.endswith(".xml"):
        return [address]
    return [f"{address.rstrip('/')}/{name}.xml" for name in names]


def parse_feed(page: Download) -> Listing:
    name = without_password(str(page.url))
    parser = etree.XMLParser(resolve_entities=False, no_network=True)
    try:
        feed = etree.fromstring(page.body.lstrip(), parser)
    except etree.XMLSyntaxError as error:
        raise BroadcastError(
            f"{name} is not well-formed XML ({error.msg}). Check the address."
        ) from error
    updated_at = _time_of(feed) or page.modified
    if feed.tag != f"{_ATOM}feed" or not updated_at:
        raise BroadcastError(f"{name} is not an Atom feed. Check the address.")
    return Listing(updated_at, list(_entries(feed, page.url, updated_at)))


def _entries(feed: etree._Element, base: httpx.URL, updated_at: float) -> Iterator[FeedEntry]:
    for entry in feed.iterfind(f"{_ATOM}entry"):
        links = entry.iterfind(f"{_ATOM}link[@href]")
        own = [link for link in links if link.get("rel", "alternate") == "alternate"]
        with suppress(httpx.InvalidURL, ValueError, IndexError):
            url = base.join(own[0].get("href", "").strip())
            id = _text(entry, "id") or without_password(str(url))
            yield FeedEntry(id, _text(entry, "title"), url, _time_of(entry) or updated_at)


def _time_of(node: etree._Element) -> float | None:
    try:
        written = datetime.fromisoformat(_text(node, "updated"))
        return written.replace(tzinfo=written.tzinfo or UTC).timestamp()
    except (ValueError, OverflowError):
        return None


def _text(node: etree._Element, name: str) -> str:
    return (node.findtext(_ATOM + name) or "").strip()

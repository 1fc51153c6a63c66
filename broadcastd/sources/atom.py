"""An Atom feed of files that never change once they are published. Each is fetched once.

The feed NAME.xml lists the last minutes. NAME_l.xml lists the last days, and is rebuilt only once
an hour, so after an outage it is read until it has caught up with the short one. Neither is
rewritten while nothing is issued, so their age says nothing.
"""

import asyncio
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import httpx
import structlog

from broadcastd.errors import BroadcastError
from broadcastd.messages import msg
from broadcastd.network.client import http_client, without_password
from broadcastd.sources import (
    MAX_OFFERED_BYTES,
    MAX_TELEGRAM_BYTES,
    MOST_OFFERS,
    OFFER_SECONDS,
    PROGRESS_SECONDS,
    FeedProgress,
    Offer,
    Receiver,
    SourceFile,
    Want,
    WantedFile,
    Wants,
    Watch,
)
from broadcastd.sources.continuity import Continuity, ServerClock
from broadcastd.sources.fetcher import HOLD_SECONDS, Failure, Fetcher, Queue, Success
from broadcastd.sources.hand_over import hand_over
from broadcastd.sources.listing import FeedEntry, Listing, parse_feed
from broadcastd.sources.web import DOWNLOAD_SECONDS, Download, download, same_site

__all__ = ["AtomFeed", "FeedProgress", "feed_urls"]

log = structlog.get_logger()

MAX_FEED_BYTES = 32 * 2**20  # a long feed has a few MB
WAIT_SECONDS = 1.0  # a poll waits this long for its downloads, which then go on without it
LONG_FEED_PATIENCE = 8  # a long feed may take this many times as long as another download
LONG_FEED_ASK_SECONDS = 60  # while a gap is open, if the server can say "not changed"
LONG_FEED_POLL_SECONDS = 300  # if it cannot, or if there is only a doubt
IN_DOUBT = Want(lifetime_seconds=3 * 3600)  # for an entry on which `wants` trips


class _Page(NamedTuple):
    download: Download  # without its body
    listing: Listing


class AtomFeed:
    def __init__(
        self,
        url: str,
        wants: Wants,
        progress: FeedProgress | None = None,
        seconds: float = DOWNLOAD_SECONDS,
        supersedes: Callable[[bytes], bool] = lambda _: True,
        only_offers: bool = False,
    ) -> None:
        """With `only_offers`, a gap does not matter, so the long feed is never read."""
        progress = progress or FeedProgress()
        self._url, self._long_url = url, f"{url.removesuffix('.xml')}_l.xml"
        self._name, self._wants, self._seconds = without_password(url), wants, seconds
        self._supersedes, self._only_offers = supersedes, only_offers
        self.offers: Sequence[Offer] = ()
        self._continuity, self._clock = Continuity(progress), ServerClock(progress)
        # The lambda looks the name up at each call, so that tests can replace the client.
        self._fetcher = Fetcher(progress, lambda: http_client(), self._fetch)
        self._pages: dict[str, _Page] = {}
        self._receive: Receiver | None = None
        self._catching_up: asyncio.Task[None] | None = None
        self._long_read_at: float | None = None  # in this gap
        self._doubt_checked_at = 0.0
        self._long_fault: str | None = None
        self._progress, self._progress_key = progress, self._stored_facts()
        self._watch = Watch()
        self._watch = self._take_stock(answered=False, time=0.0, now=math.inf)

    @property
    def watch(self) -> Watch:
        return self._watch

    @property
    def progress(self) -> FeedProgress:
        known, fetcher, key = self._continuity, self._fetcher, self._stored_facts()
        is_recent = 0 <= known.looked_at - self._progress.looked_at < PROGRESS_SECONDS
        if key != self._progress_key or not is_recent:
            self._progress_key = key
            self._progress = FeedProgress(
                fetched=dict(fetcher.fetched),
                read_until=0.0 if fetcher.jobs else known.built_at,
                gap_until=known.gap_until,
                gap_found_at=known.gap_found_at,
                built_at=known.built_at,
                looked_at=known.looked_at,
                complete_until=known.complete_until,
                unbroken_since=known.unbroken_since,
                clock_ahead_seconds=self._clock.ahead_seconds,
                waiting={id: job.file for id, job in fetcher.jobs.items()},
                newest=dict(fetcher.newest),
            )
        return self._progress

    async def poll(self, receive: Receiver, now: float) -> str | None:
        """Hand over what is new. The result is the first thing that is wrong, if anything is."""
        self._receive, loop, fault = receive, asyncio.get_running_loop(), None
        try:
            await self._read_short(now)
        except BroadcastError as error:
            fault = str(error)
        if not fault and not self._only_offers and self._is_long_feed_due():
            self._catching_up = asyncio.create_task(self._catch_up())
        self._fetcher.review(self._clock.feed_time)
        self._fetcher.start()
        deadline = loop.time() + WAIT_SECONDS
        while (tasks := self._running()) and (seconds := deadline - loop.time()) > 0:
            await asyncio.wait(tasks, timeout=seconds)
        self._watch = self._take_stock(answered=not fault, time=loop.time(), now=now)
        faults = [fault, *(job.fault for job in self._fetcher.needed()), self._long_fault]
        return next(filter(None, faults), None)

    async def close(self) -> None:
        if self._catching_up and self._catching_up.cancel():
            await asyncio.wait([self._catching_up])
        await self._fetcher.close()

    def _running(self) -> list[asyncio.Task[None]]:
        tasks = (*self._fetcher.tasks, self._catching_up)
        return [task for task in tasks if task and not task.done()]

    def _stored_facts(self) -> tuple[object, ...]:
        known = self._continuity
        return self._fetcher.changes, known.built_at, known.gap_until, known.unbroken_since

    async def _read_short(self, now: float) -> None:
        loop, clock, known = asyncio.get_running_loop(), self._clock, self._continuity
        asked_at, date = loop.time(), None

        def on_date(server_time: float) -> None:
            nonlocal date
            date = server_time - (loop.time() - asked_at)  # as it was at `now`

        listing, files = await self._read(self._url, self._seconds, on_date)
        clock.note_answer(now, asked_at, date, listing.updated_at)
        if not known.doubt_until:
            # A doubt comes with a new entry. The long feed waits, so as not to slow that entry.
            self._doubt_checked_at = clock.time
        lists_known = files is None or not self._fetcher.fetched.keys().isdisjoint(files)
        if known.note_short(listing, clock, lists_known=lists_known):
            self._long_read_at = None
        if files is not None:
            self._fetcher.add(files, Queue.NEW, clock.feed_time)

    def _is_long_feed_due(self) -> bool:
        known, page = self._continuity, self._pages.get(self._long_url)
        if self._catching_up and not self._catching_up.done():
            return False
        if not known.gap_until:
            has_rested = not 0 <= known.looked_at - self._doubt_checked_at < LONG_FEED_POLL_SECONDS
            return bool(known.doubt_until) and has_rested
        is_cheap = page and page.download.conditions
        rest_seconds = LONG_FEED_ASK_SECONDS if is_cheap else LONG_FEED_POLL_SECONDS
        read_at = self._long_read_at
        return read_at is None or not 0 <= known.looked_at - read_at < rest_seconds

    async def _catch_up(self) -> None:
        known = self._continuity
        self._doubt_checked_at = known.looked_at
        try:
            listing, files = await self._read(self._long_url, LONG_FEED_PATIENCE * self._seconds)
        except BroadcastError as error:
            self._long_fault = str(error)
        else:
            self._long_read_at, self._long_fault = known.looked_at, None
            known.note_long(listing)
            if files is not None:
                self._fetcher.add(files, Queue.BACKLOG, self._clock.feed_time)
                self._fetcher.start()
        known.end_overdue_gap()
        if not known.gap_until:
            self._long_fault = None

    async def _read(
        self, url: str, seconds: float, on_date: Callable[[float], None] | None = None
    ) -> tuple[Listing, dict[str, WantedFile] | None]:
        """A feed, and its wanted files by their ids. They are None if it has not changed."""
        last = self._pages.get(url)
        async with await http_client() as client:
            page = await download(
                client,
                url,
                last.download if last else None,
                seconds=seconds,
                max_bytes=MAX_FEED_BYTES,
                gzip=True,
                on_date=on_date,
            )
        if last and page is last.download:
            return last.listing, None
        listing, files, offers = await asyncio.to_thread(self._wanted_in, page)
        if url == self._url and offers:
            self.offers = offers
        self._pages[url] = _Page(replace(page, body=b""), listing)
        return listing, files

    def _wanted_in(self, page: Download) -> tuple[Listing, dict[str, WantedFile], list[Offer]]:
        files, offers = dict[str, WantedFile](), list[Offer]()

        def consider(entry: FeedEntry) -> None:
            if (want := self._want(entry)) is None:
                return
            if want.is_offered:
                read = partial(self._read_offered, page.url, entry.url)
                offers.append(
                    Offer(without_password(str(entry.url)), entry.id, entry.updated_at, read)
                )
            elif not self._only_offers:
                end = entry.updated_at + want.lifetime_seconds
                url = entry.url.copy_with(userinfo=b"")
                expires_at = end if math.isfinite(end) else None
                files[entry.id] = WantedFile(str(url), entry.updated_at, want.series, expires_at)

        listing = parse_feed(page, consider)
        offers.sort(key=lambda each: -each.updated_at)
        return listing, files, offers[:MOST_OFFERS]

    async def _read_offered(self, site: httpx.URL, url: httpx.URL) -> bytes:
        async with await http_client() as client:
            address = self._address(site, url)
            got = await download(
                client, address, seconds=OFFER_SECONDS, max_bytes=MAX_OFFERED_BYTES, gzip=True
            )
        return got.body

    def _address(self, site: httpx.URL, url: httpx.URL) -> str:
        if not same_site(site, url):
            raise BroadcastError(
                msg(
                    "{name} links to another site, {host}, which is not read.",
                    name=self._name,
                    host=url.host,
                )
            )
        return str(url.copy_with(userinfo=site.userinfo))

    def _want(self, entry: FeedEntry) -> Want | None:
        try:
            return self._wants(entry.title, entry.url.path, entry.author)
        except Exception:  # it may be a warning, so it is fetched
            log.exception("a feed's entry could not be judged", path=entry.url.path)
            return IN_DOUBT

    async def _fetch(self, client: httpx.AsyncClient, file: WantedFile) -> Success | Failure:
        assert self._receive
        name, page = without_password(file.url), self._pages.get(self._url)
        site, url = page.download.url if page else httpx.URL(self._url), httpx.URL(file.url)
        try:
            address = self._address(site, url)
            got = await download(
                client, address, seconds=self._seconds, max_bytes=MAX_TELEGRAM_BYTES, gzip=True
            )
        except BroadcastError as error:
            return Failure(str(error))
        faults = await hand_over(self._receive, [SourceFile(name, got.body, file.updated_at)])
        if name in faults:
            return Failure(faults[name], was_refused=True)
        return Success(self._supersedes(got.body))

    def _take_stock(self, *, answered: bool, time: float, now: float) -> Watch:
        """`time` is the loop's."""
        known, ahead, needed = self._continuity, self._clock.ahead_seconds, self._fetcher.needed()
        is_unread = bool(known.gap_until) and self._long_read_at is None and not self._long_fault
        has_backlog = (answered and is_unread) or any(job.queue is Queue.BACKLOG for job in needed)
        # A new entry is not missing while its first try is young.
        missing = (
            job
            for job in needed
            if job.queue is Queue.RETRY
            or (job.queue is Queue.NEW and time - job.listed_at >= HOLD_SECONDS)
        )
        lacking = None
        if job := next(missing, None):
            lacking = msg(
                "{url} is listed, but has not been received.",
                url=without_password(job.file.url),
            )
        elif has_backlog:
            lacking = msg("The earlier files of {name} are still being read.", name=self._name)
        elif known.gap_until:
            lacking = msg(
                "Files of {name} may be missing until its long feed has caught up.", name=self._name
            )
        until = min([known.complete_until, *(job.file.updated_at for job in needed)])
        if not self._clock.is_dated and (needed or known.gap_until):
            # Our clock may be far behind the feed's dates, so they must not move this on.
            until = min(until, (self._watch.complete_until or math.inf) - ahead)
        since = known.unbroken_since
        return Watch(
            answered=answered,
            lacking=lacking,
            has_backlog=has_backlog,
            complete_until=min(until + ahead, now) if until else 0.0,
            unbroken_since=math.inf if since is None else min(since + ahead, now),
            clock_ahead_seconds=ahead if self._clock.is_dated else 0.0,
        )


def feed_urls(address: str, names: Sequence[str]) -> list[str]:
    """The address is that of the feeds' folder, or of one feed that has everything."""
    if address.endswith(".xml"):
        return [address]
    return [f"{address.rstrip('/')}/{name}.xml" for name in names]

"""The feeds or the folder of [jma]: each is polled by itself, and says how well it is known."""

import asyncio
import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

import structlog

from broadcastd.alerts.model import Coverage
from broadcastd.clock import Clock
from broadcastd.config.settings import Settings
from broadcastd.daemon.preparation.telegram_store import FOLDER, read_folder
from broadcastd.errors import BroadcastError
from broadcastd.messages import msg
from broadcastd.network.client import without_password
from broadcastd.programmes import subscribe
from broadcastd.programmes.kind import Document, OtherType, ProgrammeKind
from broadcastd.programmes.subscription import Subscription
from broadcastd.sources import FeedProgress, FileStream, Receiver, SourceFile
from broadcastd.sources.atom import AtomFeed, feed_urls
from broadcastd.sources.folder import WatchedFolder

log = structlog.get_logger()

MISSED_POLLS = 3  # a source that has answered none of so many is not current
# After a start, what was held waits this long for the first poll, and then for the earlier files.
FIRST_POLL_SECONDS, BACKLOG_SECONDS = 10, 30
FRESH_SECONDS = 600  # a telegram that is newer than this waits for no earlier files
BRIEF_ABSENCE_SECONDS = 300  # after so short a stop, a slot says nothing of it
CLOCK_TOLERANCE_SECONDS = 120  # between ours and the server's
FETCHING_POLL_SECONDS = 3
SURVEY_SECONDS = 60


class TelegramFeed:
    """One Atom feed, or a folder."""

    def __init__(
        self, address: str, names: Sequence[str], stream: FileStream, clock: Clock
    ) -> None:
        self.address = address  # without a password
        self.names = names  # of the agency's feeds that it serves
        self.stream, self._clock = stream, clock
        self.checked_at: float | None = None  # when it last answered
        self._unanswered: int | None = None  # polls in a row; None before the first
        self._began_at, self._began_monotonic = clock.now(), clock.monotonic()
        away_seconds = abs(self._began_at - stream.progress.looked_at)
        self._was_long_away = self.is_folder or away_seconds > FRESH_SECONDS

    @property
    def is_folder(self) -> bool:
        return isinstance(self.stream, WatchedFolder)

    @property
    def clock_ahead_seconds(self) -> float:
        """Of the server's, if that matters. It is rounded, so that it seldom changes."""
        ahead = self.stream.watch.clock_ahead_seconds
        return 60 * round(ahead / 60) if abs(ahead) > CLOCK_TOLERANCE_SECONDS else 0

    @property
    def is_starting(self) -> bool:
        return bool(self._unread_before())

    @property
    def is_unreachable(self) -> bool:
        return (self._unanswered or 0) >= MISSED_POLLS

    @property
    def is_busy(self) -> bool:
        """Telegrams are on their way."""
        watch = self.stream.watch
        return bool(watch.has_backlog or (self.stream.progress.waiting and not watch.lacking))

    def coverage(self) -> Coverage:
        """Its times are by the agency's clock, as those of telegrams are."""
        watch, ahead = self.stream.watch, self.clock_ahead_seconds
        if self._unanswered is not None:
            is_current = self._unanswered < MISSED_POLLS and not watch.lacking
        else:
            is_current = abs(self._began_at - watch.complete_until) < BRIEF_ABSENCE_SECONDS
        until, since = watch.complete_until, watch.unbroken_since
        return Coverage(
            is_current,
            known_until=_minute_of(until - ahead) if until and not is_current else None,
            watched_since=_minute_of(since - ahead) if math.isfinite(since) else None,
            unread_before=self._unread_before(),
        )

    def coverage_by_name(self, subscription: Subscription) -> dict[str, Coverage]:
        """A broken file in a folder casts doubt only on the feeds that send its type."""
        coverage, starts = self.coverage(), self.stream.watch.refused_starts
        doubted = {name for start in starts for name in subscription.feeds_that_send(start)}
        spared = replace(coverage, is_current=True, known_until=None) if starts else coverage
        return {name: coverage if name in doubted else spared for name in self.names}

    async def look(self, receive: Receiver) -> str | None:
        fault = await self.stream.poll(receive, self._clock.now())
        if self.stream.watch.answered:
            self._unanswered, self.checked_at = 0, self._clock.now()
        else:
            self._unanswered = MISSED_POLLS if self._unanswered is None else self._unanswered + 1
        return fault

    def interval_seconds(self, poll_seconds: float, folder_seconds: float) -> float:
        if self.is_folder:
            return min(poll_seconds, 0.01 if self.stream.watch.has_backlog else folder_seconds)
        # A download that is under way may fail, and then the feed is not current.
        is_busy = self.is_busy and self.names
        return min(poll_seconds, FETCHING_POLL_SECONDS) if is_busy else poll_seconds

    def _unread_before(self) -> float:
        seconds = self._clock.monotonic() - self._began_monotonic
        if self._unanswered is None:
            return math.inf if seconds < FIRST_POLL_SECONDS else 0
        if self.stream.watch.has_backlog and self._was_long_away and seconds < BACKLOG_SECONDS:
            return self._began_at - self.clock_ahead_seconds - FRESH_SECONDS
        return 0


def _is_fetching(stream: FileStream) -> bool:
    return stream.watch.has_backlog or bool(stream.progress.waiting)


def _minute_of(at: float) -> float:
    return at // 60 * 60


def open_feeds(
    address: str, subscription: Subscription, progress: dict[str, FeedProgress], clock: Clock
) -> list[TelegramFeed]:
    """A folder, or an address that names one feed, serves all the agency's feeds."""
    feeds = subscription.feeds
    if "://" not in address:
        folder = WatchedFolder(Path(address), progress.get(address), subscription.snapshot_time)
        return [TelegramFeed(address, feeds, folder, clock)]
    opened, urls = [], feed_urls(address, feeds)
    for number, url in enumerate(urls):
        name = without_password(url)
        stream = AtomFeed(
            url, subscription.wants, progress.get(name), supersedes=subscription.supersedes
        )
        served = feeds[number : number + 1] if len(urls) == len(feeds) else feeds
        opened.append(TelegramFeed(name, served, stream, clock))
    return opened


def open_snapshot_feed(
    address: str, subscription: Subscription, clock: Clock
) -> TelegramFeed | None:
    """Their feed, unless `open_feeds` has it. It is no source: nothing is missed without it."""
    name = subscription.snapshot_feed
    if name is None or "://" not in address:
        return None
    (url,) = feed_urls(address, [name])
    if url in feed_urls(address, subscription.feeds):
        return None
    stream = AtomFeed(url, subscription.wants, only_offers=True)
    return TelegramFeed(without_password(url), (), stream, clock)


class Survey(NamedTuple):
    held: Sequence[Document[Any]]
    fault: str | None


async def survey(
    kind: ProgrammeKind[Any], address: str, settings: Settings, now: datetime
) -> Survey:
    """For `check`: what the daemon would hold now, and any fault. Nothing is stored."""
    subscription = subscribe(
        settings.areas, settings.programmes, settings.only_named, settings.break_in.leave_out
    )
    documents, index = read_folder(kind, settings.state_dir / FOLDER)
    refused: dict[str, str] = {}

    async def receive(files: Sequence[SourceFile]) -> dict[str, str]:
        parsed, faults = parse_all(
            kind, [f for f in files if subscription.may_concern(f.body, now)]
        )
        documents.update((each.digest, each) for each in parsed if subscription.concerns(each))
        refused.update(faults)
        return faults

    async def read(stream: FileStream) -> str | None:
        loop = asyncio.get_running_loop()
        deadline = loop.time() + SURVEY_SECONDS
        try:
            fault = await stream.poll(receive, now.timestamp())
            while not fault and _is_fetching(stream) and loop.time() < deadline:
                fault = await stream.poll(receive, now.timestamp())
        finally:
            await stream.close()
        return fault

    feeds = open_feeds(address, subscription, index.feeds, Clock())
    faults = await asyncio.gather(*(read(each.stream) for each in feeds))
    fault = next(filter(None, [*faults, *refused.values()]), None)
    return Survey(subscription.still_needed(list(documents.values()), now), fault)


def parse_all(
    kind: ProgrammeKind[Any], files: Sequence[SourceFile]
) -> tuple[list[Document[Any]], dict[str, str]]:
    """The documents, and what is wrong with the other files. Another type is no fault."""
    documents, faults = [], {}
    for file in files:
        try:
            documents.append(kind.parse(file.body))
        except OtherType:
            continue
        except BroadcastError as error:
            faults[file.name] = msg("{name} is not used. {error}", name=file.name, error=error)
        except Exception:  # one strange file must not keep the others off the air
            log.exception("a telegram could not be parsed", name=file.name)
            faults[file.name] = msg(
                "{name} could not be parsed. See the log, and report it.", name=file.name
            )
    return documents, faults

"""The inbox of [jma]: it receives telegrams from Atom feeds or a folder, and keeps them."""

import asyncio
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from datetime import datetime, timedelta
from functools import partial
from typing import Any

import structlog

from broadcastd.alerts.model import Coverage
from broadcastd.clock import Clock
from broadcastd.config.settings import CurrentSettings
from broadcastd.daemon.alarms import Alarms, Code
from broadcastd.daemon.preparation.polling import Poller
from broadcastd.daemon.preparation.snapshots import SnapshotReader
from broadcastd.daemon.preparation.telegram_feeds import (
    TelegramFeed,
    open_feeds,
    open_snapshot_feed,
    parse_all,
)
from broadcastd.daemon.preparation.telegram_store import TelegramIndex, TelegramStore
from broadcastd.daemon.preparation.telegrams import SlotEnd, TelegramInbox
from broadcastd.daemon.protocol import Json
from broadcastd.daemon.tasks import Wakeup, run_for_each
from broadcastd.messages import joined, msg, term
from broadcastd.programmes import PROGRAMMES
from broadcastd.programmes.kind import Document, ProgrammeKind
from broadcastd.sources import FeedProgress, SourceFile

log = structlog.get_logger()

FLAW_IS_NEWS = timedelta(days=2)


class FollowedTelegrams(TelegramInbox):
    def __init__(
        self,
        kind: ProgrammeKind[Any],
        settings: CurrentSettings,
        clock: Clock,
        slot_end: SlotEnd,
        alarms: Alarms,
        store: TelegramStore,
        counters: Counter[str],
        changed: Callable[[], None],
        folder_seconds: float,
    ) -> None:
        """A folder is looked at every `folder_seconds`."""
        super().__init__(kind, settings, clock, slot_end)
        self._store, self._counters, self._changed = store, counters, changed
        self._alarms, self._folder_seconds = alarms, folder_seconds
        self._following: tuple[str, list[str]] | None = None  # the address, and what is needed
        self._pollers: dict[TelegramFeed, Poller] = {}
        self._snapshots: SnapshotReader | None = None
        self._snapshot_pollers: dict[TelegramFeed, Poller] = {}  # of a feed that only they need
        self._last_known: object = None
        self._reconfigured = Wakeup()
        self._reported_ahead_seconds = 0.0
        self.configure()

    @property
    def clock_ahead_seconds(self) -> float:
        return next((each.clock_ahead_seconds for each in self._pollers if each.checked_at), 0)

    @property
    def has_polled(self) -> bool:
        return all(poller.has_polled for poller in self._pollers.values())

    def coverage(self) -> Mapping[str, Coverage]:
        by_feed = (feed.coverage_by_name(self._subscription) for feed in self._pollers)
        return {name: coverage for each in by_feed for name, coverage in each.items()}

    def status(self) -> Json:
        coverage = self.coverage()
        sources = [
            {
                "name": name,
                "current": poller.has_polled and coverage[name].is_current,
                "checked_at": feed.checked_at and self._clock.iso(feed.checked_at),
            }
            for feed, poller in self._pollers.items()
            for name in feed.names
        ]
        return {"sources": sources}

    def held(self, now: datetime) -> Sequence[Document[Any]]:
        if not self._following:
            return ()
        documents = tuple(self._store.documents.values())
        needed = partial(self._subscription.still_needed, documents, self._agency_time(now))
        return self._remembered(("held",), needed, documents)

    def worth_sharing(self) -> Sequence[Document[Any]]:
        def choose() -> Sequence[Document[Any]]:
            now = self._clock.local()
            return self._subscription.worth_sharing(self.held(now), self._agency_time(now))

        return self._remembered(("shared",), choose, ()) if self._following else ()

    def adopt(self, raws: Mapping[str, bytes]) -> None:
        new = [SourceFile(k, raw) for k, raw in raws.items() if k not in self._store.documents]
        if new and self._following:
            self._hold(parse_all(self.kind, new)[0])

    def alarms(self, now: float, slot_at: float) -> dict[Code, str | None]:
        day = datetime.fromtimestamp(slot_at, self._settings().zone).date()
        slots = [slot for slot in self._settings().slots if slot.is_in_force(day)]
        own = dict.fromkeys(s.programme for s in slots if PROGRAMMES[s.programme] == self.kind.name)
        lacking = [programme for programme in own if not self.wanted(programme, slot_at)]
        advice = msg(
            "There is no current telegram for {lacking}, so such a slot gets the apology. "
            "Check jma.feed and jma.areas.",
            lacking=joined(msg(" or "), map(term, lacking)),
        )
        started = {f: p for f, p in self._pollers.items() if p.has_polled and not f.is_starting}
        return {
            Code.NO_TELEGRAM: advice if lacking and started == self._pollers else None,
            Code.JMA_FEED: self._trouble_of(started),
        }

    def _trouble_of(self, started: Mapping[TelegramFeed, Poller]) -> str | None:
        """The gravest one. What it means for listeners comes before its cause."""
        for feed, poller in started.items():
            is_dead = poller.fault and feed.is_unreachable
            if is_dead and self._subscription.feeds_of("warnings").intersection(feed.names):
                return msg("Warnings are being missed. {cause}", cause=poller.fault)
        tripped = msg(
            "The telegrams that are held could not be understood. See the log, and report it."
        )
        causes = [tripped if self._has_tripped else None]
        causes += (
            poller.lasting_fault
            if feed.coverage().is_current
            else poller.fault or feed.stream.watch.lacking
            for feed, poller in started.items()
        )
        causes.append(self._snapshots.stopped() if self._snapshots else None)
        cause = next(filter(None, causes), None)
        return cause and msg("Warnings may be missed. {cause}", cause=cause)

    def configure(self) -> None:
        super().configure()
        settings = self._settings()
        brought = map(str, self._subscription.brought) if settings.jma else ()
        types = self._subscription.type_codes if settings.jma else ()
        needs = sorted({*settings.areas, *settings.programmes, *brought, *types})
        following = (settings.jma.feed, needs) if settings.jma and settings.jma.feed else None
        if following == self._following:
            return
        self._following, self._pollers = following, {}
        self._snapshots, self._snapshot_pollers = None, {}
        if following:
            index = self._store.index
            progress = index.feeds
            if needs != index.needs:  # the long feeds hold what was not needed before
                progress = {url: FeedProgress(each.fetched) for url, each in progress.items()}
            feeds = open_feeds(following[0], self._subscription, progress, self._clock)
            self._pollers = {feed: self._poller_of(feed) for feed in feeds}
            self._follow_snapshots(following[0], has_same_needs=needs == index.needs)
            hazards = self._subscription.hazards()
            log.info("hazards", heard=hazards.heard, not_heard=[*hazards.unheard, *hazards.unread])
        self._take_stock()
        self._reconfigured()

    async def run(self) -> None:
        def parts() -> list[TelegramFeed | SnapshotReader]:
            return [*self._pollers, *self._snapshot_pollers, *filter(None, [self._snapshots])]

        await run_for_each(parts, self._keep_running, self._reconfigured)

    def poll_soon(self) -> None:
        for poller in self._pollers.values():
            poller.poll_soon()

    async def poll(self) -> str | None:
        faults = await asyncio.gather(*(poller.poll() for poller in self._pollers.values()))
        return next(filter(None, faults), None)

    def _poller_of(self, feed: TelegramFeed, name: str = "jma.feed") -> Poller:
        """Each feed has its own, so that a slow one holds up no other."""

        def interval_seconds() -> float:
            jma = self._settings().jma
            return feed.interval_seconds(jma.poll_seconds if jma else 60, self._folder_seconds)

        look = partial(feed.look, partial(self._receive, feed))
        return Poller(name, look, interval_seconds, self._counters, self._take_stock)

    async def _keep_running(self, part: TelegramFeed | SnapshotReader) -> None:
        if isinstance(part, SnapshotReader):
            await part.run()
            return
        try:
            await (self._pollers | self._snapshot_pollers)[part].run()
        finally:
            await part.stream.close()

    def _follow_snapshots(self, address: str, *, has_same_needs: bool) -> None:
        subscription = self._subscription
        if subscription.snapshot_feed is None:
            return
        held = self._store.documents.values() if has_same_needs else ()
        self._snapshots = SnapshotReader(
            lambda: self._clock.now() - self.clock_ahead_seconds,
            lambda raw: self.kind.parse(subscription.own_part(raw)),
            self._hold,
            self._alarms,
            read_until=max((subscription.snapshot_time(each.raw) or 0 for each in held), default=0),
            is_folder=any(feed.is_folder for feed in self._pollers),
        )
        if feed := open_snapshot_feed(address, subscription, self._clock):
            self._snapshot_pollers = {feed: self._poller_of(feed, "jma.snapshots")}

    def _consider_snapshots(self) -> None:
        if self._snapshots and self.has_polled:
            feeds = (*self._pollers, *self._snapshot_pollers)
            warned_by = self._subscription.feeds_of("warnings")
            self._snapshots.consider(
                [offer for feed in feeds for offer in feed.stream.offers],
                in_doubt=any(
                    not c.is_current for n, c in self.coverage().items() if n in warned_by
                ),
                is_busy=any(feed.is_busy for feed in self._pollers),
            )

    async def _receive(self, feed: TelegramFeed, files: Sequence[SourceFile]) -> dict[str, str]:
        subscription, now = self._subscription, self._agency_time(self._clock.local())
        if is_folder := feed.is_folder:  # it may hold other offices' telegrams, so filter here
            aged_at = now if feed.stream.watch.has_backlog else None  # our clock may be wrong
            files = [each for each in files if subscription.may_concern(each.body, aged_at)]
        if not files:
            return {}
        for title in filter(None, (subscription.unknown_in(each.body, now) for each in files)):
            advice = msg(
                "A telegram of an unknown type names your town, and is not aired: {title}. "
                "See what the agency has issued, and use `ctl announce` if it must air.",
                title=title,
            )
            self._alarms.sound(Code.TELEGRAM_FLAWED, advice)
        documents, faults = await asyncio.to_thread(parse_all, self.kind, files)
        self._hold([each for each in documents if not is_folder or subscription.concerns(each)])
        return faults

    def _hold(self, documents: Sequence[Document[Any]]) -> None:
        subscription, now = self._subscription, self._agency_time(self._clock.local())
        new = [each for each in documents if each.digest not in self._store.documents]
        for each in new:
            self._counters["telegrams"] += 1
            log.info("telegram", summary=self.kind.describe([each]).summary, drill=each.practice)
        if self._store.add(documents):
            self._store.prune(subscription, now)
            self._forget_answers()
            self._changed()
        # One that is too old to keep is new again at every start, while its file is there.
        for each in (each for each in new if each.digest in self._store.documents):
            self._report_flaws(each, now)

    def _report_flaws(self, document: Document[Any], now: datetime) -> None:
        summary = self.kind.describe([document]).summary
        is_old = document.issued_at is not None and now - document.issued_at > FLAW_IS_NEWS
        if self._subscription.is_premature(document, now):
            advice = msg(
                "One telegram is dated over a day ahead, and is not used: {summary}",
                summary=summary,
            )
            self._alarms.sound(Code.CLOCK, msg("{advice} Check the clock.", advice=advice))
        if document.problems and not is_old:
            self._alarms.sound(
                Code.TELEGRAM_FLAWED,
                msg(
                    "{problems} That is in the telegram of {summary} See what the agency has "
                    "issued, and use `ctl announce` if it must air.",
                    problems=document.problems[0],
                    summary=summary,
                ),
            )

    def _agency_time(self, now: datetime) -> datetime:
        return self._clock.local(now.timestamp() - self.clock_ahead_seconds)

    def _take_stock(self) -> None:
        if (known := (self.has_polled, self.coverage())) != self._last_known:
            self._last_known = known
            self._changed()
        self._consider_snapshots()
        if self._following:
            feeds = {feed.address: feed.stream.progress for feed in self._pollers}
            self._store.set_index(TelegramIndex(needs=self._following[1], feeds=feeds))
        ahead = self.clock_ahead_seconds
        if abs(ahead - self._reported_ahead_seconds) > 60:
            self._reported_ahead_seconds = ahead
            self._forget_answers()
            if ahead:
                advice = msg(
                    "The clock differs from the feed's by {ahead:+.0f} minutes. Enable NTP.",
                    ahead=ahead / 60,
                )
                self._alarms.sound(Code.CLOCK, advice)

"""The inbox of [feed]: one bulletin at a time, which an operator may correct."""

import asyncio
import zlib
from collections import Counter
from collections.abc import Callable, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

import structlog

from broadcastd.clock import Clock
from broadcastd.config.settings import CurrentSettings
from broadcastd.daemon.alarms import Alarms, Code
from broadcastd.daemon.preparation.edition import Edition, Recipe, digest_of
from broadcastd.daemon.preparation.inbox import Inbox
from broadcastd.daemon.preparation.polling import Poller
from broadcastd.daemon.protocol import Refusal
from broadcastd.daemon.writer import RecordWriter, save
from broadcastd.errors import BroadcastError
from broadcastd.messages import msg
from broadcastd.programmes import PROGRAMMES, bulletin_feed, refuse_future
from broadcastd.programmes.bulletins import BulletinFeed
from broadcastd.programmes.kind import Document, ProgrammeKind

log = structlog.get_logger()

FEED, BY_HAND = "feed", "by-hand"  # where a document came from


class FeedInbox(Inbox):
    """The newest bulletin of [feed], and an operator's correction of it. Both survive a restart."""

    def __init__(
        self,
        kind: ProgrammeKind[Any],
        settings: CurrentSettings,
        clock: Clock,
        alarms: Alarms,
        writer: RecordWriter,
        counters: Counter[str],
        changed: Callable[[], None],
    ) -> None:
        super().__init__(kind, clock)
        self._settings, self._alarms, self._writer = settings, alarms, writer
        self._changed, self._folder = changed, settings().state_dir / "bulletins"
        self._feed: BulletinFeed | None = None
        self._poller = Poller(
            "feed", self._fetch, lambda: settings().feed.poll_seconds, counters, self._polled
        )
        self._one_edit = asyncio.Lock()
        self._expected: list[Document[Any]] = []  # from files that have not settled yet
        self.documents = {origin: self._read(self._path(origin)) for origin in (FEED, BY_HAND)}

    @property
    def has_polled(self) -> bool:
        return self._poller.has_polled

    @property
    def bulletin(self) -> Document[Any] | None:
        return self.documents[BY_HAND] or self.documents[FEED]

    def held(self, now: datetime) -> Sequence[Document[Any]]:
        return [self.bulletin] if self.bulletin and self._is_fresh(self.bulletin, now) else []

    def expected(self, programme: str, at: float) -> Recipe | None:
        occasion = self.occasion(programme, self._clock.local(at))
        return self._recipe(programme, self._expected, occasion)

    def has_replaced(self, edition: Edition) -> bool:
        """A bulletin of a later hour corrects nothing, so it waits for the next slot."""
        if self.bulletin is None or edition.issued_at is None:
            return True
        differs = digest_of(self.bulletin.raw) != edition.name.digest
        return differs and _issued(self.bulletin) <= edition.issued_at

    def alarms(self, now: float, slot_at: float) -> dict[Code, str | None]:
        lacking = lapsed = flawed = None
        local = self._clock.local(now)
        if self.kind.name not in map(PROGRAMMES.get, self._settings().programmes):
            pass  # no slot airs it
        elif (bulletin := self.bulletin) is None:
            lacking = msg(
                "There is no bulletin, so a slot gets the apology. "
                "Check the feed, or use `ctl load`."
            )
        elif not self._is_fresh(bulletin, self._clock.local(slot_at)):
            lacking = msg(
                "The bulletin of {date} is too old to air, so a slot gets the apology. "
                "Check the feed, or use `ctl load`.",
                date=dated(bulletin),
            )
        else:
            if bulletin.lapses_at and local >= bulletin.lapses_at:
                lapsed = msg(
                    "The bulletin of {date} is over 24 hours old, and airs with a notice that "
                    "its forecasts have lapsed.",
                    date=dated(bulletin),
                )
            if problems := bulletin.problems:
                more = msg(" (and {count} more)", count=len(problems) - 1) if problems[1:] else ""
                flawed = msg(
                    "In the bulletin, {problems}{more} To correct it, use `ctl load`.",
                    problems=problems[0],
                    more=more,
                )
        return {
            Code.NO_BULLETIN: lacking,
            Code.BULLETIN_LAPSED: lapsed,
            Code.BULLETIN_FLAWED: flawed,
        }

    async def run(self) -> None:
        await self._poller.run()

    def poll_soon(self) -> None:
        self._poller.poll_soon()

    async def poll(self) -> str | None:
        return await self._poller.poll()

    async def load(self, raw: bytes) -> None:
        """Hold this bulletin until the feed has one of a later hour."""
        async with self._one_edit:
            try:
                bulletin = await asyncio.to_thread(self.kind.parse, raw, by_hand=True)
                self._refuse_unfit(bulletin)
            except BroadcastError as error:
                raise Refusal(
                    "bad_bulletin", msg("That file was not loaded. {error}", error=error)
                ) from error
            self.hold(BY_HAND, bulletin)

    async def unload(self) -> None:
        async with self._one_edit:  # it must not overtake a load that is still being parsed
            self.hold(BY_HAND, None)

    def adopt(self, origin: str, raw: bytes) -> None:
        """Hold what the active daemon holds, unless this one's feed is further on already."""
        if raw != getattr(self.documents[origin], "raw", b""):
            bulletin = self.kind.parse(raw) if raw else None
            if origin == BY_HAND or (bulletin and not self._feed_is_later_than(bulletin)):
                self.hold(origin, bulletin)
            self.poll_soon()

    def hold(self, origin: str, bulletin: Document[Any] | None) -> None:
        self.documents[origin], path = bulletin, self._path(origin)
        self._changed()
        if bulletin is None:
            self._writer.write_until_done(origin, lambda: path.unlink(missing_ok=True))
            return
        log.info("bulletin", observed_at=_issued(bulletin).isoformat(), origin=origin)
        copy = f"{_issued(bulletin):%Y%m%d-%H}-{origin}-{zlib.crc32(bulletin.raw):08x}"

        def write() -> None:
            save(path, bulletin.raw)
            save(self._path(copy), bulletin.raw)

        self._writer.write_until_done(origin, write)

    async def _fetch(self) -> str | None:
        if (url := self._settings().feed.url) is None:
            return None
        if self._feed is None or self._feed.address != url:
            self._feed = bulletin_feed(url)
        try:
            new, fault = await self._feed.look(
                self._clock.local(), self.documents[FEED], self._expect
            )
        finally:
            self._expected = []
        if new and new.practice:
            return msg("The feed holds a practice bulletin, which is not aired. Check feed.url.")
        if new and new.raw != getattr(self.documents[FEED], "raw", None):
            self.hold(FEED, new)
        if (by_hand := self.documents[BY_HAND]) and self._feed_is_later_than(by_hand):
            self.hold(BY_HAND, None)
        return fault

    def _polled(self) -> None:
        poller = self._poller
        self._alarms.set(Code.FEED, poller.lasting_fault if self.bulletin else poller.fault)
        self._changed()

    def _expect(self, document: Document[Any]) -> None:
        if not self.documents[BY_HAND]:
            self._expected.append(document)
            self._changed()

    def _refuse_unfit(self, bulletin: Document[Any]) -> None:
        now = self._clock.local()
        if bulletin.practice:
            raise BroadcastError(msg("It is a practice bulletin. To rehearse, use run --practice."))
        refuse_future(_issued(bulletin), now)
        if not self._is_fresh(bulletin, now):
            raise BroadcastError(
                msg(
                    "It is dated {date}, older than feed.max_age_hours. Load a newer one.",
                    date=dated(bulletin),
                )
            )
        if self._feed_is_later_than(bulletin):
            raise BroadcastError(
                msg(
                    "It is dated {date}, and the feed has a later one. Correct that one.",
                    date=dated(bulletin),
                )
            )

    def _feed_is_later_than(self, bulletin: Document[Any]) -> bool:
        fed = self.documents[FEED]
        return fed is not None and _issued(fed) > _issued(bulletin)

    def _is_fresh(self, bulletin: Document[Any], now: datetime) -> bool:
        return self._settings().feed.allows(now - _issued(bulletin))

    def _path(self, name: str) -> Path:
        return self._folder / f"{name}.txt"

    def _read(self, path: Path) -> Document[Any] | None:
        try:
            return self.kind.parse(path.read_bytes())
        except (FileNotFoundError, NotADirectoryError):
            return None
        except (BroadcastError, OSError) as error:
            log.warning("kept bulletin is unreadable", path=str(path), cause=str(error))
            return None


def dated(bulletin: Document[Any]) -> str:
    return f"{_issued(bulletin):%Y-%m-%d %H:%M}"


def _issued(bulletin: Document[Any]) -> datetime:
    assert bulletin.issued_at, "a kind that follows a feed dates its documents"
    return bulletin.issued_at

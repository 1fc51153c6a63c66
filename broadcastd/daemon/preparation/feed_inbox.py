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
from broadcastd.daemon.control.protocol import Refusal
from broadcastd.daemon.health.alarms import Alarms, Code
from broadcastd.daemon.preparation.edition import Edition, Recipe, digest_of
from broadcastd.daemon.preparation.inbox import FAILURES_BEFORE_ALARM, FIRST_RETRY_SECONDS, Inbox
from broadcastd.daemon.records.writer import RecordWriter, save
from broadcastd.daemon.tasks import Wakeup
from broadcastd.errors import BroadcastError
from broadcastd.programmes import PROGRAMMES
from broadcastd.programmes.kind import Document, Follower, Occasion, ProgrammeKind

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
        self._counters, self._changed, self._wakeup = counters, changed, Wakeup()
        self._folder = settings().state_dir / "bulletins"
        self._follower: tuple[str, Follower] | None = None  # with its address
        self._one_poll, self._one_edit = asyncio.Lock(), asyncio.Lock()
        self._failures_in_a_row = 0
        self._fault: str | None = None
        self._expected: list[Document[Any]] = []  # from files that have not settled yet
        self.has_polled = False
        self.documents = {origin: self._read(self._path(origin)) for origin in (FEED, BY_HAND)}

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
            lacking = (
                "There is no bulletin, so a slot gets the apology. "
                "Check the feed, or use `ctl load`."
            )
        elif not self._is_fresh(bulletin, self._clock.local(slot_at)):
            lacking = (
                f"The bulletin of {dated(bulletin)} is too old to air, so a slot gets the apology. "
                "Check the feed, or use `ctl load`."
            )
        else:
            if (until := self.kind.valid_until([bulletin], Occasion(local))) and local >= until:
                lapsed = (
                    f"The bulletin of {dated(bulletin)} is over 24 hours old, "
                    "and airs with a notice that its forecasts have lapsed."
                )
            if problems := bulletin.problems:
                more = f" (and {len(problems) - 1} more)" if problems[1:] else ""
                flawed = f"In the bulletin, {problems[0]}{more} To correct it, use `ctl load`."
        return {
            Code.NO_BULLETIN: lacking,
            Code.BULLETIN_LAPSED: lapsed,
            Code.BULLETIN_FLAWED: flawed,
        }

    async def run(self) -> None:
        while True:
            await self.poll()
            seconds = self._settings().feed.poll_seconds
            if failures := min(self._failures_in_a_row, 20):
                seconds = min(seconds, FIRST_RETRY_SECONDS * 2 ** (failures - 1))
            await self._wakeup.wait(seconds)

    def poll_soon(self) -> None:
        self._wakeup()

    async def poll(self) -> str | None:
        try:
            async with self._one_poll:
                fault = await self._fetch()
        finally:
            self.has_polled, self._expected = True, []
        self._failures_in_a_row = self._failures_in_a_row + 1 if fault else 0
        self._counters["feed_failures" if fault else "feed_successes"] += 1
        if fault and fault != self._fault:
            log.warning("feed failed", cause=fault)
        self._fault = fault
        lasting = self._failures_in_a_row >= FAILURES_BEFORE_ALARM or self.bulletin is None
        self._alarms.set(Code.FEED, fault if lasting else None)
        self._changed()
        return fault

    async def load(self, raw: bytes) -> None:
        """Hold this bulletin until the feed has one of a later hour."""
        async with self._one_edit:
            try:
                bulletin = await asyncio.to_thread(self.kind.parse_by_hand, raw)
                self._refuse_unfit(bulletin)
            except BroadcastError as error:
                raise Refusal("bad_bulletin", f"That file was not loaded. {error}") from error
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
        if self._follower is None or self._follower[0] != url:
            self._follower = url, self.kind.follow(url)
        new, fault = await self._follower[1](
            self._clock.local(), self.documents[FEED], self._expect
        )
        if new and new.practice:
            return "The feed holds a practice bulletin, which is not aired. Check feed.url."
        if new and new.raw != getattr(self.documents[FEED], "raw", None):
            self.hold(FEED, new)
        if (by_hand := self.documents[BY_HAND]) and self._feed_is_later_than(by_hand):
            self.hold(BY_HAND, None)
        return fault

    def _expect(self, document: Document[Any]) -> None:
        if not self.documents[BY_HAND]:
            self._expected.append(document)
            self._changed()

    def _refuse_unfit(self, bulletin: Document[Any]) -> None:
        now = self._clock.local()
        if bulletin.practice:
            raise BroadcastError("It is a practice bulletin. To rehearse, use run --practice.")
        self.kind.refuse_future(bulletin, now)
        if not self._is_fresh(bulletin, now):
            raise BroadcastError(
                f"It is dated {dated(bulletin)}, older than feed.max_age_hours. Load a newer one."
            )
        if self._feed_is_later_than(bulletin):
            raise BroadcastError(
                f"It is dated {dated(bulletin)}, and the feed has a later one. Correct that one."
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

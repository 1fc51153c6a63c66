"""Which snapshots of the warnings in force are read, and whether they still come.

They are large, so they have a task of their own. No warning and no coverage depends on it.
Times are by the agency's clock.
"""

import asyncio
import math
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

import structlog

from broadcastd.daemon.alarms import Alarms, Code
from broadcastd.daemon.tasks import Wakeup
from broadcastd.errors import BroadcastError
from broadcastd.messages import msg
from broadcastd.programmes.kind import Document
from broadcastd.sources import Offer

log = structlog.get_logger()

EVERY_SECONDS = 53 * 60  # they come every ten minutes, so this takes one an hour
MADE_IN_SECONDS = 150  # one that is sent so long after a moment covers that moment
AHEAD_SECONDS = 300  # one that is dated further ahead would end warnings that are newer than it
SAME_SECONDS = 120  # a feed's date for a file can differ by this much from its own
YIELD_SECONDS = 30  # it waits this long for other downloads, which may hold later news
DOWNLOAD_TRIES, RETRY_SECONDS = 2, 60
FAILURES_BEFORE_ALARM = 3  # of different snapshots, in a row
STOPPED_SECONDS = 35 * 60  # three in a row have not come


class SnapshotReader:
    def __init__(
        self,
        now: Callable[[], float],
        read: Callable[[bytes], Document[Any]],
        hold: Callable[[Sequence[Document[Any]]], None],
        alarms: Alarms,
        *,
        read_until: float,
        is_folder: bool,
    ) -> None:
        """`read_until` is the time of the newest that is held for the station's present areas."""
        self._now, self._read, self._hold, self._alarms = now, read, hold, alarms
        self._read_until, self._is_folder = read_until and read_until + SAME_SECONDS, is_folder
        self._doubt_at = math.inf  # a warning may have been missed up to this time
        self._busy_since: float | None = None
        self._tries: Counter[str] = Counter()  # by the offer's key
        self._retry_at = 0.0
        self._failed: set[float] = set()  # since the last that was read
        self._heartbeat_at: float | None = None
        self._due: Offer | None = None
        self._wakeup = Wakeup()

    def consider(self, offers: Sequence[Offer], *, in_doubt: bool, is_busy: bool) -> None:
        """After each poll. `is_busy` says that telegrams are being fetched."""
        now = self._now()
        self._doubt_at = now if in_doubt else min(self._doubt_at, now)
        self._busy_since = (self._busy_since or now) if is_busy else None
        timely = (each for each in offers if each.updated_at <= now + AHEAD_SECONDS)
        offers = sorted(timely, key=lambda each: -each.updated_at)
        self._tries = Counter({each.key: self._tries[each.key] for each in offers})
        # A folder's old files do not show that snapshots are still put there.
        if offers and (not self._is_folder or now - offers[0].updated_at < STOPPED_SECONDS):
            self._heartbeat_at = offers[0].updated_at
        is_yielding = self._busy_since is not None and abs(now - self._busy_since) < YIELD_SECONDS
        self._due = None if is_yielding else next(filter(self._is_due, offers), None)
        if self._due:
            self._wakeup()

    def stopped(self) -> str | None:
        """The heartbeat: a server that answers, but has stopped updating, lists no new one."""
        if self._heartbeat_at is None or self._now() - self._heartbeat_at < STOPPED_SECONDS:
            return None
        return msg(
            "The agency's summary of warnings (VPWS50), which comes every ten minutes, has not "
            "come for over half an hour. The feed may have stopped: compare the agency's site."
        )

    async def run(self) -> None:
        while True:
            await self._wakeup.wait()
            offer, self._due = self._due, None
            if offer and self._is_due(offer):
                await self._take(offer)

    def _is_due(self, offer: Offer) -> bool:
        if 0 < self._retry_at - self._now() <= RETRY_SECONDS:
            return False
        if offer.updated_at <= self._read_until or self._tries[offer.key] >= DOWNLOAD_TRIES:
            return False
        is_needed = self._is_folder or self._read_until < self._doubt_at + MADE_IN_SECONDS
        return is_needed or offer.updated_at - self._read_until >= EVERY_SECONDS

    async def _take(self, offer: Offer) -> None:
        self._tries[offer.key] += 1
        try:
            raw = await offer.read()
        except BroadcastError as error:
            self._retry_at = self._now() + RETRY_SECONDS
            self._fail(offer, str(error))
            return
        self._tries[offer.key] = DOWNLOAD_TRIES  # a file that has arrived is not fetched again
        try:
            document = await asyncio.to_thread(self._read, raw)
            if document.issued_at and document.issued_at.timestamp() > self._now() + AHEAD_SECONDS:
                raise BroadcastError(msg("It is dated ahead of the clock."))
        except BroadcastError as error:
            self._fail(offer, msg("{name} is not used. {error}", name=offer.name, error=error))
        except Exception:  # rule 10
            log.exception("a snapshot could not be parsed", name=offer.name)
            advice = msg("{name} could not be parsed. See the log, and report it.", name=offer.name)
            self._fail(offer, advice)
        else:
            if not document.practice:
                self._read_until, self._failed = offer.updated_at, set()
                self._hold([document])

    def _fail(self, offer: Offer, cause: str) -> None:
        log.warning("a snapshot of the warnings is not used", cause=cause)
        self._failed.add(offer.updated_at)
        if len(self._failed) == FAILURES_BEFORE_ALARM:
            advice = msg(
                "The agency's summaries of warnings (VPWS50) cannot be used. Warnings still "
                "break in, but a lost telegram would not be noticed. {cause}",
                cause=cause,
            )
            self._alarms.sound(Code.TELEGRAM_FLAWED, advice)

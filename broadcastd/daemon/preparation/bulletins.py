"""Which bulletin the station holds: the feed's newest, or one corrected by hand."""

import asyncio
import zlib
from pathlib import Path

import structlog

from broadcastd.daemon.context import Bell, Context
from broadcastd.daemon.control.protocol import Refusal
from broadcastd.daemon.health.alarms import Code
from broadcastd.daemon.records.writer import save
from broadcastd.errors import BroadcastError
from broadcastd.programmes.weather_report.bulletin.decoding import decode
from broadcastd.programmes.weather_report.bulletin.model import Bulletin
from broadcastd.programmes.weather_report.bulletin.parse import parse
from broadcastd.programmes.weather_report.bulletin.parts import when
from broadcastd.programmes.weather_report.bulletin.source import practice_bulletin
from broadcastd.programmes.weather_report.feed import Feed, refuse_future

log = structlog.get_logger()

FIRST_RETRY_SECONDS = 2  # doubles at each failure, up to the usual interval
FAILURES_BEFORE_ALARM = 3  # a server that is being updated fails once or twice


class Desk:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._folder = context.settings.state_dir / "bulletins"
        self._feed: Feed | None = None
        self._bell, self._one_look = Bell(), asyncio.Lock()
        self._failures = 0
        self._fault: str | None = None
        self.has_looked = False
        self.fed: Bulletin | None = None
        self.by_hand: Bulletin | None = None

    @property
    def bulletin(self) -> Bulletin | None:
        return self.by_hand or self.fed

    async def run(self) -> None:
        if not self._context.practice:
            self.fed = await asyncio.to_thread(_kept, self._folder / "feed.txt")
            self.by_hand = await asyncio.to_thread(_kept, self._folder / "by-hand.txt")
            self._context.news.ring()
        while True:
            await self.look()
            usual = self._context.settings.feed.poll_seconds
            retry = FIRST_RETRY_SECONDS * 2 ** min(self._failures - 1, 20)
            await self._bell.wait(min(retry, usual) if self._failures else usual)

    def look_soon(self) -> None:
        self._bell.ring()

    async def look(self) -> str | None:
        """Look at the feed now. The result is what is wrong with it, if anything."""
        async with self._one_look:
            fault = await self._look()
        self.has_looked = True
        self._failures = self._failures + 1 if fault else 0
        self._context.tally["feed_failures" if fault else "feed_successes"] += 1
        if fault and fault != self._fault:
            log.warning("feed failed", cause=fault)
        self._fault = fault
        lasting = self._failures >= FAILURES_BEFORE_ALARM or self.bulletin is None
        self._context.alarms.set(Code.FEED, fault if lasting else None)
        self._context.news.ring()
        return fault

    async def load(self, saved: bytes) -> None:
        """Hold this bulletin until the feed has one of a later hour."""
        try:
            bulletin = await asyncio.to_thread(lambda: parse(decode(saved)))
            self._refuse_unfit(bulletin)
        except BroadcastError as error:
            raise Refusal("bad_bulletin", f"That file was not loaded. {error}") from error
        self.by_hand = bulletin
        self._keep(bulletin, "by-hand")

    def unload(self) -> None:
        self.by_hand = None
        if not self._context.practice:
            path = self._folder / "by-hand.txt"
            self._context.clerk.keep("by-hand", lambda: path.unlink(missing_ok=True))

    async def _look(self) -> str | None:
        now, url = self._context.local(), self._context.settings.feed.url
        if self._context.practice or url is None:
            self.fed = self.fed or await asyncio.to_thread(practice_bulletin)
            return None
        if self._feed is None or self._feed.source != url:
            self._feed = Feed(url)
        look = await self._feed.look(now, self.fed)
        if (new := look.bulletin) and new.practice:
            return "The feed holds a practice bulletin, which is not aired. Check feed.url."
        if new and (self.fed is None or new.text != self.fed.text):
            self.fed = new
            self._keep(new, "feed")
        if self.fed and self.by_hand and self.fed.observed_at > self.by_hand.observed_at:
            self.unload()
        return look.fault

    def _refuse_unfit(self, bulletin: Bulletin) -> None:
        now, dated = self._context.local(), f"It is dated {when(bulletin.observed_at)}"
        if self._context.practice:
            raise BroadcastError("This is a rehearsal. Run without --practice to air a bulletin.")
        if bulletin.practice:
            raise BroadcastError("It is a practice bulletin. To rehearse, use run --practice.")
        refuse_future(bulletin.observed_at, now)
        if not self._context.settings.feed.allows(bulletin.age(now)):
            raise BroadcastError(f"{dated}, older than feed.max_age_hours. Load a newer one.")
        if self.fed and self.fed.observed_at > bulletin.observed_at:
            raise BroadcastError(f"{dated}, and the feed has a later one. Correct that one.")

    def _keep(self, bulletin: Bulletin, origin: str) -> None:
        log.info("bulletin", observed_at=bulletin.observed_at.isoformat(), origin=origin)
        checksum = zlib.crc32(bulletin.text.encode())
        dated = f"{bulletin.observed_at:%Y%m%d-%H}-{origin}-{checksum:08x}"

        def write() -> None:
            for name in (origin, dated):
                save(self._folder / f"{name}.txt", bulletin.text)

        self._context.clerk.keep(origin, write)


def _kept(path: Path) -> Bulletin | None:
    try:
        return parse(decode(path.read_bytes()))
    except FileNotFoundError:
        return None
    except (BroadcastError, OSError) as error:
        log.warning("kept bulletin is unreadable", path=str(path), cause=str(error))
        return None

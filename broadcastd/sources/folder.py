"""A folder into which another program keeps putting files. It may be huge, or on a share."""

import asyncio
import math
import zlib
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from broadcastd.errors import BroadcastError
from broadcastd.messages import msg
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
    Watch,
)
from broadcastd.sources.disk import (
    START_BYTES,
    DaemonThreads,
    DiskCalls,
    Stamp,
    printable,
    read_file,
    stamp_of,
)
from broadcastd.sources.hand_over import hand_over
from broadcastd.sources.tree import Tree

BATCH_FILES = 500  # so many are in memory at once; more that appear together are a backlog
RECENT_FILES = 50  # in a large folder, each poll checks so many recent files and refused ones
SWEEP_FILES = 50  # and so many of the rest
BACKLOG_SECONDS = 0.06  # of one poll, so that new files come first
BACKLOG_STEPS = 50  # the same limit, where the loop's time stands still
BACKLOG_FILES = 20  # are read in one step
BACKLOG_STAMPS = 1000  # or so many are dated
HUNG_SECONDS = 2.0  # a call that has taken this long is a fault
POLL_SECONDS = 2.5  # a poll waits no longer for late calls
ASK_AGAIN_SECONDS = 0.05  # for the result of a late call
WRITING_SECONDS = 5  # a file that is refused may still be growing for so long
LACKING_SECONDS = 3 * 3600  # after this, a refused file no longer counts as missing
AWAY_SECONDS = 3600  # a longer time without a listing breaks the watch


class _Seen(NamedTuple):
    stamp: Stamp | None  # None if it is to be read again, whatever its stamp says
    checksum: int | None  # None if it could not be read


class _Refusal(NamedTuple):
    since: float
    fault: str
    key: str  # stands for this content of this file
    start: bytes  # its first bytes


async def _read_offered(path: str) -> bytes:
    loop = asyncio.get_running_loop()
    try:
        async with asyncio.timeout(OFFER_SECONDS):
            file = await loop.run_in_executor(
                DaemonThreads(), read_file, Path(path), MAX_OFFERED_BYTES
            )
    except TimeoutError:
        raise BroadcastError(
            msg(
                "{name} does not answer. Check the disk or the network share.", name=printable(path)
            )
        ) from None
    if file.fault:
        raise BroadcastError(file.fault)
    return file.body


class WatchedFolder:
    """Hands over each .xml file in a folder or below it, when it appears and when it changes.

    It does not wait for a file to settle: half of an XML file is refused, and is read again.
    """

    def __init__(
        self,
        path: Path,
        progress: FeedProgress | None = None,
        offered_at: Callable[[bytes], float | None] = lambda _: None,
    ) -> None:
        """A file to whose first bytes `offered_at` gives a time is offered, not handed over."""
        self._offered_at = offered_at
        self._offers: dict[str, Offer] = {}  # by path, newest first
        self._path, self._calls = path, DiskCalls()
        self._tree = Tree(path, self._calls)
        self._seen: dict[str, _Seen] = {}
        self._due: dict[str, None] = {}  # new or changed, in order, and not read yet
        self._backlog: set[str] = set()
        self._undated: list[str] = []  # of the backlog
        self._dated: list[tuple[int, str]] = []  # the rest of it, oldest first
        self._recent: deque[str] = deque(maxlen=RECENT_FILES)
        self._sweep: list[str] = []
        self._refused: dict[str, _Refusal] = {}  # oldest first
        self._progress = progress = progress or FeedProgress()
        self._refused_before = progress.refused
        self._answered_at: float | None = None  # by the loop's clock
        since = math.inf if progress.unbroken_since is None else progress.unbroken_since
        self._watch = Watch(complete_until=progress.complete_until, unbroken_since=since)

    @property
    def watch(self) -> Watch:
        return self._watch

    @property
    def progress(self) -> FeedProgress:
        return self._progress

    @property
    def offers(self) -> Sequence[Offer]:
        return list(self._offers.values())

    async def poll(self, receive: Receiver, now: float) -> str | None:
        loop = asyncio.get_running_loop()
        deadline = loop.time() + POLL_SECONDS
        while True:
            self._calls.begin_round()
            fault = await self._look(receive, now)
            if not (late := self._calls.unanswered):
                break
            path = min(late, key=late.__getitem__)
            if loop.time() - late[path] >= HUNG_SECONDS:
                name = printable(path)
                fault = fault or msg(
                    "{name} does not answer. Check the disk or the network share.", name=name
                )
            if fault or loop.time() > deadline:
                break
            await asyncio.sleep(ASK_AGAIN_SECONDS)
        self._take_stock(fault, now, loop.time())
        return fault or next((r.fault for r in self._refused.values() if _lasts(r, now)), None)

    async def close(self) -> None:
        """Nothing runs between polls but calls that have hung, and those cannot be cancelled."""

    async def _look(self, receive: Receiver, now: float) -> str | None:
        is_small = len(self._seen) + len(self._backlog) <= BATCH_FILES
        changes = await self._tree.changes(thorough=is_small)
        for path in changes.gone:
            self._forget(path)
        for paths in (changes.added, changes.found):
            if len(paths) > BATCH_FILES:
                self._backlog.update(paths)
                self._undated += paths
            else:
                self._due |= dict.fromkeys(paths)
        checked = list(self._seen) if is_small else self._worth_checking()
        for path, stamp in (await self._calls.run(stamp_of, checked)).items():
            if stamp != self._seen[path].stamp:
                self._due[path] = None
        await self._take(list(self._due), receive, now, is_old=False)
        if str(self._path) not in self._calls.unanswered:
            await self._work_off_backlog(receive, now)
        return changes.fault

    def _worth_checking(self) -> list[str]:
        """A file that is rewritten in place leaves its folder as it was."""
        self._sweep = self._sweep or list(self._seen)
        swept = self._sweep[-SWEEP_FILES:]
        del self._sweep[-SWEEP_FILES:]
        paths = (
            *self._recent,
            *self._offers,
            *islice(reversed(self._refused), RECENT_FILES),
            *swept,
        )
        return [path for path in dict.fromkeys(paths) if path in self._seen]

    async def _work_off_backlog(self, receive: Receiver, now: float) -> None:
        """The newest go first, so that a warning does not arrive before its lifting."""
        loop = asyncio.get_running_loop()
        deadline = loop.time() + BACKLOG_SECONDS
        for _ in range(BACKLOG_STEPS):
            if not self._backlog:
                self._undated, self._dated = [], []
            if not self._backlog or loop.time() > deadline:
                return
            if self._undated:
                paths = self._undated[-BACKLOG_STAMPS:]
                stamps = await self._calls.run(stamp_of, paths)
                del self._undated[-BACKLOG_STAMPS:]
                for path in paths:
                    stamp = stamps.get(path)
                    self._dated.append((stamp[0] if isinstance(stamp, tuple) else 0, path))
                if not self._undated:
                    self._dated.sort()
            else:
                paths = [p for _, p in reversed(self._dated[-BACKLOG_FILES:]) if p in self._backlog]
                del self._dated[-BACKLOG_FILES:]
                self._backlog.difference_update(paths)
                self._due |= dict.fromkeys(paths)  # one that is late stays there
                await self._take(paths, receive, now, is_old=True)

    async def _take(self, paths: list[str], receive: Receiver, now: float, *, is_old: bool) -> None:
        read = await self._calls.run(self._read, paths)
        for path, (stamp, file) in list(read.items()):
            if (at := self._offered_at(file.body)) is not None:
                self._offer(path, stamp, at, now)
                del read[path]
        files = {path: file for path, (_, file) in read.items()}
        sums = {p: None if file.fault else zlib.crc32(file.body) for p, file in files.items()}
        changed = [p for p in read if p not in self._seen or self._seen[p].checksum != sums[p]]
        changed.sort(key=lambda path: (files[path].modified, path), reverse=True)
        faults = await hand_over(receive, [files[p] for p in changed if not files[p].fault])
        for path in reversed(changed):
            self._refused.pop(path, None)
            if fault := files[path].fault or faults.get(files[path].name):
                key = f"{sums[path]} {path!a}"
                since, start = self._refused_before.get(key, now), files[path].body[:START_BYTES]
                self._refused[path] = _Refusal(since, fault, key, start)
        if is_old:
            self._recent.extendleft(changed[: RECENT_FILES - len(self._recent)])
        else:
            self._recent.extend(reversed(changed))
        just_changed = set() if is_old else set(changed)
        for path, (stamp, file) in read.items():
            # A file can change again within one tick of its clock, so a fresh one is read again.
            is_growing = path in self._refused and not _lasts(self._refused[path], now)
            is_sure = not (file.fault or is_growing or path in just_changed)
            trusted = stamp if is_sure and isinstance(stamp, tuple) else None
            self._seen[path] = _Seen(trusted, sums[path])
            self._due.pop(path, None)

    def _read(self, path: str) -> tuple[Stamp | OSError, SourceFile]:
        def is_offered(start: bytes) -> bool:
            return self._offered_at(start) is not None

        return stamp_of(path), read_file(Path(path), MAX_TELEGRAM_BYTES, is_offered)

    def _offer(self, path: str, stamp: Stamp | OSError, at: float, now: float) -> None:
        self._forget(path)
        self._seen[path] = _Seen(stamp if isinstance(stamp, tuple) else None, None)
        if at < now + 24 * 3600:  # a few with a wrong date must not hide all the others
            offer = Offer(printable(path), f"{stamp} {path}", at, partial(_read_offered, path))
            offers = sorted([*self._offers.items(), (path, offer)], key=lambda e: -e[1].updated_at)
            self._offers = dict(offers[:MOST_OFFERS])

    def _forget(self, path: str) -> None:
        self._offers.pop(path, None)
        self._seen.pop(path, None)
        self._due.pop(path, None)
        self._refused.pop(path, None)
        self._backlog.discard(path)

    def _take_stock(self, fault: str | None, now: float, loop_time: float) -> None:
        lacking = fault or self._lacking(now)
        since, stored = self._watch.unbroken_since, self._progress
        away_seconds = abs(now - stored.looked_at)
        if self._answered_at is not None:
            away_seconds = loop_time - self._answered_at
        if away_seconds > AWAY_SECONDS:
            since = math.inf
        if not fault:
            since, self._answered_at = min(since, now), loop_time
        is_complete = not lacking and not self._calls.unanswered
        until = now if is_complete else min(self._watch.complete_until, now)
        starts = () if fault or self._backlog else tuple(r.start for _, r in self._missing(now))
        self._watch = Watch(
            not fault, lacking, bool(self._backlog), until, since, refused_starts=starts
        )
        is_recent = 0 <= now - stored.looked_at < PROGRESS_SECONDS
        is_news = since != stored.unbroken_since or (until and not stored.complete_until)
        if not fault and (is_news or not is_recent):
            latest = islice(reversed(self._refused.values()), BATCH_FILES)
            refused = dict(self._refused_before) if self._backlog else {}
            refused |= {each.key: each.since for each in latest}
            self._progress = FeedProgress(
                looked_at=now, complete_until=until, unbroken_since=since, refused=refused
            )

    def _missing(self, now: float) -> Iterator[tuple[str, _Refusal]]:
        """The refused files that count as missing telegrams, newest first."""
        for path, refusal in islice(reversed(self._refused.items()), BATCH_FILES):
            if WRITING_SECONDS <= abs(now - refusal.since) < LACKING_SECONDS:
                yield path, refusal

    def _lacking(self, now: float) -> str | None:
        for path, _ in self._missing(now):
            return msg("{text} is in the folder, but cannot be used.", text=printable(path))
        if self._backlog:
            return msg("The earlier files of {path} are still being read.", path=self._path)
        return None


def _lasts(refusal: _Refusal, now: float) -> bool:
    return abs(now - refusal.since) >= WRITING_SECONDS

"""Fetches the files that a feed has listed, during polls and between them.

Each type is fetched by itself, newest first. So a slow file holds up no other hazard, and a warning
does not arrive before its lifting.
"""

import asyncio
import math
from collections import Counter
from collections.abc import Awaitable, Callable, Iterable, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

import httpx
import structlog

from broadcastd.errors import BroadcastError
from broadcastd.messages import msg
from broadcastd.network.client import without_password
from broadcastd.sources import FeedProgress, WantedFile

log = structlog.get_logger()

OLDEST_SECONDS = 8 * 24 * 3600  # an older entry is not taken up, so its id can be forgotten
HOLD_SECONDS = 10.0  # older entries wait this long for a newer one of their series that fails
SLOW_SECONDS = 1.0  # a try that has taken this long no longer keeps the next from starting
TICK_SECONDS = 0.25  # files that wait for their turn are looked at this often
EAGER_TRIES = 20  # until then, every poll tries a file again
MAX_RETRY_SECONDS = 30
MAX_REFUSED_SECONDS = 600  # the same, for a file that arrives and is refused
MAX_BACKLOG_DOWNLOADS = 8  # slow ones too: more would fill a thin line, and slow new entries


class Queue(Enum):
    """Each has downloads of its own, so that nothing old or failing holds up a new entry."""

    NEW = auto()
    BACKLOG = auto()
    RETRY = auto()


DOWNLOADS = {Queue.NEW: 16, Queue.BACKLOG: 4, Queue.RETRY: 4}


class Failure(NamedTuple):
    fault: str
    was_refused: bool = False  # it arrived, but its reader could not use it


class Success(NamedTuple):
    supersedes: bool  # the earlier files of its series. A drill does not


# Downloads a file and hands it over.
Fetch = Callable[[httpx.AsyncClient, WantedFile], Awaitable[Success | Failure]]


@dataclass
class Job:
    """Its times are the loop's."""

    id: str
    file: WantedFile
    queue: Queue
    listed_at: float = -math.inf
    first_tried_at: float = math.inf
    running_since: float | None = None
    retry_at: float = -math.inf
    failures: int = 0
    fault: str | None = None


class Fetcher:
    def __init__(
        self,
        progress: FeedProgress,
        connect: Callable[[], Awaitable[httpx.AsyncClient]],
        fetch: Fetch,
    ) -> None:
        self._connect, self._fetch = connect, fetch
        self.fetched, self.newest = dict(progress.fetched), dict(progress.newest)
        # An earlier version did not store which of the files that it fetched were the newest.
        self._fetched_unseen = set(() if progress.looked_at else progress.fetched)
        self.jobs = _newest_first(Job(id, f, Queue.BACKLOG) for id, f in progress.waiting.items())
        self.changes = 0  # grows whenever something that is stored changes
        self.tasks: set[asyncio.Task[None]] = set()
        self._timer: asyncio.TimerHandle | None = None

    def needed(self) -> list[Job]:
        """What still waits and is not superseded, newest first."""
        return [job for job in self.jobs.values() if not self._is_superseded(job.file)]

    def add(self, files: Mapping[str, WantedFile], queue: Queue, feed_time: float) -> None:
        oldest_at, time = feed_time - OLDEST_SECONDS, asyncio.get_running_loop().time()
        self.fetched = {id: at for id, at in self.fetched.items() if at > oldest_at}
        for id, file in files.items():
            if id in self._fetched_unseen:
                self._note_newest(file)
            elif id in self.jobs:
                self.jobs[id].file = file
            elif id in self.fetched or _has_expired(file, feed_time):
                continue
            elif file.updated_at > oldest_at:
                self.jobs[id] = Job(id, file, queue, time)
        self.jobs = _newest_first(self.jobs.values())
        waiting = {job.file.series for job in self.jobs.values()}
        self.newest = {s: at for s, at in self.newest.items() if at > oldest_at or s in waiting}
        self.changes += 1

    def review(self, feed_time: float) -> None:
        """At each poll: drop what is of no use any more, and try again what has failed."""
        for job in list(self.jobs.values()):
            if _has_expired(job.file, feed_time):
                del self.jobs[job.id]
                self.changes += 1
            elif job.failures < EAGER_TRIES:
                job.retry_at = -math.inf

    def start(self) -> None:
        self._spawn(self._begin_due())

    async def close(self) -> None:
        if self._timer:
            self._timer.cancel()
        for task in self.tasks:
            task.cancel()
        await asyncio.gather(*self.tasks, return_exceptions=True)
        for job in self.jobs.values():
            job.running_since = None

    def _spawn(self, jobs: list[Job]) -> None:
        for job in jobs:
            task = asyncio.create_task(self._work(job))
            self.tasks.add(task)
            task.add_done_callback(self.tasks.discard)

    async def _work(self, job: Job) -> None:
        """It goes on to the next file that is due, so that one connection serves many."""
        try:
            async with await self._connect() as client:
                while True:
                    self._note_outcome(job, await self._fetch(client, job.file))
                    if not (due := self._begin_due()):
                        return
                    job = due[0]
                    self._spawn(due[1:])
        except asyncio.CancelledError:
            job.running_since = None
            raise
        except BroadcastError as error:
            fault = str(error)
        except Exception:  # a job that ended without an outcome would never be tried again
            name = without_password(job.file.url)
            log.exception("a file could not be fetched", name=name)
            fault = msg("{name} could not be fetched. See the log, and report it.", name=name)
        self._note_outcome(job, Failure(fault))
        self._set_timer()

    def _note_outcome(self, job: Job, outcome: Success | Failure) -> None:
        job.running_since, time = None, asyncio.get_running_loop().time()
        if isinstance(outcome, Failure):
            job.queue, job.fault, job.failures = Queue.RETRY, outcome.fault, job.failures + 1
            job.retry_at = time + _rest_seconds(job, outcome, time)
        else:
            if outcome.supersedes:
                self._note_newest(job.file)
            self._finish(job)
        for each in list(self.jobs.values()):
            if each.failures and self._is_superseded(each.file):
                self._finish(each)

    def _finish(self, job: Job) -> None:
        self.fetched[job.id] = job.file.updated_at
        self.jobs.pop(job.id, None)
        self.changes += 1

    def _note_newest(self, file: WantedFile) -> None:
        if file.series is not None:
            self.newest[file.series] = max(self.newest.get(file.series, 0.0), file.updated_at)

    def _is_superseded(self, file: WantedFile) -> bool:
        return file.series is not None and self.newest.get(file.series, 0.0) > file.updated_at

    def _begin_due(self) -> list[Job]:
        """The jobs that begin now. They are marked as running."""
        time = asyncio.get_running_loop().time()
        busy = Counter(job.queue for job in self.jobs.values() if _has_just_begun(job, time))
        running = Counter(job.queue for job in self.jobs.values() if job.running_since is not None)
        due = []
        for job in sorted(self._ready(time), key=lambda job: self._is_superseded(job.file)):
            is_full = job.queue is Queue.BACKLOG and running[job.queue] >= MAX_BACKLOG_DOWNLOADS
            if busy[job.queue] < DOWNLOADS[job.queue] and not is_full:
                busy[job.queue] += 1
                running[job.queue] += 1
                job.running_since, job.first_tried_at = time, min(job.first_tried_at, time)
                due.append(job)
        self._set_timer()
        return due

    def _ready(self, time: float) -> list[Job]:
        """In a series the newest goes first, so a warning does not arrive before its lifting."""
        ready: list[Job] = []
        held: dict[str | None, float] = {}  # in each series, the files before this time wait
        waited_for: set[str] = set()  # these series have had their `HOLD_SECONDS`
        for job in self.jobs.values():
            series = job.file.series
            if job.file.updated_at < held.get(series, 0.0) and not job.failures:
                continue
            if job.running_since is None and job.retry_at <= time:
                ready.append(job)
            if series is None:
                continue
            if time - job.first_tried_at >= HOLD_SECONDS or self._is_superseded(job.file):
                waited_for.add(series)
            is_next = not job.failures and (job.running_since is None or _has_just_begun(job, time))
            if is_next or series not in waited_for:
                held.setdefault(series, job.file.updated_at)
        return ready

    def _set_timer(self) -> None:
        if self._timer:
            self._timer.cancel()
        if self.jobs:
            loop = asyncio.get_running_loop()
            idle = (job.retry_at for job in self.jobs.values() if job.running_since is None)
            if (at := min(idle, default=None)) is not None:
                self._timer = loop.call_at(max(at, loop.time() + TICK_SECONDS), self.start)


def _newest_first(jobs: Iterable[Job]) -> dict[str, Job]:
    return {job.id: job for job in sorted(jobs, key=lambda job: -job.file.updated_at)}


def _rest_seconds(job: Job, failure: Failure, time: float) -> float:
    seconds = min(2.0 ** min(job.failures, 10), MAX_RETRY_SECONDS)
    if not failure.was_refused:
        return seconds
    # The agency blocks an address that downloads too much. Each hour adds a minute to the rest.
    return min(max(seconds, (time - job.first_tried_at) / 60), MAX_REFUSED_SECONDS)


def _has_just_begun(job: Job, time: float) -> bool:
    return job.running_since is not None and time - job.running_since < SLOW_SECONDS


def _has_expired(file: WantedFile, feed_time: float) -> bool:
    return file.expires_at is not None and file.expires_at < feed_time

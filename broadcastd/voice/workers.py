"""The one pool of worker processes, and how long jobs tell of their progress."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import Self, TypeVar

from threadpoolctl import threadpool_limits

from broadcastd.errors import BroadcastError
from broadcastd.messages import msg
from broadcastd.processes import ONE_THREAD, tune_this_process

Progress = Callable[[str, int, int], None]  # the step, how much is done, and of how much
Job = TypeVar("Job")
Result = TypeVar("Result")

MAX_WORKERS = 8  # each may hold a speech model
_BATCH = 50


def unreported(step: str, done: int, total: int) -> None:
    """For callers that show no progress."""


class Workers:
    """One process a core. With `count=1` the work is done in this process."""

    def __init__(self, progress: Progress = unreported, count: int | None = None) -> None:
        self.progress = progress
        self.count = count or min(_cores(), MAX_WORKERS)
        self._pool: ProcessPoolExecutor | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._pool:
            self._pool.shutdown(cancel_futures=True)

    def map(
        self, work: Callable[[Job], Result], jobs: Sequence[Job], step: str | None = None
    ) -> Iterator[Result]:
        """The results in order. A named step is reported as it goes."""
        results = map if self.count == 1 or len(jobs) < 2 else self._started().map
        if step and jobs:
            self.progress(step, 0, len(jobs))
        try:
            for done, result in enumerate(results(work, jobs), start=1):
                if step:
                    self.progress(step, done, len(jobs))
                yield result
        except BrokenProcessPool as error:
            raise BroadcastError(
                msg("A worker process died, perhaps for want of memory. Run the command again.")
            ) from error

    def _started(self) -> ProcessPoolExecutor:
        # Spawned, since a fork would copy the locks of the caller's other threads.
        self._pool = self._pool or ProcessPoolExecutor(
            self.count, multiprocessing.get_context("spawn"), _become_worker
        )
        return self._pool


def batches(jobs: Sequence[Job]) -> list[Sequence[Job]]:
    """For work that is too slight to send one job at a time."""
    return [jobs[first : first + _BATCH] for first in range(0, len(jobs), _BATCH)]


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _become_worker() -> None:
    threadpool_limits(1)  # for the libraries that are loaded
    os.environ.update(ONE_THREAD)  # and those to come, whatever the user has set
    tune_this_process()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to act on
    threading.Thread(target=_die_with_parent, daemon=True).start()


def _die_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)

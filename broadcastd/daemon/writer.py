"""Writes to disk in order on a thread of its own, so that a slow or full disk stops nothing."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from broadcastd.daemon.alarms import Alarms, Code
from broadcastd.files import write_atomically
from broadcastd.messages import msg, term

MAX_BACKLOG = 1000  # some minutes of aircheck; with more than that waiting, the disk has hung
RETRY_SECONDS = 10

Write = Callable[[], object]


class RecordWriter:
    def __init__(self, alarms: Alarms) -> None:
        self._alarms = alarms
        self._thread = ThreadPoolExecutor(1, "records")
        self._backlog: set[asyncio.Future[object]] = set()
        self._to_retry: dict[str, Write] = {}
        self._has_failed = False  # since the last round of retries

    def write(self, work: Write) -> None:
        """Try once. If that fails, the record is lost."""
        if len(self._backlog) >= MAX_BACKLOG:
            self._fail(msg("the disk does not answer"))
            return
        job = asyncio.get_running_loop().run_in_executor(self._thread, work)
        self._backlog.add(job)
        job.add_done_callback(lambda _: self._finished(work, job))

    def write_until_done(self, name: str, work: Write) -> None:
        """Try until it succeeds, or until a newer write of that name takes its place."""
        self._to_retry[name] = work
        self.write(work)

    async def retry(self) -> None:
        while True:
            await asyncio.sleep(RETRY_SECONDS)
            if not self._has_failed:
                self._alarms.clear(Code.DISK)
            self._has_failed = False
            for work in self._to_retry.values():
                self.write(work)

    async def written(self, seconds: float = 2) -> None:
        """Wait for what has been handed in so far, but not for a disk that hangs."""
        if self._backlog:
            await asyncio.wait(self._backlog, timeout=seconds)

    async def close(self) -> None:
        await self.written(5)
        self._thread.shutdown(wait=False)

    def _finished(self, work: Write, job: asyncio.Future[object]) -> None:
        self._backlog.discard(job)
        if error := job.exception():
            self._fail(term(cause) if (cause := getattr(error, "strerror", None)) else str(error))
        elif self._to_retry:
            self._to_retry = {name: w for name, w in self._to_retry.items() if w is not work}

    def _fail(self, cause: str) -> None:
        self._has_failed = True
        self._alarms.sound(
            Code.DISK,
            msg(
                "Cannot write in state_dir: {cause}. "
                "Make room there; the programme stays on air, but its records are lost.",
                cause=cause,
            ),
        )


def save(path: Path, content: str | bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(path, content)

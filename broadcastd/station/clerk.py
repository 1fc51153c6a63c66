"""Everything that the daemon writes to disk, in order, where a slow or full disk stops nothing."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from broadcastd.files import write_atomically
from broadcastd.station.alarms import Alarms, Code

MAX_BACKLOG = 1000  # some minutes of aircheck; past that the disk is taken to have hung


class Clerk:
    def __init__(self, alarms: Alarms) -> None:
        self._alarms = alarms
        self._thread = ThreadPoolExecutor(1, "clerk")
        self._backlog: set[asyncio.Future[object]] = set()
        self._failing: set[str] = set()

    def write(self, what: str, work: Callable[[], object]) -> None:
        if len(self._backlog) >= MAX_BACKLOG:
            self._fail(what, "the disk does not answer")
            return
        job = asyncio.get_running_loop().run_in_executor(self._thread, work)
        self._backlog.add(job)
        job.add_done_callback(lambda _: self._finished(what, job))

    async def flush(self, timeout: float) -> None:
        if self._backlog:
            await asyncio.wait(self._backlog, timeout=timeout)

    def close(self) -> None:
        self._thread.shutdown(wait=False)

    def _finished(self, what: str, job: asyncio.Future[object]) -> None:
        self._backlog.discard(job)
        if error := job.exception():
            self._fail(what, getattr(error, "strerror", None) or str(error))
        elif what in self._failing:
            self._failing.remove(what)
            if not self._failing:
                self._alarms.clear(Code.DISK)

    def _fail(self, what: str, cause: str) -> None:
        self._failing.add(what)
        self._alarms.sound(
            Code.DISK,
            f"Cannot write {' or '.join(sorted(self._failing))}: {cause}. "
            "Make room in state_dir; the programme stays on air.",
        )


def save(path: Path, content: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(path, content)

"""Everything that the daemon writes to disk, in order, where a slow or full disk stops nothing."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from broadcastd.daemon.health.alarms import Alarms, Code
from broadcastd.files import write_atomically

MAX_BACKLOG = 1000  # some minutes of aircheck; past that the disk is taken to have hung
RETRY_SECONDS = 10

Work = Callable[[], object]


class Clerk:
    def __init__(self, alarms: Alarms) -> None:
        self._alarms = alarms
        self._thread = ThreadPoolExecutor(1, "clerk")
        self._backlog: set[asyncio.Future[object]] = set()
        self._owed: dict[str, Work] = {}
        self._troubled = False  # since the last round of retries

    def write(self, work: Work) -> None:
        """If it fails, it is lost."""
        if len(self._backlog) >= MAX_BACKLOG:
            self._fail("the disk does not answer")
            return
        job = asyncio.get_running_loop().run_in_executor(self._thread, work)
        self._backlog.add(job)
        job.add_done_callback(lambda _: self._finished(work, job))

    def keep(self, name: str, work: Work) -> None:
        """It is tried until it succeeds, or until newer work of that name comes."""
        self._owed[name] = work
        self.write(work)

    async def retry(self) -> None:
        while True:
            await asyncio.sleep(RETRY_SECONDS)
            if not self._troubled:
                self._alarms.clear(Code.DISK)
            self._troubled = False
            for work in self._owed.values():
                self.write(work)

    async def close(self) -> None:
        if self._backlog:
            await asyncio.wait(self._backlog, timeout=5)
        self._thread.shutdown(wait=False)

    def _finished(self, work: Work, job: asyncio.Future[object]) -> None:
        self._backlog.discard(job)
        if error := job.exception():
            self._fail(getattr(error, "strerror", None) or str(error))
        else:
            self._owed = {name: each for name, each in self._owed.items() if each is not work}

    def _fail(self, cause: str) -> None:
        self._troubled = True
        advice = "Make room there; the programme stays on air, but its records are lost."
        self._alarms.sound(Code.DISK, f"Cannot write in state_dir: {cause}. {advice}")


def save(path: Path, content: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(path, content)

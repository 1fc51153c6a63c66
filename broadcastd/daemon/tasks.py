"""The daemon's tasks and child processes: waking, restarting and ending them."""

import asyncio
import os
import signal
from collections.abc import Awaitable, Callable, Coroutine, Hashable, Iterable
from contextlib import suppress
from typing import TypeVar

import structlog

from broadcastd.daemon.alarms import Alarms, Code
from broadcastd.messages import joined, msg, term

log = structlog.get_logger()

RESTART_SECONDS = 1
FAILURES_BEFORE_ALARM = 3
RECOVERED_SECONDS = 900  # longer than the usual sleep of any task, so it has done its work again

Task = Callable[[], Awaitable[None]]
Key = TypeVar("Key", bound=Hashable)


class Wakeup:
    """Wakes one waiting task. A call while that task is busy ends its next wait at once."""

    def __init__(self) -> None:
        self._event = asyncio.Event()
        self._woken = False

    def __call__(self) -> None:
        self._woken = True
        self._event.set()

    async def wait(self, seconds: float | None = None) -> bool:
        """False if the time ran out first."""
        timer = seconds and asyncio.get_running_loop().call_later(seconds, self._event.set)
        try:
            await self._event.wait()
        finally:
            if timer:
                timer.cancel()
        woken, self._woken = self._woken, False
        self._event.clear()
        return woken


class Supervisor:
    """A bug in one task must not take the programme off the air, and must not go unnoticed."""

    def __init__(self, alarms: Alarms) -> None:
        self._alarms = alarms
        self._failing: dict[str, str] = {}  # the alarm's message, by the name of the task

    async def keep_running(self, name: str, task: Task) -> None:
        failures = 0

        def recovered() -> None:
            nonlocal failures
            failures = 0
            self._failing.pop(name, None)
            self._report()

        while True:
            timer = asyncio.get_running_loop().call_later(RECOVERED_SECONDS, recovered)
            try:
                await task()
            except Exception as error:
                log.exception("a task failed, and is started again", task=name)
                failures += 1
                if failures >= FAILURES_BEFORE_ALARM:
                    self._failing[name] = msg(
                        "The task '{name}' keeps failing with {kind}. See the log, and report it.",
                        name=term(name),
                        kind=type(error).__name__,
                    )
                    self._report()
            finally:
                timer.cancel()
            await asyncio.sleep(RESTART_SECONDS)

    def _report(self) -> None:
        self._alarms.set(Code.TASK, joined(" ", self._failing.values()))


async def run_for_each(
    keys: Callable[[], Iterable[Key]],
    task: Callable[[Key], Coroutine[None, None, None]],
    changed: Wakeup,
) -> None:
    """Keep one task running for each key. A key that stays keeps its task."""
    running: dict[Key, asyncio.Task[None]] = {}
    async with asyncio.TaskGroup() as group:
        while True:
            for key in running.keys() - set(keys()):
                running[key].cancel()
                await asyncio.wait([running.pop(key)])
            running |= {key: group.create_task(task(key)) for key in set(keys()) - running.keys()}
            await changed.wait()


async def kill_group(process: asyncio.subprocess.Process) -> None:
    """End a process that leads a session of its own, and whatever it started."""
    with suppress(ProcessLookupError):
        os.killpg(process.pid, signal.SIGKILL)
    await process.wait()

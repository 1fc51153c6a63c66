"""The one polling loop: it looks at a source, and looks again sooner after a failure."""

import asyncio
from collections import Counter
from collections.abc import Awaitable, Callable

import structlog

from broadcastd.daemon.tasks import Wakeup

log = structlog.get_logger()

FIRST_RETRY_SECONDS = 2  # doubles at each failure, up to the usual interval
FAILURES_BEFORE_ALARM = 3  # a server that is being updated fails once or twice


class Poller:
    def __init__(
        self,
        setting: str,
        look: Callable[[], Awaitable[str | None]],
        interval_seconds: Callable[[], float],
        counters: Counter[str],
        polled: Callable[[], None],
    ) -> None:
        """`setting` names the source in the log and the counters. `look` returns any fault."""
        self._setting, self._look, self._interval_seconds = setting, look, interval_seconds
        self._counters, self._polled = counters, polled
        self._one_at_a_time = asyncio.Lock()
        self._failures_in_a_row = 0
        self.poll_soon = Wakeup()
        self.has_polled = False
        self.fault: str | None = None

    @property
    def lasting_fault(self) -> str | None:
        return self.fault if self._failures_in_a_row >= FAILURES_BEFORE_ALARM else None

    async def run(self) -> None:
        while True:
            await self.poll()
            seconds = self._interval_seconds()
            if failures := min(self._failures_in_a_row, 20):
                seconds = min(seconds, FIRST_RETRY_SECONDS * 2 ** (failures - 1))
            await self.poll_soon.wait(seconds)

    async def poll(self) -> str | None:
        try:
            async with self._one_at_a_time:
                fault = await self._look()
        finally:
            self.has_polled = True
        if fault and fault != self.fault:
            log.warning(f"{self._setting} failed", cause=fault)
        self.fault, self._failures_in_a_row = fault, self._failures_in_a_row + 1 if fault else 0
        outcome = "failures" if fault else "successes"
        self._counters[f"{self._setting.replace('.', '_')}_{outcome}"] += 1
        self._polled()
        return fault

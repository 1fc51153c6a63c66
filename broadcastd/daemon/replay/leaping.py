"""A clock that moves only when every task waits, and the event loop that moves it."""

import asyncio
import selectors
from collections.abc import Callable
from typing import Any

from broadcastd.clock import Clock


class SimulatedClock(Clock):
    def __init__(self, start: float) -> None:
        self.elapsed, self.origin = 0.0, start

    def now(self) -> float:
        return self.origin + self.elapsed

    def monotonic(self) -> float:
        return self.elapsed


class _Leaping(selectors.SelectSelector):
    def __init__(self, clock: SimulatedClock) -> None:
        super().__init__()
        self._clock = clock

    def select(self, timeout: float | None = None) -> list[tuple[selectors.SelectorKey, int]]:
        self._clock.elapsed += timeout + 1e-7 if timeout else 0  # past any rounding of the sum
        return []


class LeapingLoop(asyncio.SelectorEventLoop):
    """Leaps to its next timer instead of sleeping, and has no threads to wait for."""

    def __init__(self, clock: SimulatedClock) -> None:
        self._clock = clock
        super().__init__(_Leaping(clock))

    def time(self) -> float:
        return self._clock.monotonic()

    def run_in_executor(  # type: ignore[override]
        self, executor: object, work: Callable[..., Any], *args: Any
    ) -> asyncio.Future[Any]:
        done = self.create_future()
        try:
            done.set_result(work(*args))
        except Exception as error:
            done.set_exception(error)
        return done

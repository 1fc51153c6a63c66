"""How often something may be done: a burst at once, and then at a steady pace."""

import math
import time
from collections.abc import Callable

from broadcastd.daemon.protocol import Refusal
from broadcastd.messages import msg

MAX_CALLERS = 4096


class RateLimit:
    """A token bucket for each caller. A refused try costs nothing, so no wait outlasts the pace."""

    def __init__(
        self, burst: int, pace_seconds: float, now: Callable[[], float] = time.monotonic
    ) -> None:
        self._burst, self._pace_seconds, self._now = burst, pace_seconds, now
        self._full_at: dict[str, float] = {}

    def take(self, caller: str = "") -> None:
        now = self._now()
        full_at = max(self._full_at.get(caller, now), now) + self._pace_seconds
        if (wait := full_at - now - self._burst * self._pace_seconds) > 1e-6:
            raise Refusal(
                "too_often",
                msg("That was asked too often. Try again in {seconds} s.", seconds=math.ceil(wait)),
            )
        self._full_at.pop(caller, None)
        self._full_at[caller] = full_at
        if len(self._full_at) > MAX_CALLERS:
            del self._full_at[next(iter(self._full_at))]  # the caller who was seen longest ago

    def give_back(self, caller: str = "") -> None:
        if caller in self._full_at:
            self._full_at[caller] -= self._pace_seconds

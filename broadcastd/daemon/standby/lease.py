"""Keeps this member's lease alive, and the fence open for no longer than the lease holds."""

import asyncio
import math
from collections.abc import Callable

from broadcastd.daemon.standby.etcd import Coordinator, EtcdError
from broadcastd.outputs.fence import Fence

RENEW_SECONDS = 0.3
RETRY_SECONDS = 0.1
MARGIN_SECONDS = 0.25  # for the sound that the card has already taken


class LeaseKeeper:
    """It runs on the event loop, so a daemon that hangs loses its lease."""

    def __init__(
        self, etcd: Coordinator, fence: Fence, keep_seconds: float, changed: Callable[[], None]
    ) -> None:
        """When etcd cannot be reached, the fence stays `keep_seconds` ahead. Zero yields."""
        self._etcd, self._fence = etcd, fence
        self._keep_seconds, self._changed = keep_seconds, changed
        self.id: int | None = None
        self._holds_until = -math.inf  # on the fence's clock
        self._on_air_with: int | None = None  # the lease that the air was won with
        self.error: str | None = None

    @property
    def is_valid(self) -> bool:
        return self._fence.now() < self._holds_until

    def open_fence(self) -> None:
        """etcd has just said that this lease has the air."""
        self._on_air_with = self.id
        self._fence.open_until(self._holds_until)

    async def run(self) -> None:
        while True:
            asked_at = self._fence.now()  # etcd counts from some moment after this one
            try:
                lease, seconds = await self._etcd.renew(self.id)
            except EtcdError as error:
                self.error = str(error)
            else:
                is_new, self.id, self.error = lease != self.id, lease, None
                self._holds_until = asked_at + seconds - MARGIN_SECONDS
                if is_new:
                    self._changed()
            self._move_fence()
            await asyncio.sleep(RETRY_SECONDS if self.error else RENEW_SECONDS)

    def _move_fence(self) -> None:
        """A fence that has closed stays closed: the air may have been taken in the meantime."""
        if not self._fence.is_open:
            return
        if self.error is None and self.id == self._on_air_with:
            self._fence.open_until(self._holds_until)
        elif self._keep_seconds:
            self._fence.open_until(self._fence.now() + self._keep_seconds)

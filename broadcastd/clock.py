"""The one source of time. It is passed in, so that a test can run a whole slot in a moment.

A name that ends in `_at`, and `now`, is a wall-clock time in seconds since 1970. A time on the
monotonic clock says so in its name.
"""

import time
from datetime import UTC, datetime, tzinfo


class Clock:
    zone: tzinfo = UTC  # the daemon sets it to the station's

    def now(self) -> float:
        """Slots follow this clock, and it may be stepped at any moment."""
        return time.time()

    def monotonic(self) -> float:
        """For waiting: it is never stepped."""
        return time.monotonic()

    def local(self, at: float | None = None) -> datetime:
        return datetime.fromtimestamp(self.now() if at is None else at, self.zone)

    def iso(self, at: float) -> str:
        """To the millisecond, unless it is a whole second."""
        local = self.local(round(at, 3))
        return local.isoformat(timespec="milliseconds" if local.microsecond else "seconds")

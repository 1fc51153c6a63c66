"""Time is passed in, so that a test can live through a slot in a moment."""

import time
from datetime import datetime, tzinfo


class Clock:
    def now(self) -> float:
        """Seconds since 1970. Slots follow it, and it may be stepped at any moment."""
        return time.time()

    def monotonic(self) -> float:
        """For waiting: never stepped."""
        return time.monotonic()


def iso(moment: float, zone: tzinfo) -> str:
    """To the millisecond, unless it is a whole second."""
    local = datetime.fromtimestamp(round(moment, 3), zone)
    return local.isoformat(timespec="milliseconds" if local.microsecond else "seconds")

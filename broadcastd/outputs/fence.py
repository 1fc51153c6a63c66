"""The time until which this machine may feed the outputs, shared by the daemon's processes.

The daemon moves it on for as long as it holds the lease. A process that feeds an output reads it
before every block. So the sound stops when the daemon hangs, and a process that was frozen makes
none when it wakes, without waiting for the daemon to say so.
"""

import mmap
import os
import time
from pathlib import Path
from typing import Self

from broadcastd.messages import msg
from broadcastd.outputs.leader import OutputError

VARIABLE = "BROADCASTD_FENCE"  # tells the daemon's child processes where it is
_SIZE = 8  # one aligned double, which is read and written whole


class Fence:
    def __init__(self, path: Path) -> None:
        with path.open("r+b") as file:
            self._deadline = memoryview(mmap.mmap(file.fileno(), _SIZE)).cast("d")

    @classmethod
    def create(cls) -> Self:
        """It starts closed. It lives in memory, so a slow or full disk cannot hold it up."""
        descriptor = os.memfd_create("broadcastd-fence")
        os.ftruncate(descriptor, _SIZE)
        os.environ[VARIABLE] = f"/proc/{os.getpid()}/fd/{descriptor}"
        return cls(Path(os.environ[VARIABLE]))

    @classmethod
    def inherited(cls) -> Self | None:
        """None for a daemon without a standby, which may always feed the outputs."""
        return cls(Path(os.environ[VARIABLE])) if os.environ.get(VARIABLE) else None

    def now(self) -> float:
        """Unlike the monotonic clock, this one also runs while the machine is suspended."""
        return time.clock_gettime(time.CLOCK_BOOTTIME)

    @property
    def is_open(self) -> bool:
        return self.now() < self._deadline[0]

    @property
    def closed_for_seconds(self) -> float:
        return self.now() - self._deadline[0]

    def open_until(self, deadline: float) -> None:
        self._deadline[0] = max(deadline, self._deadline[0])

    def close(self) -> None:
        self._deadline[0] = 0.0

    def check(self) -> None:
        if not self.is_open:
            raise OutputError(
                "fenced", msg("This daemon did not renew its lease, so it left the air.")
            )

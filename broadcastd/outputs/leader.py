"""The leading output, which is the player's clock; and a leader that only keeps time."""

from typing import Protocol

from broadcastd.clock import Clock
from broadcastd.dsp.audio import SAMPLE_RATE, Pcm
from broadcastd.errors import BroadcastError
from broadcastd.messages import msg

AHEAD_FRAMES = 2 * SAMPLE_RATE  # written ahead: the player may be held up for this long
NO_CARD = "none"  # as a device: the system's clock leads, for a station with only other outputs
STALL_SECONDS = 1.0  # a card that takes no frames for so long is given up


class OutputError(BroadcastError):
    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code  # as in events.Fault


def hung_error(name: str) -> OutputError:
    return OutputError(
        "device_hung",
        msg("The output {name} stopped taking sound. Check its cable and its driver.", name=name),
    )


class Leader(Protocol):
    """Frames are counted from when it was opened."""

    name: str
    underruns: int

    def check(self) -> None:
        """Raise OutputError if it has stopped."""

    def taken(self) -> int:
        """The frames that can no longer be changed."""

    def heard(self) -> int:
        """The frames that have left the card."""

    def origin(self) -> float:
        """When frame 0 left it, calculated back from now: this drifts, and steps with the clock."""

    def write(self, frame: int, pcm: Pcm) -> None:
        """What was written from that frame on is replaced."""


class ClockLeader:
    """Takes frames at the pace of a clock. What follows it gets the sound from `Played`."""

    def __init__(self, name: str, clock: Clock, ppm: float = 0.0) -> None:
        self.name, self.underruns = name, 0
        self._clock, self._opened = clock, clock.monotonic()
        self._speed = 1 + ppm / 1e6

    def check(self) -> None:
        pass

    def taken(self) -> int:
        return round((self._clock.monotonic() - self._opened) * self._speed * SAMPLE_RATE)

    def heard(self) -> int:
        return self.taken()

    def origin(self) -> float:
        return self._clock.now() - (self._clock.monotonic() - self._opened) * self._speed

    def write(self, frame: int, pcm: Pcm) -> None:
        pass

"""The times in a slot's as-run log when nothing was said, for a pause, a restart or a takeover."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

SHORTEST_SECONDS = 5  # more than lies between two sentences


class Gap(NamedTuple):
    starts_at: float
    ends_at: float
    is_to_the_end: bool = False  # the slot ended paused

    @property
    def seconds(self) -> float:
        return self.ends_at - self.starts_at


def gaps_in(
    events: Iterable[Mapping[str, Any]],
    seconds_of: Callable[[Any], float] = float,
    since: float | None = None,
) -> Iterator[Gap]:
    """From the first sound, or else `since`. A sentence that a crash cut has no line, and counts.

    `seconds_of` reads an event's times.
    """
    latest, is_paused, has_stopped = since, False, False
    for event in sorted(events, key=lambda event: seconds_of(event["at"])):
        at, command = seconds_of(event["at"]), event.get("command")
        is_paused = command == "pause" or (is_paused and command != "play")
        has_stopped |= is_paused or event["event"] == "slot"
        if event["event"] == "finished" and is_paused and latest is not None:
            yield Gap(latest, at, is_to_the_end=True)
            latest = at
        elif event.get("end"):
            if has_stopped and latest is not None and at - latest >= SHORTEST_SECONDS:
                yield Gap(latest, at)
            latest, has_stopped = max(latest or 0, seconds_of(event["end"])), False

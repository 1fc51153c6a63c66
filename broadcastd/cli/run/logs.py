"""The daemon's log on standard error: one line an event, and never a flood."""

import logging
import sys
import threading
import time
from collections import Counter
from collections.abc import Callable
from contextlib import suppress

import structlog
from structlog.typing import EventDict

from broadcastd.daemon.control.replies import printable

WINDOW_SECONDS = 60
MAX_SAME_LINE = 5  # in one window
MAX_SAME_EVENT = 100  # in one window, whatever its values
MAX_EVENTS = 1000  # different ones, in one window


def start_logging(monotonic: Callable[[], float] = time.monotonic) -> None:
    structlog.configure(
        processors=[
            structlog.processors.add_log_level,
            _RepeatLimit(monotonic),
            structlog.processors.TimeStamper("%Y-%m-%d %H:%M:%S%z", utc=False),
            structlog.processors.format_exc_info,
            _as_line,
        ],
        logger_factory=lambda *_: _Stderr(),
    )
    logging.basicConfig(handlers=[_FromLibraries()], level=logging.WARNING, force=True)


class _RepeatLimit:
    """Drops repeats, and says how many before the first line of the next window."""

    def __init__(self, monotonic: Callable[[], float]) -> None:
        self._monotonic, self._window_start = monotonic, monotonic()
        self._lock = threading.RLock()  # threads log too, and the summary comes through here
        self._lines: Counter[str] = Counter()
        self._events: Counter[str] = Counter()
        self._dropped: Counter[str] = Counter()

    def __call__(self, _: object, __: str, entry: EventDict) -> EventDict:
        with self._lock:
            if self._monotonic() - self._window_start >= WINDOW_SECONDS:
                self._start_window()
            event = str(entry["event"]) if len(self._events) < MAX_EVENTS else "various"
            line = repr({key: value for key, value in entry.items() if key != "exc_info"})
            # An operator who gives one command six times has done six things.
            too_often = self._lines[line] >= MAX_SAME_LINE and entry["level"] != "info"
            if too_often or self._events[event] >= MAX_SAME_EVENT:
                self._dropped[event] += 1
                raise structlog.DropEvent
            self._lines[line] += 1
            self._events[event] += 1
        return entry

    def _start_window(self) -> None:
        dropped, self._window_start = self._dropped, self._monotonic()
        self._lines, self._events, self._dropped = Counter(), Counter(), Counter()
        for event, count in dropped.items():
            structlog.get_logger().warning("repeated lines left out", of=event, count=count)


class _FromLibraries(logging.Handler):
    """asyncio and aiohttp use the standard library's log, which must be limited too."""

    def emit(self, record: logging.LogRecord) -> None:
        error = record.exc_info[1] if record.exc_info else None
        # aiohttp logs a traceback for a malformed request, which is no fault of ours.
        is_bad_request = getattr(error, "code", None) == 400
        structlog.get_logger().warning(
            record.name,
            message=record.getMessage().partition("\n")[0],
            exc_info=None if is_bad_request else error,
        )


class _Stderr:
    """Looked up at each line, since the live view takes it over. A dead log stops nothing."""

    def write(self, line: str) -> None:
        with suppress(OSError, ValueError):
            print(line, file=sys.stderr, flush=True)

    debug = info = warning = error = exception = write


def _as_line(_: object, __: str, entry: EventDict) -> str:
    trace = entry.pop("exception", None)
    words = [entry.pop("timestamp"), f"{entry.pop('level'):7}", entry.pop("event")]
    line = printable(" ".join([*words, *(f"{key}={value}" for key, value in entry.items())]))
    return f"{line}\n{trace}" if trace else line

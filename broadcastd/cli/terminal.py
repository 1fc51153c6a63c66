"""What `run` shows on standard error: its log, and below that, in a terminal, what is on air."""

import asyncio
import sys
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress

import structlog
from structlog.typing import EventDict

from broadcastd.daemon.control.replies import facts, printable
from broadcastd.daemon.control.status import status_of
from broadcastd.daemon.station import Station

REDRAW_SECONDS = 0.5


class _Stderr:
    """Looked up at each line, since the live view takes it over. A dead log stops nothing."""

    def write(self, line: str) -> None:
        with suppress(OSError, ValueError):
            print(line, file=sys.stderr, flush=True)

    debug = info = warning = error = exception = write


def start_logging() -> None:
    structlog.configure(
        processors=[
            structlog.processors.add_log_level,
            structlog.processors.TimeStamper("%Y-%m-%d %H:%M:%S%z", utc=False),
            structlog.processors.format_exc_info,
            _as_line,
        ],
        logger_factory=lambda *_: _Stderr(),
    )


def _as_line(_: object, __: str, entry: EventDict) -> str:
    trace = entry.pop("exception", None)
    words = [entry.pop("timestamp"), f"{entry.pop('level'):7}", entry.pop("event")]
    line = printable(" ".join([*words, *(f"{key}={value}" for key, value in entry.items())]))
    return f"{line}\n{trace}" if trace else line


@asynccontextmanager
async def show_status(station: Station) -> AsyncIterator[None]:
    drawing = asyncio.create_task(_draw(station)) if sys.stderr.isatty() else None
    try:
        yield
    finally:
        if drawing:
            drawing.cancel()
            await asyncio.gather(drawing, return_exceptions=True)


async def _draw(station: Station) -> None:
    from rich.console import Console
    from rich.live import Live
    from rich.table import Table
    from rich.text import Text

    with Live(console=Console(stderr=True), auto_refresh=False, transient=True) as live:
        shown = None
        while True:
            if (rows := facts(status_of(station))) != shown:
                shown, table = rows, Table(box=None, show_header=False, title=" ")
                table.add_column(style="bold", no_wrap=True)
                table.add_column(overflow="fold")
                for name, value in rows:
                    table.add_row(name, Text(printable(value), "red" if name == "ALARM" else ""))
                live.update(table, refresh=True)
            await asyncio.sleep(REDRAW_SECONDS)

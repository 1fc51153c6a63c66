"""What `run` shows below its log in a terminal: the status, kept up to date."""

import asyncio
import sys
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager

from broadcastd.daemon.control.replies import Json, facts, printable
from broadcastd.translation import localised

REDRAW_SECONDS = 0.5


@asynccontextmanager
async def show_status(status: Callable[[], Json]) -> AsyncIterator[None]:
    drawing = asyncio.create_task(_draw(status)) if sys.stderr.isatty() else None
    try:
        yield
    finally:
        if drawing:
            drawing.cancel()
            await asyncio.gather(drawing, return_exceptions=True)


async def _draw(status: Callable[[], Json]) -> None:
    from rich.console import Console
    from rich.live import Live
    from rich.table import Table
    from rich.text import Text

    with Live(console=Console(stderr=True), auto_refresh=False, transient=True) as live:
        shown = None
        while True:
            if (rows := facts(status())) != shown:
                shown, table = rows, Table(box=None, show_header=False, title=" ")
                table.add_column(style="bold", no_wrap=True)
                table.add_column(overflow="fold")
                for name, value in rows:
                    table.add_row(
                        localised(name), Text(printable(value), "red" if name == "ALARM" else "")
                    )
                live.update(table, refresh=True)
            await asyncio.sleep(REDRAW_SECONDS)

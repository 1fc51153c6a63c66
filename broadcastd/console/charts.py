"""Has the chart drawn in another process, once for each programme however many pages ask."""

import asyncio
import json
import os
import sys
from contextlib import suppress

import structlog
from aiohttp import web

from broadcastd.console.replies import Station, look_up
from broadcastd.daemon.control.protocol import Json, Refusal

log = structlog.get_logger()

DRAWING_SECONDS = 300
# The picture is shown as an image, where nothing runs. This holds if it is opened alone, too.
_INERT = {"Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; sandbox"}


class Charts:
    def __init__(self, station: Station) -> None:
        self._station = station
        self._programme: str | None = None
        self._drawing: asyncio.Task[Json] | None = None
        self._one_at_a_time = asyncio.Lock()

    async def picture(self, _: web.Request) -> web.Response:
        svg = (await self._current())["svg"]
        return web.Response(text=svg, content_type="image/svg+xml", headers=_INERT)

    async def layout(self, _: web.Request) -> web.Response:
        """The picture's size, and where each item is on it."""
        return web.json_response({"ok": True, "chart": (await self._current())["layout"]})

    async def abandon(self, _: web.Application) -> None:
        if self._drawing:
            self._drawing.cancel()
            await asyncio.gather(self._drawing, return_exceptions=True)

    async def _current(self) -> Json:
        async with self._one_at_a_time:
            script = await look_up(self._station, "script")
            if not script or not script["bulletin_file"]:
                raise Refusal("no_bulletin", "There is no bulletin to draw.")
            if not self._drawing or script["programme"] != self._programme:
                self._programme = script["programme"]
                self._drawing = asyncio.create_task(_draw(script))
            try:
                return await asyncio.shield(self._drawing)  # it outlives a page that leaves
            except Refusal:
                self._drawing = None  # installing matplotlib needs no restart
                raise


async def _draw(script: Json) -> Json:
    try:
        process = await asyncio.create_subprocess_exec(
            *(sys.executable, "-P", "-m", "broadcastd.console.chart_job"),
            *(script["bulletin_file"], script["repertoire"]),
            stdin=asyncio.subprocess.DEVNULL,
            stdout=asyncio.subprocess.PIPE,
            stderr=asyncio.subprocess.PIPE,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        )
    except OSError as error:
        raise _failure(str(error)) from error
    try:
        output, errors = await asyncio.wait_for(process.communicate(), DRAWING_SECONDS)
    except TimeoutError:
        raise _failure(f"not done after {DRAWING_SECONDS} s") from None
    finally:
        with suppress(ProcessLookupError):
            process.kill()
        await process.wait()
    if process.returncode:
        raise _failure(errors.decode(errors="replace")[-2000:])
    reply: Json = json.loads(output)
    if "error" in reply:
        raise Refusal(reply["error"]["code"], reply["error"]["message"])
    return reply


def _failure(cause: str) -> Refusal:
    log.warning("chart not drawn", cause=cause)
    return Refusal("chart_failed", "The chart could not be drawn. See the daemon's log.")

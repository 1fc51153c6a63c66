"""Sends the station's status to every open page, at each change and five times a second."""

import asyncio
import json
from collections.abc import AsyncIterator
from contextlib import aclosing, suppress

from aiohttp import WSCloseCode, web

from broadcastd.console.api import with_japanese
from broadcastd.daemon.control.server import CommandHandler
from broadcastd.daemon.protocol import Json, Refusal
from broadcastd.messages import msg

UPDATE_SECONDS = 0.2  # moves the level meter; a page that misses several knows the daemon is lost
MAX_PAGES = 100


class StatusStream:
    """The status is fetched once however many pages are open. A slow page skips to the newest."""

    def __init__(self, commands: CommandHandler) -> None:
        self._commands = commands
        self._pages: dict[web.WebSocketResponse, asyncio.Event] = {}
        self._latest = {False: "", True: ""}  # without and with translations

    async def running(self, _: web.Application) -> AsyncIterator[None]:
        tasks = [asyncio.create_task(self._follow()), asyncio.create_task(self._poll())]
        yield
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)

    async def close_pages(self, _: web.Application) -> None:
        """Tell the pages at once that the daemon is going."""
        closings = (page.close(code=WSCloseCode.GOING_AWAY, drain=False) for page in self._pages)
        await asyncio.gather(*closings)

    async def connect(self, request: web.Request) -> web.WebSocketResponse:
        if len(self._pages) >= MAX_PAGES:
            raise Refusal(
                "too_many_pages",
                msg("{max_pages} consoles are open. Close one.", max_pages=MAX_PAGES),
            )
        page = web.WebSocketResponse(timeout=0.5, heartbeat=20, compress=False, max_msg_size=1024)
        await page.prepare(request)
        self._pages[page] = asyncio.Event()
        sending = asyncio.create_task(
            self._send(page, self._pages[page], "translations" in request.query)
        )
        try:
            async for _ in page:
                pass  # pages only listen, but reading is how a hang-up is noticed
        finally:
            sending.cancel()
            del self._pages[page]
        return page

    async def _send(
        self, page: web.WebSocketResponse, changed: asyncio.Event, translated: bool
    ) -> None:
        with suppress(ConnectionError):
            while await changed.wait():
                changed.clear()
                await page.send_str(self._latest[translated])

    async def _follow(self) -> None:
        async with aclosing(self._commands.watch()) as changes:
            async for reply in changes:
                self._publish(reply)

    async def _poll(self) -> None:
        while True:
            if self._pages:
                self._publish(await self._commands.handle({"command": "status"}))
            await asyncio.sleep(UPDATE_SECONDS)

    def _publish(self, reply: Json) -> None:
        if self._pages and reply["ok"]:
            self._latest[False] = json.dumps(reply["status"], ensure_ascii=False)
            self._latest[True] = json.dumps(with_japanese(reply["status"]), ensure_ascii=False)
            for changed in self._pages.values():
                changed.set()

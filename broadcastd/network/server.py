"""An HTTP server whose connections are capped and time out."""

import asyncio
import socket
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import cast

from aiohttp import web
from aiohttp.typedefs import Handler

from broadcastd.network.listening import ACCEPTED_AT_ONCE, lengthen_queue

IDLE_SECONDS = 20.0  # to send a whole request
UNREAD_SECONDS = 60  # for a client that has stopped reading its reply


@asynccontextmanager
async def serve_http(
    app: web.Application, host: str, port: int, max_connections: int
) -> AsyncIterator[int]:
    """Serve for as long as the context lasts, and yield the port. Raises OSError if it is taken."""
    connections: set[_Connection] = set()
    app.middlewares.append(_track_request)
    runner = web.AppRunner(
        app, access_log=None, shutdown_timeout=0.5, keepalive_timeout=IDLE_SECONDS
    )
    await runner.setup()

    def accept() -> _Connection:
        assert runner.server
        return _Connection(runner.server(), connections, max_connections)

    try:
        loop = asyncio.get_running_loop()
        server = await loop.create_server(accept, host, port, backlog=ACCEPTED_AT_ONCE)
        try:
            lengthen_queue(server)
            yield server.sockets[0].getsockname()[1]
        finally:
            server.close()
    finally:
        await runner.cleanup()


@web.middleware
async def _track_request(request: web.Request, handler: Handler) -> web.StreamResponse:
    connection = request.transport and request.transport.get_protocol()
    if not isinstance(connection, _Connection):  # the client has gone
        raise web.HTTPRequestTimeout
    try:
        async with asyncio.timeout(IDLE_SECONDS):
            await request.read()
    except (TimeoutError, ConnectionError):
        connection.transport.abort()
        raise web.HTTPRequestTimeout from None
    connection.first_request_deadline.cancel()
    connection.being_served = True
    try:
        return await handler(request)
    finally:
        connection.being_served, connection.idle_since_monotonic = False, time.monotonic()


class _Connection(asyncio.Protocol):
    """Stands between a socket and aiohttp. When the server is full, the longest idle makes room."""

    def __init__(self, http: asyncio.Protocol, everyone: set["_Connection"], limit: int) -> None:
        self._http, self._everyone, self._limit = http, everyone, limit
        self.being_served = False  # true for as long as a WebSocket is open
        self.idle_since_monotonic = time.monotonic()

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.transport = cast(asyncio.Transport, transport)
        if len(self._everyone) >= self._limit:
            idlest = min(self._everyone, key=lambda c: (c.being_served, c.idle_since_monotonic))
            self._everyone.remove(idlest)
            idlest.transport.abort()
        self._everyone.add(self)
        loop = asyncio.get_running_loop()
        self.first_request_deadline = loop.call_later(IDLE_SECONDS, self.transport.abort)
        if option := getattr(socket, "TCP_USER_TIMEOUT", None):  # only Linux has it
            peer = transport.get_extra_info("socket")
            peer.setsockopt(socket.IPPROTO_TCP, option, UNREAD_SECONDS * 1000)
        self._http.connection_made(transport)

    def connection_lost(self, error: Exception | None) -> None:
        self._everyone.discard(self)
        self.first_request_deadline.cancel()
        self._http.connection_lost(error)

    def data_received(self, data: bytes) -> None:
        self._http.data_received(data)

    def eof_received(self) -> bool | None:
        return self._http.eof_received()

    def pause_writing(self) -> None:
        self._http.pause_writing()

    def resume_writing(self) -> None:
        self._http.resume_writing()

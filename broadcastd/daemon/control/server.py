"""The control socket: one JSON object a line, each way. A client can harm only itself."""

import asyncio
import contextlib
import json
import socket
from collections.abc import AsyncGenerator, AsyncIterator
from pathlib import Path
from typing import Protocol

from broadcastd.daemon.control.client import ASK_FOR_IDS
from broadcastd.daemon.protocol import Json, Refusal
from broadcastd.errors import BroadcastError
from broadcastd.messages import msg, term, with_ids
from broadcastd.network.listening import ACCEPTED_AT_ONCE, lengthen_queue

MAX_LINE_BYTES = 2 * 2**20  # holds the largest bulletin that is read, in base64
MAX_CLIENTS = 128
STALL_SECONDS = 10
FIRST_LINE_SECONDS = 60  # a client that has sent one line may then stay as long as it likes


class CommandHandler(Protocol):
    async def handle(self, request: Json) -> Json: ...

    def watch(self) -> AsyncGenerator[Json, None]: ...


@contextlib.asynccontextmanager
async def serve_socket(handler: CommandHandler, path: Path) -> AsyncIterator[None]:
    clients = _Clients(handler)
    server = await asyncio.start_unix_server(
        clients.serve, sock=_bound(path), limit=MAX_LINE_BYTES, backlog=ACCEPTED_AT_ONCE
    )
    lengthen_queue(server)
    try:
        yield
    finally:
        server.close()
        path.unlink(missing_ok=True)
        await clients.dismiss()


def _bound(path: Path) -> socket.socket:
    listener = socket.socket(socket.AF_UNIX)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.is_socket():
            with socket.socket(socket.AF_UNIX) as probe:
                probe.settimeout(1)
                with contextlib.suppress(ConnectionRefusedError):
                    probe.connect(str(path))
                    raise BroadcastError(
                        msg(
                            "Another broadcastd is already running on {path}. "
                            "Stop it, or give this one its own control.socket.",
                            path=path,
                        )
                    )
            path.unlink()
        listener.bind(str(path))
        path.chmod(0o660)  # before it listens
    except (OSError, BroadcastError) as error:
        listener.close()
        if isinstance(error, BroadcastError):
            raise
        raise BroadcastError(
            msg(
                "Cannot make the control socket {path}: {cause}. "
                "Set control.socket to a short, unused path that this user may write.",
                path=path,
                cause=term(error.strerror or error),
            )
        ) from error
    return listener


class _Clients:
    def __init__(self, handler: CommandHandler) -> None:
        self._handler = handler
        # Those that have never sent a line are the first to make room, then the longest silent.
        self._rank: dict[asyncio.Task[None], float] = {}

    def serve(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        if len(self._rank) >= MAX_CLIENTS:
            idlest = min(self._rank, key=self._rank.__getitem__)
            del self._rank[idlest]
            idlest.cancel()
        task = asyncio.create_task(self._converse(reader, writer))
        self._rank[task] = 0

        def hang_up(_: object) -> None:
            self._rank.pop(task, None)
            writer.transport.abort()

        task.add_done_callback(hang_up)

    async def dismiss(self) -> None:
        for task in self._rank:
            task.cancel()
        await asyncio.gather(*self._rank, return_exceptions=True)

    async def _converse(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        writer.transport.set_write_buffer_limits(0)  # a reply is whole before we hang up
        with contextlib.suppress(OSError):  # hung up, or stalled
            async with asyncio.timeout(FIRST_LINE_SECONDS):
                line = await _next_line(reader, writer)
            sends_ids = False
            while line:
                if task := asyncio.current_task():
                    self._rank[task] = asyncio.get_running_loop().time()
                if line.strip():
                    sends_ids = await self._answer(line, writer, sends_ids)
                await asyncio.sleep(0)  # a flood of lines takes turns with everybody else
                line = await _next_line(reader, writer)

    async def _answer(self, line: bytes, writer: asyncio.StreamWriter, sends_ids: bool) -> bool:
        """Returns whether later replies on this connection carry the ids of their messages."""
        try:
            request = json.loads(line)
        except (ValueError, RecursionError):
            request = None
        if not isinstance(request, dict):
            advice = msg('Send one JSON object a line, such as {{"command": "status"}}.')
            await _send(writer, Refusal("bad_request", advice).reply())
        elif request == ASK_FOR_IDS:
            await _send(writer, {"ok": True})
            return True
        elif request.get("command") == "watch":
            async with contextlib.aclosing(self._handler.watch()) as changes:
                async for reply in changes:
                    await _send(writer, with_ids(reply) if sends_ids else reply)
        else:
            reply = await self._handler.handle(request)
            await _send(writer, with_ids(reply) if sends_ids else reply)
        return sends_ids


async def _next_line(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> bytes:
    try:
        return await reader.readline()
    except ValueError:
        advice = msg(
            "A line may have {max_line_bytes} MiB at most. Send one request a line.",
            max_line_bytes=MAX_LINE_BYTES >> 20,
        )
        await _send(writer, Refusal("too_long", advice).reply())
        return b""


async def _send(writer: asyncio.StreamWriter, reply: Json) -> None:
    writer.write(json.dumps(reply, ensure_ascii=False).encode(errors="replace") + b"\n")
    async with asyncio.timeout(STALL_SECONDS):
        await writer.drain()

"""The console's web server, which runs in the daemon's event loop."""

import os
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager
from pathlib import Path

from aiohttp import web

from broadcastd.config.editor import SettingsEditor
from broadcastd.config.settings import ConsoleSettings
from broadcastd.console.access import SIGN_IN, AccessControl, add_headers
from broadcastd.console.api import JsonReply, offer_japanese, read_object, refusals_as_json
from broadcastd.console.editing import EditRoutes
from broadcastd.console.media import ChartRoutes, SoundRoutes
from broadcastd.console.readings import ReadingRoutes
from broadcastd.console.status_stream import StatusStream
from broadcastd.daemon.control.server import CommandHandler
from broadcastd.daemon.protocol import Refusal
from broadcastd.errors import BroadcastError
from broadcastd.messages import msg, term
from broadcastd.network.server import serve_http

PAGE = Path(__file__).with_name("page")
MAX_CONNECTIONS = 160  # each may hold an open file too, and a process often has only 1,024
MAX_REQUEST_BYTES = 16384
# What the page needs. Commands that name a file stay on the socket.
COMMANDS = (
    *("status", "script", "slots", "as-run"),
    *("play", "pause", "skip", "stop", "end-at", "fetch", "acknowledge"),
    *("announce", "dismiss", "undismiss", "handover"),
)


@asynccontextmanager
async def serve_console(
    commands: CommandHandler, settings: ConsoleSettings, editor: SettingsEditor
) -> AsyncIterator[str]:
    """Serve the console for as long as the context lasts, and yield its URL."""
    app = _application(commands, settings, editor)
    async with AsyncExitStack() as stack:
        try:
            port = await stack.enter_async_context(
                serve_http(app, *settings.listen, MAX_CONNECTIONS)
            )
        except OSError as error:
            cause = os.strerror(error.errno) if error.errno and error.errno > 0 else error.strerror
            raise BroadcastError(
                msg(
                    "The console cannot listen on {listen}: {cause}. Change console.listen.",
                    listen=settings.listen,
                    cause=term(cause),
                )
            ) from error
        yield f"http://{settings.listen._replace(port=port)}/"


def _application(
    commands: CommandHandler, settings: ConsoleSettings, editor: SettingsEditor
) -> web.Application:
    async def command(request: web.Request) -> web.Response:
        body = await read_object(request)
        if body.get("command") not in COMMANDS:
            raise Refusal(
                "unknown_command",
                msg("The console takes {commands}.", commands=", ".join(COMMANDS)),
            )
        return JsonReply(await commands.handle(body))

    access, stream = AccessControl(settings), StatusStream(commands)
    charts, sounds = ChartRoutes(commands), SoundRoutes(commands)
    edits, readings = EditRoutes(commands, editor), ReadingRoutes(commands, editor)
    app = web.Application(
        middlewares=[offer_japanese, refusals_as_json, access.check],
        client_max_size=MAX_REQUEST_BYTES,
    )
    app.add_routes(
        [
            web.post(SIGN_IN, access.sign_in),
            web.post("/api/command", command),
            web.get("/api/live", stream.connect),
            web.get("/api/chart", charts.layout),
            web.get("/api/chart.svg", charts.picture),
            web.get("/api/sentences/{index:[0-9]{1,6}}", sounds.sentence),
            web.get("/api/words/{index:[0-9]{1,6}}", readings.words),
            web.get("/api/preview/{index:[0-9]{1,6}}/{phrase:[0-9]{1,6}}", readings.preview),
            web.get("/api/settings", edits.view),
            web.post("/api/settings/check", edits.check),
            web.post("/api/settings/save", edits.save),
            web.post("/api/settings/undo", edits.undo),
            web.get("/api/airchecks/{slot}", sounds.aircheck),
            _page_file("/", PAGE / "index.html"),
            *(_page_file(f"/{path.relative_to(PAGE)}", path) for path in PAGE.rglob("*.*")),
        ]
    )
    app.on_response_prepare.append(add_headers)
    app.on_shutdown.extend([stream.close_pages, charts.close])
    app.cleanup_ctx.append(stream.running)
    return app


def _page_file(route: str, path: Path) -> web.RouteDef:
    """A route for each file, so that no path is ever made from a request."""

    async def send(_: web.Request) -> web.FileResponse:
        return web.FileResponse(path)

    return web.get(route, send)

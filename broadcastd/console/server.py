"""The console's web server, which runs in the daemon's event loop."""

from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager

from aiohttp import web

from broadcastd.config.editor import SettingsEditor
from broadcastd.config.settings import ConsoleSettings
from broadcastd.console.access import SIGN_IN, AccessControl
from broadcastd.console.api import JsonReply, read_object
from broadcastd.console.editing import EditRoutes
from broadcastd.console.media import ChartRoutes, SoundRoutes
from broadcastd.console.previews import Previews
from broadcastd.console.readings import ReadingRoutes
from broadcastd.console.serving import PAGE, application, listening, page_file
from broadcastd.console.status_stream import StatusStream
from broadcastd.daemon.control.server import CommandHandler
from broadcastd.daemon.protocol import Refusal
from broadcastd.daemon.scheduling.outlook import Outlook
from broadcastd.messages import msg

MAX_CONNECTIONS = 160  # each may hold an open file too, and a process often has only 1,024
# What the page needs. Commands that name a file stay on the socket.
COMMANDS = (
    *("status", "script", "slots", "as-run"),
    *("play", "pause", "skip", "stop", "end-at", "fetch", "acknowledge"),
    *("announce", "dismiss", "undismiss", "handover"),
)


@asynccontextmanager
async def serve_console(
    commands: CommandHandler,
    settings: ConsoleSettings,
    editor: SettingsEditor,
    outlook: Outlook,
    more_routes: Sequence[web.RouteDef] = (),
) -> AsyncIterator[str]:
    """Serve the console for as long as the context lasts, and yield its URL."""

    def failure(cause: str) -> str:
        return msg(
            "The console cannot listen on {listen}: {cause}. Change console.listen.",
            listen=settings.listen,
            cause=cause,
        )

    app = console_application(commands, settings, editor, outlook, more_routes)
    async with listening(app, settings.listen, MAX_CONNECTIONS, failure) as url:
        yield url


def console_application(
    commands: CommandHandler,
    settings: ConsoleSettings,
    editor: SettingsEditor,
    outlook: Outlook,
    more_routes: Sequence[web.RouteDef],
) -> web.Application:
    """Every route under /api/ needs the console's token, those of `more_routes` too."""

    async def command(request: web.Request) -> web.Response:
        body = await read_object(request)
        if body.get("command") not in COMMANDS:
            raise Refusal(
                "unknown_command",
                msg("The console takes {commands}.", commands=", ".join(COMMANDS)),
            )
        return JsonReply(await commands.handle(body))

    access, stream = AccessControl(settings), StatusStream(commands)
    previews = Previews(commands, outlook)
    charts, sounds = ChartRoutes(commands), SoundRoutes(commands, previews)
    edits, readings = EditRoutes(commands, editor, outlook), ReadingRoutes(editor, previews)
    app = application(
        [
            web.post(SIGN_IN, access.sign_in),
            web.post("/api/command", command),
            web.get("/api/live", stream.connect),
            web.get("/api/chart", charts.layout),
            web.get("/api/chart.svg", charts.picture),
            web.get("/api/sentences/{index:[0-9]{1,6}}", sounds.sentence),
            web.get("/api/words/{index:[0-9]{1,6}}", readings.words),
            web.get("/api/preview/{index:[0-9]{1,6}}/{phrase:[0-9]{1,6}}", readings.preview),
            web.get("/api/preview/word", readings.preview_word),
            web.get("/api/previews", previews.choices),
            web.post("/api/previews", previews.make),
            web.get("/api/settings", edits.view),
            web.post("/api/settings/check", edits.check),
            web.post("/api/settings/save", edits.save),
            web.post("/api/settings/undo", edits.undo),
            web.post("/api/settings/decide", edits.decide),
            web.get("/api/airchecks/{slot}", sounds.aircheck),
            page_file("/", PAGE / "index.html"),
            *(page_file(f"/{path.relative_to(PAGE)}", path) for path in PAGE.rglob("*.*")),
            *more_routes,
        ],
        access.check,
    )
    app.on_shutdown.extend([stream.close_pages, charts.close])
    app.cleanup_ctx.append(stream.running)
    app.on_cleanup.append(previews.close)
    return app

"""The town hall's page: its routes, and the listener that serves nothing else."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path

from aiohttp import web

from broadcastd.config.settings import CurrentSettings
from broadcastd.config.values import HostAndPort
from broadcastd.console.notices.access import TownHallAccess
from broadcastd.console.notices.desk import Desk
from broadcastd.console.serving import PAGE, application, listening, page_file
from broadcastd.daemon.control.server import CommandHandler
from broadcastd.messages import msg

PATH = "notices/"
MAX_CONNECTIONS = 64
_OWN_FILES = Path(__file__).with_name("page")
_CONSOLE_FILES = ("daemon.js", "dom.js", "language.js", "limits.js", "icon.svg")  # and desk/


class TownHall:
    """One object serves both listeners, so that they share its limits."""

    def __init__(self, commands: CommandHandler, settings: CurrentSettings) -> None:
        self._access, self._desk = TownHallAccess(settings), Desk(commands, settings, via="page")

    def routes(self) -> list[web.RouteDef]:
        access = self._access
        guarded = self._desk.handlers() | {
            "api/renew": access.renew,
            "api/sign-out": access.sign_out,
        }
        shared = [*(PAGE / name for name in _CONSOLE_FILES), *PAGE.glob("desk/*.*")]
        return [
            web.post(f"/{PATH}api/session", access.sign_in),
            *(web.post(f"/{PATH}{path}", access.guarded(each)) for path, each in guarded.items()),
            web.get(f"/{PATH.rstrip('/')}", _to_the_page),
            page_file(f"/{PATH}", _OWN_FILES / "index.html"),
            *(page_file(f"/{PATH}{path.name}", path) for path in _OWN_FILES.glob("*.*")),
            *(page_file(f"/{PATH}{path.relative_to(PAGE)}", path) for path in shared),
        ]

    def application(self) -> web.Application:
        return application([web.get("/", _to_the_page), *self.routes()])

    @asynccontextmanager
    async def serve(self, listen: HostAndPort) -> AsyncIterator[str]:
        """Serve the page alone for as long as the context lasts, and yield its URL."""

        def failure(cause: str) -> str:
            return msg(
                "The town hall's page cannot listen on {listen}: {cause}. Change notices.listen.",
                listen=listen,
                cause=cause,
            )

        async with listening(self.application(), listen, MAX_CONNECTIONS, failure) as url:
            yield url + PATH


async def _to_the_page(_: web.Request) -> web.Response:
    raise web.HTTPFound(PATH)  # relative, since a proxy may have put it under another path

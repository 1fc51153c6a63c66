"""Which page is served on which listener."""

from contextlib import AsyncExitStack

import structlog
from aiohttp import web

from broadcastd.config.editor import SettingsEditor
from broadcastd.config.settings import CurrentSettings
from broadcastd.console.announcements import announcement_routes
from broadcastd.console.notices.desk import Desk
from broadcastd.console.notices.town_hall import PATH, TownHall
from broadcastd.console.reports import ReportRoute
from broadcastd.console.server import serve_console
from broadcastd.daemon.control.server import CommandHandler
from broadcastd.daemon.scheduling.outlook import Outlook
from broadcastd.errors import BroadcastError
from broadcastd.messages import joined

log = structlog.get_logger()


class Pages:
    def __init__(
        self,
        commands: CommandHandler,
        settings: CurrentSettings,
        editor: SettingsEditor,
        outlook: Outlook,
    ) -> None:
        self._outlook = outlook
        self._commands, self._settings, self._editor = commands, settings, editor
        self.town_hall = TownHall(commands, settings)
        self.urls: dict[str, str] = {}  # for the status

    def console_routes(self) -> list[web.RouteDef]:
        """Those that the console's listener has for notices, announcements and reports."""
        desk = Desk(self._commands, self._settings, via="console")
        routes = [web.post(f"/{path}", handler) for path, handler in desk.handlers().items()]
        routes += announcement_routes(self._settings)
        routes.append(web.get("/api/report", ReportRoute(self._settings).download))
        if self._settings().town_hall_on_console:
            routes += self.town_hall.routes()
        return routes

    async def serve(self, stack: AsyncExitStack) -> None:
        """Raises BroadcastError if an address cannot be had. The other is served all the same."""
        faults = []
        for serve in (self._serve_console, self._serve_town_hall):
            try:
                await serve(stack)
            except BroadcastError as error:
                faults.append(str(error))
        for name, url in self.urls.items():
            log.info(name.replace("_", " "), url=url)
        if faults:
            raise BroadcastError(joined(" ", faults))

    async def _serve_console(self, stack: AsyncExitStack) -> None:
        if console := self._settings().console:
            routes = self.console_routes()
            served = serve_console(self._commands, console, self._editor, self._outlook, routes)
            self.urls["console"] = await stack.enter_async_context(served)
            if self._settings().town_hall_on_console and not self._settings().town_hall_listen:
                self.urls["town_hall"] = self.urls["console"] + PATH

    async def _serve_town_hall(self, stack: AsyncExitStack) -> None:
        if listen := self._settings().town_hall_listen:
            self.urls["town_hall"] = await stack.enter_async_context(self.town_hall.serve(listen))

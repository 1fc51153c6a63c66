"""The routes behind the form for notices. They change and show nothing but notices."""

import asyncio
from collections.abc import Sequence

from aiohttp import web
from aiohttp.typedefs import Handler

from broadcastd.config.settings import CurrentSettings
from broadcastd.console.api import JsonReply, read_object
from broadcastd.console.notices.limits import RateLimit
from broadcastd.console.text_previews import TextPreviews
from broadcastd.daemon.control.server import CommandHandler
from broadcastd.daemon.protocol import Json, Refusal
from broadcastd.messages import msg
from broadcastd.programmes import districts_for
from broadcastd.script.model import ANNOUNCEMENT

_FIELDS = ("text", "level", "from", "until", "every_minutes", "drill", "replaces", "key")


class Desk:
    """`via` says whose it is. Only the console's may name another issuer than the station's."""

    def __init__(self, commands: CommandHandler, settings: CurrentSettings, via: str) -> None:
        self._commands, self._settings, self._via = commands, settings, via
        self._fields = (*_FIELDS, "issuer") if via == "console" else _FIELDS
        # Each has a limit of its own, so that nothing else can use up the turn of an order.
        self._orders, self._others = RateLimit(20, 3), RateLimit(10, 30)
        self._checks, self._previews = RateLimit(30, 1), TextPreviews(settings)

    def handlers(self) -> dict[str, Handler]:
        """By path, each for a POST of JSON."""
        own = (self.setup, self.list, self.check, self.reading, self.sound, self.send, self.end)
        return {f"api/notices/{handler.__name__}": handler for handler in own}

    async def setup(self, request: web.Request) -> web.Response:
        await read_object(request)
        settings = self._settings()
        towns = await asyncio.to_thread(districts_for, settings.areas)
        return JsonReply(
            {
                "ok": True,
                "issuer": settings.notices and settings.notices.issuer,
                "may_name_issuer": "issuer" in self._fields,
                "towns": [{"name": name, "districts": each} for name, each in towns.items()],
            }
        )

    async def list(self, request: web.Request) -> web.Response:
        await read_object(request)
        notices = (await self._ask("notices", {}))["notices"]
        status = (await self._ask("status", {}))["status"]
        on_air = status["break_in"] and status["break_in"]["id"]
        dismissed = {alert["id"] for alert in status["alerts"] if alert["dismissed"]}
        listed = [
            each | {"on_air": each["id"] == on_air, "dismissed": each["id"] in dismissed}
            for each in notices
        ]
        return JsonReply({"ok": True, "notices": listed, "now": status["now"]})

    async def check(self, request: web.Request) -> web.Response:
        notice = await self._notice_in(request)
        self._checks.take()
        return JsonReply(await self._ask("check-notice", notice))

    async def reading(self, request: web.Request) -> web.Response:
        return await self._preview("reading", request)

    async def sound(self, request: web.Request) -> web.Response:
        return await self._preview("sound", request)

    async def send(self, request: web.Request) -> web.Response:
        notice = await self._notice_in(request)
        limit = self._orders if _breaks_in(notice) and not notice.get("drill") else self._others
        limit.take()
        return JsonReply(await self._ask("notice", notice))

    async def end(self, request: web.Request) -> web.Response:
        """It has no limit: a notice ends only once, and must be stoppable at any moment."""
        values = {"id": (await read_object(request)).get("id"), "via": self._via}
        return JsonReply(await self._ask("end-notice", values))

    async def _preview(self, job: str, request: web.Request) -> web.Response:
        notice = await self._notice_in(request)

        async def sentences() -> Sequence[str]:
            words = (await self._ask("check-notice", notice))["check-notice"]
            return [*words["call"], *words["details"]]

        style_class = "warning" if notice.get("level") else ANNOUNCEMENT
        return await self._previews.make(job, request, sentences, style_class)

    async def _notice_in(self, request: web.Request) -> Json:
        body = await read_object(request)
        if unknown := body.keys() - set(self._fields):
            raise Refusal(
                "bad_request", msg("A notice from here has no {key!r}.", key=min(unknown)[:40])
            )
        return body | {"via": self._via}

    async def _ask(self, command: str, values: Json) -> Json:
        reply = await self._commands.handle(values | {"command": command})
        if not reply["ok"]:
            raise Refusal(reply["error"]["code"], reply["error"]["message"])
        return reply


def _breaks_in(notice: Json) -> bool:
    """An order, or what may be the lifting of one."""
    return bool(notice.get("level") or notice.get("replaces"))

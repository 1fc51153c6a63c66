"""Whoever reaches the console controls a transmitter, so every request is checked here first."""

import hmac
import ipaddress
import socket
from urllib.parse import urlsplit

from aiohttp import web
from aiohttp.typedefs import Handler

from broadcastd.config.settings import ConsoleSettings
from broadcastd.console.replies import read_object
from broadcastd.daemon.control.protocol import Refusal

SIGN_IN = "/api/session"
_COOKIE = "broadcastd"
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-cache",
}


class Guard:
    def __init__(self, settings: ConsoleSettings) -> None:
        self._pass = _pass_for(settings.token) if settings.token else None
        names = ["localhost", settings.listen.host]
        if settings.token:
            names += [socket.gethostname(), f"{socket.gethostname()}.local", *settings.hosts]
        self._names = {name.lower() for name in names}

    @web.middleware
    async def check(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        host = request.headers.get("Host", "").lower()
        if not self._is_ours(host):
            raise Refusal("foreign_host", "The console has no such name. See console.hosts.")
        if request.headers.get("Origin") not in (None, f"http://{host}", f"https://{host}"):
            raise Refusal("foreign_origin", "Another site's page may not use the console.")
        # The page itself holds no secret, and must load in order to ask for the token.
        if request.path.startswith("/api/") and request.path != SIGN_IN:
            self._admit(request.cookies.get(_COOKIE, ""))
        return await handler(request)

    async def sign_in(self, request: web.Request) -> web.Response:
        """Trade the token for a cookie, which audio elements and WebSockets can send."""
        given = _pass_for(str((await read_object(request)).get("token")))
        self._admit(given)
        response = web.json_response({"ok": True})
        secure = request.headers.get("Origin", "").startswith("https:")
        response.set_cookie(_COOKIE, given, httponly=True, samesite="Strict", secure=secure)
        return response

    def _admit(self, given: str) -> None:
        if self._pass and not (given.isascii() and hmac.compare_digest(given, self._pass)):
            raise Refusal("token_needed", "Give the token that is set as console.token.")

    def _is_ours(self, host: str) -> bool:
        """A stranger can point a name of theirs at this machine, but not an address."""
        try:
            name = urlsplit(f"//{host}").hostname or ""
            return name in self._names or ipaddress.ip_address(name).is_loopback or bool(self._pass)
        except ValueError:
            return False


async def add_headers(_: web.Request, response: web.StreamResponse) -> None:
    for name, value in _HEADERS.items():
        response.headers.setdefault(name, value)


def _pass_for(token: str) -> str:
    """The same after a restart, so that open pages come back by themselves."""
    return hmac.new(token.encode(errors="replace"), b"console", "sha256").hexdigest()

"""Whoever reaches the console controls a transmitter, so every request is checked here first."""

import hmac
import ipaddress
import re
import socket
from urllib.parse import urlsplit

from aiohttp import web
from aiohttp.typedefs import Handler

from broadcastd.config.settings import ConsoleSettings
from broadcastd.console.api import JsonReply, read_object
from broadcastd.daemon.protocol import Refusal
from broadcastd.messages import msg

SIGN_IN = "/api/session"
_COOKIE = "broadcastd"
_PORT = re.compile(r":[0-9]+$")
_NO_WIDTH = dict.fromkeys(map(ord, "\u200b\u2060\ufeff"))
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; media-src 'self' blob:; "
        "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-cache",
}


class AccessControl:
    def __init__(self, settings: ConsoleSettings) -> None:
        self._token = settings.token or ""
        self._cookie = _cookie_for(settings.token) if settings.token else None
        names = ["localhost", settings.listen.host]
        if settings.token:
            hosts_alone = [_PORT.sub("", host) for host in settings.hosts]
            names += [socket.gethostname(), f"{socket.gethostname()}.local", *hosts_alone]
        self._names = {name.lower() for name in names}
        self._proxies = {host.lower() for host in settings.hosts}  # only those with a port match

    @web.middleware
    async def check(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        # The page itself holds no secret. It must load in order to ask for the token, or to say
        # what is wrong with a proxy.
        if request.path.startswith("/api/"):
            self._check_site(request)
            if request.path != SIGN_IN:
                self._check_cookie(request.cookies.get(_COOKIE, ""))
        return await handler(request)

    async def sign_in(self, request: web.Request) -> web.Response:
        """Trade the token for a cookie, which audio elements and WebSockets can send."""
        token = (await read_object(request)).get("token")
        given = _cookie_for(self._token if is_token(token, self._token) else "")
        self._check_cookie(given)
        response = JsonReply({"ok": True})
        secure = request.headers.get("Origin", "").startswith("https:")
        response.set_cookie(_COOKIE, given, httponly=True, samesite="Strict", secure=secure)
        return response

    def _check_site(self, request: web.Request) -> None:
        host, origin = request.headers.get("Host", "").lower(), request.headers.get("Origin")
        if not self._is_ours(host):
            raise Refusal(
                "foreign_host",
                msg(
                    "The console does not answer to the name {host}. "
                    "If it should, set console.token and add that name to console.hosts.",
                    host=host[:100],
                ),
            )
        if origin in (None, f"http://{host}", f"https://{host}"):
            return
        page = _with_port(origin)
        if page not in self._proxies or not self._is_ours(page):
            raise Refusal(
                "foreign_origin",
                msg(
                    "A page at {page} may not use the console. If that is your reverse proxy, "
                    "have it pass on the Host header with its port, or add that address to "
                    "console.hosts.",
                    page=page[:100],
                ),
            )

    def _check_cookie(self, given: str) -> None:
        if self._cookie and not (given.isascii() and hmac.compare_digest(given, self._cookie)):
            raise Refusal("token_needed", msg("Give the token that is set as console.token."))

    def _is_ours(self, host: str) -> bool:
        """Names must be known, since anyone can point one at this machine (DNS rebinding)."""
        try:
            name = urlsplit(f"//{host}").hostname or ""
            has_token = self._cookie is not None  # then any IP address will do
            return name in self._names or ipaddress.ip_address(name).is_loopback or has_token
        except ValueError:
            return False


def is_token(given: object, wanted: str) -> bool:
    """A token that is copied from a mail often brings white space, some of it of no width."""
    if not isinstance(given, str):
        return False
    forms = (given, given.translate(_NO_WIDTH).strip())
    return any(hmac.compare_digest(f.encode(errors="replace"), wanted.encode()) for f in forms)


async def add_headers(_: web.Request, response: web.StreamResponse) -> None:
    for name, value in _HEADERS.items():
        response.headers.setdefault(name, value)


def _with_port(origin: str) -> str:
    """https://studio.example.org becomes studio.example.org:443."""
    scheme, _, address = origin.lower().rpartition("://")
    return address if _PORT.search(address) else f"{address}:{443 if scheme == 'https' else 80}"


def _cookie_for(token: str) -> str:
    """The same after a restart, so that open pages come back by themselves."""
    return hmac.new(token.encode(errors="replace"), b"console", "sha256").hexdigest()

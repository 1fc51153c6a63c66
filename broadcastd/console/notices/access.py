"""Who may use the town hall's page. Its token and its cookie mean nothing to the console."""

import asyncio
import hashlib
import hmac

import structlog
from aiohttp import web
from aiohttp.typedefs import Handler

from broadcastd.config.settings import CurrentSettings
from broadcastd.config.values import HostAndPort
from broadcastd.console.access import is_token
from broadcastd.console.api import JsonReply, read_object
from broadcastd.console.notices.limits import RateLimit
from broadcastd.daemon.protocol import Refusal
from broadcastd.messages import msg

log = structlog.get_logger()

COOKIE = "broadcastd-notices"
COOKIE_SECONDS = 365 * 24 * 3600  # nobody should have to look for the token on the night


class TownHallAccess:
    """Unlike the console, it answers to any name: the cookie is sent to one name only."""

    def __init__(self, settings: CurrentSettings) -> None:
        self._settings = settings  # a reload may change the token
        self._wrong_tokens = RateLimit(10, 6)
        self._known: tuple[str, str] | None = None  # a token, and its cookie

    def guarded(self, handler: Handler) -> Handler:
        async def check_first(request: web.Request) -> web.StreamResponse:
            _refuse_other_sites(request)
            if not _is_same(request.cookies.get(COOKIE, ""), await self._cookie()):
                raise _token_needed()
            return await handler(request)

        return check_first

    async def sign_in(self, request: web.Request) -> web.Response:
        """The limit is for each address, and never touches a phone that is signed in."""
        _refuse_other_sites(request)
        given, caller = (await read_object(request)).get("token"), _address_of(request)
        self._wrong_tokens.take(caller)
        if not is_token(given, self._token()):
            log.warning("a wrong token for the town hall's page", address=caller)
            raise _token_needed()
        self._wrong_tokens.give_back(caller)
        log.info("signed in to the town hall's page", address=caller)
        return await self.renew(request)

    async def renew(self, request: web.Request) -> web.Response:
        await read_object(request)
        return _with_cookie(request, await self._cookie(), COOKIE_SECONDS)

    async def sign_out(self, request: web.Request) -> web.Response:
        await read_object(request)
        return _with_cookie(request, "", 0)

    def _token(self) -> str:
        notices = self._settings().notices
        if not (notices and notices.token):
            raise _token_needed()
        return notices.token

    async def _cookie(self) -> str:
        token = self._token()
        if self._known is None or self._known[0] != token:
            self._known = token, await asyncio.to_thread(cookie_for, token)
        return self._known[1]


def cookie_for(token: str) -> str:
    """The same on both members of a pair. It is slow, so that cookies are no way to try tokens."""
    return hashlib.pbkdf2_hmac("sha256", token.encode(), COOKIE.encode(), 200_000).hex()


def _with_cookie(request: web.Request, value: str, seconds: int) -> web.Response:
    response = JsonReply({"ok": True})
    secure = request.headers.get("Origin", "").startswith("https:")
    # With no path, the browser sends it to the page's own api/ only, wherever a proxy put that.
    response.set_cookie(
        COOKIE, value, max_age=seconds, path="", httponly=True, samesite="Strict", secure=secure
    )
    return response


def _refuse_other_sites(request: web.Request) -> None:
    """A browser that does not say is stopped by `read_object`, which every route calls."""
    if request.headers.get("Sec-Fetch-Site", "same-origin") != "same-origin":
        raise Refusal("foreign_origin", msg("Another site's page may not send notices."))


def _address_of(request: web.Request) -> str:
    """A proxy on this machine is believed. The last entry is the one that it wrote itself."""
    peer = request.remote or ""
    forwarded = ",".join(request.headers.getall("X-Forwarded-For", ())).rpartition(",")[2]
    return (HostAndPort(peer, 0).is_loopback and forwarded.strip()[:64]) or peer


def _is_same(given: str, wanted: str) -> bool:
    return hmac.compare_digest(given.encode(errors="replace"), wanted.encode())


def _token_needed() -> Refusal:
    return Refusal("token_needed", msg("Give the token that the station gave you."))

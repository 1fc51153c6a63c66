"""What the console's listener and the town hall's have in common."""

import os
from collections.abc import AsyncIterator, Callable, Iterable
from contextlib import AsyncExitStack, asynccontextmanager
from pathlib import Path

from aiohttp import web
from aiohttp.typedefs import Middleware

from broadcastd.config.values import HostAndPort
from broadcastd.console.access import add_headers
from broadcastd.console.api import offer_japanese, refusals_as_json
from broadcastd.errors import BroadcastError
from broadcastd.messages import term
from broadcastd.network.server import serve_http

PAGE = Path(__file__).with_name("page")
MAX_REQUEST_BYTES = 16384


def application(routes: Iterable[web.RouteDef], *checks: Middleware) -> web.Application:
    app = web.Application(
        middlewares=[offer_japanese, refusals_as_json, *checks], client_max_size=MAX_REQUEST_BYTES
    )
    app.add_routes(routes)
    app.on_response_prepare.append(add_headers)
    return app


@asynccontextmanager
async def listening(
    app: web.Application, listen: HostAndPort, max_connections: int, failure: Callable[[str], str]
) -> AsyncIterator[str]:
    """Yields the URL. `failure` makes the message for an address that cannot be had."""
    async with AsyncExitStack() as stack:
        try:
            port = await stack.enter_async_context(serve_http(app, *listen, max_connections))
        except OSError as error:
            cause = os.strerror(error.errno) if error.errno and error.errno > 0 else error.strerror
            raise BroadcastError(failure(term(cause))) from error
        yield f"http://{listen._replace(port=port)}/"


def page_file(route: str, path: Path) -> web.RouteDef:
    """A route for each file, so that no path is ever made from a request."""

    async def send(_: web.Request) -> web.FileResponse:
        return web.FileResponse(path)

    return web.get(route, send)

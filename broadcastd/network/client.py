"""The one way to make an HTTP client: it obeys the proxy and certificate variables.

httpx can read those itself, but it fails on an IPv6 range in NO_PROXY, ignores an IPv4 range,
and never says which variable is at fault.
"""

import asyncio
import ipaddress
import os
import ssl
from contextlib import suppress
from functools import cache
from pathlib import Path

import httpx
from socksio import SOCKSError

from broadcastd.errors import BroadcastError
from broadcastd.messages import clause, message_of, msg, term

SECRET_URL_SECONDS = 10


class NetworkSetupError(BroadcastError):
    """A proxy or certificate variable is at fault. The message names it and holds no secret."""


async def http_client() -> httpx.AsyncClient:
    """It has no time limit: httpx's own measures silence, so use `asyncio.timeout`."""
    trust = await asyncio.to_thread(trusted_certificates)  # slow enough to delay a command
    return httpx.AsyncClient(
        transport=_ProxyRouter(trust),
        trust_env=False,
        timeout=None,
        headers={"User-Agent": "broadcastd"},
    )


async def failure_to_reach(method: str, url: str, json: object = None) -> str | None:
    """Makes one request to a URL that is a secret. The cause of a failure never quotes it."""
    try:
        async with (
            asyncio.timeout(SECRET_URL_SECONDS),
            await http_client() as client,
            client.stream(method, url, json=json, follow_redirects=method == "GET") as reply,
        ):
            if reply.is_success:
                return None
            return msg("status {status_code}", status_code=reply.status_code)
    except NetworkSetupError as error:
        return str(error)
    except (httpx.HTTPError, httpx.InvalidURL, OSError, UnicodeError) as error:
        return type(error).__name__


def trusted_certificates() -> ssl.SSLContext:
    return _load_certificates(os.environ.get("SSL_CERT_FILE"), os.environ.get("SSL_CERT_DIR"))


def without_password(url: str) -> str:
    """For messages, which reach logs and webhooks."""
    scheme, _, rest = url.partition("://")
    host, slash, path = rest.partition("/")
    return f"{scheme}://{host.rpartition('@')[2]}{slash}{path}"[:200]


def proxy_variable(url: httpx.URL) -> str | None:
    """The name of the variable that holds this URL's proxy, or None to connect directly."""
    exceptions = os.environ.get(_first_set("no_proxy") or "", "")
    if any(_covers(entry, url) for entry in exceptions.lower().replace(",", " ").split()):
        return None
    return _first_set(f"{url.scheme}_proxy") or _first_set("all_proxy")


def cause_of(error: BaseException) -> str:
    """A failure of the network, to stand inside a sentence. httpx repeats the system's words."""
    origin = error
    while (earlier := origin.__cause__ or origin.__context__) and str(earlier) == str(error):
        origin = earlier
    return clause(term(message_of(origin))) or type(error).__name__


def _first_set(name: str) -> str | None:
    """Lower case wins, as in curl."""
    return next((each for each in (name, name.upper()) if os.environ.get(each, "").strip()), None)


def _covers(entry: str, url: httpx.URL) -> bool:
    """Whether an entry of NO_PROXY (*, an address, a range, or a domain) stands for this URL."""
    if entry == "*":
        return True
    with suppress(ValueError):
        network = ipaddress.ip_network(entry.replace("]/", "/").strip("[]"), strict=False)
        return ipaddress.ip_address(url.host) in network
    scheme, _, address = entry.rpartition("://")
    port = url.port or {"http": 80, "https": 443}.get(url.scheme)
    name = address.rstrip("/").removesuffix(f":{port}").lstrip("*.").strip("[]")
    return scheme in ("", "all", url.scheme) and f".{url.host}".endswith(f".{name}")


@cache
def _load_certificates(file: str | None, folder: str | None) -> ssl.SSLContext:
    if file:
        try:
            return ssl.create_default_context(cafile=file)
        except ssl.SSLError as error:
            raise NetworkSetupError(
                msg(
                    "SSL_CERT_FILE names {file}, which holds no certificate in PEM form.", file=file
                )
            ) from error
        except OSError as error:
            raise NetworkSetupError(
                msg(
                    "SSL_CERT_FILE names {file}, which cannot be read: {cause}.",
                    file=file,
                    cause=term(error.strerror),
                )
            ) from error
    if folder:
        if not any(Path(each).is_dir() for each in folder.split(os.pathsep)):
            raise NetworkSetupError(
                msg("SSL_CERT_DIR names {folder}, which is not a folder.", folder=folder)
            )
        return ssl.create_default_context(capath=folder)
    return httpx.create_ssl_context(trust_env=False)


class _ProxyRouter(httpx.AsyncBaseTransport):
    """Sends each request directly, or through the proxy that the environment names for it."""

    def __init__(self, trust: ssl.SSLContext) -> None:
        self._trust = trust
        self._transports: dict[str | None, httpx.AsyncHTTPTransport] = {}

    async def handle_async_request(self, request: httpx.Request) -> httpx.Response:
        variable = proxy_variable(request.url)
        if variable not in self._transports:
            proxy = self._proxy_in(variable) if variable else None
            self._transports[variable] = httpx.AsyncHTTPTransport(self._trust, proxy=proxy)
        try:
            return await self._transports[variable].handle_async_request(request)
        except (httpx.TransportError, SOCKSError) as error:
            cause = cause_of(error)
            if "CERTIFICATE_VERIFY_FAILED" in cause:
                raise NetworkSetupError(
                    msg(
                        "The certificate of {host} is not trusted: {cause}. "
                        "If a private CA signed it, name that CA's file in SSL_CERT_FILE.",
                        host=request.url.host,
                        cause=cause,
                    )
                ) from error
            if variable:
                raise NetworkSetupError(
                    msg(
                        "Cannot reach {host} through the proxy in {variable}: {cause}. "
                        "Check that variable, or add the host to NO_PROXY.",
                        host=request.url.host,
                        variable=variable,
                        cause=cause,
                    )
                ) from error
            raise

    async def aclose(self) -> None:
        for transport in self._transports.values():
            await transport.aclose()

    def _proxy_in(self, variable: str) -> httpx.Proxy:
        address = os.environ[variable].strip()
        with suppress(ValueError, httpx.InvalidURL):
            url = httpx.URL(address if "://" in address else f"http://{address}")
            if url.host and (url.port or 0) < 2**16:
                return httpx.Proxy(url, ssl_context=self._trust if url.scheme == "https" else None)
        raise NetworkSetupError(
            msg(
                "{variable} does not name a proxy that can be used. "
                "Write http://HOST:PORT, https://HOST:PORT or socks5://HOST:PORT.",
                variable=variable,
            )
        )

"""Downloads from a server that may be slow, wrong, or half-way through an update."""

import asyncio
from contextlib import suppress
from dataclasses import dataclass
from email.utils import parsedate_to_datetime

import httpx

from broadcastd.errors import BroadcastError
from broadcastd.network.client import http_client, without_password
from broadcastd.programmes.weather_report.bulletin.decoding import is_page, parse_page
from broadcastd.programmes.weather_report.bulletin.limits import MAX_BYTES, MAX_LINKS, refuse_over
from broadcastd.programmes.weather_report.feed.feed_choice import Document

MAX_REDIRECTS = 5
CONNECTIONS = 4


@dataclass(frozen=True, slots=True)
class _Copy:
    body: bytes
    url: httpx.URL  # after any redirects
    conditions: dict[str, str]  # the headers that ask for it only if it has changed
    modified: float


class Site:
    """An index page with links to bulletins, or one file."""

    def __init__(self, url: str, patience: float, settle: float) -> None:
        self._url, self._patience, self._settle = url, patience, settle
        self._copies: dict[str, _Copy] = {}

    async def documents(self) -> list[Document]:
        async with await http_client() as client:
            client.headers["Accept-Encoding"] = "identity"
            page = await self._download(client, self._url, self._copies.get(self._url))
            links = await asyncio.to_thread(_links, page)
            turns = asyncio.Semaphore(CONNECTIONS)
            if not links:
                return [await self._document(client, turns, self._url, page)]
            self._copies = {u: c for u, c in self._copies.items() if u in links} | {self._url: page}
            return await asyncio.gather(*(self._document(client, turns, url) for url in links))

    async def _document(
        self,
        client: httpx.AsyncClient,
        turns: asyncio.Semaphore,
        url: str,
        copy: _Copy | None = None,
    ) -> Document:
        """Part 2 has no end marker, so a new file counts only if a second download agrees."""
        known = self._copies.get(url)
        try:
            async with turns:
                copy = copy or await self._download(client, url, known)
            if known is None or known.body != copy.body:
                await asyncio.sleep(self._settle)
                async with turns:
                    if (await self._download(client, url, None)).body != copy.body:
                        raise BroadcastError(
                            f"{without_password(url)} changed between two downloads. "
                            "Try again shortly."
                        )
        except BroadcastError as error:
            return Document(without_password(url), fault=str(error))
        self._copies[url] = copy
        return Document(without_password(url), copy.body, copy.modified)

    async def _download(self, client: httpx.AsyncClient, url: str, known: _Copy | None) -> _Copy:
        try:
            # httpx's own timeouts measure inactivity, which a trickle never reaches.
            async with asyncio.timeout(self._patience):
                return await _get(client, httpx.URL(url), known)
        except TimeoutError:
            cause = f"it did not arrive within {self._patience:g} s"
        except (httpx.HTTPError, httpx.InvalidURL, OSError, UnicodeError) as error:
            cause = str(error).rstrip(".") or type(error).__name__
        raise BroadcastError(
            f"Cannot fetch {without_password(url)}: {cause}. Check the address and the network."
        )


async def _get(client: httpx.AsyncClient, url: httpx.URL, known: _Copy | None) -> _Copy:
    for _ in range(MAX_REDIRECTS + 1):
        async with client.stream("GET", url, headers=known.conditions if known else {}) as reply:
            if reply.status_code == httpx.codes.NOT_MODIFIED and known:
                return known
            if reply.status_code == httpx.codes.OK:
                return _copy(await _body(reply), reply)
            if reply.next_request is None:
                raise httpx.HTTPError(f"the server answers {reply.status_code}")
            if not _same_site(url, moved := reply.next_request.url):
                raise httpx.HTTPError(
                    f"it redirects to another site, {without_password(str(moved))}"
                )
            url = moved.copy_with(userinfo=url.userinfo)
    raise httpx.HTTPError("it redirects without end")


async def _body(reply: httpx.Response) -> bytes:
    body = bytearray()
    async for chunk in reply.aiter_bytes():
        body += chunk
        if len(body) > MAX_BYTES:
            raise httpx.HTTPError(f"it is over {MAX_BYTES >> 20} MiB, far more than a bulletin")
    return bytes(body)


def _copy(body: bytes, reply: httpx.Response) -> _Copy:
    validators = {"If-None-Match": "ETag", "If-Modified-Since": "Last-Modified"}
    conditions = {ask: reply.headers.get(told, "") for ask, told in validators.items()}
    modified = 0.0
    with suppress(ValueError, OverflowError):
        modified = parsedate_to_datetime(conditions["If-Modified-Since"]).timestamp()
    if conditions["If-Modified-Since"] == reply.headers.get("Date"):
        del conditions["If-Modified-Since"]  # it can change again within this very second
    usable = {name: value for name, value in conditions.items() if value and value.isascii()}
    return _Copy(body, reply.url, usable, modified)


def _links(page: _Copy) -> list[str]:
    """The .txt files that an index names on its own site. None, if it is no index."""
    try:
        text = page.body.decode()
    except UnicodeDecodeError:
        text = page.body.decode("cp932", "replace")
    if not is_page(text) and "<a " not in text.lower():
        return []
    links = set()
    for anchor in parse_page(text).iter("a"):
        with suppress(httpx.InvalidURL, ValueError):
            link = page.url.join(anchor.get("href", "").strip()).copy_with(fragment=None)
            if link.path.lower().endswith(".txt") and _same_site(page.url, link):
                links.add(str(link))
    refuse_over(MAX_LINKS, len(links), f"links to .txt files at {without_password(str(page.url))}")
    return sorted(links)


def _same_site(url: httpx.URL, other: httpx.URL) -> bool:
    """The same server, or its move from http to https."""
    secured = (url.scheme, other.scheme, other.port) == ("http", "https", None)
    return url.host == other.host and (
        secured or (url.scheme, url.port) == (other.scheme, other.port)
    )

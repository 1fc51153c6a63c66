"""Downloads from a server that may be slow, wrong, or half-way through an update."""

import asyncio
import zlib
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC
from email.utils import parsedate_to_datetime

import httpx
from lxml import etree

from broadcastd.errors import BroadcastError
from broadcastd.messages import msg
from broadcastd.network.client import cause_of, http_client, without_password
from broadcastd.sources import MAX_FILE_BYTES, SETTLE_SECONDS, Preview, SourceFile, settle

DOWNLOAD_SECONDS = 15.0  # from the request to the last byte
MAX_REDIRECTS = 5
MAX_LINKS = 64
CONNECTIONS = 4


@dataclass(frozen=True, slots=True)
class Download:
    body: bytes
    url: httpx.URL  # after any redirects
    conditions: dict[str, str]  # the headers that ask for it only if it has changed
    modified: float  # seconds since 1970, or 0 if unknown


_Fetch = Callable[[str, Download | None], Awaitable[Download]]


async def download(
    client: httpx.AsyncClient,
    url: str,
    known: Download | None = None,
    *,
    seconds: float = DOWNLOAD_SECONDS,
    max_bytes: int = MAX_FILE_BYTES,
    gzip: bool = False,
    on_date: Callable[[float], None] | None = None,
) -> Download:
    """Returns `known` itself if the server says that it has not changed.

    `on_date` is told the server's time, if the answer has it.
    """
    try:
        async with asyncio.timeout(seconds):
            return await _get(client, httpx.URL(url), known, max_bytes, gzip, on_date)
    except TimeoutError:
        cause = msg("it did not arrive within {seconds:g} s", seconds=seconds)
    except (httpx.HTTPError, httpx.InvalidURL, OSError, UnicodeError, zlib.error) as error:
        cause = cause_of(error)
    raise BroadcastError(
        msg(
            "Cannot fetch {url}: {cause}. Check the address and the network.",
            url=without_password(url),
            cause=cause,
        )
    )


def same_site(url: httpx.URL, other: httpx.URL) -> bool:
    """The same server, or its move from http to https."""
    secured = (url.scheme, other.scheme, other.port) == ("http", "https", None)
    same_port = (url.scheme, url.port) == (other.scheme, other.port)
    return url.host == other.host and (secured or same_port)


class WebSource:
    """An index page with links to .txt files, or one file."""

    def __init__(
        self, url: str, settle_seconds: float = SETTLE_SECONDS, seconds: float = DOWNLOAD_SECONDS
    ) -> None:
        self._url, self._settle_seconds, self._seconds = url, settle_seconds, seconds
        self._known: dict[str, Download] = {}

    async def files(self, preview: Preview | None = None) -> list[SourceFile]:
        connections = asyncio.Semaphore(CONNECTIONS)

        async def fetch(url: str, known: Download | None) -> Download:
            async with connections:
                return await download(client, url, known, seconds=self._seconds)

        async with await http_client() as client:
            page = await fetch(self._url, self._known.get(self._url))
            links = await asyncio.to_thread(_links, page)
            if not links:
                return [await self._file(fetch, preview, self._url, page)]
            self._known = {url: self._known[url] for url in links if url in self._known}
            self._known[self._url] = page
            return await asyncio.gather(*(self._file(fetch, preview, url) for url in links))

    async def _file(
        self, fetch: _Fetch, preview: Preview | None, url: str, first: Download | None = None
    ) -> SourceFile:
        """A server can answer 200 with half a file, so a new one is downloaded twice."""
        name, known = without_password(url), self._known.get(url)
        try:
            first = first or await fetch(url, known)
            if known is None or known.body != first.body:
                new = SourceFile(name, first.body, first.modified)
                await settle(self._settle_seconds, [new], preview)
                if (await fetch(url, None)).body != first.body:
                    raise BroadcastError(
                        msg("{name} changed between two downloads. Try again shortly.", name=name)
                    )
        except BroadcastError as error:
            return SourceFile(name, fault=str(error))
        self._known[url] = first
        return SourceFile(name, first.body, first.modified)


async def _get(
    client: httpx.AsyncClient,
    url: httpx.URL,
    known: Download | None,
    max_bytes: int,
    gzip: bool,
    on_date: Callable[[float], None] | None,
) -> Download:
    encoding = "gzip" if gzip else "identity"
    headers = {"Accept-Encoding": encoding, **(known.conditions if known else {})}
    for _ in range(MAX_REDIRECTS + 1):
        async with client.stream("GET", url, headers=headers) as reply:
            is_good = reply.status_code in (httpx.codes.OK, httpx.codes.NOT_MODIFIED)
            if on_date and is_good and (date := _server_time(reply)):
                on_date(date)
            if reply.status_code == httpx.codes.NOT_MODIFIED and known:
                return known
            if reply.status_code == httpx.codes.OK:
                return await _receive(reply, max_bytes, gzip)
            if reply.next_request is None:
                raise httpx.HTTPError(
                    msg("the server answers {status_code}", status_code=reply.status_code)
                )
            if not same_site(url, moved := reply.next_request.url):
                other_site = without_password(str(moved))
                raise httpx.HTTPError(
                    msg("it redirects to another site, {other_site}", other_site=other_site)
                )
            url = moved.copy_with(userinfo=url.userinfo)
    raise httpx.HTTPError(msg("it redirects without end"))


def _server_time(reply: httpx.Response) -> float | None:
    """A cache repeats the date of its copy, and says how old that is."""
    age = reply.headers.get("Age", "")
    try:
        date = parsedate_to_datetime(reply.headers.get("Date", ""))
        seconds = date.replace(tzinfo=date.tzinfo or UTC).timestamp()
        return seconds + (int(age) if age.isdecimal() else 0)
    except (ValueError, OverflowError):
        return None


async def _inflated(reply: httpx.Response, max_bytes: int) -> AsyncIterator[bytes]:
    """At most one byte over the limit. httpx would inflate a whole chunk, however far it swells."""
    inflater, room = zlib.decompressobj(zlib.MAX_WBITS | 16), max_bytes + 1
    assert isinstance(reply.stream, httpx.AsyncByteStream)
    async for chunk in reply.stream:
        piece = inflater.decompress(chunk, room)
        room -= len(piece)
        yield piece
        if inflater.unused_data or not room:
            return
    if not inflater.eof:
        raise httpx.HTTPError(msg("it is cut short"))


async def _receive(reply: httpx.Response, max_bytes: int, gzip: bool) -> Download:
    body = bytearray()
    encoding = reply.headers.get("Content-Encoding", "").strip().lower() if gzip else ""
    if encoding not in ("", "identity", "gzip"):
        raise httpx.HTTPError(msg("it is compressed in a way that was not asked for"))
    async for chunk in _inflated(reply, max_bytes) if encoding == "gzip" else reply.aiter_bytes():
        body += chunk
        if len(body) > max_bytes:
            raise httpx.HTTPError(msg("it is over {max_bytes} MiB", max_bytes=max_bytes >> 20))
    tag, date = reply.headers.get("ETag", ""), reply.headers.get("Last-Modified", "")
    modified = 0.0
    with suppress(ValueError, OverflowError):
        modified = parsedate_to_datetime(date).timestamp()
    if date == reply.headers.get("Date"):
        date = ""  # the file can change again within this very second
    conditions = {"If-None-Match": tag, "If-Modified-Since": date}
    usable = {name: value for name, value in conditions.items() if value and value.isascii()}
    return Download(bytes(body), reply.url, usable, modified)


def _links(page: Download) -> list[str]:
    """The .txt files that a page links to on its own site."""
    try:
        text = page.body.decode()
    except UnicodeDecodeError:
        text = page.body.decode("cp932", "replace")
    root = etree.fromstring(text.encode(), etree.HTMLParser(encoding="utf-8")) if text else None
    links = set()
    for anchor in () if root is None else root.iter("a"):
        with suppress(httpx.InvalidURL, ValueError):
            link = page.url.join(anchor.get("href", "").strip()).copy_with(fragment=None)
            if link.path.lower().endswith(".txt") and same_site(page.url, link):
                links.add(str(link))
    if len(links) > MAX_LINKS:
        name = without_password(str(page.url))
        raise BroadcastError(
            msg(
                "{name} links to over {max_links} .txt files. Check the address.",
                name=name,
                max_links=MAX_LINKS,
            )
        )
    return sorted(links)

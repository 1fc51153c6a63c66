"""The agency's site in memory, on the simulated clock. It notes each whole answer in the record."""

import asyncio
import re
import zlib
from datetime import UTC, datetime
from email.utils import formatdate

import httpx

from tests.judge.case import JST
from tests.judge.limits import LONG_FEED_EVERY, LONG_FEED_HOLDS, SHORT_FEED_HOLDS
from tests.judge.record import Download, Trouble

ADDRESS = "http://agency.invalid/feed/"
HEARTBEAT_SECONDS = 600  # of the feed of forecasts
_DATA = "http://agency.invalid/data/"


class _Body(httpx.AsyncByteStream):
    def __init__(self, body):
        self._body = body

    async def __aiter__(self):
        for start in range(0, len(self._body), 16384):
            yield self._body[start : start + 16384]


class Site(httpx.AsyncBaseTransport):
    def __init__(self, record, now, on_download, member=""):
        """`now` gives the true time. Each member of a pair has its own way to the site."""
        self._member = member
        self._record, self._now, self._on_download = record, now, on_download
        self._files = {each.name: each for each in record.publications}
        newest_first = sorted(record.publications, key=lambda each: -each.listed_at)
        self._entries = [(each, _entry(each)) for each in newest_first]

    async def client(self):
        return httpx.AsyncClient(transport=self, trust_env=False, timeout=None)

    async def handle_async_request(self, request):
        name = request.url.path.rpartition("/")[2]
        file = self._files.get(name)
        feed = file.feed if file else name.removesuffix(".xml").removesuffix("_l")
        if outage := self._fault(Trouble.FEED_DOWN, feed):
            return await self._fail(int(outage.start) % 3)
        if file is None:
            return self._feed(request, feed, is_long=name.endswith("_l.xml"))
        if self._fault(Trouble.FILE_BROKEN, name):
            manner = zlib.crc32(name.encode()) % 4
            if manner == 3:
                return self._reply(200, file.raw[: len(file.raw) // 2])
            return self._reply(404) if manner == 0 else await self._fail(manner)
        self._note(name)
        return self._reply(200, file.raw)

    def _fault(self, trouble, target):
        now = self._now()
        own = (f for f in self._record.faults if (f.trouble, f.target) == (trouble, target))
        own = (fault for fault in own if fault.member in ("", self._member))
        return next((fault for fault in own if fault.start <= now < fault.end), None)

    async def _fail(self, manner):
        if manner == 0:
            raise httpx.ConnectError("Connection refused")
        if manner == 1:
            await asyncio.Event().wait()
        return self._reply(503)

    def _feed(self, request, feed, *, is_long):
        now = self._now()
        listed = [(p.listed_at, entry) for p, entry in self._entries if p.feed == feed]
        if is_long:
            built_at, holds = now // LONG_FEED_EVERY * LONG_FEED_EVERY, LONG_FEED_HOLDS
        else:
            long_ago = self._record.start - 107 * 60
            built_at = next((at for at, _ in listed if at <= now), long_ago)
            if feed == "regular":
                built_at = max(built_at, now // HEARTBEAT_SECONDS * HEARTBEAT_SECONDS)
            holds = SHORT_FEED_HOLDS
            self._note(feed)
        entries = [entry for at, entry in listed if built_at - holds <= at <= built_at]
        headers = {
            "ETag": f'"{built_at:.0f}-{len(entries)}"',
            "Last-Modified": formatdate(built_at, usegmt=True),
        }
        if request.headers.get("If-None-Match") == headers["ETag"]:
            return self._reply(304, headers=headers)
        updated = datetime.fromtimestamp(int(built_at), JST).isoformat()
        body = (
            '<?xml version="1.0" encoding="utf-8"?>\n<feed xmlns="http://www.w3.org/2005/Atom">'
            f"<title>{feed}</title><updated>{updated}</updated>{''.join(entries)}</feed>"
        )
        return self._reply(200, body.encode(), headers)

    def _note(self, name):
        self._record.downloads.append(Download(self._now(), name, self._member))
        self._on_download(name)

    def _reply(self, status, body=b"", headers=None):
        dated = {"Date": formatdate(self._now(), usegmt=True)} | (headers or {})
        return httpx.Response(status, headers=dated, stream=_Body(body))


def sent_at(raw):
    return datetime.fromisoformat(re.search(rb"<DateTime>(.*?)<", raw)[1].decode()).timestamp()


def _entry(publication):
    title = re.search(rb"<Title>(.*?)<", publication.raw)[1].decode()
    updated = f"{datetime.fromtimestamp(sent_at(publication.raw), UTC):%Y-%m-%dT%H:%M:%SZ}"
    url = _DATA + publication.name
    return (
        f"<entry><title>{title}</title><id>{url}</id><updated>{updated}</updated>"
        f'<link type="application/xml" href="{url}"/></entry>'
    )

"""What an Atom feed lists."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import UTC, datetime
from typing import NamedTuple

import httpx
from lxml import etree

from broadcastd.errors import BroadcastError
from broadcastd.messages import msg
from broadcastd.network.client import without_password
from broadcastd.sources.web import Download

AHEAD_SECONDS = 300  # an entry counts as at most this much later than its feed

_ATOM = "{http://www.w3.org/2005/Atom}"


class FeedEntry(NamedTuple):
    id: str
    title: str
    author: str
    url: httpx.URL
    updated_at: float


class Listing(NamedTuple):
    updated_at: float
    oldest_at: float  # of its entries, or its own time if it has none


def parse_feed(page: Download, consider: Callable[[FeedEntry], None]) -> Listing:
    """Entries are given one at a time: a list of thousands would leave the daemon larger."""
    name = without_password(str(page.url))
    parser = etree.XMLParser(resolve_entities=False, no_network=True)
    try:
        feed = etree.fromstring(page.body.lstrip(), parser)
    except etree.XMLSyntaxError as error:
        raise BroadcastError(
            msg(
                "{name} is not well-formed XML ({cause}). Check the address.",
                name=name,
                cause=error.msg,
            )
        ) from error
    updated_at = _time_of(feed) or page.modified
    if feed.tag != f"{_ATOM}feed" or not updated_at:
        raise BroadcastError(msg("{name} is not an Atom feed. Check the address.", name=name))
    times = []
    for entry in _entries(feed, page.url, updated_at):
        times.append(entry.updated_at)
        consider(entry)
    return Listing(updated_at, min(times, default=updated_at))


def _entries(feed: etree._Element, base: httpx.URL, updated_at: float) -> Iterator[FeedEntry]:
    for entry in feed.iterfind(f"{_ATOM}entry"):
        links = entry.iterfind(f"{_ATOM}link[@href]")
        own = [link for link in links if link.get("rel", "alternate") == "alternate"]
        with suppress(httpx.InvalidURL, ValueError, IndexError):
            url = base.join(own[0].get("href", "").strip())
            id = _text(entry, "id") or without_password(str(url))
            # An entry that is dated far ahead must not supersede all that follow it.
            at = min(_time_of(entry) or updated_at, updated_at + AHEAD_SECONDS)
            author = _text(entry, f"author/{_ATOM}name")
            yield FeedEntry(id, _text(entry, "title"), author, url, at)


def _time_of(node: etree._Element) -> float | None:
    try:
        written = datetime.fromisoformat(_text(node, "updated"))
        return written.replace(tzinfo=written.tzinfo or UTC).timestamp()
    except (ValueError, OverflowError):
        return None


def _text(node: etree._Element, name: str) -> str:
    return (node.findtext(_ATOM + name) or "").strip()

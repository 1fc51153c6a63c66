"""Reads plain values from a telegram's XML. What is missing or malformed raises BroadcastError."""

import re
import unicodedata
from collections.abc import Iterator
from datetime import datetime, timedelta, timezone
from decimal import Decimal

from lxml import etree

from broadcastd.errors import BroadcastError
from broadcastd.messages import msg
from broadcastd.programmes.jma_xml.areas import AreaType, Place

JST = timezone(timedelta(hours=9), "JST")

_DURATION = re.compile(r"P(?:(\d{1,3})D)?(?:T(?:(\d{1,3})H)?(?:(\d{1,4})M)?(?:\d+S)?)?")

Node = etree._Element


def plain(written: str) -> str:
    """Braces go, because in a script they would give a reading."""
    return re.sub("[{}]", " ", unicodedata.normalize("NFKC", written))


def text(node: Node, path: str = ".") -> str:
    return plain(node.findtext(path) or "").strip()


def texts(node: Node, path: str) -> Iterator[str]:
    return filter(None, map(text, node.iterfind(path)))


def prose(node: Node, path: str) -> str:
    """All that is at that path, with its line breaks and indents."""
    return "\n\n".join(plain(each.text or "") for each in node.iterfind(path))


def required(node: Node, path: str) -> str:
    if not (found := text(node, path)):
        raise BroadcastError(
            msg(
                "The telegram has no {tag}/{path}. Fetch or save it again.", tag=node.tag, path=path
            )
        )
    return found


def place(node: Node, area_type: AreaType) -> Place:
    return Place(area_type, text(node, "Code"), required(node, "Name"))


def number(written: str, keep_zero: bool = False) -> str:
    """Empty for NaN, which stands for a value that is not known."""
    if not re.fullmatch(r"-?\d{1,3}(\.\d{1,2})?", written):
        return ""
    return written if keep_zero else f"{Decimal(written).normalize():f}"


def time(written: str) -> datetime:
    try:
        midnight = "T24:00:00" in written  # XML Schema allows it, for the end of a day
        moment = datetime.fromisoformat(written.replace("T24:00:00", "T00:00:00"))
        if moment.tzinfo is None or not 1900 < moment.year < 3000:
            raise ValueError
    except ValueError:
        raise BroadcastError(
            msg("{written} is not a time with an offset from UTC.", written=written[:40])
        ) from None
    return (moment + timedelta(days=midnight)).astimezone(JST)


def optional_time(node: Node, path: str) -> datetime | None:
    return time(written) if (written := text(node, path)) else None


def duration(written: str) -> timedelta:
    if not (found := _DURATION.fullmatch(written or "P")):
        raise BroadcastError(msg("{written} is not a length of time.", written=written[:40]))
    days, hours, minutes = (int(part or 0) for part in found.groups())
    return timedelta(days=days, hours=hours, minutes=minutes)


def head_of(body: Node) -> Node:
    """Some types say in their headline what others say in their body."""
    report = body.getparent()
    head = None if report is None else report.find("Head")
    if head is None:
        raise BroadcastError(msg("The telegram has no Head. Fetch or save it again."))
    return head


def unknown_code(code: str, name: str) -> str:
    return msg(
        "The code {code!r} of {name} is not known, so it is taken by its name.",
        code=code[:10],
        name=name[:40],
    )

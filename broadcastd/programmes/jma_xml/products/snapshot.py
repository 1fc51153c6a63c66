"""The snapshot of all weather warnings in force (VPWS50): reading it, and cutting it down.

`weather_warning.py` compares it with what stands. It says nothing of any other hazard.
"""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from lxml import etree

from broadcastd.errors import BroadcastError
from broadcastd.messages import msg
from broadcastd.programmes.jma_xml import nodes
from broadcastd.programmes.jma_xml.areas import AreaType, Place, own
from broadcastd.programmes.jma_xml.envelope import Telegram, TelegramType, parse_xml
from broadcastd.programmes.jma_xml.nodes import Node
from broadcastd.programmes.jma_xml.warnings.notices import Notice

TYPE = TelegramType(
    "VPWS50",
    r"気象警報・注意報\(R06\)\(集約通報\)",
    feeds=(),  # no alert and no slot depends on its feed being current
    areas=(AreaType.TOWN, AreaType.REGION),
    called="気象警報・注意報",
    precedence=5,
    programmes=("forecast", "warnings"),
    breaks_in=True,
)
FEED = "regular"
MAX_BYTES = 16 * 2**20  # a calm day's has 1.6 MB, and the agency's sample over 4 MiB
LAG = timedelta(minutes=1)  # a telegram that was sent so shortly before it may not be in it

_BY_TOWN = "(市町村等)"
_TITLE = re.compile("Title>[^<]*集約通報".encode())
_SENT_AT = re.compile(rb"DateTime>([^<]+)<")


class Listed(NamedTuple):
    notice: Notice
    issued_at: datetime | None  # of the office's latest telegram on this hazard


@dataclass(frozen=True, eq=False)
class SnapshotBody:
    listed: Mapping[Place, tuple[Listed, ...]]  # empty for a town that has no warning

    @property
    def places(self) -> list[Place]:
        return list(self.listed)


def read_body(body: Node) -> SnapshotBody:
    """A town that cannot be read is left out, so that its warnings do not end by omission."""
    listed: dict[Place, tuple[Listed, ...]] = {}
    unreadable = set()
    for item in (item for each in body if _is_by_town(each) for item in each.iterfind("Item")):
        for area in item.iterfind("Area"):
            place = nodes.place(area, AreaType.TOWN)
            if (kinds := _kinds(item)) is None:
                unreadable.add(place)
            else:
                listed[place] = (*listed.get(place, ()), *kinds)
    return SnapshotBody({place: each for place, each in listed.items() if place not in unreadable})


def _kinds(item: Node) -> list[Listed] | None:
    found = []
    for kind in (kinds := item.findall("Kind")):
        notes = tuple(nodes.texts(kind, "Addition/Note"))
        notice = Notice(nodes.text(kind, "Name"), nodes.text(kind, "Status"), notes=notes)
        if notice.name and notice.names_a_hazard:
            found.append(Listed(notice, nodes.optional_time(kind, "DateTime")))
        elif notice.in_force:
            return None
    return found if kinds else None


def _is_by_town(node: Node) -> bool:
    return _BY_TOWN in nodes.plain(node.get("type", ""))


def known_until(snapshot: Telegram[Any]) -> datetime:
    """It takes account of every telegram that was sent before this time."""
    return min(snapshot.issued_at, snapshot.sent_at) - LAG


def time_of(start: bytes) -> float | None:
    """When a snapshot was sent, by its first bytes; 0 if they do not say. None for other files."""
    if not _TITLE.search(start, 0, 2000):
        return None
    if found := _SENT_AT.search(start, 0, 2000):
        with suppress(BroadcastError):
            return nodes.time(found[1].decode(errors="replace").strip()).timestamp()
    return 0


def excerpt(raw: bytes, areas: Sequence[Place]) -> bytes:
    """The same telegram, with only these areas' towns and only what is read of them."""
    report = parse_xml(raw, MAX_BYTES)
    body = report.find("{*}Body")
    by_town = [each for each in (() if body is None else body) if _is_by_town(each)]
    if body is None or not by_town:
        raise BroadcastError(msg("It lists no town. Fetch or save it again."))
    prefectures = {area.code[:2] for area in areas if area.type in TYPE.areas}
    items: list[tuple[Place, Node]] = []
    for item in (item for warning in by_town for item in warning):
        if (code := nodes.text(item, "{*}Area/{*}Code"))[:2] in prefectures:
            items.append((Place(AreaType.TOWN, code, nodes.text(item, "{*}Area/{*}Name")), item))
    wanted = set(own(areas, (place for place, _ in items)))
    # Taking the rest out of the tree would take much longer than copying a few nodes.
    small = _empty(report)
    small.extend(_copy(each) for each in report.iterfind("{*}Control"))
    for head in report.iterfind("{*}Head"):
        small.append(_copy(head, without="Information"))
    warning = _empty(by_town[0])
    warning.extend(_copy(item, without="Property") for place, item in items if place in wanted)
    small.append(_empty(body))
    small[-1].append(warning)
    return etree.tostring(small, encoding="UTF-8", xml_declaration=True)


def _empty(like: Node) -> Node:
    namespaces: Any = {None: etree.QName(like).namespace}
    node = etree.Element(like.tag, nsmap=namespaces)
    for name, value in like.items():
        node.set(name, value)
    return node


def _copy(node: Node, without: str = "") -> Node:
    copy = _empty(node)
    copy.text = node.text
    copy.extend(_copy(each, without) for each in node if etree.QName(each).localname != without)
    return copy

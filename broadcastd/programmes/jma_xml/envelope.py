"""What every telegram has in its Control and Head: drills, order, correction and withdrawal."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from typing import Generic, Protocol, TypeVar

from lxml import etree

from broadcastd.errors import BroadcastError
from broadcastd.messages import msg
from broadcastd.programmes.jma_xml import nodes
from broadcastd.programmes.jma_xml.areas import AreaType, Place
from broadcastd.programmes.jma_xml.nodes import Node
from broadcastd.programmes.kind import OtherType

MAX_BYTES = 4 * 2**20  # the largest earthquakes list thousands of stations in about 1 MB
NAMESPACE = "http://xml.kishou.go.jp/jmaxml1/"

_ACTIONS = ("発表", "訂正", "取消")  # of telegrams sent in one second, the later here wins


@dataclass(frozen=True, eq=False)
class TelegramType:
    """What is fetched and kept follows from these declarations."""

    code: str  # VPWW55. A telegram does not hold it, but its file name does
    title: str  # a pattern for Control/Title
    feeds: tuple[str, ...]
    areas: tuple[AreaType, ...]  # a station needs one of these for it to be of any use
    called: str  # in an opening: 天気予報
    precedence: int  # when several types are read together, the lowest names the whole
    programmes: tuple[str, ...] = ()  # the slots that use it
    leads: str | None = None  # the programme that is named after it
    breaks_in: bool = False
    is_local: bool = False  # each prefecture's office sends its own
    restates: bool = True  # a later one from the same office makes an earlier one needless
    is_national: bool = False  # those of the whole country come, and few concern a station
    is_feed_certain: bool = True  # if not, all the feeds are watched for it
    useful_for: timedelta = timedelta(days=2)  # after this it is not fetched


class Body(Protocol):
    @property
    def places(self) -> Sequence[Place]: ...


B = TypeVar("B", bound=Body, covariant=True)


@dataclass(frozen=True, eq=False)
class Telegram(Generic[B]):
    """All times are in JST."""

    type: TelegramType
    title: str
    sent_at: datetime  # Control/DateTime, to the second: telegrams are ordered by it
    issued_at: datetime  # ReportDateTime, the time that is spoken
    target_at: datetime | None  # in 震度速報, when the shaking was detected
    expires_at: datetime | None
    status: str  # 通常, 訓練 or 試験
    action: str  # 発表, 訂正 or 取消
    events: tuple[str, ...]
    office: str
    issuer: str
    headline: str
    text: str  # Body/Text, where a withdrawal explains itself
    body: B
    problems: tuple[str, ...]
    digest: bytes

    @property
    def drill(self) -> bool:
        return self.status != "通常"

    @property
    def corrects(self) -> bool:
        return self.action == "訂正"

    @property
    def withdraws(self) -> bool:
        return self.action == "取消"

    @cached_property
    def places(self) -> tuple[Place, ...]:
        return tuple(dict.fromkeys(self.body.places))

    @cached_property
    def order(self) -> tuple[object, ...]:
        """By its own time. The rest only makes the order of a tie the same every time."""
        action = _ACTIONS.index(self.action) if self.action in _ACTIONS else 0
        return self.sent_at, action, self.issued_at, self.digest

    def is_withdrawal_of(self, earlier: "Telegram[Body]") -> bool:
        """Nothing older comes back in its place: that was replaced when the withdrawn one came."""
        if not self.withdraws or self.type is not earlier.type or self.order <= earlier.order:
            return False
        if self.events or earlier.events:
            return not set(self.events).isdisjoint(earlier.events)
        if self.places:
            return not set(self.places).isdisjoint(earlier.places)
        return self.office == earlier.office


def open_report(raw: bytes, max_bytes: int = MAX_BYTES) -> Node:
    """The tree, with its namespaces taken off: each name has one meaning where it stands."""
    root = parse_xml(raw, max_bytes)
    for node in root.iter():
        node.tag = node.tag.rpartition("}")[2]
    return root


def parse_xml(raw: bytes, max_bytes: int) -> Node:
    if len(raw) > max_bytes:
        raise BroadcastError(
            msg(
                "It is larger than {max_bytes} MB, which no telegram is.",
                max_bytes=max_bytes // 2**20,
            )
        )
    parser = etree.XMLParser(
        resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True
    )
    try:
        root = etree.fromstring(raw.lstrip(), parser)
    except etree.XMLSyntaxError as error:
        raise BroadcastError(
            msg(
                "It is not well-formed XML ({cause}). Fetch or save the telegram again.",
                cause=error.msg,
            )
        ) from error
    if root.getroottree().docinfo.doctype:  # type: ignore[union-attr]
        raise BroadcastError(msg("It has a document type declaration, which no telegram has."))
    if root.tag != f"{{{NAMESPACE}}}Report":
        raise OtherType(msg("It is XML, but not a telegram of the agency. Give a telegram."))
    return root


def read_telegram(
    raw: bytes, report: Node, type: TelegramType, read_body: Callable[[Node, list[str]], B]
) -> Telegram[B]:
    """`read_body` adds to the list what is written and will not be spoken as written."""
    status = nodes.required(report, "Control/Status")
    action = nodes.required(report, "Head/InfoType")
    body = report.find("Body")
    if body is None:
        raise BroadcastError(msg("The telegram has no Body. Fetch or save it again."))
    problems: list[str] = []
    if status not in ("通常", "訓練", "試験"):
        problems.append(
            msg("The status {status!r} is not known, so it counts as a drill.", status=status[:20])
        )
    return Telegram(
        type=type,
        title=nodes.text(report, "Head/Title"),
        sent_at=nodes.time(nodes.required(report, "Control/DateTime")),
        issued_at=nodes.time(nodes.required(report, "Head/ReportDateTime")),
        target_at=nodes.optional_time(report, "Head/TargetDateTime"),
        expires_at=nodes.optional_time(report, "Head/ValidDateTime"),
        status=status,
        action=action,
        events=tuple(nodes.text(report, "Head/EventID").split()),
        office=nodes.text(report, "Control/EditorialOffice"),
        issuer=nodes.text(report, "Control/PublishingOffice") or "気象庁",
        headline=nodes.text(report, "Head/Headline/Text"),
        text=nodes.prose(body, "Text"),
        body=read_body(body, problems),
        problems=tuple(problems),
        digest=hashlib.sha256(raw).digest(),
    )

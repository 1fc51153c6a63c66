"""One folder for each kind of programme: from bytes to a Script. Knows no audio.

This module is the list of kinds. A kind is imported only when it is first asked for.
"""

import importlib
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from datetime import datetime

    from broadcastd.japanese.names import Names
    from broadcastd.programmes.bulletins import BulletinFeed
    from broadcastd.programmes.kind import Occasion, ProgrammeKind
    from broadcastd.programmes.subscription import BreakInPart, Documents, Subscription

# Each kind, with the programmes that a slot can ask of it. The kind "a-b" is `KIND` in a_b/kind.py.
KINDS: dict[str, tuple[str, ...]] = {
    "weather-report": ("weather-report",),
    "jma-xml": ("forecast", "marine", "warnings", "week", "typhoon"),
    "notices": ("notices",),
    "text": (),
}
PROGRAMMES = {programme: kind for kind, programmes in KINDS.items() for programme in programmes}
DEFAULT_KIND = DEFAULT_PROGRAMME = "weather-report"  # what [feed] holds
TELEGRAM_KIND = "jma-xml"  # what [jma] holds
TEXT_KIND = "text"  # what a spoken credit is
NOTICE_KIND = "notices"  # what `ctl notice` is given


def kind_named(name: str) -> "ProgrammeKind[Any]":
    module = importlib.import_module(f"{__name__}.{name.replace('-', '_')}.kind")
    kind: ProgrammeKind[Any] = module.KIND
    return kind


def kind_for(programme: str) -> "ProgrammeKind[Any]":
    return kind_named(PROGRAMMES[programme])


def subscribe(
    areas: Sequence[str],
    programmes: Iterable[str] = (),
    only_named: bool = False,
    leave_out: Iterable[str] = (),
) -> "Subscription":
    """Raises BroadcastError, with the candidates, for an area that is unknown or ambiguous."""
    return _subscription(tuple(areas), tuple(programmes), only_named, tuple(leave_out))


@lru_cache(maxsize=16)  # the settings ask for it at every tick
def _subscription(
    areas: tuple[str, ...],
    programmes: tuple[str, ...],
    only_named: bool,
    leave_out: tuple[str, ...],
) -> "Subscription":
    from broadcastd.programmes.jma_xml.subscription import TelegramSubscription

    return TelegramSubscription(areas, programmes, only_named, leave_out)


def names_for(areas: Sequence[str]) -> "Names":
    """For free text: the agency's names, and the districts of the towns among these areas."""
    from broadcastd.programmes.jma_xml.areas.spoken_names import spoken_names

    return spoken_names(tuple(areas))


def districts_for(areas: Sequence[str]) -> dict[str, list[tuple[str, str]]]:
    """The towns among these areas, each with its districts and their kana."""
    from broadcastd.programmes.jma_xml.areas.districts import districts_by_town

    return districts_by_town(areas)


def towns_among(areas: Sequence[str]) -> list[str]:
    """Their names. A ward or a part of a town stands for the town."""
    from broadcastd.programmes.jma_xml.areas.spoken_names import town_names

    return town_names(tuple(areas))


def preview_break_in(telegrams: "Documents", occasion: "Occasion") -> "Sequence[BreakInPart]":
    """The words with which they would break in, in order. Raises BroadcastError if none."""
    from broadcastd.programmes.jma_xml.preview import preview

    return preview(telegrams, occasion)


def bulletin_feed(address: str) -> "BulletinFeed":
    from broadcastd.programmes.weather_report.kind import WeatherReportFeed

    return WeatherReportFeed(address)


def refuse_future(issued_at: "datetime", now: "datetime") -> None:
    """Raises BroadcastError if a bulletin of that time cannot have been issued yet."""
    from broadcastd.programmes.weather_report import feed

    feed.refuse_future(issued_at, now)


def recognise(*samples: bytes) -> "ProgrammeKind[Any]":
    """The first kind that knows any of them. Failing that the default, which says what is wrong."""
    knowing = (kind for kind in map(kind_named, KINDS) if any(map(kind.recognises, samples)))
    return next(knowing, None) or kind_named(DEFAULT_KIND)

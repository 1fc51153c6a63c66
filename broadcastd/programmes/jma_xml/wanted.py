"""Which telegrams a station needs to fetch, and for how long it needs to keep them."""

import re
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta

from broadcastd.programmes.jma_xml.areas import AreaType, Place, resolve, surroundings
from broadcastd.programmes.jma_xml.model import Subject, Telegram
from broadcastd.programmes.jma_xml.state import Situation
from broadcastd.programmes.jma_xml.telegram import SUBJECTS, type_of
from broadcastd.programmes.kind import Document

KEPT_FOR = timedelta(days=2)
LAST_WARNING_KEPT_FOR = timedelta(days=30)  # an advisory can stand for weeks with no telegram

_FEEDS = {
    Subject.FORECAST: ("regular",),
    Subject.OVERVIEW: ("regular",),
    Subject.WARNING: ("extra",),
    Subject.EARTHQUAKE: ("eqvol",),
    Subject.TSUNAMI: ("eqvol",),
    Subject.MARINE_FORECAST: ("other", "regular"),  # which of the two is unconfirmed
    Subject.MARINE_WARNING: ("other", "extra"),
}
_FILE_NAME = re.compile(r"_(?P<type>[A-Z]{4}\d\d)_(?P<office>\d{6})\.xml$")


class TelegramSubscription:
    def __init__(self, areas: Sequence[str], programmes: Iterable[str]) -> None:
        self.areas = resolve(areas)
        self._programmes = set(programmes)
        self._types = {area.type for area in self.areas}
        land = [area for area in self.areas if area.type in (AreaType.TOWN, AreaType.REGION)]
        self._offices = {_office(each.code) for area in land for each in _regions(area)}
        wanted = {
            Subject.FORECAST: land and "forecast" in self._programmes,
            Subject.OVERVIEW: land and "forecast" in self._programmes,
            Subject.WARNING: land,
            Subject.EARTHQUAKE: land or AreaType.QUAKE in self._types,
            Subject.TSUNAMI: AreaType.COAST in self._types,
            Subject.MARINE_FORECAST: AreaType.SEA in self._types and "marine" in self._programmes,
            Subject.MARINE_WARNING: AreaType.SEA in self._types,
        }
        self.subjects = {subject for subject, is_wanted in wanted.items() if is_wanted}
        self.feeds: Sequence[str] = sorted(
            {feed for subject in self.subjects for feed in _FEEDS[subject]}
        )

    def wants(self, title: str, url: str) -> bool:
        """Of an entry in a feed. If its address names no office, every office's is wanted."""
        named = _FILE_NAME.search(url)
        subject = SUBJECTS.get(named["type"] if named else type_of(title) or "")
        if subject not in self.subjects:
            return False
        local = subject in (Subject.FORECAST, Subject.OVERVIEW, Subject.WARNING)
        return not (local and named) or _office(named["office"]) in self._offices

    def concerns(self, document: Document[Telegram]) -> bool:
        """A tsunami telegram can lift a warning by not listing its coast, so each one counts."""
        telegram = document.content
        if telegram.subject not in self.subjects:
            return False
        if telegram.withdraws or telegram.subject is Subject.TSUNAMI or telegram.action == "訂正":
            return True
        return bool(Situation((telegram,), self.areas).own_places(telegram))

    def faults(self) -> list[str]:
        faults = []
        if "forecast" in self._programmes and Subject.FORECAST not in self.subjects:
            faults.append("A forecast needs a town or a forecast region in jma.areas.")
        if "marine" in self._programmes and AreaType.SEA not in self._types:
            faults.append("A marine forecast needs a sea in jma.areas, such as 関東海域北部.")
        return faults

    def gaps(self) -> list[str]:
        gaps = []
        if AreaType.COAST not in self._types:
            gaps.append("jma.areas names no coast, so no tsunami warning will break in.")
        if not self._types & {AreaType.QUAKE, AreaType.REGION}:
            gaps.append(
                "jma.areas names no earthquake region, so an earthquake breaks in only when the "
                "intensities of towns are issued, some minutes after the first report."
            )
        return gaps


def still_needed(held: Iterable[Telegram], now: datetime) -> set[Telegram]:
    """The recent ones, and each office's last of each type of weather warning."""
    ordered = sorted(held, key=lambda each: each.order)
    warnings = (each for each in ordered if each.subject is Subject.WARNING)
    last = {(t.type, t.drill, t.office, *t.places[:1]): t for t in warnings}.values()
    return {each for each in ordered if now - each.sent_at < KEPT_FOR} | {
        each for each in last if now - each.sent_at < LAST_WARNING_KEPT_FOR
    }


def _regions(area: Place) -> list[Place]:
    return [each for each in surroundings(area) if each.type is AreaType.REGION]


def _office(code: str) -> str:
    """Hokkaido and Okinawa have several offices, which the third digit tells apart."""
    return code[:3] if code[:2] in ("01", "47") else code[:2]

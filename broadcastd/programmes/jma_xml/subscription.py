"""Which telegrams a station fetches and keeps, and the alerts that they give it.

The agency's documents that we have do not say which feed carries most hazards. For those, all four
feeds are watched. The feeds of typhoons, heat and ash are not documented either, and are assumed.
"""

import re
from collections.abc import Collection, Hashable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Any, Self

from broadcastd.alerts.model import Alert, Call, Nature, Words
from broadcastd.messages import msg
from broadcastd.programmes.jma_xml.areas import (
    AreaType,
    Place,
    brought_by,
    spoken_for,
    surroundings,
)
from broadcastd.programmes.jma_xml.envelope import Telegram, TelegramType
from broadcastd.programmes.jma_xml.practice import practice_telegrams
from broadcastd.programmes.jma_xml.product import KEPT_FOR, Areas, Product
from broadcastd.programmes.jma_xml.products import (
    PRODUCT_OF,
    PRODUCTS,
    TYPES,
    by_product,
    is_unknown,
    parse,
    snapshot,
    type_of,
)
from broadcastd.programmes.jma_xml.script.draft import PART
from broadcastd.programmes.jma_xml.situations import (
    Situations,
    Telegrams,
    fit_to_air,
    is_premature,
    situations_of,
)
from broadcastd.programmes.kind import Document, Occasion
from broadcastd.programmes.subscription import Findings, Hazards, Thresholds
from broadcastd.script.model import ANNOUNCEMENT
from broadcastd.script.statements import Passage, quote, say
from broadcastd.sources import Want

UNREAD = (msg("earthquake early warnings"),)
FEEDS = ("eqvol", "extra", "other", "regular")
EVENTS_OFFERED_FOR = timedelta(hours=24)  # no policy airs an older one, but for a correction

SHARED_FOR = timedelta(hours=1)

_UNKNOWN_SECONDS = 3600
_UNFORESEEN = quote("この文は、録音されていません。")  # a trial with this loads the speech model
_FILE_NAME = re.compile(r"_(?P<type>[A-Z]{4}\d\d)_(?P<office>\d{6})\.xml$")
_IS_REAL = re.compile(r"Status>\s*通常\s*<".encode())
_CONTROL = re.compile(rb"<Control>\s*<Title>([^<&]+)</Title>\s*<DateTime>([^<]+)</DateTime>")


class TelegramSubscription:
    def __init__(
        self,
        areas: Sequence[str],
        programmes: Iterable[str],
        only_named: bool,
        leave_out: Collection[str] = (),
    ) -> None:
        self._areas, self._programmes = Areas.of(areas, only_named), set(programmes)
        self.places, self.brought = self._areas.all, self._areas.brought
        self._area_types = {area.type for area in self.places}
        self._offices = {_office(each.code) for area in self.places for each in _regions(area)}
        self._types = {
            type
            for type in PRODUCT_OF
            if self._area_types.intersection(type.areas)
            and PRODUCT_OF[type].leave_out_as not in leave_out
            and (type.breaks_in or self._programmes.intersection(type.programmes))
        }
        watched = (type.feeds if type.is_feed_certain else FEEDS for type in self._types)
        self.feeds: Sequence[str] = sorted({feed for feeds in watched for feed in feeds})
        self.type_codes = sorted(type.code for type in self._types)
        self.snapshot_feed = snapshot.FEED if snapshot.TYPE in self._types else None

    def feeds_of(self, programme: str) -> set[str]:
        return {feed for type in self._types if programme in type.programmes for feed in type.feeds}

    def wants(self, title: str, url: str, author: str) -> Want | None:
        """If its address names no office, every office's is wanted."""
        named = _FILE_NAME.search(url)
        type = (named and TYPES.get(named["type"])) or type_of(title)
        if type is None:
            is_ours = named and _office(named["office"]) in self._offices
            return Want(None, _UNKNOWN_SECONDS) if is_ours and is_unknown(title) else None
        if type not in self._types:
            return None
        if type is snapshot.TYPE:
            return Want(is_offered=True)
        if type.is_local and named and _office(named["office"]) not in self._offices:
            return None
        series = f"{type.code} {named['office'] if named and type.is_local else ''} {author}"
        return Want(series if type.restates else None, type.useful_for.total_seconds())

    def snapshot_time(self, start: bytes) -> float | None:
        return snapshot.time_of(start)

    def own_part(self, raw: bytes) -> bytes:
        return raw if snapshot.time_of(raw) is None else snapshot.excerpt(raw, self.places)

    def supersedes(self, raw: bytes) -> bool:
        return _IS_REAL.search(raw, 0, 2000) is not None

    def may_concern(self, raw: bytes, now: datetime | None) -> bool:
        if found := _CONTROL.search(raw, 0, 2000):
            with suppress(ValueError, TypeError):
                type, sent_at = (
                    type_of(found[1].decode()),
                    datetime.fromisoformat(found[2].decode()),
                )
                if type is None:
                    return self.unknown_in(raw, now) is not None
                return type in self._types and _is_useful(type, sent_at, now)
        return True

    def feeds_that_send(self, start: bytes) -> Sequence[str]:
        found = _CONTROL.search(start, 0, 2000)
        type = found and type_of(found[1].decode(errors="replace"))
        return type.feeds if type else FEEDS

    def unknown_in(self, raw: bytes, now: datetime | None) -> str | None:
        found = _CONTROL.search(raw, 0, 2000)
        title = found[1].decode(errors="replace") if found else ""
        if not found or type_of(title) or not is_unknown(title) or not self.supersedes(raw):
            return None
        with suppress(ValueError, TypeError):
            if now and now - datetime.fromisoformat(found[2].decode()) > KEPT_FOR:
                return None
        towns = (town for area in self._areas.named for town in spoken_for(area))
        codes = {code for town in towns for code in (town.code, f"{town.code[:5]}00")}
        return title[:60] if any(f"Code>{code}<".encode() in raw for code in codes) else None

    def concerns(self, document: Document[Telegram[Any]]) -> bool:
        telegram = document.content
        is_wanted = telegram.type in self._types
        return is_wanted and PRODUCT_OF[telegram.type].concerns(telegram, self._areas)

    def still_needed(self, held: Telegrams, now: datetime) -> tuple[Document[Any], ...]:
        kept = (each for each in held if not each.content.type.is_national or self.concerns(each))
        grouped = by_product(document.content for document in kept)
        needed = {each for product, own in grouped for each in product.still_needed(own, now)}
        return tuple(document for document in held if document.content in needed)

    def worth_sharing(self, held: Telegrams, now: datetime) -> Telegrams:
        """The recent ones, and before those the last of each series."""
        chosen: dict[Hashable, Document[Telegram[Any]]] = {}
        for document in sorted(held, key=lambda each: each.content.order, reverse=True):
            telegram = document.content
            if not telegram.type.breaks_in or telegram.drill or is_premature(telegram, now):
                continue
            if now - telegram.sent_at < SHARED_FOR:
                chosen[document.digest] = document
            elif telegram.type.restates or telegram.type.programmes:  # it can stand for long
                chosen.setdefault((telegram.type, telegram.office, telegram.events), document)
        return list(chosen.values())

    def is_premature(self, document: Document[Telegram[Any]], now: datetime) -> bool:
        return is_premature(document.content, now)

    def alerts(self, held: Telegrams, occasion: Occasion, thresholds: Thresholds) -> Findings:
        situations = situations_of(fit_to_air(held, occasion), self._areas, occasion)
        alerts, errors = alerts_in(situations, thresholds)
        now, oldest = occasion.now.timestamp(), (occasion.now - EVENTS_OFFERED_FOR).timestamp()
        offered = (
            alert
            for alert in alerts
            if alert.is_correction or alert.version > oldest or alert.is_news(now)
        )
        return Findings(tuple(offered), errors)

    def ready_made(self) -> Sequence[Passage]:
        return [passage for product in self._heard() for passage in product.ready_made]

    def trial_call(self, now: datetime) -> Passage:
        telegrams = [parse(raw) for raw in practice_telegrams(now).values()]
        situations = situations_of(telegrams, Areas(()), Occasion(now))
        words = alerts_in(situations, Thresholds()).alerts[-1].words
        call = type(words).call([words], now.timestamp(), now.timestamp()).passage
        return replace(call, statements=(*call.statements, _UNFORESEEN))

    def test_alert(self, at: datetime) -> Alert:
        seconds, name = at.timestamp(), "試験放送"
        return Alert(
            name, at.isoformat(), seconds, Nature.OWN, 0, _TestWords(), name, "", seconds, seconds
        )

    def faults(self) -> list[str]:
        made = {type.leads for type in self._types}
        advice = {
            "forecast": msg("A forecast needs a town or a forecast region in jma.areas."),
            "week": msg("A forecast needs a town or a forecast region in jma.areas."),
            "marine": msg("A marine forecast needs a sea in jma.areas, such as 関東海域北部."),
        }
        return [text for name, text in advice.items() if name in self._programmes - made]

    def hazards(self) -> Hazards:
        heard = [product.hazards for product in self._heard()]
        unheard = [each.hazards for each in PRODUCTS if each.hazards and each.hazards not in heard]
        return Hazards(heard, unheard, list(UNREAD))

    def gaps(self) -> list[str]:
        """An inland town has no coast, and that is no gap."""
        possible = {area.type for area in Areas.bringing(self._areas.named).all}
        gaps = []
        if AreaType.COAST in possible - self._area_types:
            gaps.append(msg("jma.areas names no coast, so no tsunami warning will break in."))
        if AreaType.QUAKE in possible - self._area_types:
            gaps.append(
                msg(
                    "jma.areas names no earthquake region, so an earthquake breaks in only when "
                    "the intensities of towns are issued, some minutes after the first report."
                )
            )
        return gaps

    def _heard(self) -> list[Product[Any, Any]]:
        return [each for each in PRODUCTS if each.hazards and self._types.intersection(each.types)]


def alerts_in(situations: Situations, thresholds: Thresholds) -> Findings:
    """A fault costs only the alert that meets it, or at worst its own product's."""
    alerts: list[Alert | None] = []
    errors = []
    for product, situation in situations.items():
        states: Sequence[object] = ()
        try:
            states = product.states(situation)
        except Exception as error:
            errors.append(error)
        for state in states:
            try:
                alerts.append(product.alert(state, situation, thresholds))
            except Exception as error:
                errors.append(error)
    # A call that is too short for every place names those that come first in the settings.
    named = next(iter(situations.values())).areas.named
    order = list(dict.fromkeys(each.name for area in named for each in (area, *brought_by(area))))
    place = {name: number for number, name in enumerate(order)}
    ordered = sorted(
        filter(None, alerts),
        key=lambda each: (-each.rank, place.get(each.area, len(place)), -each.since, each.subject),
    )
    return Findings(tuple(ordered), tuple(errors))


@dataclass(frozen=True)
class _TestWords(Words):
    @property
    def group(self) -> Hashable:
        return self

    @classmethod
    def call(cls, together: Sequence[Self], now: float, as_of: float | None) -> Call:
        statements = say("test_opening"), say("test_body"), say("test_closing")
        return Call(Passage(PART, ANNOUNCEMENT, statements, is_warning=False))


def _is_useful(type: TelegramType, sent_at: datetime, now: datetime | None) -> bool:
    return now is None or now - sent_at < max(type.useful_for, timedelta(days=2))


def _regions(area: Place) -> list[Place]:
    is_land = area.type in (AreaType.TOWN, AreaType.REGION)
    return [each for each in surroundings(area) if is_land and each.type is AreaType.REGION]


def _office(code: str) -> str:
    """Hokkaido and Okinawa have several offices, which the third digit tells apart."""
    return code[:3] if code[:2] in ("01", "47") else code[:2]

"""From the documents held and the occasion to each product's view of them."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from broadcastd.programmes.jma_xml.envelope import Telegram
from broadcastd.programmes.jma_xml.product import NEVER, Areas, Product, Situation
from broadcastd.programmes.jma_xml.products import PRODUCT_OF, by_product
from broadcastd.programmes.jma_xml.script.draft import Calendar
from broadcastd.programmes.kind import Document, Occasion

# A telegram from the future most likely means that our clock is behind, or in the wrong zone.
# But one that is dated further ahead than this would hide every true one for too long.
CLOCK_LEEWAY = timedelta(hours=24)

Telegrams = Sequence[Document[Telegram[Any]]]
Situations = dict[Product[Any, Any], Situation[Any]]


def is_premature(telegram: Telegram[Any], now: datetime) -> bool:
    return telegram.sent_at > now + CLOCK_LEEWAY


def fit_to_air(documents: Telegrams, occasion: Occasion) -> list[Telegram[Any]]:
    now = max(occasion.now, occasion.agency_now or occasion.now)
    return [
        each.content
        for each in documents
        if each.practice == occasion.rehearsal
        and not is_premature(each.content, now)
        and PRODUCT_OF[each.content.type].leave_out_as not in occasion.leave_out
    ]


def situations_to_read(documents: Telegrams, occasion: Occasion) -> Situations:
    """A slot takes only what is fit to air. A reading takes drills too, if there is no other."""
    if occasion.programme:
        areas = Areas.of(occasion.areas, occasion.only_named)
        return situations_of(fit_to_air(documents, occasion), areas, occasion)
    everything = [document.content for document in documents]
    telegrams = [each for each in everything if not each.drill] or everything
    by_then = [each for each in telegrams if each.issued_at.date() <= occasion.now.date()]
    telegrams = by_then or telegrams
    listed = {place for each in telegrams for place in each.places}
    return situations_of(telegrams, Areas.of(occasion.areas, occasion.only_named, listed), occasion)


def situations_of(
    telegrams: Sequence[Telegram[Any]], areas: Areas, occasion: Occasion
) -> Situations:
    now, programme = occasion.now, occasion.programme
    calendar = Calendar.between(now, max(now, occasion.until or now))
    used = (each for each in telegrams if not programme or programme in each.type.programmes)
    situations = {
        product: Situation(
            own, areas, now, calendar, programme, occasion.coverage, knots=occasion.knots
        )
        for product, own in by_product(used)
    }
    comfort_from, ended_at = _tsunami_in(situations)
    return {
        product: replace(each, comfort_from=comfort_from, tsunami_ended_at=ended_at)
        for product, each in situations.items()
    }


def _tsunami_in(situations: Situations) -> tuple[datetime, datetime | None]:
    """An earthquake's report speaks of tsunamis too, and must not contradict their telegrams."""
    try:
        comfort_from = max(product.comfort_from(each) for product, each in situations.items())
        ends = (product.tsunami_ended_at(each) for product, each in situations.items())
        return comfort_from, next(filter(None, ends), None)
    except Exception:  # that product's own alerts meet the fault too, and report it
        return NEVER, None

"""A whole programme: its opening, each product's section, and its closing."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any

from broadcastd.programmes.jma_xml.areas import Place
from broadcastd.programmes.jma_xml.envelope import Telegram, TelegramType
from broadcastd.programmes.jma_xml.product import Product, Section, Situation
from broadcastd.programmes.jma_xml.products import PRODUCT_OF
from broadcastd.programmes.jma_xml.script.draft import (
    PART,
    DraftItem,
    announcement,
    drill_notice,
    items_of,
    named,
)
from broadcastd.programmes.jma_xml.situations import Situations
from broadcastd.script.model import ANNOUNCEMENT, Script
from broadcastd.script.repertoire import Repertoire
from broadcastd.script.statements import say, sentences_of

OLD = timedelta(hours=24)
MOST_NAMED = 3  # of the station's areas, in the opening


def leading_type(programme: str) -> TelegramType:
    return next(type for type in PRODUCT_OF if type.leads == programme)


@dataclass(frozen=True)
class Composition:
    situations: Situations

    @cached_property
    def _common(self) -> Situation[Any]:
        """For what all the situations share: the time, the programme and the areas."""
        return next(iter(self.situations.values()))

    @cached_property
    def _sections(self) -> dict[Product[Any, Any], Section]:
        return {product: product.write(each) for product, each in self.situations.items()}

    @cached_property
    def sources(self) -> list[Telegram[Any]]:
        """All that is needed to compose this again, oldest first."""
        used: set[Telegram[Any]] = set()
        for product, situation in self.situations.items():
            own = self._sections[product].sources
            used.update(own, filter(None, map(situation.withdrawal_of, own)))
            if not situation.programme:
                used.update(each for each in situation.telegrams if each.withdraws)
        return sorted(used, key=lambda each: each.order)

    @property
    def can_be_made(self) -> bool:
        """A programme that is named after a forecast needs one."""
        programme = self._common.programme
        if programme and not leading_type(programme).breaks_in:
            is_enough = any(section.is_enough for section in self._sections.values())
            return is_enough or self.valid_until is not None
        return bool(self.sources)

    @property
    def valid_until(self) -> datetime | None:
        ends = (each.forecasts_until for each in self._sections.values())
        return min(filter(None, ends), default=None)

    @property
    def freshness(self) -> str:
        common = self._common
        newest = max((telegram.issued_at for telegram in self.sources), default=common.now)
        if common.now >= (self.valid_until or newest + OLD) and not common.programme:
            return "lapsed"
        return "today" if newest.date() == common.calendar.today else "dated"

    def draft(self) -> list[DraftItem]:
        return [
            self._opening(),
            *self._as_of(),
            *self._withdrawals(),
            *(item for section in self._sections.values() for item in section.items),
            announcement(*drill_notice(self.sources), say("closing")),
        ]

    def script(self, repertoire: Repertoire) -> Script:
        """A forecast is always a selection. Only a programme of warnings says that it was cut."""
        *items, closing = self.draft()
        abridged = replace(closing, statements=(say("abridged"), *closing.statements))
        return Script(
            items_of((*items, closing), repertoire),
            abridged_closing=None if self.valid_until else items_of([abridged], repertoire)[0],
            repeat_notice=sentences_of([say("repeat")], ANNOUNCEMENT, PART, repertoire)[0],
            issued_at=max((telegram.issued_at for telegram in self.sources), default=None),
            freshness=self.freshness,
            practice=any(telegram.drill for telegram in self.sources),
        )

    def _opening(self) -> DraftItem:
        programme, types = self._common.programme, (each.type for each in self.sources)
        type = leading_type(programme) if programme else min(types, key=lambda t: t.precedence)
        section, drill = self._sections[PRODUCT_OF[type]], drill_notice(self.sources)
        whose = [named(area) for area in section.about or self._areas_covered_by(type)]
        title = "title", type.called
        lapsed = []
        if self.freshness == "lapsed":
            lapsed.append(say("lapsed" if self.valid_until else "old"))
        opening = announcement(*drill, say("opening", *whose, title), *lapsed)
        if whose and section.names_no_town:
            return opening
        return replace(opening, short=(*drill, say("opening_in_short", title), *lapsed))

    def _areas_covered_by(self, type: TelegramType) -> list[Place]:
        """The station's areas that the programme is about, if they are few."""
        product, areas = PRODUCT_OF[type], self._common.areas
        telegrams = [each for each in self.sources if each.type.called == type.called]
        covered = {
            area.name: area
            for area in areas.named
            if any(product.speaks_of(telegram, area) for telegram in telegrams)
        }
        return list(covered.values()) if len(covered) <= MOST_NAMED else []

    def _as_of(self) -> Iterator[DraftItem]:
        """While a source is not current. If it never was, all we know is the telegrams' time."""
        newest = self.sources[-1].sent_at.timestamp() if self.sources else 0
        behind = (each for each in self._common.coverage.values() if not each.is_current)
        if as_of := min((each.known_until or newest for each in behind), default=None):
            yield announcement(*self._common.calendar.as_of(as_of))

    def _withdrawals(self) -> Iterator[DraftItem]:
        """Those whose telegram we do not hold, and so cannot word for ourselves."""
        calendar = self._common.calendar
        for telegram in () if self._common.programme else self.sources:
            product = PRODUCT_OF[telegram.type]
            if telegram.withdraws and telegram not in self._sections[product].sources:
                said = (*calendar.withdrawal(telegram), *calendar.source(telegram))
                yield DraftItem(product.section, said, essential=True, style_class="warning")


def apology(programme: str, repertoire: Repertoire) -> Script:
    statements = say("apology", ("title", leading_type(programme).called)), say("see_the_agency")
    return Script(items_of([announcement(*statements)], repertoire))

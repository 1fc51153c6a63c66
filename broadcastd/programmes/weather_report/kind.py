"""The weather report as a kind of programme."""

from collections.abc import Callable, Sequence
from datetime import datetime
from typing import Any

from broadcastd.errors import BroadcastError
from broadcastd.japanese.words import Phrase
from broadcastd.messages import msg
from broadcastd.programmes.kind import Description, Document, Material, Occasion, ProgrammeKind
from broadcastd.programmes.weather_report.bulletin.decoding import decode
from broadcastd.programmes.weather_report.bulletin.model import Bulletin
from broadcastd.programmes.weather_report.bulletin.parse import parse
from broadcastd.programmes.weather_report.bulletin.source import load_bulletin, practice_bulletin
from broadcastd.programmes.weather_report.feed import Feed
from broadcastd.programmes.weather_report.script.compose import (
    FORECAST_SPAN,
    apology,
    compose,
    freshness,
)
from broadcastd.programmes.weather_report.script.stock import (
    from_stock,
    in_template_node,
    stock_phrases,
)
from broadcastd.programmes.weather_report.script.usual import usual_phrases
from broadcastd.script.model import Script
from broadcastd.script.repertoire import Repertoire

Bulletins = Sequence[Document[Bulletin]]


class WeatherReport(ProgrammeKind[Bulletin]):
    name = "weather-report"
    has_chart = True

    def recognises(self, raw: bytes) -> bool:
        try:
            return bool(decode(raw))
        except BroadcastError:
            return False

    def parse(self, raw: bytes, *, by_hand: bool = False) -> Document[Bulletin]:
        return document_of(parse(decode(raw), by_hand=by_hand))

    def load(self, address: str) -> tuple[Document[Bulletin], ...]:
        return (document_of(load_bulletin(address)),)

    def select(self, held: Bulletins, occasion: Occasion) -> tuple[Document[Bulletin], ...]:
        """The newest; of two for one hour, the later in `held`, which corrects the other."""
        return tuple(sorted(held, key=lambda document: document.content.observed_at)[-1:])

    def wording_key(self, documents: Bulletins, occasion: Occasion) -> str:
        bulletin = documents[0].content
        return "practice" if bulletin.practice else freshness(bulletin.observed_at, occasion.now)

    def write(self, documents: Bulletins, occasion: Occasion, repertoire: Repertoire) -> Script:
        return compose(documents[0].content, repertoire, occasion.now)

    def fallback(self, occasion: Occasion, repertoire: Repertoire) -> Script:
        return apology(repertoire)

    def practice(self, now: datetime, areas: Sequence[str] = ()) -> tuple[Document[Bulletin], ...]:
        return (document_of(practice_bulletin()),)

    def material(
        self, repertoire: Repertoire, programmes: Sequence[str], areas: Sequence[str]
    ) -> Material:
        usual = usual_phrases(repertoire) if repertoire.has_wording else ()
        stock = [in_template_node(phrase) for phrase in stock_phrases(repertoire)]
        return Material(repertoire.grammar.unrolled(), stock, usual)

    def as_recorded(self, text: str, repertoire: Repertoire) -> tuple[Phrase, ...] | None:
        return from_stock(text, repertoire)

    def chart(self, document: Document[Bulletin], repertoire: Repertoire) -> dict[str, Any]:
        from broadcastd.programmes.weather_report.chart import require_matplotlib

        require_matplotlib()
        from broadcastd.programmes.weather_report.chart.drawing.sheet import WIDTH, draw_sheet
        from broadcastd.programmes.weather_report.chart.plotting import plot

        chart = plot(document.content, repertoire)
        sheet = draw_sheet(chart)
        items = [
            {"sentences": sentences, "outline": sheet.svg_outline(number)}
            for number, sentences in enumerate(chart.items)
        ]
        layout = {"width": WIDTH, "height": sheet.height, "items": items}
        return {"svg": sheet.render("svg").decode(), "layout": layout}

    def describe(self, documents: Bulletins) -> Description:
        bulletin = documents[0].content
        summary = msg(
            "{observed_at:%Y-%m-%d %H:%M} JST: {stations} places, {ships} ships, {sentences} "
            "sentences of fishery weather.",
            observed_at=bulletin.observed_at,
            stations=len(bulletin.stations),
            ships=len(bulletin.ships),
            sentences=len(bulletin.fishery),
        )
        return Description(summary, bulletin.as_json())


class WeatherReportFeed:
    def __init__(self, address: str) -> None:
        self.address, self._feed = address, Feed(address)

    async def look(
        self,
        now: datetime,
        held: Document[Bulletin] | None,
        expect: Callable[[Document[Bulletin]], None],
    ) -> tuple[Document[Bulletin] | None, str | None]:
        look = await self._feed.look(
            now, held.content if held else None, lambda new: expect(document_of(new))
        )
        return document_of(look.bulletin) if look.bulletin else None, look.fault


def document_of(bulletin: Bulletin) -> Document[Bulletin]:
    raw, problems = bulletin.text.encode(), tuple(map(str, bulletin.problems))
    lapses_at = None if bulletin.practice else bulletin.observed_at + FORECAST_SPAN
    return Document(raw, bulletin, bulletin.observed_at, bulletin.practice, problems, lapses_at)


KIND = WeatherReport()

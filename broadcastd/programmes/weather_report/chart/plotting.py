"""From a bulletin to everything on its chart."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from broadcastd.programmes.weather_report.bulletin.model import Bulletin, Ship, Station
from broadcastd.programmes.weather_report.chart.earth import Coordinates, gazetteer
from broadcastd.programmes.weather_report.chart.features import (
    Chart,
    Feature,
    FeatureKind,
    NamedSea,
    RowReport,
    Spot,
    positions,
)
from broadcastd.programmes.weather_report.chart.fishery import ItemReader
from broadcastd.programmes.weather_report.chart.terms import Terms, terms_of
from broadcastd.programmes.weather_report.script.compose import compose
from broadcastd.programmes.weather_report.script.topics import BulletinSection
from broadcastd.script.repertoire import Repertoire
from broadcastd.templates.grammar import Grammar
from broadcastd.templates.matching import NoMatch


def plot(bulletin: Bulletin, repertoire: Repertoire) -> Chart:
    """Every sentence of the bulletin gives a feature or is listed as unplotted."""
    rows = _rows(bulletin, repertoire)
    items: list[list[Feature | str]] = [
        [_report(row, sentence) or sentence] for row, sentence in rows
    ]
    items += [list(_fishery(item, repertoire.grammar)) for item in bulletin.items]
    found = [(number, each) for number, item in enumerate(items) for each in item]
    return Chart(
        bulletin.observed_at,
        items=(*((sentence,) for _, sentence in rows), *bulletin.items),
        features=tuple(replace(each, item=n) for n, each in found if isinstance(each, Feature)),
        unplotted=tuple(each for _, each in found if isinstance(each, str)),
        practice=bulletin.practice,
    )


def _fishery(sentences: Iterable[str], grammar: Grammar) -> Iterator[Feature | str]:
    reader = ItemReader()
    for sentence in sentences:
        try:
            terms = terms_of(sentence, grammar.match(sentence).values)
        except NoMatch:
            reader.skip_unmatched(sentence)
            yield sentence
            continue
        features = reader.read(terms)
        shown = {point for feature in features for point in positions(feature)}
        loose = [point for point in dict.fromkeys(terms.positions) if point not in shown]
        yield from features
        yield from (Spot(FeatureKind.POINT, sentence, point) for point in loose)
        if loose or not features or not (terms.positions or _all_seas_shown(terms, features)):
            yield sentence


def _all_seas_shown(terms: Terms, features: list[Feature]) -> bool:
    seas = {feature.name for feature in features if isinstance(feature, NamedSea)}
    return all(sea.text in seas for sea in terms.named("sea"))


def _rows(bulletin: Bulletin, repertoire: Repertoire) -> list[tuple[Station | Ship, str]]:
    """Each place and ship, with the sentence that is spoken for it."""
    script = compose(bulletin, repertoire, bulletin.observed_at)
    spoken = [
        s.text
        for s in script.sentences
        if s.section in (BulletinSection.PLACE, BulletinSection.SHIP)
    ]
    return list(zip([*bulletin.stations, *bulletin.ships], spoken, strict=True))


def _report(row: Station | Ship, sentence: str) -> RowReport | None:
    if isinstance(row, Station):
        kind, name = FeatureKind.STATION, row.substitute or row.name
        position = gazetteer().get(name)
    elif row.latitude is not None and row.longitude is not None:
        kind, name, position = (
            FeatureKind.SHIP,
            row.area or "",
            Coordinates(row.latitude, row.longitude),
        )
    else:
        return None
    if position is None:
        return None
    return RowReport(
        kind,
        sentence,
        position,
        name,
        wind_direction=row.wind_direction,
        wind_force=row.wind_force,
        calm=row.calm,
        weather=row.weather,
        pressure_hpa=row.pressure_hpa,
        temperature_c=row.temperature_c if isinstance(row, Station) else None,
        reported=row.reported if isinstance(row, Station) else True,
    )

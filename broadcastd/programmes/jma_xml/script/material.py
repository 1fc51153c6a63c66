"""What an announcer records for these programmes and a station's places."""

from collections.abc import Collection, Sequence
from functools import partial

from broadcastd.japanese.lexicon import Entry
from broadcastd.japanese.reading import read_words
from broadcastd.japanese.words import Phrase
from broadcastd.programmes.jma_xml import areas
from broadcastd.programmes.jma_xml.areas import AreaType, Place
from broadcastd.programmes.jma_xml.script.draft import PART
from broadcastd.programmes.kind import Material
from broadcastd.script.clarity import is_vital
from broadcastd.script.filling import words_read_as
from broadcastd.script.repertoire import Repertoire

# The files of templates that a station can do without, unless it has one of these programmes.
_NEEDED_BY = {
    "3-outlook": {"forecast", "marine", "week"},
    "4-land": {"forecast"},
    "5-sea": {"marine"},
    "8-heat": {"forecast"},
    "8-typhoon": {"typhoon"},
    "8-week": {"week"},
}


def material(repertoire: Repertoire, programmes: Sequence[str], own: Sequence[Place]) -> Material:
    part = repertoire.part(PART)
    spared = {file for file, users in _NEEDED_BY.items() if users.isdisjoint(programmes)}
    if any(area.type is AreaType.SEA for area in own):
        spared.discard("5-sea")  # its warnings can break in
    places = [place for area in own for place in areas.spoken_for(area)]
    names = {place.name: words_read_as(place.name, areas.reading(place) or "") for place in places}
    own_names = tuple(names)
    for office in (office for area in own for office in areas.offices(area)):
        names[office] = read_words(office, part.lexicon)
    if "forecast" in programmes:
        for region in (region for area in own for region in areas.forecast_regions(area)):
            names[region.name] = words_read_as(region.name, areas.reading(region) or "")
            for point in areas.temperature_points(region, own):
                names[point] = read_words(point, part.lexicon)
    if "week" in programmes:
        for area in own:
            for region in areas.surroundings(area)[1:]:
                names[region.name] = words_read_as(region.name, areas.reading(region) or "")
                for daily in areas.forecast_regions(region):
                    for point in areas.temperature_points(daily, ())[:1]:
                        names[point] = read_words(point, part.lexicon)
    entries = [Entry(name, words, 0) for name, words in names.items()]
    templates = part.grammar.with_words("place", entries).unrolled(without_files=spared)
    return Material(templates, is_vital=partial(_is_vital, own_names))


def _is_vital(own_names: Collection[str], phrase: Phrase) -> bool:
    return is_vital(phrase) or any(name in phrase.text for name in own_names)

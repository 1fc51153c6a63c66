import re

import pytest

from broadcastd.japanese.kana import MORA_PHONEMES, phonemes
from broadcastd.japanese.words import Phrase, Word
from broadcastd.programmes.weather_report.script.stock import stock_phrases
from broadcastd.voice.speakers.standin import StandIn
from tests.support.bulletins import TEXT, repertoire, script_of


def spoken(phrases):
    """The phonemes of the labels that Mei's voice is driven by; a whispered vowel is a capital."""
    sounds = [re.search(r"-(\w+)\+", label)[1] for label in StandIn().labels(phrases)]
    return [sound.lower() if sound in "AIUEO" else sound for sound in sounds[1:-1]]


def written(phrases):
    return [sound for phrase in phrases for sound in ("pau", *phonemes(phrase.kana))][1:]


def test_the_stand_in_speaks_exactly_our_kana_and_breaks():
    for sentence in script_of(TEXT).sentences:
        assert spoken(sentence.phrases) == written(sentence.phrases), sentence.text


def test_the_same_holds_for_every_stock_phrase_listed_name_and_mora():
    names = [e.words for names in repertoire().grammar.lists.values() for e in names.elements]
    syllables = [(Word("あ", f"ア{mora}タ"),) for mora in MORA_PHONEMES]
    for phrase in (*stock_phrases(repertoire()), *map(Phrase, names + syllables)):
        assert spoken([phrase]) == written([phrase]), phrase.text


@pytest.mark.parametrize("accent", [1, 2, 3])
def test_the_stand_in_is_given_our_accent(accent):
    labels = StandIn().labels([Phrase((Word("厳原", "イズハラ", accent),))])
    assert f"/F:4_{accent}#" in labels[1]

from dataclasses import replace
from random import Random

import numpy as np
import pytest

from broadcastd.dsp.join import EDGE
from broadcastd.programmes.weather_report.script.stock import stock_phrases
from broadcastd.script.repertoire import Repertoire
from broadcastd.synthesis.announcer import Announcer
from broadcastd.synthesis.engines.template import CompilationEngine, TemplateEngine
from broadcastd.templates.generation import random_sentences
from broadcastd.voice.places import FILE, NOWHERE, Origin, PlaceMap
from broadcastd.voice.store import Voice
from tests.support.bulletins import TEXT, script_of
from tests.support.joins import at_random, joins, origins

JOIN_LIMITS = np.array([0.5, 0.35, 0.7])  # shares of the mismatch of random units


@pytest.fixture(scope="module")
def voice(default_voice):
    return Voice.open(default_voice)


@pytest.fixture(scope="module")
def phrases(voice):
    drawn = random_sentences(Repertoire.load(voice.repertoire).grammar.unrolled(), Random(7))
    return [phrase for _ in range(15) for phrase in next(drawn)]


def test_every_word_comes_from_a_recording_of_that_word_in_that_node(voice, phrases):
    engine = TemplateEngine(voice)
    said = [(phrase.node, word.kana) for phrase in voice.said for word in phrase.words]
    for phrase in phrases:
        rows = engine.select(engine.candidates(phrase, "neutral"))
        assert [said[row] for row in rows] == [(phrase.node, word.kana) for word in phrase.words]
    assert not engine.can_speak(replace(phrases[0], node="[elsewhere]"))


@pytest.fixture(scope="module")
def by_chance(voice, phrases):
    return mismatch(joins(voice, phrases, at_random()))


def mismatch(found):
    """All that the takes differ by where they meet: in spectrum, in pitch, and the median pitch."""
    each = np.array([join.mismatch for join in found])
    return np.array([*np.nansum(each, axis=0), np.nanmedian(each[:, 1])])


def test_chosen_units_meet_far_better_than_random_ones(voice, phrases, by_chance):
    assert (mismatch(joins(voice, phrases)) < JOIN_LIMITS * by_chance).all()


def test_random_units_are_over_every_limit(voice, phrases, by_chance):
    assert (mismatch(joins(voice, phrases, at_random(1))) > JOIN_LIMITS * by_chance).all()


def test_compilation_plays_the_recording_untouched(voice):
    stock = stock_phrases(Repertoire.load(voice.repertoire))
    engine = CompilationEngine(voice)
    assert all(map(engine.can_speak, stock))
    phrase = next(phrase for phrase in stock if phrase.text.startswith("那覇"))
    recorded = voice.sound(*voice.phrases[["start", "end"]][voice.said.index(phrase)])
    assert np.array_equal(engine.speak(phrase, "neutral").audio[EDGE:-EDGE], recorded[EDGE:-EDGE])


def test_units_come_from_the_same_place_nearly_wherever_one_was_recorded(voice):
    sentences = [each.phrases for each in script_of(TEXT).sentences if each.phrases[0].node]
    shares = origins(voice, sentences)
    chosen, possible, blind = (each[Origin.SAME_PLACE] for each in shares)
    assert blind < 0.9 * possible < chosen


def test_one_node_in_two_templates_or_twice_in_one_is_two_places(voice):
    announcer, places = Announcer.open(voice.path), PlaceMap.open(voice)

    def of_latitudes(text):
        phrases = announcer.read(text)
        placed = zip(phrases, places.along(phrases), strict=True)
        return [each for phrase, each in placed if phrase.text.startswith("北緯")]

    point = "北緯30度、東経140度"
    (centre,) = of_latitudes(f"{point}には、1000hPaの低気圧があります。")
    (other_centre,) = of_latitudes(f"{point}には、996hPaの低気圧があって、ほとんど停滞しています。")
    first, *_, last = of_latitudes(f"{point}から前線が{point}を通って、{point}にのびています。")
    assert centre & other_centre
    assert not first & last
    assert {template for template, _ in centre}.isdisjoint(template for template, _ in first)
    assert places.along(announcer.read("迷走しています。")) == [NOWHERE]


def test_stored_places_are_those_worked_out_and_a_damaged_file_is_done_without(voice, tmp_path):
    (tmp_path / "repertoire").symlink_to(voice.repertoire)
    copy, fresh = replace(voice, path=tmp_path), PlaceMap.of(voice)
    fresh.save(copy)
    stored = PlaceMap.open(copy)
    (tmp_path / FILE).write_text("{")
    sentence = script_of(TEXT).sentences[-4].phrases
    rows = np.arange(len(voice.phrases))
    for each in stored, PlaceMap.open(copy):
        assert (wanted := each.along(sentence)) == fresh.along(sentence)
        assert np.array_equal(each.origins(rows, wanted[0]), fresh.origins(rows, wanted[0]))

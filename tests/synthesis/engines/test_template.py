from dataclasses import replace
from random import Random

import numpy as np
import pytest

from broadcastd.dsp.join import EDGE
from broadcastd.programmes.weather_report.script.stock import stock_phrases
from broadcastd.script.repertoire import Repertoire
from broadcastd.synthesis.engines.template import CompilationEngine, TemplateEngine
from broadcastd.templates.generation import random_sentences
from broadcastd.voice.store import Voice
from tests.support.joins import at_random, joins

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
    assert np.array_equal(engine.speak(phrase, "neutral")[EDGE:-EDGE], recorded[EDGE:-EDGE])


def test_a_style_without_template_takes_is_spoken_in_the_neutral_ones(voice, phrases):
    engine = TemplateEngine(voice)
    assert np.array_equal(engine.speak(phrases[0], "bad-news"), engine.speak(phrases[0], "neutral"))

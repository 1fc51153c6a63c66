from dataclasses import replace
from random import Random

import numpy as np
import pytest

from benchmarks.joins import at_random, joins, percentile
from broadcastd.dsp.join import EDGE
from broadcastd.programmes.weather_report.script.stock import stock_phrases
from broadcastd.script.repertoire import Repertoire
from broadcastd.synthesis.compilation import CompilationEngine
from broadcastd.synthesis.template import TemplateEngine
from broadcastd.templates.generation import random_sentences
from broadcastd.voice.store import Voice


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


def test_joins_jump_little_more_than_unbroken_speech_and_beat_chance_in_pitch(voice, phrases):
    chosen, by_chance = joins(voice, phrases), joins(voice, phrases, at_random())
    ours, unbroken = percentile(chosen)
    assert ours.spectrum <= 1.5 * unbroken.spectrum
    assert ours.pitch <= 1.5 * unbroken.pitch
    assert len(chosen) < len(by_chance)
    steps = [np.nanmedian([j.mismatch.pitch for j in found]) for found in (chosen, by_chance)]
    assert steps[0] < 0.75 * steps[1]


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

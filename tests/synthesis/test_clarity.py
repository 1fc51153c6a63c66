"""Hazards, levels, calls to act and names are not made of pieces."""

import dataclasses

import numpy as np
import pytest

from broadcastd.japanese.words import Clarity, Phrase, Word
from broadcastd.programmes.jma_xml.script.draft import PART
from broadcastd.script.clarity import marked
from broadcastd.script.statements import quote, sentences_of
from broadcastd.synthesis.announcer import Announcer
from broadcastd.synthesis.engines import splice
from broadcastd.synthesis.engines.standin import StandInEngine
from broadcastd.synthesis.notes import preview
from broadcastd.synthesis.router import Router
from tests.support import bulletins
from tests.support.jma.telegrams import KIND, samples, script_of

NAME = Word("鳳至町", "フゲシマチ", 3)


@pytest.fixture(scope="module")
def announcer(default_voice):
    return Announcer.open(default_voice)


def engines(announcer, text):
    (sentence,) = sentences_of([quote(text)], "warning", PART, announcer.repertoire)
    return {announcer.router.choose(phrase) for phrase in sentence.phrases}


@pytest.mark.parametrize("name", ["hazard", "intensity"])
def test_the_stand_in_reads_every_hazard_and_level(announcer, name):
    for element in announcer.repertoire.part(PART).grammar.lists[name].elements:
        (phrase,) = marked([Phrase(element.words, node=f"[{name}]")])
        assert announcer.router.choose(phrase) == "standin", element.text


@pytest.mark.parametrize(
    "text",
    ["八丈町に大雨警報が発表されています。", "警戒レベル4です。", "川に近づかないでください。"],
)
def test_they_sound_just_as_the_stand_in_reads_them(announcer, text):
    assert np.array_equal(announcer.say(text).audio, announcer.say(text, engine="standin").audio)
    assert engines(announcer, text) == {"standin"}


def test_a_call_that_was_recorded_is_played(announcer):
    assert engines(announcer, "ただちに避難してください。") == {"template"}


def test_a_name_in_prose_is_read_by_the_stand_in(announcer):
    (plain,) = marked([Phrase((NAME,))])
    (named,) = marked([Phrase((dataclasses.replace(NAME, is_name=True),))])
    assert announcer.router.choose(plain) in ("halfphone", "sequence")
    assert announcer.router.choose(named) == "standin"


def test_a_name_in_a_template_is_cut_whole_from_the_stand_ins_reading(announcer, monkeypatch):
    monkeypatch.setattr(splice, "select", lambda *_: 1 / 0)
    (phrase,) = marked([Phrase((NAME, Word("の", "ノ", joins=True)), node="[place]")])
    spoken, direct = announcer.router.speak(phrase), StandInEngine().speak(phrase, "neutral").audio
    assert (spoken.engine, spoken.warnings) == ("splice", ())
    assert len(spoken.audio) == pytest.approx(len(direct), rel=0.15)
    name = spoken.audio[2400:24000]
    assert np.correlate(direct[:36000], name).max() / (name @ name) == pytest.approx(1, abs=0.01)


def test_a_stored_phrase_keeps_its_clarity_for_the_consoles_preview():
    (phrase,) = marked([Phrase((Word("津波", "ツナミ"),))])
    assert Phrase.from_json(phrase.as_json()).clarity is Clarity.DIRECT


def test_a_person_is_not_replaced_by_the_stand_in(announcer):
    voice = dataclasses.replace(announcer.voice, speaker="announcer", synthetic=False)
    person = Announcer(announcer.repertoire, Router(voice))
    assert "standin" not in engines(person, "八丈町に大雨警報が発表されています。")


def test_the_recordings_speak_if_the_stand_in_fails(announcer, monkeypatch):
    monkeypatch.setattr(StandInEngine, "speak", lambda *_: 1 / 0)
    speech = announcer.say("大津波警報。")
    assert speech.engine != "standin"
    assert "The standin engine failed: division by zero" in speech.warnings


def test_the_weather_report_is_left_to_its_recordings():
    script = bulletins.script_of(bulletins.with_fishery("日本海では、海上暴風警報が出ています。"))
    assert any("警報" in sentence.text for sentence in script.sentences)
    assert {p.clarity for each in script.sentences for p in each.phrases} == {Clarity.ANY}


def test_nine_forecast_sentences_in_ten_keep_their_recordings(announcer):
    used = [
        preview(sentence, announcer.router)["engine"]
        for path in samples("VPFD51/*.xml")
        for sentence in script_of([KIND.parse(path.read_bytes())]).sentences
    ]
    assert np.isin(used, ["compilation", "template", "splice"]).mean() >= 0.9

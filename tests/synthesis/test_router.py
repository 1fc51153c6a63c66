import dataclasses

import numpy as np
import pytest

from broadcastd.errors import BroadcastError
from broadcastd.synthesis.announcer import Announcer
from broadcastd.synthesis.engines.template import TemplateEngine
from broadcastd.synthesis.router import Router
from tests.support.free_sentences import sentences
from tests.support.styles import manner, manners_of_takes

LOW = "黄海の北緯35度、東経123度には、1004hPaの低気圧があって、東へ30キロで進んでいます。"
ANY_SENTENCE = ("halfphone", "sequence")


@pytest.fixture(scope="module")
def announcer(default_voice):
    return Announcer.open(default_voice)


def engines(announcer, text):
    return [announcer.router.choose(phrase) for phrase in announcer.read(text)]


def test_only_the_unknown_name_leaves_the_template(announcer):
    assert engines(announcer, LOW.replace("黄海", "ルソン海峡沖合")) == [
        "splice",
        *["template"] * 7,
    ]


def test_only_the_unknown_clause_leaves_the_template(announcer):
    text = LOW.replace("東へ30キロで進んでいます", "迷走しています")
    assert engines(announcer, text)[:-1] == ["template"] * 5
    assert announcer.say(text).engine in ANY_SENTENCE


def test_a_value_that_nobody_recorded_is_still_said_in_the_same_voice(announcer):
    speech = announcer.say("ハバロフスクでは、氷点下52度。")
    assert "ヒョーテンカゴジューニド" in speech.kana
    assert speech.engine in ANY_SENTENCE


def test_a_broken_engine_passes_its_phrase_on_and_is_reported(announcer, monkeypatch):
    monkeypatch.setattr(TemplateEngine, "speak", lambda *_: 1 / 0)
    speech = announcer.say(LOW)
    assert speech.engine not in ("template", "standin")
    assert "The template engine failed: division by zero" in speech.warnings


def test_the_stand_in_beside_a_person_raises_a_warning(announcer):
    person = dataclasses.replace(announcer.voice, speaker="announcer", synthetic=False)
    beside_person = Announcer(announcer.repertoire, Router(person))
    assert "stand-in" in beside_person.say("注意。", engine="standin").warnings[0]
    assert announcer.say("注意。", engine="standin").warnings == ()


@pytest.mark.parametrize("style", ["good-news", "bad-news"])
def test_a_style_never_changes_the_engine(announcer, style):
    for text in (LOW, "那覇では、北の風。", "高波に注意してください。"):
        assert announcer.say(text, style=style).engine == announcer.say(text).engine


@pytest.mark.parametrize(
    ("engine", "texts"),
    [
        ("template", [LOW]),
        ("splice", [LOW.replace("黄海", "相模湾")]),
        ("compilation", ["那覇では、北の風、風力4、晴れ。", "稚内では、南の風、風力2、雨。"]),
    ],
)
def test_a_style_is_heard_from_an_engine_that_has_no_takes_in_it(announcer, engine, texts):
    takes = manners_of_takes(announcer.voice)
    spoken = {style: manner(announcer, texts, engine, style) for style in takes}
    for style in ("good-news", "bad-news"):
        shares = np.divide(*(each[style].beside(each["neutral"]) for each in (spoken, takes)))
        assert shares == pytest.approx([1, 1], abs=0.2)
        assert f"--style {style} --whole" in announcer.say(texts[0], style=style).warnings[0]


def test_each_free_phrase_goes_to_the_engine_whose_choice_costs_less(announcer):
    engines, chosen = announcer.router.engines, set()
    for phrase in (p for text in sentences()[::2] for p in announcer.read(text) if not p.node):
        if (name := announcer.router.choose(phrase)) in ANY_SENTENCE:
            costs = {each: getattr(engines, each).cost(phrase) for each in ANY_SENTENCE}
            assert announcer.router.speak(phrase).engine == name == min(costs, key=costs.get)
            chosen.add(name)
    assert chosen == set(ANY_SENTENCE)


def test_a_missing_style_and_an_unable_engine_are_refused_by_name(announcer):
    with pytest.raises(BroadcastError, match=r"no style 'angry'. It has .*neutral"):
        announcer.say(LOW, style="angry")
    with pytest.raises(BroadcastError, match="template engine cannot say 「高波"):
        announcer.say("高波に注意してください。", engine="template")

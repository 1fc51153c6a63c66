"""A station's correction changes the sound, in every engine."""

import dataclasses
from itertools import pairwise

import numpy as np
import pytest

from broadcastd.errors import BroadcastError
from broadcastd.japanese.corrections import Correction, correct
from broadcastd.japanese.kana import moras
from broadcastd.japanese.words import Phrase, Word
from broadcastd.script.model import Item, Script, Sentence
from broadcastd.script.statements import Passage, quote
from broadcastd.synthesis.announcer import Announcer
from broadcastd.synthesis.production import produce
from broadcastd.synthesis.router import Router
from tests.support.accents import time_of_fall

NAMES = {
    "八丈町": "ハチジョーマチ",
    "輪島市": "ワジマシ",
    "珠洲市": "スズシ",
    "穴水町": "アナミズマチ",
    "南大東村": "ミナミダイトーソン",
    "女川町": "オナガワチョー",
}
LOW = "黄海の北緯35度、東経123度には、1004hPaの低気圧があって、東へ30キロで進んでいます。"


@pytest.fixture(scope="module")
def announcer(default_voice):
    return Announcer.open(default_voice)


@pytest.fixture(scope="module")
def person(announcer):
    voice = dataclasses.replace(announcer.voice, speaker="announcer", synthetic=False)
    return Announcer(announcer.repertoire, Router(voice))


def accents(kana):
    """A fall after each mora in turn, and then none."""
    syllables = moras(kana)
    falls = range(1, len(syllables) + 1)
    return [*("".join([*syllables[:at], "'", *syllables[at:]]) for at in falls), kana]


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(
    ("speaker", "engine"),
    [
        *(("person", engine) for engine in ("splice", "halfphone", "sequence")),
        *(("announcer", engine) for engine in ("splice", "standin")),
    ],
)
def test_the_pitch_falls_later_as_the_accent_is_moved_on(request, speaker, engine, name):
    router = request.getfixturevalue(speaker).router.only(engine)
    phrase = Phrase((Word(name, NAMES[name], 2), Word("の", "ノ", joins=True)), node="[sea]")
    corrected = [correct(phrase, [Correction(name, each)]) for each in accents(NAMES[name])]
    falls = [time_of_fall(router.speak(each).audio) for each in corrected]
    assert all(earlier < later for earlier, later in pairwise(falls)), falls


@pytest.mark.parametrize("speaker", ["announcer", "person"])
@pytest.mark.parametrize(
    ("text", "word", "kana", "recorded_by"),
    [
        ("石垣島では、", "石垣島", "イシガキジマ", "compilation"),
        (LOW, "黄海", "コーカイ", "template"),
    ],
)
def test_a_recording_gives_way_to_a_correction(request, speaker, text, word, kana, recorded_by):
    voice = request.getfixturevalue(speaker)
    phrase = voice.read(text)[0]
    assert voice.router.choose(phrase) == recorded_by
    early, *_, late, _ = (correct(phrase, [Correction(word, each)]) for each in accents(kana))
    falls = [time_of_fall(voice.router.speak(each).audio) for each in (early, late)]
    assert falls[0] + 0.2 < falls[1]
    with pytest.raises(BroadcastError, match=f"has none of {word} as corrected"):
        voice.router.only(recorded_by).speak(late)


def test_a_break_in_is_corrected(announcer, tmp_path):
    script = Passage(None, "announcement", (quote("八丈町。大雨警報。"),)).script(
        announcer.repertoire
    )
    falls = []
    for reading in ("ハチジョー'マチ", "ハチジョーマ'チ"):
        readings = [Correction("八丈町", reading)]
        programme = produce(script, announcer.router, tmp_path / reading, readings=readings)
        clause = programme.items[0].sentences[0].clauses[0]
        falls.append(
            time_of_fall(np.float32(programme.map_audio()[clause.start :][: clause.frames]))
        )
    assert falls[0] + 0.1 < falls[1]


@pytest.mark.parametrize(
    ("text", "correction", "why"),
    [
        ("石垣島では、", ("石垣島", "イシガキ'ジマ", "イシカキ"), "is read イシガキジマ"),
        ("東京都です。", ("京都", "キョ'ート"), "only part of a word"),
        ("鼻。", ("鼻", "ハナ'"), "sound alike"),
        ("鼻。", ("鼻", "ハナ"), "read so already"),
    ],
)
def test_say_tells_why_a_correction_is_not_heard(announcer, text, correction, why):
    (warning,) = announcer.say(text, readings=[Correction(*correction)]).warnings
    assert why in warning


def test_a_programme_tells_only_of_a_correction_that_needs_mending(tmp_path):
    phrases = (Phrase((Word("上町台", "ウエマチダイ"), Word("鼻", "ハナ"))),)
    script = Script((Item((Sentence.announcing(phrases),)),))
    readings = [
        Correction(*each) for each in [("上町", "カンマチ"), ("鼻", "ハナ"), ("台", "ダイ")]
    ]
    (warning,) = produce(script, Router(None), tmp_path / "it", readings=readings).info["warnings"]
    assert "上町" in warning

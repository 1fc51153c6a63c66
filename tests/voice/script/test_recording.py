import json
import os
import re
import shutil
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from broadcastd.data import VOICES
from broadcastd.japanese.words import Break
from broadcastd.programmes.weather_report.script.stock import stock_phrases
from broadcastd.script.repertoire import Repertoire
from broadcastd.synthesis.engines.template import TemplateEngine
from broadcastd.templates.duration import seconds_of
from broadcastd.templates.graph import END, START
from broadcastd.voice.script.recording import recording_script
from broadcastd.voice.script.supplement import DIPHONES, diphones
from broadcastd.voice.store import Voice
from tests.japanese.listener import numbers_heard
from tests.support.shared import BULLETINS, shared
from tests.support.voice.coverage import first_minutes, share_recorded, spoken_phrases


@pytest.fixture(scope="module")
def repertoire():
    return Repertoire.load(VOICES)


@pytest.fixture(scope="module")
def script(repertoire):
    return recording_script(repertoire)


def test_the_script_holds_everything_in_95_minutes(script, repertoire):
    phrases = {phrase for line in script.lines for phrase in line.phrases}
    assert script.coverage == 1
    assert {p.words for p in phrases} >= {p.words for p in stock_phrases(repertoire)}
    assert {diphone for phrase in phrases for diphone in diphones(phrase)} >= DIPHONES
    assert script.minutes <= 95


def test_the_first_half_hour_has_every_sound_and_most_of_a_real_bulletin(script, repertoire):
    lines = first_minutes(script.lines, 30)
    assert {d for line in lines for phrase in line.phrases for d in diphones(phrase)} >= DIPHONES
    shared("bulletins")
    assert share_recorded(spoken_phrases(BULLETINS[::4], repertoire), lines) > 0.9


def test_what_is_left_after_half_an_hour_is_no_longer_than_the_rest(script, repertoire):
    rest = recording_script(repertoire, have=first_minutes(script.lines, 30))
    assert rest.coverage == 1
    assert rest.minutes < script.minutes - 27


def test_a_line_is_one_take_with_no_mark_inside_a_value(script):
    assert max(seconds_of(line.phrases) for line in script.lines) <= 20
    assert [line.text for line in script.lines if re.search(r"\d\|", line.text)] == []
    assert len({line.id for line in script.lines}) == len(script.lines)


def test_another_run_prints_the_same_script(script):
    command = [sys.executable, "-m", "broadcastd", "voice", "script", "--json"]
    printed = json.loads(subprocess.check_output(command, env=os.environ | {"PYTHONHASHSEED": "7"}))
    assert [line["id"] for line in printed["lines"]] == [line.id for line in script.lines]
    assert {"text", "kana"} <= printed["lines"][0].keys()
    assert (printed["coverage"], round(printed["minutes"])) == (1, round(script.minutes))


def test_one_more_sea_costs_at_most_five_lines(script, tmp_path):
    folder = shutil.copytree(VOICES, tmp_path / "voices")
    with (folder / "lists/sea.txt").open("a") as seas:
        seas.write("相模湾 サガミ'ワン\n")
    more = recording_script(Repertoire.load(folder), have=script.lines)
    assert 1 <= len(more.lines) <= 5
    assert all("相模湾" in line.text for line in more.lines)
    assert more.coverage == 1


def drawn(templates, random):
    """A sentence as the agency would write it, and its numbers."""
    template, junction = random.choice(templates), START
    text, numbers = "", []
    while junction != END:
        _, junction, form = random.choice(template.leaving[junction])
        elements = [random.choice(slot.variable.elements) for slot in form.slots]
        numbers += [element.number for element in elements if element.number is not None]
        text += "".join(e.text for e in elements) + form.end.value * (form.end is not Break.MARK)
    return text, numbers


def test_any_sentence_is_matched_has_its_units_and_says_its_numbers(default_voice):
    voice = Voice.open(default_voice)
    engine, grammar = TemplateEngine(voice), Repertoire.load(voice.repertoire).grammar
    templates = grammar.unrolled()

    @settings(max_examples=300, deadline=None)
    @given(st.randoms(use_true_random=True).map(lambda random: drawn(templates, random)))
    def holds(sentence):
        text, numbers = sentence
        match = grammar.match(text)
        assert [phrase.text for phrase in match.phrases if not engine.can_speak(phrase)] == []
        assert [value.number for value in match.values if value.number is not None] == numbers
        assert [number for phrase in match.phrases for number in numbers_heard(phrase)] == numbers

    holds()

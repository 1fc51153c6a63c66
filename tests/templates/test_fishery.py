import json
import re
from pathlib import Path

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from broadcastd.errors import BroadcastError
from broadcastd.japanese.words import kana_of
from broadcastd.synthesis.announcer import Announcer
from tests.support.shared import shared

UNSEEN = Path(__file__).with_name("unseen.txt").read_text().splitlines()[1:]


@pytest.fixture(scope="module")
def announcer(default_voice):
    return Announcer.open(default_voice)


def engines(announcer, text):
    return {announcer.router.choose(phrase) for phrase in announcer.read(text)}


def test_the_template_engine_speaks_the_sample(announcer):
    days = [json.loads(path.read_bytes()) for path in shared("bulletins/expected").glob("*.json")]
    sentences = [sentence for day in days for sentence in day["fishery"]]
    assert len(sentences) == 471
    assert [text for text in sentences if engines(announcer, text) != {"template"}] == []


@pytest.mark.parametrize("text", UNSEEN, ids=range(len(UNSEEN)))
def test_other_seasons_and_other_orders_fit_with_every_number_in_place(fishery, text):
    values = fishery.match(text).values
    numbers = [int(digits) for digits in re.findall(r"\d+", text)]
    assert [value.number for value in values if value.number is not None] == numbers


def test_an_unlisted_name_keeps_the_sentence_in_its_template(fishery):
    text = "チュクチ海の北緯70度、西経170度には、990hPaの低気圧があって、ほとんど停滞しています。"
    assert all(phrase.node for phrase in fishery.read(text))


def test_only_the_unknown_clause_leaves_the_templates(fishery):
    phrases = fishery.read("日本海、黄海では、うねりを伴い、着氷となるおそれがあります。")
    assert [phrase.text for phrase in phrases if not phrase.node] == ["うねりを伴い"]


@pytest.mark.parametrize(
    ("text", "heard"),
    [
        ("風は東南東へ1.5キロで進んでいます。", "トーナントーエイッテンゴキロ"),
        ("波は(42、メートル)です。", "ヨンジューニ、"),
        ("最大風速は-25メートルです。", "マイナス"),
    ],
)
def test_part_of_a_value_is_never_taken_for_a_value(fishery, text, heard):
    assert heard in kana_of(fishery.read(text))


@settings(max_examples=150, deadline=None)
@given(st.sampled_from(UNSEEN), st.data())
def test_a_damaged_sentence_is_refused_or_read_with_all_its_digits(fishery, text, data):
    start = data.draw(st.integers(0, len(text)))
    stop = data.draw(st.integers(start, min(start + 6, len(text))))
    damaged = text[:start] + data.draw(st.text("0159、。()の北度 ", max_size=3)) + text[stop:]
    assume(not re.search("[三四九千]度|千[0-9]", damaged))  # a name cut down to a kanji numeral
    try:
        phrases = fishery.read(damaged)
    except BroadcastError:
        return
    said = "".join(phrase.text for phrase in phrases)
    assert re.findall("[1-9]", said) == re.findall("[1-9]", damaged)

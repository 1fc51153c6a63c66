"""Words and sentences that nobody recorded, on the default voice."""

import json
from itertools import pairwise

import numpy as np
import pytest

from broadcastd.dsp.audio import SAMPLE_RATE
from broadcastd.dsp.picola import stretch
from broadcastd.synthesis.announcer import Announcer
from broadcastd.synthesis.engines.halfphone import HalfphoneEngine
from broadcastd.synthesis.engines.sequence import FEWEST_RECORDINGS, SequenceEngine, divide
from broadcastd.templates.duration import seconds_of
from broadcastd.voice.prosody.contexts import Factor
from broadcastd.voice.prosody.sounds import CONSONANT
from tests.support.free_sentences import sentences
from tests.support.postscript import without_its_template
from tests.support.shared import shared
from tests.support.styles import manner, manners_of_takes

FREE = sentences()
ENGINES = ("sequence", "halfphone")
LEAST_SHARE, MOST_SHARE = 0.65, 1.2
LOW = "{}の北緯34度、東経139度には、1000hPaの低気圧があって、ほとんど停滞しています。"


@pytest.fixture(scope="module")
def announcer(default_voice):
    return Announcer.open(default_voice)


@pytest.fixture(scope="module")
def corpus(announcer):
    return announcer.router.engines.corpus


@pytest.fixture(scope="module")
def takes(announcer):
    return manners_of_takes(announcer.voice)


def spans(*lengths):
    return [range(*ends) for ends in pairwise(np.cumsum([0, *lengths]).tolist())]


def test_of_the_fewest_sequences_the_most_even_are_taken():
    """The paper's 「香港のスミス記者に聞きます」, among rivals."""
    papers = spans(2, 4, 7, 2, 1, 14)
    less_even, more_spans = spans(1, 5, 7, 2, 1, 14), spans(3, 2, 4, 4, 2, 1, 7, 7)
    usable = [span for span in (*less_even, *more_spans, *papers) if span != range(15, 16)]
    division = divide(30, usable)
    assert list(division.spans) == papers
    assert (division.evenness, division.backed_off) == (1568, 1)


def test_the_free_sentences_fit_no_template(announcer):
    assert len(FREE) == 50
    assert not any(all(phrase.node for phrase in announcer.read(text)) for text in FREE)


@pytest.mark.parametrize("engine", ENGINES)
def test_free_sentences_are_spoken_at_a_natural_length(announcer, engine):
    for text in FREE[::3]:
        seconds = len(announcer.say(text, engine=engine).audio) / SAMPLE_RATE
        assert seconds == pytest.approx(seconds_of(announcer.read(text)), rel=0.3), text


def test_sequences_spell_exactly_the_sentence(announcer, corpus):
    engine = SequenceEngine(corpus)
    for phrase in (phrase for text in FREE[:10] for phrase in announcer.read(text)):
        targets = corpus.targets(phrase, "neutral")
        rows = engine.select(targets)[:, 0]
        assert corpus.sound[rows].tolist() == targets.context[:, Factor.SOUND].tolist()


def test_a_sequence_of_several_phonemes_is_one_that_the_voice_has_often(announcer, corpus):
    engine, spelled = SequenceEngine(corpus), bytes(corpus.sound)
    lengths = []
    for phrase in (phrase for text in FREE[:10] for phrase in announcer.read(text)):
        targets = corpus.targets(phrase, "neutral")
        sounds = targets.context[:, Factor.SOUND]
        for start in range(len(sounds)):
            for span, candidates in engine.usable(targets, range(start, len(sounds))):
                assert 1 < FEWEST_RECORDINGS <= len(candidates.first)
                assert spelled.count(bytes(sounds[span])) >= FEWEST_RECORDINGS / 2  # may overlap
                lengths.append(len(span))
    assert max(lengths) > 5


def test_half_phones_never_stand_alone_or_part_a_consonant_from_its_vowel(announcer, corpus):
    engine = HalfphoneEngine(corpus)
    for phrase in (phrase for text in FREE[:10] for phrase in announcer.read(text)):
        targets = corpus.targets(phrase, "neutral")
        rows = engine.select(targets).ravel()
        sounds = corpus.sound[rows]
        assert sounds.tolist() == targets.context[:, Factor.SOUND].repeat(2).tolist()
        unbroken = np.pad(np.diff(rows) == np.arange(len(rows) - 1) % 2, 1)
        assert (unbroken[:-1] | unbroken[1:]).all()
        assert unbroken[2::2][CONSONANT[sounds[::2]]].all()


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    "text", ["ン", "アッ", "ッア", "ヴュテュデュ", "ヒュピュキュクス", "ア" * 100]
)
def test_the_oddest_kana_are_spoken(announcer, engine, text):
    assert len(announcer.say(text, engine=engine).audio) > 0.22 * SAMPLE_RATE


def shares_of_the_style(announcer, takes, engine):
    """How much of each style's shift in pitch and in pace the engine makes. 1 is all of it."""
    spoken = {style: manner(announcer, FREE[:20], engine, style) for style in takes}
    return np.array(
        [
            np.divide(*(each[style].beside(each["neutral"]) for each in (spoken, takes)))
            for style in ("good-news", "bad-news")
        ]
    )


@pytest.mark.parametrize("engine", ENGINES)
def test_each_style_has_the_pitch_and_the_pace_of_its_takes(announcer, takes, engine):
    shares = shares_of_the_style(announcer, takes, engine)
    assert ((shares > LEAST_SHARE) & (shares < MOST_SHARE)).all(), shares


def test_an_engine_that_gives_half_a_styles_pace_is_under_the_limit(announcer, takes, monkeypatch):
    whole = HalfphoneEngine.speak

    def half_hearted(engine, phrase, style, places):
        styled, neutral = (whole(engine, phrase, each) for each in (style, "neutral"))
        rate = (len(styled.audio) / len(neutral.audio)) ** 0.5
        return styled._replace(audio=stretch(styled.audio, rate))

    monkeypatch.setattr(HalfphoneEngine, "speak", half_hearted)
    assert (shares_of_the_style(announcer, takes, "halfphone")[:, 1] < LEAST_SHARE).all()


@pytest.mark.parametrize(
    "text",
    [
        LOW.format("相模湾"),
        LOW.format("チュクチ海"),
        "中心から半径333キロの円内では、11メートルの暴風が吹いています。",
    ],
)
def test_an_unlisted_name_or_number_is_spliced_into_its_template(announcer, text):
    phrases = announcer.read(text)
    engines = [announcer.router.choose(phrase) for phrase in phrases]
    assert (engines.count("splice"), engines.count("template")) == (1, len(phrases) - 1)
    assert announcer.say(text).warnings == ()


def test_the_postscript_needs_no_stand_in_without_its_template(default_voice, tmp_path):
    day = json.loads(shared("bulletins/expected/20260921-12.json").read_bytes())
    (postscript,) = (sentence for sentence in day["fishery"] if "現在" in sentence)
    without = Announcer.open(without_its_template(default_voice, tmp_path))
    assert not all(phrase.node for phrase in without.read(postscript))
    assert without.say(postscript).engine in ENGINES
    assert not any(word.guessed for phrase in without.read(postscript) for word in phrase.words)

"""Words and sentences that nobody recorded, on the default voice."""

import json
import shutil
from itertools import pairwise

import numpy as np
import pytest
import soundfile

from broadcastd.dsp.audio import SAMPLE_RATE
from broadcastd.synthesis.announcer import Announcer
from broadcastd.synthesis.corpus import Corpus
from broadcastd.synthesis.engines.halfphone import HalfphoneEngine
from broadcastd.synthesis.engines.sequence import SequenceEngine, divide
from broadcastd.synthesis.engines.splice import KEPT_FOLDER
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
    return Corpus(announcer.voice)


@pytest.fixture(scope="module")
def takes(announcer):
    return manners_of_takes(announcer.voice)


@pytest.fixture
def own_voice(default_voice, tmp_path):
    """A copy that may be added to."""
    for path in default_voice.iterdir():
        if path.name == "repertoire":
            shutil.copytree(path, tmp_path / path.name)
        elif path.name != KEPT_FOLDER:
            (tmp_path / path.name).symlink_to(path)
    return tmp_path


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
def test_every_free_sentence_is_spoken_at_a_natural_length(announcer, engine):
    for text in FREE:
        seconds = len(announcer.say(text, engine=engine).audio) / SAMPLE_RATE
        assert seconds == pytest.approx(seconds_of(announcer.read(text)), rel=0.3), text


def test_sequences_spell_exactly_the_sentence(announcer, corpus):
    engine = SequenceEngine(announcer.voice)
    for phrase in (phrase for text in FREE[:10] for phrase in announcer.read(text)):
        targets = corpus.targets(phrase, "neutral")
        rows = [row for first, last in engine.select(targets) for row in range(first, last + 1)]
        assert corpus.sound[rows].tolist() == targets.context[:, Factor.SOUND].tolist()


def test_half_phones_never_stand_alone_or_part_a_consonant_from_its_vowel(announcer, corpus):
    engine = HalfphoneEngine(announcer.voice)
    for phrase in (phrase for text in FREE[:10] for phrase in announcer.read(text)):
        targets = corpus.targets(phrase, "neutral")
        starts, ends = engine.select(targets)
        sounds = corpus.sound[corpus.start.searchsorted(starts, "right") - 1]
        assert sounds.tolist() == targets.context[:, Factor.SOUND].repeat(2).tolist()
        unbroken = np.pad(ends[:-1] == starts[1:], 1)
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
    spoken = {style: manner(announcer, FREE[:10], engine, style) for style in takes}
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


@pytest.mark.parametrize("engine", ENGINES)
def test_an_engine_that_ignores_a_styles_timing_is_under_the_limit(
    announcer, takes, engine, monkeypatch
):
    styled = Corpus.targets

    def untimed(corpus, phrase, style):
        neutral = styled(corpus, phrase, "neutral")
        return styled(corpus, phrase, style)._replace(length=neutral.length)

    monkeypatch.setattr(Corpus, "targets", untimed)
    assert shares_of_the_style(announcer, takes, engine)[:, 1].min() < LEAST_SHARE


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


def add_word(cli, voice, word="遠州灘", kana="エンシュ'ーナダ", variable="sea", *more):
    return cli("voice", "add-word", voice, word, "--kana", kana, "--as", variable, *more)


def test_an_added_word_can_be_heard_and_goes_on_air_as_it_was_kept(cli, own_voice):
    assert add_word(cli, own_voice, kana="トートーミナダ").exit_code == 0
    assert add_word(cli, own_voice).exit_code == 0
    assert soundfile.info(own_voice / KEPT_FOLDER / "遠州灘.wav").duration > 3
    before = Announcer.open(own_voice).say(LOW.format("遠州灘"))
    assert (before.engine, before.kana[:8]) == ("splice", "エンシューナダノ")

    for path in (own_voice / KEPT_FOLDER).glob("*.npy"):
        np.save(path, np.load(path) * 0)
    after = Announcer.open(own_voice).say(LOW.format("遠州灘"))
    assert not after.audio[: SAMPLE_RATE // 2].any()


def test_a_word_can_be_tried_without_adding_it(cli, own_voice):
    heard = own_voice / "heard.wav"
    assert (
        add_word(cli, own_voice, "遠州灘", "エンシューナダ", "sea", "--try", "-o", heard).exit_code
        == 0
    )
    assert heard.exists()
    assert "遠州灘" not in (own_voice / "repertoire/lists/sea.txt").read_text()


@pytest.mark.parametrize(
    ("wrong", "complaint"),
    [
        ({"variable": "../seas"}, "They use direction, land, sea"),
        ({"variable": "speed"}, "no list 'speed'"),
        ({"kana": "enshu"}, "katakana"),
        ({"kana": ""}, "reading"),
        ({"kana": "ア" * 41}, "Shorten"),
        ({"word": "../灘"}, "not one word"),
        ({"word": "遠州\n灘"}, "not one word"),
    ],
)
def test_a_word_that_cannot_be_added_is_refused_with_the_reason(cli, own_voice, wrong, complaint):
    result = add_word(cli, own_voice, **wrong)
    assert (result.exit_code, complaint in result.stderr) == (1, True)
    assert not (own_voice / KEPT_FOLDER).exists()

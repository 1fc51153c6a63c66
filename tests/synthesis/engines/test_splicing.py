"""The steps of Arai's method, and the prosody model that guides all three fallbacks."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from broadcastd.dsp.features import HOP
from broadcastd.errors import BroadcastError
from broadcastd.japanese.notation import parse_words
from broadcastd.japanese.words import Phrase
from broadcastd.synthesis.corpus import Corpus
from broadcastd.synthesis.engines.splice import select
from broadcastd.synthesis.waveform_editing import MARGIN, borrowed_pattern, joint, spliced, timed
from broadcastd.voice.prosody.model import Prosody
from broadcastd.voice.prosody.sounds import NUMBERS, VOWEL
from broadcastd.voice.store import Voice


@pytest.fixture(scope="module")
def corpus(default_voice):
    return Corpus(Voice.open(default_voice))


def targets_of(corpus, reading):
    return corpus.targets(Phrase(parse_words("名", reading)), "neutral")


def between_vowels(corpus, sound):
    rows = corpus.recordings(NUMBERS[sound])
    return rows[VOWEL[corpus.left[rows]] & VOWEL[corpus.right[rows]]]


def level(audio):
    return 10 * np.log10(np.mean(audio**2))


@pytest.mark.parametrize(
    ("reading", "peak"), [("カ'マタバラ", 0), ("カマタ'バラ", 2), ("カマタバ'ラ", 3)]
)
def test_the_pitch_of_an_unheard_word_falls_after_its_accent(corpus, reading, peak):
    targets = targets_of(corpus, reading)
    span = range(len(targets.context))
    for vowels in (targets.pitch[1::2, 1], borrowed_pattern(corpus, targets, span)[:, 1]):
        assert vowels[peak] > vowels[-1] + 1
        assert (vowels[0] > vowels[-1] + 5) == (peak == 0)  # any other word starts low


def test_a_plosive_is_joined_in_its_closure(corpus):
    rows = between_vowels(corpus, "k")[:200]
    quieter = [
        level(corpus.voice.sound(corpus.start[row], corpus.end[row]))
        - level(corpus.voice.sound(at - HOP // 2, at + HOP // 2))
        for row in rows
        for at in joint(corpus, row, row)[:1]
    ]
    assert np.median(quieter) > 8


def test_power_does_not_jump_at_a_joint_between_a_loud_and_a_soft_vowel(corpus):
    rows = corpus.recordings(NUMBERS["a"])[:600]
    steps = []
    for first, second in pairwise(rows[corpus.end[rows] - corpus.start[rows] > 6 * HOP]):
        leave, enter = joint(corpus, first, second)
        before, after = (level(corpus.voice.sound(at - HOP, at + HOP)) for at in (leave, enter))
        if 4 < abs(after - before) < 7:
            at = MARGIN + leave - corpus.start[first]
            audio = spliced(corpus, [(first, second)]).audio
            steps.append(abs(level(audio[at : at + HOP]) - level(audio[at - HOP : at])))
    assert len(steps) > 10
    assert np.median(steps) < 2


@pytest.mark.parametrize("factor", [0.5, 2])
def test_a_word_far_from_its_rhythm_is_stretched_toward_it(corpus, factor):
    targets = targets_of(corpus, "アマノナダ")
    span = range(len(targets.context))
    word = spliced(corpus, select(corpus, targets, span))
    other = targets._replace(length=np.log(factor * np.diff(word.bounds)))
    ratio = (len(timed(word, other, span)) - 2 * MARGIN) / (len(word.audio) - 2 * MARGIN)
    assert np.log(ratio) / np.log(factor) == pytest.approx(0.6, abs=0.1)


def test_a_damaged_prosody_model_is_refused_with_the_remedy(corpus, tmp_path):
    with pytest.raises(BroadcastError, match="Build the voice again"):
        Prosody.open(replace(corpus.voice, path=tmp_path))

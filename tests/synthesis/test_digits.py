"""Numbers in a person's voice that has only single words, the digits among them."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import fftconvolve

from broadcastd.data import VOICES
from broadcastd.dsp.audio import SAMPLE_RATE
from broadcastd.japanese.numbers import number_words
from broadcastd.japanese.words import Phrase
from broadcastd.synthesis.router import Router
from broadcastd.voice.build import build_voice
from broadcastd.voice.store import Voice
from broadcastd.voice.workers import Workers
from tests.support.voice.human import human_takes

pytestmark = pytest.mark.voice

JOIN = SAMPLE_RATE // 50  # a cross-fade may change this much at each end of a digit


@pytest.fixture(scope="module")
def voice(tmp_path_factory):
    folder = tmp_path_factory.mktemp("human")
    with Workers(count=1) as workers:
        build_voice(human_takes(folder / "takes", 60), folder / "voice", VOICES, workers)
    return Voice.open(folder / "voice")


def whole_digits_in(audio, voice):
    """The digits whose recordings are in the sound sample for sample, in order."""
    found = []
    words = (word for phrase in voice.said for word in phrase.words)
    for word, (start, end) in zip(words, voice.words[["start", "end"]].tolist(), strict=True):
        if word.text.isdigit() and len(digit := voice.sound(start + JOIN, end - JOIN)) < len(audio):
            fits = fftconvolve(audio, digit[::-1], "valid") / (digit @ digit)
            places = np.flatnonzero(np.abs(fits - 1) < 1e-4)
            same = (at for at in places if np.allclose(audio[at : at + len(digit)], digit))
            found += [(at, int(word.text)) for at in same]
    return [digit for _, digit in sorted(found)]


@pytest.mark.parametrize("engine", ["halfphone", "sequence", "splice"])
@pytest.mark.parametrize(
    ("number", "digits"), [(23, [2, 10, 3]), (17, [10, 7]), (68, [6, 10, 8]), (99, [9, 10, 9])]
)
def test_a_number_is_spoken_from_whole_recorded_digits(voice, engine, number, digits):
    phrase = Phrase(number_words(number), node="[number]")
    assert whole_digits_in(Router(voice).only(engine).speak(phrase).audio, voice) == digits


@pytest.mark.parametrize("engine", ["halfphone", "sequence"])
def test_the_words_around_a_number_do_not_cut_into_it(voice, engine):
    *number, counter = number_words(23, "度")
    phrase = Phrase((replace(counter, text="あ", kana="ア", joins=False), *number, counter))
    assert whole_digits_in(Router(voice).only(engine).speak(phrase).audio, voice) == [2, 10, 3]

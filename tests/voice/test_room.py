"""Hum, steady noise and another day's tone, in a person's takes."""

import os
import shutil
import time

import numpy as np
import pytest
from scipy import signal

from broadcastd.data import VOICES
from broadcastd.dsp.audio import SAMPLE_RATE, amplitude
from broadcastd.dsp.loudness import levelled
from broadcastd.studio.live_check import LiveCheck
from broadcastd.voice.build import build_voice
from broadcastd.voice.checks.folder import examine
from broadcastd.voice.store import Voice
from broadcastd.voice.takes import Takes
from broadcastd.voice.takes.cleaning import cleaned
from broadcastd.voice.takes.hum import find_hum, without
from broadcastd.voice.takes.sound import load_sound, save_sound
from broadcastd.voice.workers import Workers
from tests.support.untidy import another_day, mains_hum, room_noise
from tests.support.voice import human

pytestmark = pytest.mark.voice


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return human.human_takes(tmp_path_factory.mktemp("clean"), 40)


@pytest.fixture(scope="module")
def sounds(clean):
    return [load_sound(clean.path(take)) for take in clean.takes]


def decibels(audio):
    return 10 * np.log10(np.mean(np.square(audio, dtype=float)))


def brightness(audio):
    hertz, power = signal.welch(audio, SAMPLE_RATE, nperseg=1024)
    treble, bass = power[(hertz > 3000) & (hertz < 6000)], power[(hertz > 80) & (hertz < 400)]
    return 10 * np.log10(treble.sum() / bass.sum())


@pytest.mark.parametrize("mains", [50, 60])
def test_hum_is_found_and_subtracted(sounds, mains):
    for seed, audio in enumerate(sounds[:8]):
        hum = mains_hum(len(audio), mains, 20, np.random.default_rng(seed))
        found = find_hum(audio + hum)
        assert found.mains == mains
        assert decibels(without(found, audio + hum) - audio) < decibels(hum) - 15


def test_a_voice_is_not_taken_for_hum(sounds):
    assert not any(map(find_hum, sounds))


def test_noise_falls_in_the_pauses_and_the_speech_is_no_further_from_the_clean():
    words = [human.sound(said.files[0]) for said in human.vocabulary()[:5]]
    speech = levelled(np.pad(np.concatenate(words), SAMPLE_RATE))
    noise = room_noise(len(speech), 26, np.random.default_rng(0))
    result = cleaned(speech + noise, 26, np.zeros(26, np.float32))
    assert decibels(result[: SAMPLE_RATE // 2]) < decibels(noise) - 10
    inside = slice(SAMPLE_RATE, -SAMPLE_RATE)
    assert decibels((result - speech)[inside]) < decibels(noise[inside])


def test_a_build_evens_out_another_days_tone_and_level(clean, sounds, tmp_path):
    two_days = Takes.open(shutil.copytree(clean.folder, tmp_path / "takes"))
    for take, audio in zip(two_days.takes[::2], sounds[::2], strict=True):
        save_sound(two_days.path(take), another_day(audio) * amplitude(-8))
    second_day = {take.id for take in clean.takes[::2]}

    def differences(takes, name):
        build_voice(takes, tmp_path / name, VOICES, Workers(count=1), check_words=False)
        voice = Voice.open(tmp_path / name)
        days = {False: [], True: []}
        for start, end, take in voice.phrases[["start", "end", "take"]].tolist():
            days[voice.take_ids[take] in second_day].append(np.float32(voice.audio[start:end]))
        first, second = map(np.concatenate, days.values())
        return np.array([each(second) - each(first) for each in (brightness, decibels)])

    joined = np.concatenate(sounds)
    assert brightness(another_day(joined)) < brightness(joined) - 7
    tone, level = differences(two_days, "two days") - differences(clean, "one day")
    assert abs(tone) < 3
    assert abs(level) < 1


@pytest.fixture(scope="module")
def yesterday(clean, tmp_path_factory):
    takes = Takes.open(shutil.copytree(clean.folder, tmp_path_factory.mktemp("booth") / "takes"))
    for take in takes.takes[:20]:
        os.utime(takes.path(take), (time.time() - 86_400,) * 2)
    return examine(takes, Workers(count=1))


CHANCE = np.random.default_rng(0)
CHANGES = {
    None: lambda audio: audio,
    "The level is -": lambda audio: audio * amplitude(-9),
    "The treble is -": another_day,
    "The noise is": lambda audio: audio + room_noise(len(audio), 26, CHANCE),
    "There is a new hum at 60": lambda audio: audio + mains_hum(len(audio), 60, 25, CHANCE),
}


@pytest.mark.parametrize("advice", CHANGES)
def test_the_booth_says_what_differs_from_the_last_day(yesterday, sounds, advice):
    booth = LiveCheck(yesterday)
    for audio in sounds[20:32]:
        booth.note_saved(CHANGES[advice](audio), is_retake=True)
    assert [each.startswith(advice or "?") for each in booth.changes()] == [True] * bool(advice)

import numpy as np
import pytest
from scipy.signal import lfilter

from broadcastd.dsp.audio import SAMPLE_RATE
from broadcastd.dsp.features import FRAME_RATE, for_analysis
from broadcastd.dsp.pitch import pitch
from broadcastd.dsp.repitch import repitched, transposed

LENGTH = SAMPLE_RATE // 2
FORMANT_HZ = 900


def vowel(hertz):
    pulses = np.arange(LENGTH) % (SAMPLE_RATE // hertz) == 0
    pole = 0.99 * np.exp(2j * np.pi * FORMANT_HZ / SAMPLE_RATE)
    return lfilter([0.02], np.poly([pole, pole.conjugate()]), pulses).astype(np.float32)


@pytest.mark.parametrize(("own", "start", "end"), [(100, 130, 85), (240, 200, 330)])
def test_a_vowel_takes_the_new_pitch_and_keeps_its_formant_and_level(own, start, end):
    audio, wanted = vowel(own), np.linspace(start, end, LENGTH, dtype=np.float32)
    changed = repitched(audio, wanted)
    frames = wanted[SAMPLE_RATE // FRAME_RATE // 2 :: SAMPLE_RATE // FRAME_RATE]
    assert pitch(for_analysis(changed))[5:-5] == pytest.approx(frames[5:-5], rel=0.02)
    assert changed.std() == pytest.approx(audio.std(), rel=0.1)
    power = np.abs(np.fft.rfft(changed)) ** 2
    centre = np.average(np.fft.rfftfreq(LENGTH, 1 / SAMPLE_RATE), weights=power)
    assert centre == pytest.approx(FORMANT_HZ, rel=0.12)


@pytest.mark.parametrize("own", [100, 240])
@pytest.mark.parametrize("semitones", [-3, 2.5])
def test_a_transposed_vowel_keeps_its_length_formant_and_level(own, semitones):
    audio = vowel(own)
    changed = transposed(audio, semitones)
    wanted = own * 2 ** (semitones / 12)
    assert pitch(for_analysis(changed))[5:-5] == pytest.approx(wanted, rel=0.02)
    assert (len(changed), changed.std()) == (LENGTH, pytest.approx(audio.std(), rel=0.05))
    power = np.abs(np.fft.rfft(changed)) ** 2
    centre = np.average(np.fft.rfftfreq(LENGTH, 1 / SAMPLE_RATE), weights=power)
    assert centre == pytest.approx(FORMANT_HZ, rel=0.1)


def test_what_is_unvoiced_stays_as_it_was():
    hiss = np.random.default_rng(0).normal(0, 0.02, LENGTH).astype(np.float32)
    changed = repitched(np.concatenate([hiss, vowel(200)]), np.full(2 * LENGTH, 300, np.float32))
    assert np.array_equal(changed[: LENGTH * 9 // 10], hiss[: LENGTH * 9 // 10])

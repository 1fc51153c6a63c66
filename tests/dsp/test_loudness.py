import numpy as np
import pytest
import soundfile
import soxr

from broadcastd.dsp.audio import SAMPLE_RATE
from broadcastd.dsp.loudness import levelled, limited, loudness, true_peak
from tests.support.shared import shared


@pytest.fixture
def speech():
    audio, rate = soundfile.read(min(shared("speech").glob("*.wav")), dtype="float32")
    return levelled(soxr.resample(audio, rate, SAMPLE_RATE))


def test_speech_is_levelled_to_the_reference(speech):
    assert loudness(levelled(speech * 0.1)) == pytest.approx(-23, abs=0.05)


def test_a_peak_between_the_samples_is_found():
    tone = np.sin(np.pi / 2 * np.arange(4800) + np.pi / 4) * np.hanning(4800)
    assert true_peak(tone.astype(np.float32)) == pytest.approx(0, abs=0.1)


def test_the_limiter_holds_the_ceiling_and_spares_the_loudness(speech):
    ceiling = true_peak(speech) - 4
    held = limited(speech, ceiling)
    assert true_peak(held) == pytest.approx(ceiling, abs=0.05)
    assert loudness(held) > -24
    assert np.mean(held == speech) > 0.8


def test_silence_stays_silent():
    assert not levelled(np.zeros(100, np.float32)).any()

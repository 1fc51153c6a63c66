import numpy as np
import pytest

from broadcastd.dsp.audio import SAMPLE_RATE
from broadcastd.dsp.join import EDGE, Piece, correlations, joined

PERIOD = 240


def tone(period=PERIOD, level=0.5):
    return np.float32(level * np.sin(2 * np.pi * np.arange(SAMPLE_RATE) / period))


def test_pieces_that_follow_each_other_are_left_as_recorded():
    source = np.random.default_rng(0).standard_normal(9000, np.float32)
    audio = joined([Piece(source, 1000, 4000), Piece(source, 4000, 8000)])
    assert np.array_equal(audio[EDGE:-EDGE], source[1000 + EDGE : 8000 - EDGE])


@pytest.mark.parametrize("offset", [1, 60, PERIOD // 2, 200])
def test_a_join_is_in_phase_wherever_the_cut_falls(offset):
    audio = joined([Piece(tone(), 0, 4800), Piece(tone(), 9600 + offset, 14_400)])
    assert audio[EDGE:-EDGE] == pytest.approx(tone()[EDGE : len(audio) - EDGE], abs=1e-3)


def test_another_pitch_or_level_correlates_worse():
    source = np.concatenate([tone(), tone(level=0.1), tone(period=190)])
    starts = [5000 + n * SAMPLE_RATE for n in range(3)]
    ((same, softer, higher),) = correlations(source, [4800], starts)
    assert same > 0.99
    assert max(softer, higher) < 0.5

"""The check and the aligner on a person. benchmarks.checking runs more rounds of the same."""

import numpy as np
import pytest

from broadcastd.voice.workers import Workers
from tests.support.voice.human import HELD_OUT, edge_errors_ms
from tests.support.voice.misreading import (
    ERRORS,
    GOOD,
    human_readings,
    prompter_verdicts,
    verdicts,
)

pytestmark = pytest.mark.voice


@pytest.fixture(scope="module")
def readings():
    """80 good takes, and 10 with each error."""
    return list(human_readings(HELD_OUT, np.random.default_rng(0), 1 / 3))


@pytest.mark.parametrize("judge", [verdicts, prompter_verdicts])
def test_misread_takes_are_flagged_and_good_ones_with_breaths_pass(judge, readings, tmp_path):
    tally = judge(readings, tmp_path / "takes", Workers(count=1))
    assert all(tally[error, True] >= 9 for error in ERRORS), tally
    assert sum(tally[error, False] for error in ERRORS) <= 2, tally
    assert tally[GOOD, True] <= 2, tally


def test_word_edges_are_found_near_the_true_ones(tmp_path):
    errors = edge_errors_ms(tmp_path, HELD_OUT, np.random.default_rng(0))
    assert np.median(errors["join"]) <= 25
    assert np.percentile(errors["pause"], 90) <= 80  # a breath taken for a consonant is 200 or more

import shutil

import numpy as np

from broadcastd.voice.checks.folder import examine
from broadcastd.voice.workers import Workers
from tests.support.shared import require
from tests.support.true_boundaries import errors_ms


def test_nine_boundaries_in_ten_are_within_25_ms_of_the_true_ones(good_takes):
    require(shutil.which("hts_engine"), "needs htsengine for the true times")
    aligned = examine(good_takes, Workers()).aligned
    assert len(aligned) == len(good_takes.takes)
    assert np.mean(np.concatenate([errors_ms(take) for take in aligned]) <= 25) >= 0.9

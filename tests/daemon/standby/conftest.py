from datetime import datetime

import pytest
import structlog

from tests.support.agency import bulletin
from tests.support.simulated_pair import SimulatedPair


@pytest.fixture
def pair(tmp_path):
    pair = SimulatedPair(tmp_path, "2031-03-10T15:59:45+09:00")
    pair.publish(bulletin(datetime.fromisoformat("2031-03-10T12:00:00+09:00")))
    with structlog.testing.capture_logs() as log:
        yield pair
        pair.close()
    assert not [entry for entry in log if entry.get("exc_info")]

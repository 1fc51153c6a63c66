from datetime import datetime

import pytest
import structlog

from tests.support.agency import bulletin
from tests.support.simulated import Studio


@pytest.fixture
def studio(tmp_path):
    """Two minutes before four, with today's noon bulletin in the feed. It is not started."""
    studio = Studio(tmp_path, "2031-03-10T15:58:00+09:00")
    studio.feed.write_bytes(bulletin(datetime.fromisoformat("2031-03-10T12:00:00+09:00")))
    with structlog.testing.capture_logs() as log:
        yield studio
        studio.close()
    assert not [entry for entry in log if entry.get("exc_info")]

from datetime import datetime

import pytest

from tests.support.agency import bulletin
from tests.support.simulated import Studio


@pytest.fixture
def studio(tmp_path):
    """As in tests/daemon, with fewer ticks."""
    studio = Studio(tmp_path, "2031-03-10T15:59:30+09:00")
    studio.feed.write_bytes(bulletin(datetime.fromisoformat("2031-03-10T12:00:00+09:00")))
    yield studio
    studio.close()

import pytest

from broadcastd.voice import workers
from tests.voice.buoys import buoys, good_takes, takes  # noqa: F401


@pytest.fixture(autouse=True)
def no_pool(monkeypatch):
    """Starting workers takes longer than these few takes do. The fixtures above use them."""
    monkeypatch.setattr(workers, "MAX_WORKERS", 1)

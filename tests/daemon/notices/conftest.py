import pytest

from tests.support.notices import station


@pytest.fixture
def town(studio):
    """A station for 宮古市 with no slot."""
    return station(studio)

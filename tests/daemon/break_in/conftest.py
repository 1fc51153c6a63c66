import pytest

from tests.support.jma.made_up import JMA


@pytest.fixture
def studio(studio):
    """Hours pass in these tests, so the station looks at its clock less often."""
    studio.tick_seconds = 10
    return studio


@pytest.fixture
def local(studio):
    """A station with [jma], no [feed] and no slot, ten seconds after its start."""
    studio.head = 'state_dir = "state"\n'
    return studio.start(JMA).after(10)

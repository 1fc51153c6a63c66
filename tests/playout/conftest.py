import pytest

from tests.playout.programmes import toy_programme, toy_warning
from tests.playout.studio import Studio


@pytest.fixture(scope="session")
def programme(tmp_path_factory):
    return toy_programme(tmp_path_factory.mktemp("programme") / "whole")


@pytest.fixture(scope="session")
def brief(tmp_path_factory):
    """About 30 s of speech."""
    folder = tmp_path_factory.mktemp("programme") / "brief"
    return toy_programme(folder, places=4, ships=0, fishery=False)


@pytest.fixture(scope="session")
def warning(tmp_path_factory):
    """Two sentences of about 8 s each."""
    return toy_warning(tmp_path_factory.mktemp("programme") / "warning")


@pytest.fixture
def studio(programme):
    return Studio(programme)


@pytest.fixture
def heard(programme):
    """A studio whose sound is really made."""
    return Studio(programme, sound=True)

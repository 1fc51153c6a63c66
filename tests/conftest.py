import os
from pathlib import Path

import pytest
from click.testing import CliRunner

from broadcastd.cli import main
from broadcastd.data import VOICES
from broadcastd.processes import tune_this_process

_VOICE_FIXTURES = {"default_voice", "good_takes"}

os.environ["LANGUAGE"] = "en"  # tests read English messages, whatever the locale
tune_this_process()  # as the command does; NumPy is not imported yet


@pytest.hookimpl(tryfirst=True)  # before -m looks at the marks
def pytest_collection_modifyitems(items):
    for item in items:
        if _VOICE_FIXTURES.intersection(item.fixturenames):
            item.add_marker("voice")


@pytest.fixture(scope="session")
def default_voice():
    """Built once and cached, as for any user. $BROADCASTD_TEST_VOICE names another to try."""
    from broadcastd.voice.default import build_default_voice

    given = os.environ.get("BROADCASTD_TEST_VOICE")
    return Path(given) if given else build_default_voice(VOICES, lambda *_: None)


@pytest.fixture(scope="session")
def cli():
    """Runs a command in this process. A traceback fails the test."""

    def run(*args, input=None):
        return CliRunner().invoke(main, list(map(str, args)), input, catch_exceptions=False)

    return run

"""What keeps a station small. The sizes themselves are in benchmarks/footprint.py."""

import subprocess
import sys

import pytest

from tests.support.daemon import Daemon, eventually

WITHOUT_SUDACHIS_DICTIONARY = """
import sys
sys.modules["sudachidict_core"] = None
from broadcastd.japanese.morphemes import analyse
print(analyse("鱲の群れ")[0].kana)
"""


def printed(code):
    return subprocess.check_output([sys.executable, "-c", code], text=True).split()


def test_a_rare_kanji_is_read_without_sudachis_dictionary():
    assert printed(WITHOUT_SUDACHIS_DICTIONARY) == ["リョー"]


def test_a_worker_loads_none_of_the_daemons_libraries():
    loaded = printed("import sys, broadcastd.daemon.preparation.worker; print(*sys.modules)")
    assert not {"asyncio", "httpx", "structlog", "rich", "scipy", "babel"} & set(loaded)


def test_a_console_loads_the_library_that_rewrites_the_settings_only_for_an_edit():
    assert "tomlkit" not in printed("import sys, broadcastd.console.pages; print(*sys.modules)")


@pytest.mark.realtime
def test_an_idle_local_station_keeps_one_worker_which_holds_no_page_of_the_voice(
    tmp_path, default_voice
):
    (tmp_path / "telegrams").mkdir()
    settings = f"""
        jma = {{feed = "telegrams", areas = ["八丈町"]}}
        slots = [{{start = "03:00", duration = 60, programme = "forecast"}}]
        voice.path = "{default_voice}"
        audio.device = "file:air.wav"
    """
    with Daemon(tmp_path, settings) as daemon:
        eventually(lambda: "apology ready" in daemon.log and len(daemon.family()) == 3, 30)

        def is_resting():
            maps = daemon.child("daemon.preparation.worker").memory_maps()
            held = [each.rss for each in maps if each.path.endswith(".npy")]
            return held and not any(held)

        eventually(is_resting, 30)
        assert len(daemon.family()) == 3

"""A task that keeps failing raises an alarm, and a daemon that cannot recover exits."""

import subprocess
import sys

import pytest
import structlog

from broadcastd.programmes.weather_report.kind import WeatherReportFeed


def test_a_task_that_keeps_failing_raises_an_alarm_and_the_slot_airs(studio, monkeypatch):
    async def broken(*_):
        raise ValueError("a bug")

    studio.start('feed.poll_seconds = 5\n[[slots]]\nstart = "16:00:00"\nduration = 60').after(3)
    with structlog.testing.capture_logs(), monkeypatch.context() as patch:
        patch.setattr(WeatherReportFeed, "look", broken)
        assert "keeps failing with ValueError" in studio.after(10).alarms["task"]
        assert studio.refusal("health") == "unhealthy"
        assert studio.until("16:01:05").outcomes == ["aired"]
    studio.configure("")
    studio.do("reload")
    assert studio.after(1000).alarms == {}


STALLING = """
import sys, time
from broadcastd.__main__ import main
from broadcastd.daemon import service, station

station.STALL_SECONDS = service.GIVE_UP_SECONDS = service.STOP_SECONDS = 1
station.RadioStation.tick = lambda self: {tick}
main()
"""


@pytest.mark.realtime
@pytest.mark.parametrize(
    ("tick", "said"),
    [("None", "cannot recover"), ("time.sleep(600)", "most recent call first")],
    ids=["no ticks", "hung event loop"],
)
def test_a_daemon_that_stays_stalled_exits(tmp_path, tick, said):
    (tmp_path / "station.toml").write_text('state_dir = "state"\nfeed.url = "feed.txt"')
    command = [sys.executable, "-c", STALLING.format(tick=tick), "run", "--config"]
    ended = subprocess.run(
        [*command, tmp_path / "station.toml"], capture_output=True, text=True, timeout=60
    )
    assert (ended.returncode, said in ended.stderr) == (1, True)

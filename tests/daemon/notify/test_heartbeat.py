"""When the heartbeat stops, on the simulated clock."""

import shutil

import pytest

from broadcastd.config.settings import load_settings
from broadcastd.daemon.health import heartbeat
from tests.support.jma.made_up import JMA

SETTINGS = f'{JMA}alarms.heartbeat = "http://monitor.invalid/secret"\n'


@pytest.fixture
def monitor(studio, monkeypatch):
    """`monitor(seconds)` lets that time pass, and counts its beats."""
    beats = []

    async def fetch(method, url):
        beats.append(studio.now)
        return count.failure

    def count(seconds):
        beats.clear()
        studio.after(seconds)
        return len(beats)

    count.failure = None
    monkeypatch.setattr(heartbeat, "failure_to_reach", fetch)
    return count


def test_it_stops_while_a_source_is_not_current(studio, monitor):
    studio.start(SETTINGS)
    assert monitor(600) == 10
    shutil.rmtree(studio.telegrams)
    assert monitor(60) <= 1 and monitor(600) == 0
    studio.telegrams.mkdir()
    assert monitor(600) >= 9


def test_it_stops_within_three_minutes_of_losing_the_card_of_an_idle_station(studio, monitor):
    studio.start(SETTINGS).after(20).missing.add(None)
    studio.after(120)
    assert monitor(600) == 0
    studio.missing.clear()
    assert monitor(60) == 1


def test_it_stops_when_the_daemon_has_stalled(studio, monitor):
    studio.start(SETTINGS).after(20)
    studio.station.tick = lambda: None
    assert monitor(300) == 0


@pytest.mark.parametrize(
    ("more", "how"),
    [
        ("", {"practice": True}),
        ('audio.device = "none"\noutputs = [{type = "folder", path = "drop"}]', {}),
    ],
)
def test_a_station_that_can_air_no_real_warning_never_beats(studio, monitor, more, how):
    studio.start(SETTINGS + more, **how)
    assert monitor(300) == 0


def test_with_no_card_it_needs_one_stream(studio):
    stream = '{{type = "icecast", url = "http://a.invalid/{}", password_file = "p"}}'.format
    status = studio.start(SETTINGS).after(20).status
    studio.configure(f'{SETTINGS}audio.device = "none"\noutputs = [{stream(1)}, {stream(2)}]')
    settings = load_settings(studio.config)

    def obstacle(*are_ok):
        outputs = [{"type": "icecast", "ok": each} for each in are_ok]
        return heartbeat.obstacle(settings, status | {"outputs": outputs}, is_stalled=False)

    assert (obstacle(False, True), obstacle(False, False)) == (None, "No output works.")


def test_a_monitor_that_cannot_be_reached_is_an_alarm_without_its_address(studio, monitor):
    monitor.failure = "status 404"
    assert "status 404" in studio.start(SETTINGS).after(150).alarms["heartbeat"]
    assert "secret" not in str(studio.status)
    monitor.failure = None
    assert studio.after(60).alarms == {}

"""The real daemon through real PortAudio, judged by what a listener at the null sink hears."""

import signal
import time

import numpy as np
import psutil
import pytest
import soundfile

from tests.support.agency import Agency, bulletin, hours_ago
from tests.support.daemon import Daemon, epoch, eventually, sleep_until
from tests.support.pulse import sink  # noqa: F401

pytestmark = pytest.mark.realtime


@pytest.fixture
def daemon(tmp_path, default_voice, sink):  # noqa: F811
    agency = Agency(day1=bulletin(hours_ago(1)))
    settings = f"""
        feed.url = "{agency.url}"
        voice.path = "{default_voice}"
        audio = {{device = "pulse", channels = [1]}}
    """
    with Daemon(tmp_path, settings, env=sink.env) as daemon:
        daemon.sink = sink
        daemon.ready()
        yield daemon
    agency.close()


def near(moment):
    return pytest.approx(moment, abs=0.5)


def sounds_between(sounds, start, end):
    return [sound for sound in sounds if sound[1] > start and sound[0] < end]


def test_a_scheduled_slot_with_a_pause_and_a_skip_is_heard_on_time(daemon):
    with daemon.sink.listen() as heard:
        start, end = daemon.schedule(duration=28)
        sleep_until(start + 2)
        paused = epoch(daemon.do("pause")["now"])
        sleep_until(paused + 2)
        resumed = epoch(daemon.do("play")["now"])
        skipped = daemon.wait_for(lambda status: "石垣島" in status["sentence"]["text"])["sentence"]
        daemon.do("skip")
        sleep_until(end + 1)
    sounds = heard.sounds()
    assert (sounds[0][0], sounds[-1][1]) == (near(start), near(end))
    assert not sounds_between(sounds, paused + 0.5, resumed)
    assert sounds_between(sounds, resumed, resumed + 1.5)
    assert not heard.channels[:, 1].any()

    assert daemon.finished()["outcome"] == "aired"
    said = daemon.as_run("sentence")
    assert [each.get("cut") for each in said if each["index"] == skipped["index"]][-1]
    assert all(sounds_between(sounds, epoch(each["at"]), epoch(each["end"])) for each in said)
    aircheck, rate = soundfile.read(daemon.do("slots")[0]["aircheck"], dtype="int16")
    assert len(aircheck) / rate == near(28)
    energy = [np.square(pcm, dtype=float).sum() for pcm in (aircheck, heard.pcm)]
    assert energy[0] == pytest.approx(energy[1], rel=0.1)


def test_after_kill_9_the_slot_is_rejoined_and_ends_on_time(daemon):
    with daemon.sink.listen() as heard:
        daemon.do("play", duration=600)
        cut = daemon.wait_for(lambda s: s["sentence"] and s["sentence"]["index"] == 2)["sentence"]
        time.sleep(0.5)
        children = daemon.family()[1:]
        daemon.stop(signal.SIGKILL)
        eventually(lambda: not any(map(_runs, children)), patience=5)
        daemon.start()
        assert daemon.wait_for(lambda status: status["sentence"])["sentence"] == cut
        rejoined = time.time()
        end = epoch(daemon.do("status")["ends_at"])
        end = epoch(daemon.do("end-at", time=rejoined + 11 - end)["ends_at"])
        sleep_until(end + 1)
    assert sounds_between(heard.sounds(), rejoined, rejoined + 2)
    assert heard.sounds()[-1][1] == near(end)
    assert [each["rejoined"] for each in daemon.as_run("slot")] == [False, True]
    assert daemon.finished()["outcome"] == "aired"


@pytest.mark.parametrize(("lose", "regain"), [("stop", "start"), ("freeze", "thaw")])
def test_a_card_that_vanishes_or_hangs_is_opened_again(daemon, lose, regain):
    daemon.do("play", duration=600)
    daemon.wait_for(lambda status: status["sentence"])
    getattr(daemon.sink, lose)()
    daemon.wait_for(lambda status: "device" in [alarm["code"] for alarm in status["alarms"]])
    getattr(daemon.sink, regain)()
    with daemon.sink.listen() as heard:
        status = daemon.wait_for(lambda status: status["device"] and status["level_dbfs"] > -40)
        time.sleep(0.5)
    assert heard.sounds()
    assert status["state"] == "on_air"
    assert "device" not in [alarm["code"] for alarm in status["alarms"]]


def _runs(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False

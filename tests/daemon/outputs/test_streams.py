"""The real daemon as a source for real Icecast and real Liquidsoap."""

import json
import pickle
import subprocess
import sys
import time
from subprocess import PIPE

import numpy as np
import psutil
import pytest
import soundfile
from numpy.lib.stride_tricks import sliding_window_view

from broadcastd.config.settings import load_settings
from broadcastd.errors import BroadcastError
from broadcastd.outputs import fence
from broadcastd.outputs.stream import StreamTarget, connect
from tests.support.agency import bulletin, hours_ago
from tests.support.daemon import Daemon, eventually, sleep_until
from tests.support.pulse import sink  # noqa: F401
from tests.support.servers.icecast import PASSWORD, decoded, free_port, icecast


def station(folder, voice, device, *outputs, env=None):
    (folder / "feed.txt").write_bytes(bulletin(hours_ago(1)))
    (folder / "password").write_text(PASSWORD + "\n")
    tables = ", ".join(f"{{{output}}}" for output in outputs)
    settings = f"""
        feed.url = "feed.txt"
        voice.path = "{voice}"
        audio.device = "{device}"
        outputs = [{tables}]
    """
    return Daemon(folder, settings, env=env)


def stream(url, more='password_file = "password"'):
    return f'type = "icecast", url = "{url}", {more}'


def alarms(status):
    return [alarm["code"] for alarm in status["alarms"]]


def likeness(heard, played):
    """The best correlation of the two envelopes, with what was played wholly inside."""
    played = envelope(played)
    # A stream starts at any sample, so each millisecond of a frame is tried.
    return max(
        np.corrcoef(part + 1e-9 * played, played)[0, 1]
        for skipped in range(0, 480, 48)
        for part in sliding_window_view(envelope(heard[skipped:]), len(played))
        if part.max() > 0.01
    )


def envelope(sound):
    return np.abs(sound[: len(sound) // 480 * 480]).reshape(-1, 480).mean(1)


def aircheck(daemon):
    daemon.finished()
    return soundfile.read(daemon.do("slots")[0]["aircheck"])[0]


@pytest.mark.realtime
def test_with_no_card_listeners_hear_a_whole_slot_in_both_formats(tmp_path, default_voice):
    titles = 'titles = {weather-report = "気象通報"}, name = "Radio"'
    with icecast() as server:
        mp3 = stream(f"{server.url}/a.mp3", f'password_file = "password", {titles}')
        opus = stream(
            f"{server.url}/a.ogg", f'password_credential = "password", format = "opus", {titles}'
        )
        env = {"CREDENTIALS_DIRECTORY": str(tmp_path)}
        with station(tmp_path, default_voice, "none", mp3, opus, env=env) as daemon:
            daemon.ready()
            with server.listen("/a.mp3") as first, server.listen("/a.ogg") as second:
                began = time.time()
                _, end = daemon.schedule(10, lead=3)
                eventually(lambda: server.source("/a.mp3").get("title") == "気象通報", 12)
                sleep_until(end + 2.5)
                seconds = time.time() - began
            assert "title=気象通報".encode() in second  # Icecast 2.4 does not read it
            played = aircheck(daemon)
            for heard in map(decoded, (first, second)):
                assert likeness(heard, played) > 0.98
                assert len(heard) / 48000 == pytest.approx(seconds, abs=1.5)  # silence too
            assert server.source("/a.mp3")["title"] == "Radio"
            assert not alarms(daemon.do("status"))
            assert PASSWORD not in daemon.log
            assert daemon.finished()["outcome"] == "aired"


@pytest.mark.realtime
def test_with_no_card_a_slot_is_missed_once_the_server_has_died(tmp_path, default_voice):
    with (
        icecast() as server,
        station(tmp_path, default_voice, "none", stream(f"{server.url}/a.mp3")) as daemon,
    ):
        daemon.ready()
        eventually(lambda: server.source("/a.mp3"))
        server.kill()
        daemon.wait_for(lambda status: "stream" in alarms(status))
        daemon.schedule(8)
        assert daemon.finished()["outcome"] == "missed"


@pytest.mark.realtime
def test_a_server_that_dies_or_stalls_costs_the_card_nothing(tmp_path, default_voice, sink):  # noqa: F811
    with icecast() as server:
        output = stream(f"{server.url}/a.mp3", 'password_file = "password", kbps = 256')
        with station(tmp_path, default_voice, "pulse", output, env=sink.env) as daemon:
            daemon.ready()
            with sink.listen() as heard:
                daemon.do("play", duration=1200)
                for lose, regain in ((server.kill, server.start), (server.freeze, server.thaw)):
                    eventually(lambda: server.source("/a.mp3"))
                    lose()
                    lost = time.time()
                    daemon.wait_for(lambda status: "stream" in alarms(status), patience=60)
                    print("alarm after", time.time() - lost)
                    regain()
                    daemon.wait_for(lambda status: "stream" not in alarms(status), patience=30)
                with server.listen("/a.mp3") as received:
                    daemon.wait_for(lambda status: status["level_dbfs"] > -20)
                    time.sleep(5)
            assert np.abs(decoded(received)).max() > 0.05
            assert len(heard.sounds(min_gap=4.1)) == 1
            assert not daemon.as_run("fault")


def test_a_server_that_does_not_start_in_time_is_not_left_running(monkeypatch):
    monkeypatch.setattr("tests.support.servers.icecast.eventually", lambda *_, **__: 1 / 0)
    before = set(psutil.Process().children())
    with pytest.raises(ZeroDivisionError), icecast():
        pass
    left = set(psutil.Process().children()) - before
    for process in left:
        process.kill()
    assert not left


def test_check_tells_a_wrong_password_from_a_server_that_is_down(cli, tmp_path):
    (tmp_path / "right").write_text(PASSWORD)
    (tmp_path / "wrong").write_text("not-" + PASSWORD)
    with icecast() as server:
        outputs = [
            stream(f"{server.url}/a", 'password_file = "right"'),
            stream(f"{server.url}/b", 'password_file = "wrong"'),
            stream(f"{server.url}/c", 'password_file = "none"'),
            stream(f"http://127.0.0.1:{free_port()}/d", 'password_file = "right"'),
            'type = "folder", path = "right/drop"',
        ]
        tables = ", ".join(f"{{{output}}}" for output in outputs)
        config = (
            f'state_dir = "state"\nvoice.path = "none"\naudio.device = "none"\noutputs = [{tables}]'
        )
        (tmp_path / "station.toml").write_text(config)
        result = cli("check", "--json", "--config", tmp_path / "station.toml")
    found = [each for each in json.loads(result.stdout)["checks"] if "output" in each["name"]]
    assert [each["result"] for each in found] == ["ok", *["failed"] * 4]
    causes = "refused the password", "No such file", "Connection refused", "cannot write"
    assert all(cause in each["message"] for cause, each in zip(causes, found[1:], strict=True))
    assert PASSWORD not in result.output


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (stream("http://source:secret@127.0.0.1/a"), "not in the settings or the URL"),
        (stream("http://127.0.0.1/a", 'password = "secret"'), "password_file"),
        (stream("http://127.0.0.1/a", 'user = "x"'), "either password_file or"),
        (stream("http://127.0.0.1:8000"), "with a mount"),
        (stream("http://127.0.0.1/a", 'password_file = "p", format = "wav"'), "mp3 or opus"),
        ('type = "folder"', "needs a path"),
        ('type = "folder", path = "a", kbps = 64', 'kbps is a key of type = "icecast"'),
        ('type = "folder", path = "a", pattern = "../%H"', "with no folder"),
        ('type = "folder", path = "a", titles = {forcast = "a"}', "did you mean forecast"),
        ('type = "folder", paht = "a"', "did you mean outputs.path"),
        ('type = "shoutcast"', "'icecast' or 'folder'"),
        (None, "add a stream or a folder"),
    ],
)
def test_wrong_settings_are_explained_and_no_password_is_repeated(tmp_path, table, cause):
    outputs = f"outputs = [{{{table}}}]" if table else ""
    (tmp_path / "station.toml").write_text(f'audio.device = "none"\n{outputs}')
    with pytest.raises(BroadcastError, match=cause) as refused:
        load_settings(tmp_path / "station.toml")
    assert "secret" not in str(refused.value)


@pytest.mark.realtime
def test_the_mount_is_held_only_while_the_lease_is(tmp_path, monkeypatch):
    """Nobody tells the process: its daemon may be frozen."""
    (tmp_path / "password").write_text(PASSWORD)
    monkeypatch.setenv(fence.VARIABLE, "")  # so that it is put back
    lease, command = fence.Fence.create(), [sys.executable, "-m", "broadcastd.outputs.stream"]
    with icecast() as server, subprocess.Popen(command, stdin=PIPE, stdout=PIPE) as process:
        target = StreamTarget(f"{server.url}/a", "source", tmp_path / "password", "mp3", 64, "A")
        pickle.dump(target, process.stdin)
        process.stdin.flush()
        assert process.stdout.readline() == b"null\n"
        assert not server.source("/a")
        with connect(target):  # the other daemon has not let go yet
            lease.open_until(lease.now() + 4)
            time.sleep(0.5)
            other = server.source("/a")
        eventually(lambda: server.source("/a") not in (None, other), patience=2)
        eventually(lambda: not server.source("/a"), patience=5)
        assert not lease.is_open

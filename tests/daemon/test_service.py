"""The real daemon as a service: systemd, signals, hooks, webhook, metrics and its workers."""

import json
import shutil
import signal
import socket
import stat
import subprocess
import sys
from pathlib import Path

import httpx
import pytest
import soundfile

from broadcastd.daemon.control.client import run_plain_command
from broadcastd.data import VOICES
from tests.support.agency import Agency, bulletin, hours_ago
from tests.support.daemon import Daemon, eventually
from tests.support.shared import require

pytestmark = pytest.mark.realtime

UNIT = Path(__file__).parents[2] / "systemd" / "broadcastd.service"


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


@pytest.fixture
def settings(tmp_path, default_voice):
    (tmp_path / "feed.txt").write_bytes(bulletin(hours_ago(1)))
    return f'feed.url = "feed.txt"\nvoice.path = "{default_voice}"\n'


def test_a_day_in_the_rack(tmp_path, settings, cli, capsys):
    systemd, port = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM), free_port()
    systemd.bind(f"\0{tmp_path.name}-{port}")
    systemd.settimeout(60)
    env = {"NOTIFY_SOCKET": f"@{tmp_path.name}-{port}", "WATCHDOG_USEC": "20000000"}
    chat, notices = Agency(), []
    chat.files["hook"] = lambda post: (notices.append(json.loads(post.body())), post.answer(200))
    settings += f"""
        audio.device = "file:air.wav"
        metrics.listen = "127.0.0.1:{port}"
        alarms.webhook = "{chat.root}hook"
        hooks.on_start = "echo start $BROADCASTD_SLOT >> {tmp_path}/router"
        hooks.on_end = "echo end $BROADCASTD_SLOT >> {tmp_path}/router"
    """
    with systemd, Daemon(tmp_path, settings, env=env) as daemon:
        told = set()
        while not {"READY=1", "WATCHDOG=1"} <= told:
            told.update(systemd.recv(999).decode().split("\n"))
        assert stat.S_IMODE((daemon.state / "control.sock").stat().st_mode) == 0o660
        daemon.ready()

        second = subprocess.run(daemon.process.args, capture_output=True, text=True, timeout=60)
        assert (second.returncode, "already running" in second.stderr) == (1, True)

        for options in ([], ["--json"]):  # by the shortcut, and by the full command
            words = ["ctl", "--config", str(daemon.config), *options, "status"]
            assert run_plain_command(words)
            assert capsys.readouterr().out[:40] == cli(*words).stdout[:40]

        daemon.config.write_text("timezon = 'UTC'\nstate_dir = 'state'")
        daemon.process.send_signal(signal.SIGHUP)
        (notice,) = eventually(lambda: notices)
        assert (notice["event"], notice["code"]) == ("raised", "settings")

        assert "on_air" in cli("ctl", "--config", daemon.config, "play", "--duration", 99).stdout
        slot = daemon.wait_for(lambda status: status["level_dbfs"] > -40)["slot"]
        metrics = httpx.get(f"http://127.0.0.1:{port}/metrics", trust_env=False).text
        assert 'broadcastd_state{state="on_air"} 1.0' in metrics
        assert 'broadcastd_alarm{code="settings"} 1.0' in metrics

        children = daemon.family()[1:]
        assert daemon.stop() == 0
    chat.close()
    assert not [child for child in children if child.is_running()]
    assert not (daemon.state / "control.sock").exists()
    assert (tmp_path / "router").read_text() == f"start {slot}\nend {slot}\n"
    assert soundfile.read(tmp_path / "air.wav")[0].any()


def test_a_killed_worker_is_replaced_and_a_blocked_shelf_is_got_round(tmp_path, settings):
    (tmp_path / "state").mkdir()
    (tmp_path / "state" / "programmes").touch()
    with Daemon(tmp_path, settings, env={"TMPDIR": str(tmp_path)}) as daemon:
        before = daemon.ready()["programme"]
        eventually(lambda: daemon.child("daemon.preparation.worker")).kill()
        (tmp_path / "feed.txt").write_bytes(bulletin(hours_ago(0)))
        daemon.do("fetch")
        status = daemon.wait_for(lambda status: status["programme"] not in (None, before))
        assert status["bulletin"] == hours_ago(0).isoformat()


def test_with_a_damaged_voice_and_no_bulletin_the_stand_in_apologises(tmp_path):
    shutil.copytree(VOICES, tmp_path / "voice" / "repertoire")
    (tmp_path / "voice" / "voice.json").write_text('{"format": "broadc')
    settings = 'feed.url = "absent"\nvoice.path = "voice"\naudio.device = "file:air.wav"'
    with Daemon(tmp_path, settings) as daemon:
        status = daemon.wait_for(lambda status: status["voice"]["state"] == "standin")
        assert {"voice", "no_bulletin"} <= {alarm["code"] for alarm in status["alarms"]}
        daemon.schedule(duration=60, lead=0)
        daemon.wait_for(lambda status: status["apology"] and status["level_dbfs"] > -40)
        assert {each["engine"] for each in daemon.do("script")["sentences"]} == {"standin"}


def test_without_a_card_a_rehearsal_plays_into_a_file_and_a_real_slot_does_not(tmp_path, settings):
    settings += 'audio.device = "no such card"'
    with Daemon(tmp_path, settings, "--now") as daemon:
        daemon.wait_for(lambda s: s["slot"] and "device" in [a["code"] for a in s["alarms"]])
        daemon.stop()
        assert not list(daemon.state.glob("*.wav"))
        daemon.start("--practice", "--now")
        status = daemon.wait_for(lambda status: status["level_dbfs"] > -40)
    assert status["practice"]
    assert f"plays into {daemon.state}/practice.wav" in daemon.log
    assert soundfile.read(daemon.state / "practice.wav")[0].any()


def test_a_first_rehearsal_begins_before_it_is_all_made_and_goes_on_without_a_repeat(tmp_path):
    with Daemon(tmp_path, 'audio.device = "file:air.wav"', "--practice", "--now") as daemon:
        eventually(lambda: daemon.log.count(" on air ") == 2, patience=120)
        before = len(daemon.as_run("sentence"))
        aired = eventually(
            lambda: daemon.as_run("sentence")[before + 1 :] and daemon.as_run("sentence")
        )
        script = daemon.do("script")["sentences"]
    assert daemon.log.index(" on air ") < daemon.log.index("bulletin ready")
    assert len(script) > 50
    assert [each["text"] for each in aired] == [each["text"] for each in script[: len(aired)]]


def test_systemd_finds_the_unit_sound_and_well_confined(tmp_path):
    require(shutil.which("systemd-analyze"), "needs systemd")
    unit = tmp_path / UNIT.name
    unit.write_text(UNIT.read_text().replace("/opt/broadcastd/bin/broadcastd", sys.executable))
    verify = subprocess.run(["systemd-analyze", "verify", unit], capture_output=True, text=True)
    assert (verify.returncode, verify.stderr) == (0, "")
    exposure = ["systemd-analyze", "security", "--offline=true", "--threshold=20", UNIT]
    assert subprocess.run(exposure, capture_output=True).returncode == 0

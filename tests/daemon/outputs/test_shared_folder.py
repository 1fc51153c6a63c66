"""A drop folder on a share that comes late, changes, locks a file or hangs.

A rename stands in for a mount, a folder with a file's name for a locked file, and a named pipe
for a share that hangs. The system itself gives each of these faults, to root too.
"""

import json
import os
import shutil
import time

import pytest
import structlog

from tests.daemon.outputs.test_drop_folder import FOUR, NOON, files, folder, text
from tests.daemon.outputs.test_streams import alarms, station
from tests.support.agency import bulletin
from tests.support.daemon import eventually

NO_CARD = 'audio.device = "none"\n'
TWO_SLOTS = FOUR + '[[slots]]\nstart = "16:10:00"\nduration = 45\n' + folder('pattern = "%H%M"')
FILE, LIST, OLD = "drop/weather-report.wav", ".broadcastd-wav.json", b"yesterday"


def mount(studio, share):
    (studio.folder / "drop").rename(studio.folder / f"under-{share.name}")
    share.rename(studio.folder / "drop")


def lock(studio, name):
    (path := studio.folder / "drop" / name).unlink(missing_ok=True)
    path.mkdir(parents=True)
    return path


@pytest.mark.parametrize("has_list", [True, False])
def test_a_share_that_is_mounted_late_has_its_old_file_replaced(studio, has_list):
    (share := studio.folder / "share").mkdir()
    (share / "weather-report.wav").write_bytes(OLD)
    if has_list:
        (share / "over.wav").write_bytes(OLD)
        listed = dict.fromkeys(["weather-report.wav", "over.wav"], studio.now - 86400)
        (share / LIST).write_text(json.dumps({"version": 1, "files": listed}))
    studio.start(FOUR + folder()).after(10)
    mount(studio, share)
    assert files(studio.after(5)) == ["weather-report.json", "weather-report.wav"]
    assert (studio.folder / FILE).read_bytes() != OLD and "石垣島" in text(studio)
    assert json.loads((studio.folder / "drop" / LIST).read_text())["version"] == 1


def test_an_empty_share_is_filled_and_the_same_share_is_left_alone(studio):
    studio.start(FOUR + folder()).after(10)
    (empty := studio.folder / "empty").mkdir()
    mount(studio, empty)
    assert files(studio.until("15:59:30"))
    written = (studio.folder / FILE).stat().st_mtime_ns
    mount(studio, shutil.copytree(studio.folder / "drop", studio.folder / "again"))
    assert (studio.after(5).folder / FILE).stat().st_mtime_ns == written


def test_a_file_that_is_swapped_is_written_again_and_one_that_is_taken_is_not(studio):
    studio.start(FOUR + folder()).until("15:59:20")
    (studio.folder / FILE).write_bytes(OLD)
    for _ in range(10):
        assert (studio.after(0.5).folder / FILE).exists()  # It may be the other daemon's.
    assert (studio.folder / FILE).read_bytes() != OLD
    (studio.folder / FILE).unlink()
    assert not (studio.after(15).folder / FILE).exists()


def test_a_locked_file_stops_no_other_and_its_slot_is_missed(studio):
    locked = lock(studio, "1600.wav")
    studio.start(NO_CARD + TWO_SLOTS).after(20)
    assert "石垣島" in text(studio, "1610")
    assert "1600.wav" in studio.alarms["drop_folder"]
    assert studio.until("16:11:00").outcomes == ["missed", "aired"]
    assert "slot_missed" in studio.alarms
    locked.rmdir()
    assert "drop_folder" not in studio.after(15).alarms


@pytest.mark.parametrize("name", ["1600.json", LIST])
def test_locked_cues_or_a_locked_list_stop_no_sound(studio, name):
    locked = lock(studio, name)
    studio.start(NO_CARD + TWO_SLOTS).until("16:01:00")
    assert {"1600.wav", "1610.wav"} <= set(files(studio))
    assert name in studio.alarms["drop_folder"] and studio.outcomes == ["aired"]
    locked.rmdir()
    assert not studio.after(15).alarms


def test_an_old_file_that_cannot_be_deleted_does_not_hold_back_a_correction(studio):
    studio.start(TWO_SLOTS).after(10)
    lock(studio, "1600.wav")
    studio.do("cancel-next")
    studio.load(bulletin(NOON, force=5))
    assert "風力5" in text(studio.after(20), "1610")
    assert "1600.wav" in studio.alarms["drop_folder"]


def test_a_file_that_comes_after_its_slot_began_has_not_aired_whole(studio):
    locked = lock(studio, "weather-report.wav")
    studio.start(NO_CARD + FOUR + folder()).until("16:00:10")
    locked.rmdir()
    assert studio.until("16:01:00").outcomes == ["interrupted"]


def test_a_slot_played_by_hand_is_in_no_folder(studio):
    studio.start(NO_CARD + folder()).after(10).do("play", duration=45)
    assert studio.after(60).outcomes == ["missed"]


def test_the_file_stays_while_the_player_is_ahead_of_the_air(studio):
    settings = NO_CARD + "audio.delay_seconds = 5\n" + FOUR + folder('pattern = "%d"')
    studio.start(settings).until("15:59:50")
    for _ in range(30):
        assert "10.wav" in files(studio.after(0.5))
    assert studio.until("16:01:00").outcomes == ["aired"]


@pytest.mark.parametrize(("device", "warns"), [("none", True), ("USB", False)])
def test_the_log_says_that_a_folder_alone_airs_no_break_ins(studio, device, warns):
    with structlog.testing.capture_logs() as log:
        studio.start(f'audio.device = "{device}"\n' + folder()).after(1)
    assert any("no warning will break in" in each["event"] for each in log) == warns


def test_check_says_that_a_folder_alone_airs_no_break_ins(cli, tmp_path):
    config = tmp_path / "station.toml"
    config.write_text('state_dir = "state"\nvoice.path = "none"\n' + NO_CARD + folder())
    checks = json.loads(cli("check", "--json", "--config", config).stdout)["checks"]
    (found,) = (each for each in checks if each["name"] == "break-in")
    assert found["result"] == "warning" and "no warning will break in" in found["message"]


def test_check_does_not_wait_for_a_share_that_hangs(cli, tmp_path, monkeypatch):
    (tmp_path / "drop").mkdir()
    usage = shutil.disk_usage
    monkeypatch.setattr("broadcastd.daemon.outputs.shared_folder.DEADLINE_SECONDS", 0.1)
    monkeypatch.setattr(shutil, "disk_usage", lambda at: time.sleep(at.name == "drop") or usage(at))
    config = tmp_path / "station.toml"
    config.write_text('state_dir = "state"\nvoice.path = "none"\n' + NO_CARD + folder())
    found = json.loads(cli("check", "--json", "--config", config).stdout)["checks"][-1]
    assert found["result"] == "failed" and "does not answer" in found["message"]


@pytest.mark.realtime
def test_a_share_that_hangs_holds_up_no_other_folder_and_no_shutdown(tmp_path, default_voice):
    (tmp_path / "hung").mkdir()
    os.mkfifo(tmp_path / "hung" / LIST)
    outputs = (f'type = "folder", path = "{path}"' for path in ("hung", "drop"))
    with station(tmp_path, default_voice, "none", *outputs) as daemon:
        try:
            daemon.ready()
            daemon.schedule(8, lead=100)
            eventually((tmp_path / FILE).exists)
            status = daemon.wait_for(lambda status: "drop_folder" in alarms(status), patience=10)
            assert [each["ok"] for each in status["outputs"]] == [False, True]
            began = time.monotonic()
            assert daemon.stop() == 0 and time.monotonic() - began < 5
        finally:
            daemon.process.kill()

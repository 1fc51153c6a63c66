"""The machine fails, on the simulated clock. The real daemon's turn is in test_on_a_card."""

import errno
import shutil
from datetime import datetime
from pathlib import Path

import pytest

from broadcastd.daemon import writer
from broadcastd.daemon.records import as_run
from tests.support.agency import bulletin

FOUR = '[[slots]]\nstart = "16:00:00"\nduration = 600\n'


def _full(*_):
    raise OSError(errno.ENOSPC, "No space left on device")


def ends_on_time(studio, end="16:10:00"):
    studio.after(studio.moment(end) + 5 - studio.clock.now())
    last = studio.as_run("sentence")[-1]["end"]
    return studio.outcomes[-1] == "aired" and last == pytest.approx(studio.moment(end), abs=0.010)


@pytest.mark.parametrize("going_down", ["crash", "stop"])
def test_a_restart_rejoins_at_the_item_that_was_cut_and_ends_on_time(studio, going_down):
    studio.start(FOUR).until("16:01:00").do("end-at", time="-60")
    cut = studio.until("16:02:00").status["sentence"]
    getattr(studio, going_down)()
    assert studio.after(4).start().after(1.5).status["sentence"] == cut
    assert ends_on_time(studio, "16:09:00")
    assert len(studio.outcomes) == 1


def test_a_slot_that_was_paused_is_still_paused_after_a_crash(studio):
    studio.start(FOUR).until("16:01:00").do("pause")
    studio.crash()
    assert studio.start().after(2).status["state"] == "paused"


def test_a_start_in_mid_slot_joins_late(studio):
    studio.clock.origin += 300
    assert studio.start(FOUR).after(3).status["sentence"]["index"] == 0
    assert ends_on_time(studio)


def test_a_start_in_mid_slot_airs_the_bulletin_that_came_while_it_was_down(studio):
    studio.start(FOUR).after(10).stop()
    later = datetime.fromisoformat("2031-03-10T15:00:00+09:00")
    studio.feed.write_bytes(bulletin(later))
    status = studio.after(300).start().after(3).status
    assert (status["state"], status["bulletin"]) == ("on_air", later.isoformat())


def test_the_apology_holds_the_air_until_a_slow_programme_is_ready(studio):
    studio.clock.origin += 300
    studio.voice.seconds = 50
    assert studio.start(FOUR).after(12).status["apology"]
    assert not studio.after(45).status["apology"]
    assert ends_on_time(studio)


def test_a_slot_that_the_operator_stopped_stays_stopped(studio):
    studio.start(FOUR).until("16:01:00").do("stop")
    studio.after(2).crash()
    assert studio.start().after(30).status["state"] == "ready"
    assert (studio.outcomes, studio.alarms) == (["stopped"], {})


@pytest.mark.parametrize(("down", "outcome"), [("15:59:00", "missed"), ("16:01:00", "interrupted")])
def test_a_slot_that_passed_while_the_daemon_was_down_raises_an_alarm(studio, down, outcome):
    studio.start(FOUR).until(down).crash()
    studio.after(900).start().after(2)
    assert "16:00:00" in studio.alarms["slot_missed"]
    assert studio.outcomes == [outcome]


def test_slots_that_were_added_while_the_daemon_was_down_are_not_missed(studio):
    studio.start("").after(5).stop()
    assert studio.after(900).start(FOUR).after(5).alarms == {}


def test_a_boot_with_a_wrong_clock_does_not_turn_aired_slots_into_missed_ones(studio):
    studio.start(FOUR).until("16:11:00").stop()
    studio.clock.origin -= 10**8
    studio.start().after(5).step_clock(10**8).after(5)
    assert studio.outcomes == ["aired"]


@pytest.mark.parametrize("fault", ["hang", "crash"])
def test_a_hung_card_or_dead_player_is_replaced(studio, fault):
    getattr(studio.start(FOUR).until("16:01:00").player, fault)()
    assert ends_on_time(studio)
    (noticed,), (_, back) = studio.as_run("fault"), studio.as_run("started")
    assert back["at"] - noticed["at"] < 1
    assert studio.alarms == {}


def test_the_backup_takes_over_from_a_lost_card(studio):
    studio.start('audio = {device = "USB", backup_device = "HDA"}\n' + FOUR).until("16:01:00")
    studio.missing.add("USB")
    assert studio.after(5).status["device"] == "HDA"
    assert list(studio.alarms) == ["backup_device"]
    assert ends_on_time(studio)


def test_with_no_card_the_alarms_sound_the_watchdog_starves_and_the_slot_is_missed(studio):
    studio.missing.add(None)
    assert studio.start(FOUR).after(10).ask("health")["ok"]
    assert set(studio.until("16:00:40").alarms) == {"device", "silence"}
    assert studio.refusal("health") == "unhealthy"
    assert "slot_missed" in studio.until("16:10:05").alarms
    assert studio.outcomes == ["missed"]


@pytest.mark.parametrize("ppm", [-200, 200])
def test_a_card_that_runs_off_still_ends_by_the_wall_clock(studio, ppm):
    studio.start(FOUR).player.ppm = ppm
    assert ends_on_time(studio)


def test_a_dead_worker_is_replaced(studio):
    studio.voice.deaths = 1
    assert (studio.start(FOUR).after(5).status["state"], studio.alarms) == ("ready", {})


def test_a_full_disk_raises_an_alarm_and_the_slot_airs(studio, monkeypatch):
    studio.start(FOUR).after(10)
    monkeypatch.setattr(writer, "write_atomically", _full)
    monkeypatch.setattr(as_run, "append", _full)
    assert studio.until("16:05:00").status["state"] == "on_air"
    assert "No space left" in studio.alarms["disk"]
    monkeypatch.undo()
    assert ends_on_time(studio)
    assert studio.alarms == {}


def test_what_a_full_disk_refused_is_saved_once_there_is_room(studio, monkeypatch):
    studio.start(FOUR).after(10)
    monkeypatch.setattr(writer, "write_atomically", _full)
    studio.do("cancel-next")
    assert "disk" in studio.after(40).alarms
    monkeypatch.undo()
    assert studio.after(25).alarms == {}
    studio.crash()
    assert studio.start().status["next_slot"].startswith("2031-03-11")


@pytest.mark.parametrize("damage", [b"", b"\0" * 99, b'{"version": 2}', b'{"done": [{"id": 1}]}'])
def test_a_damaged_state_file_does_not_keep_the_slot_off_the_air(studio, damage):
    studio.start(FOUR).until("16:01:00").crash()
    (studio.state / "state.json").write_bytes(damage)
    assert studio.start().after(3).status["state"] == "on_air"
    assert "state" in studio.alarms
    assert ends_on_time(studio)


def test_a_programme_that_was_damaged_on_disk_is_made_again(studio):
    Path(studio.start(FOUR).after(10).do("script")["folder"], "audio.pcm").write_bytes(b"")
    assert ends_on_time(studio)


def test_a_crash_that_loses_the_programme_too_joins_late(studio):
    studio.start(FOUR).until("16:01:00").crash()
    shutil.rmtree(studio.state / "programmes")
    assert ends_on_time(studio.start())


@pytest.mark.parametrize("step", [-45, 45])
def test_a_clock_step_on_air_ends_the_slot_by_the_new_time(studio, step):
    studio.start(FOUR).until("16:02:00").step_clock(step)
    assert ends_on_time(studio)
    assert "clock" in studio.alarms


def test_a_clock_step_back_out_of_the_slot_neither_stretches_nor_doubles_it(studio):
    studio.start(FOUR).until("16:02:00").step_clock(-900)
    assert ends_on_time(studio, "15:55:00")
    assert studio.until("16:01:00").status["state"] == "ready"


def test_a_clock_step_into_a_slot_joins_it(studio):
    assert ends_on_time(studio.start(FOUR).after(10).step_clock(300))


def test_a_clock_step_past_the_end_leaves_the_air_at_once(studio):
    assert studio.start(FOUR).until("16:02:00").step_clock(900).after(3).status["state"] == "ready"


def test_a_clock_step_over_a_whole_slot_is_told(studio):
    assert "slot_missed" in studio.start(FOUR).after(10).step_clock(3600).after(2).alarms


@pytest.mark.parametrize(
    ("start", "slot", "airs_at"),
    [
        ("2031-03-30T01:55:00+01:00", "02:10:00", "2031-03-30T03:10:00+02:00"),
        ("2031-10-26T02:45:00+02:00", "02:50:00", "2031-10-26T02:50:00+02:00"),
    ],
    ids=["skipped hour", "repeated hour"],
)
def test_daylight_saving_neither_loses_nor_doubles_a_slot(studio, start, slot, airs_at):
    now = datetime.fromisoformat(start)
    studio.clock.origin = now.timestamp()
    studio.feed.write_bytes(bulletin(now.replace(hour=6)))
    studio.start(f'timezone = "Europe/Berlin"\n[[slots]]\nstart = "{slot}"\nduration = 60')
    aired = studio.after(70 * 60).do("slots")
    assert [(each["starts_at"], each["outcome"]) for each in aired] == [(airs_at, "aired")]

"""Slots and the operator's commands, on the simulated clock."""

from datetime import datetime

import pytest

from tests.support.agency import bulletin

FOUR = '[[slots]]\nstart = "16:00:00"\nduration = 120\n'
TWO_SLOTS = FOUR + '[[slots]]\nstart = "16:05:00"\nduration = 60\n'
NOON = datetime.fromisoformat("2031-03-10T12:00:00+09:00")


def at(studio, time):
    return pytest.approx(studio.moment(time), abs=0.010)


def last_sound(studio, slot=None):
    return studio.as_run("sentence", slot)[-1]["end"]


def test_a_slot_starts_and_ends_on_the_second(studio):
    studio.start('[[slots]]\nstart = "16:00:00"')
    assert studio.status["state"] in ("waiting", "preparing")
    before = studio.until("15:59:59.9").status
    assert (before["state"], before["next_slot"]) == ("ready", "2031-03-10T16:00:00+09:00")
    during = studio.until("16:00:02").status
    assert (during["state"], during["sentence"]["index"]) == ("on_air", 0)
    assert during["bulletin"] == "2031-03-10T12:00:00+09:00"
    assert during["ends_at"] == "2031-03-10T16:20:00+09:00"
    assert during["next_slot"] == "2031-03-11T16:00:00+09:00"
    assert studio.until("16:20:02").status["state"] == "ready"
    assert studio.as_run("sentence")[0]["at"] == at(studio, "16:00:00")
    assert (studio.outcomes, studio.alarms) == (["aired"], {})


def test_the_as_run_log_has_engines_drops_commands_and_the_end_error(studio):
    studio.start(FOUR).until("16:00:30").do("pause")
    studio.after(4).do("play")
    studio.after(10).do("end-at", time="+30")
    studio.until("16:03:00")
    assert last_sound(studio) == at(studio, "16:02:30")
    assert {each["engine"] for each in studio.as_run("sentence")} == {"template"}
    assert any("では" in each["text"] for each in studio.as_run("dropped"))
    assert [each["command"] for each in studio.as_run("command")] == ["pause", "play", "end-at"]
    assert abs(studio.as_run("finished")[0]["end_error"]) <= 0.010


def test_slots_back_to_back_both_air_in_full(studio):
    studio.start(FOUR + '[[slots]]\nstart = "16:02:00"\nduration = 90').until("16:04:00")
    assert studio.outcomes == ["aired", "aired"]
    assert last_sound(studio, "20310310-160000") == at(studio, "16:02:00")
    assert last_sound(studio) == at(studio, "16:03:30")


def test_now_goes_on_air_once_as_soon_as_it_can(studio):
    assert studio.start("", now=True).after(3).status["state"] == "on_air"
    studio.do("stop")
    assert studio.after(30).status["state"] == "ready"


def test_play_by_hand_makes_way_for_the_next_slot(studio):
    studio.start(FOUR).after(30)
    assert studio.refusal("play", duration=600) == "overlap"
    assert studio.do("play")["ends_at"] == "2031-03-10T16:00:00+09:00"
    assert studio.refusal("end-at", time="+5") == "overlap"
    assert studio.until("16:03:00").outcomes == ["aired", "aired"]


def test_play_after_stop_takes_up_the_rest_of_the_slot(studio):
    studio.start(FOUR).until("16:00:10").do("stop")
    assert studio.do("play")["ends_at"] == "2031-03-10T16:02:00+09:00"
    assert studio.until("16:03:00").outcomes == ["stopped", "aired"]
    assert last_sound(studio) == at(studio, "16:02:00")


@pytest.mark.parametrize(
    ("time", "end"),
    [("-30", "16:01:30"), ("16:03:00", "16:03:00"), ("2031-03-10T07:02:15Z", "16:02:15")],
)
def test_the_end_is_moved_however_the_time_is_written(studio, time, end):
    studio.start(FOUR).until("16:00:10").do("end-at", time=time)
    assert last_sound(studio.until("16:04:00")) == at(studio, end)


def test_commands_that_make_no_sense_are_refused_with_a_code(studio):
    studio.start(FOUR)
    assert studio.refusal("play") == "not_ready"
    studio.after(10)
    assert {studio.refusal(name) for name in ("pause", "skip", "stop")} == {"not_on_air"}
    assert "did you mean pause?" in studio.ask("paws e")["error"]["message"]
    assert studio.refusal("play", duration=-1) == "bad_request"
    assert studio.refusal("as-run", slot="../state") == "bad_request"
    studio.until("16:00:10")
    assert studio.refusal("play") == "on_air"
    for time in ("soon", "15:00:00", "+999999", "25:00"):
        assert studio.refusal("end-at", time=time) == "bad_time"


@pytest.mark.parametrize("when", ["15:58:30", "15:59:58.5"], ids=["early", "already cued"])
def test_a_cancelled_slot_stays_silent_and_the_next_airs(studio, when):
    status = studio.start(TWO_SLOTS).until(when).do("cancel-next")
    assert status["next_slot"] == "2031-03-10T16:05:00+09:00"
    studio.until("16:07:00")
    assert [slot["id"] for slot in studio.do("slots")] == ["20310310-160500"]
    assert studio.alarms == {}


def test_a_moved_slot_airs_at_its_new_time_even_after_a_restart(studio):
    studio.start(TWO_SLOTS).after(10)
    assert studio.refusal("move-next", time="16:04:00") == "overlap"
    studio.do("move-next", time="+90")
    studio.crash()
    studio.start().until("16:04:00")
    assert studio.as_run("sentence")[0]["at"] == at(studio, "16:01:30")
    assert last_sound(studio) == at(studio, "16:03:30")


def test_restore_undoes_a_cancellation(studio):
    studio.start(FOUR).after(10).do("cancel-next")
    studio.do("restore-next")
    assert studio.until("16:03:00").outcomes == ["aired"]


def test_the_output_delay_is_allowed_for(studio):
    studio.start("audio.delay_seconds = 7\n" + FOUR)
    assert studio.until("15:59:54").status["state"] == "on_air"
    assert last_sound(studio.until("16:03:00")) == at(studio, "16:02:00")


def test_a_correction_seconds_before_the_slot_is_the_one_that_airs(studio):
    studio.start("feed.poll_seconds = 3600\n" + FOUR).until("15:59:50")
    studio.feed.write_bytes(bulletin(NOON, force=9))
    assert "風力9" in str(studio.until("16:00:05").do("script")["sentences"])


def test_a_correction_loaded_after_the_cue_still_airs_on_the_second(studio):
    studio.start(FOUR).until("15:59:58").load(bulletin(NOON, force=9))
    assert "風力9" in str(studio.until("16:00:05").do("script")["sentences"])
    assert studio.until("16:03:00").as_run("sentence")[0]["at"] == at(studio, "16:00:00")


def test_a_bulletin_that_arrives_on_air_waits_for_the_next_slot(studio):
    studio.start(FOUR).until("16:00:10")
    studio.feed.write_bytes(bulletin(NOON.replace(hour=15)))
    studio.do("fetch")
    assert studio.after(20).status["bulletin"] == NOON.isoformat()
    assert studio.until("16:02:05").status["bulletin"] == NOON.replace(hour=15).isoformat()
    assert len(studio.as_run("started")) == 1
    assert len(list((studio.after(40).state / "programmes").iterdir())) == 2  # with the apology


def test_the_stand_in_airs_while_the_default_voice_is_built(studio):
    studio.voice.build_seconds = 200
    status = studio.start(TWO_SLOTS).after(10).status
    assert (status["state"], status["voice"]["state"]) == ("ready", "building")
    assert studio.until("16:07:00").status["voice"]["state"] == "ready"
    assert studio.as_run("sentence", "20310310-160000")[0]["engine"] == "standin"
    assert studio.as_run("sentence")[0]["engine"] == "template"


def test_new_settings_take_effect_without_leaving_the_air(studio):
    studio.start(FOUR).until("16:00:10").configure(TWO_SLOTS)
    status = studio.do("reload")
    assert (status["state"], status["next_slot"]) == ("on_air", "2031-03-10T16:05:00+09:00")
    assert studio.until("16:07:00").outcomes == ["aired", "aired"]


@pytest.mark.parametrize("bad", ["timezon = 'UTC'", "control.socket = 'other'", "[[["])
def test_bad_settings_leave_the_old_ones_in_force(studio, bad):
    studio.start(FOUR).after(10).configure(bad)
    assert studio.refusal("reload") == "bad_settings"
    assert "old settings stay" in studio.alarms["settings"]
    assert studio.until("16:03:00").outcomes == ["aired"]
    assert studio.do("acknowledge")["alarms"] == []


def test_old_records_are_cleared_out(studio):
    names = ["airchecks/20310301-160000.wav", "airchecks/20310309-160000.wav", "airchecks/keep.wav"]
    (studio.state / "airchecks").mkdir(parents=True)
    for name in names:
        (studio.state / name).touch()
    studio.start("records.aircheck_days = 7").after(20)
    assert [(studio.state / name).exists() for name in names] == [False, True, True]

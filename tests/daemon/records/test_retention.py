"""Old records go, and recent ones stay, whatever the clock says."""

from datetime import datetime

import pytest

DAY = 24 * 3600
WEEK = "records.aircheck_days = 7\nrecords.as_run_days = 7"


@pytest.fixture
def record(studio):
    def make(name):
        path = studio.state / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
        return path

    return make


def boot(studio, when):
    studio.stop()
    studio.clock.origin = datetime.fromisoformat(f"{when}+09:00").timestamp() - studio.clock.elapsed
    studio.start(WEEK).after(620)


@pytest.mark.parametrize("has_run_before", [True, False])
def test_records_survive_boots_with_a_wrong_clock(studio, record, has_run_before):
    recent = record("as-run/20310309-160000.jsonl"), record("airchecks/20310305-160000.wav")
    if has_run_before:
        boot(studio, "2031-03-10T12:00")
    boot(studio, "2099-01-01T12:00")
    record("as-run/20990101-120500.jsonl")
    for when in ("2099-01-01T13:00", "1980-01-01T12:00", "2099-01-01T14:00", "2031-03-10T15:00"):
        boot(studio, when)
        assert all(path.exists() for path in recent), when


def test_pruning_goes_on_once_the_clock_is_right_again(studio, record):
    old, recent = record("as-run/20310304-160000.jsonl"), record("as-run/20310309-160000.jsonl")
    for when in ("2031-03-10T12:00", "2099-01-01T12:00", "2031-03-12T11:00"):
        boot(studio, when)
    assert (old.exists(), recent.exists()) == (False, True)


def test_a_slot_aired_under_a_clock_in_the_past_keeps_its_record(studio, record):
    boot(studio, "1980-01-01T12:00")
    aired = record("as-run/19800101-120500.jsonl")
    studio.step_clock(51 * 365 * DAY).after(620).do("acknowledge")
    studio.after(620)
    assert aired.exists()


def test_a_step_that_nobody_acknowledges_does_not_stop_pruning(studio, record):
    studio.start(WEEK).after(20).step_clock(5).after(20)
    old = record("airchecks/20310301-160000.wav")
    assert "clock" in studio.after(620).alarms
    assert not old.exists()

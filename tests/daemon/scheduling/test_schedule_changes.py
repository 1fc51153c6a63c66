"""Edits to the schedule while a slot is on air, and the days when the clocks change."""

from datetime import datetime

import pytest

from broadcastd.config.settings import load_settings
from broadcastd.daemon.health.checks import findings
from tests.support.agency import bulletin

BERLIN = 'timezone = "Europe/Berlin"\n'


def slots(*pairs):
    return "".join(f'[[slots]]\nstart = "{at}"\nduration = {length}\n' for at, length in pairs)


def aired(studio):
    return [
        (slot["starts_at"][11:19], slot["ends_at"][11:19], slot["outcome"])
        for slot in reversed(studio.do("slots"))
    ]


@pytest.mark.parametrize(
    ("edited", "ends"),
    [
        (("16:00:01", 120), "16:02:01"),
        (("15:59:59", 120), "16:01:59"),
        (("16:01:00", 120), "16:03:00"),
        (("16:00:00", 60), "16:01:00"),
        (("16:00:00", 5), "16:02:00"),
    ],
)
def test_an_edit_to_the_slot_on_air_moves_its_end_and_starts_no_other(studio, edited, ends):
    studio.start(slots(("16:00:00", 120))).until("16:00:20").configure(slots(edited))
    status = studio.do("reload")
    assert (status["ends_at"][11:19], status["next_slot"][:19]) == (ends, f"2031-03-11T{edited[0]}")
    assert aired(studio.until("16:05:00")) == [("16:00:00", ends, "aired")]


def test_one_stop_ends_the_sound_after_an_edit_and_a_second_edit_does_not_restart_it(studio):
    studio.start(slots(("16:00:00", 120))).until("16:00:20").configure(slots(("16:00:01", 120)))
    studio.do("reload")
    studio.after(5).do("stop")
    studio.configure(slots(("16:00:02", 120)))
    studio.do("reload")
    assert studio.after(5).player.airing is None
    assert studio.outcomes == ["stopped"]


def test_a_reload_that_edits_nothing_keeps_an_end_that_was_moved(studio):
    studio.start(slots(("16:00:00", 120))).until("16:00:20").do("end-at", time="+30")
    assert studio.do("reload")["ends_at"][11:19] == "16:02:30"


def test_an_edit_across_a_restart_starts_no_second_slot(studio):
    studio.start(slots(("16:00:00", 120))).until("16:00:20").crash()
    studio.start(slots(("16:00:10", 120))).until("16:05:00")
    assert aired(studio) == [("16:00:00", "16:02:00", "aired")]


def test_a_slot_begun_by_hand_makes_way_for_one_that_is_added(studio):
    studio.start("").after(10).do("play", duration=600)
    studio.configure(slots(("16:00:00", 60)))
    studio.do("reload")
    assert aired(studio.until("16:02:00")) == [
        ("15:58:10", "16:00:00", "aired"),
        ("16:00:00", "16:01:00", "aired"),
    ]


@pytest.mark.parametrize(
    ("written", "airs"),
    [
        (
            [("02:00:20", 60), ("03:00:20", 60)],
            [("03:00:20", "03:01:20"), ("03:01:20", "03:02:20")],
        ),
        (
            [("01:59:00", 90), ("03:00:00", 60)],
            [("01:59:00", "03:00:00"), ("03:00:00", "03:01:00")],
        ),
        (
            [("01:59:55", 15), ("03:00:00", 60)],
            [("01:59:55", "03:00:00"), ("03:00:00", "03:01:00")],
        ),
    ],
    ids=["skipped start", "runs into the next", "cut to five seconds"],
)
def test_slots_that_meet_when_the_clocks_go_forward_both_air(studio, written, airs):
    now = datetime.fromisoformat("2031-03-30T01:58:00+01:00")
    studio.clock.origin = now.timestamp()
    studio.feed.write_bytes(bulletin(now.replace(hour=6)))
    studio.start(BERLIN + slots(*written)).after(300)
    assert sorted(aired(studio)) == [(*times, "aired") for times in airs]
    assert studio.alarms == {}


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        (BERLIN + slots(("02:00:20", 60), ("03:00:20", 60)), "02:00:20 airs at 03:01:20 for 60 s"),
        (BERLIN + slots(("01:59:55", 15), ("03:00:00", 60)), "01:59:55 airs at 01:59:55 for 5 s"),
        (BERLIN + slots(("16:00:00", 60)), None),
    ],
    ids=["skipped start", "runs into the next", "untouched"],
)
def test_check_warns_of_the_day(tmp_path, settings, said):
    (tmp_path / "station.toml").write_text(settings)
    now = datetime.fromisoformat("2031-01-05T12:00:00+01:00")
    finding = next(findings(load_settings(tmp_path / "station.toml"), now))
    assert finding.result == ("warning" if said else "ok")
    assert not said or f"On 2031-03-30 the clocks change, so the slot at {said}" in finding.message

"""Slots in every hour and between dates, and the monthly test on a weekday."""

import json
import tomllib
from datetime import date, datetime
from itertools import islice

import pytest

from broadcastd.config.settings import settings_from
from broadcastd.daemon.slots import Schedule, next_day_of_month
from broadcastd.daemon.standby.members import describe
from tests.support.jma.made_up import JMA


def slots_after(start, text, most=1000):
    settings = settings_from(tomllib.loads(text), None)
    at = datetime.fromisoformat(start).replace(tzinfo=settings.zone).timestamp()
    return list(islice(Schedule(settings.slots, settings.zone).slots_after(at), most))


def test_days_and_dates_are_those_of_each_start_and_the_last_day_counts():
    rule = """slots = [{start = "*:55:30", hours = "23-0", days = ["sun", "wed"], duration = 60, \
        from = 2040-02-26, until = 2040-02-29}]"""
    assert [slot.id for slot in slots_after("2031-03-10", rule)] == [
        *("20400226-005530", "20400226-235530", "20400229-005530", "20400229-235530")
    ]
    assert len(slots_after("2040-02-29T23:56:29", rule)) == 1
    assert slots_after("2040-02-29T23:56:30", rule) == []


def test_a_rule_may_last_until_the_last_date_there_is():
    assert slots_after("2031-03-10", 'slots = [{start = "*:05", until = 9999-12-31}]', 1)


@pytest.mark.parametrize(
    ("zone", "eve"),
    [
        ("Europe/Berlin", "2031-03-29"),
        ("Europe/Berlin", "2031-10-25"),
        ("America/Santiago", "2031-09-06"),
        ("Australia/Lord_Howe", "2031-10-04"),
    ],
)
def test_when_the_clocks_change_an_hourly_rule_is_its_slots_written_out(zone, eve):
    head, each = f'timezone = "{zone}"\n', '[[slots]]\nstart = "{}:15"\nduration = 150\n'
    hourly = slots_after(eve, head + each.format("*"), 72)
    assert hourly == slots_after(eve, head + "".join(map(each.format, range(24))), 72)
    assert len({slot.id for slot in hourly}) == 72 and hourly[-1].id.endswith("-231500")


def test_each_hour_airs_once_through_a_crash_and_then_the_schedule_is_over(studio):
    studio.start('slots = [{start = "*:00", hours = "16-17", duration = 60, until = 2031-03-10}]')
    studio.until("16:00:20").crash()
    status = studio.start().until("17:01:30").status
    assert [slot["id"] for slot in studio.do("slots")] == ["20310310-170000", "20310310-160000"]
    assert (status["next_slot"], status["next_programme"]) == (None, None)
    assert "slot_missed" not in studio.step_clock(24 * 3600).after(5).alarms
    studio.do("play", duration=30)
    assert studio.after(40).outcomes[0] == "aired"


def test_no_telegram_is_missed_for_a_rule_that_is_out_of_its_dates(studio):
    rule = JMA + '[[slots]]\nstart = "18:00"\nprogramme = "forecast"\n'
    assert "forecast" in str(studio.start(rule).after(30).alarms)
    studio.configure(rule + "until = 2031-03-09")
    studio.do("reload")
    assert "forecast" not in str(studio.after(30).alarms)


@pytest.mark.parametrize(
    ("day", "earliest", "expected"),
    [
        ("1st wed", "2027-09-01", "2027-09-01"),
        ("1st wed", "2027-12-02", "2028-01-05"),
        ("4th mon", "2027-02-01", "2027-02-22"),
        ("last tue", "2028-02-01", "2028-02-29"),
        (28, "2027-01-29", "2027-02-28"),
    ],
)
def test_days_of_the_month(day, earliest, expected):
    assert str(next_day_of_month(day, date.fromisoformat(earliest))) == expected


@pytest.mark.parametrize(("day", "tests"), [("2nd mon", 1), ("1st mon", 0), ("2nd tue", 0)])
def test_the_monthly_test_airs_on_its_weekday(studio, day, tests):
    studio.start(JMA + f'break_in = {{test_day = "{day}", test_time = "15:59"}}')
    assert len(studio.until("16:01:00").break_ins) == tests


def test_check_names_the_rules_that_have_no_slot_left(cli, tmp_path):
    def finding(text):
        (config := tmp_path / "station.toml").write_text(
            f'state_dir = "state"\nvoice.path = "."\naudio.device = "file:air.wav"\n{text}'
        )
        return json.loads(cli("check", "--json", "--config", config).stdout)["checks"][0]

    over = '[[slots]]\nstart = "*:55"\nduration = 60\nuntil = 2020-03-31\n'
    later = '[[slots]]\nstart = "7:00"\nfrom = 2900-01-01\nuntil = 2900-01-01\n'
    found = finding(later + over)
    assert found["result"] == "warning" and "at 2900-01-01T07:00" in found["message"]
    assert "slots[2], at *:55 until 2020-03-31, has expired" in found["message"]
    assert "slots[1]" not in found["message"]
    assert "No slot is scheduled" in finding(over)["message"]


def test_an_upgrade_changes_neither_the_saved_schedule_nor_the_digests(studio):
    """The expected values were printed by release a2144fb."""
    text = """break_in.test_day = 10
        slots = [{start = "16:00", days = ["mon"]}, {start = "06:55:30", duration = 150}]"""
    assert studio.start(text).station.saved.state.schedule == (
        "('Asia/Tokyo', (SlotSettings(start=datetime.time(16, 0), duration=1200.0, days=('mon',)), "
        "SlotSettings(start=datetime.time(6, 55, 30), duration=150.0, "
        "days=('mon', 'tue', 'wed', 'thu', 'fri', 'sat', 'sun'))))"
    )

    def digests(text):
        pair = {"standby": {"etcd": ["http://127.0.0.1:2379"]}}
        found = describe(settings_from(tomllib.loads(text) | pair, None)).settings
        return found["slots"], found["break_in"]

    assert digests(text) == ("e1d3b232", "a4a1b668")
    assert digests(text.replace("150", "150, from = 2027-01-04"))[0] != "e1d3b232"


def test_hours_that_were_added_while_the_daemon_was_down_were_not_missed(studio):
    rule = 'slots = [{{start = "*:00", hours = "{}", duration = 60}}]'
    studio.start(rule.format("19")).after(5).stop()
    studio.until("18:30:00").start(rule.format("16-19")).after(5)
    assert studio.outcomes == []

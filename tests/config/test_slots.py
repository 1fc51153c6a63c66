"""Hourly and dated slots: how they are written, which of them clash, and how they are edited."""

import random
import tomllib
from datetime import date, datetime, time, timedelta

import pytest

from broadcastd.config.editor import SettingsEditor
from broadcastd.config.edits import Edit
from broadcastd.config.settings import settings_from
from broadcastd.config.slots import SlotSettings, clashes
from broadcastd.config.times import DAYS
from broadcastd.errors import BroadcastError


def load(text):
    return settings_from(tomllib.loads(text), None)


def slots(*tables):
    return load(f"slots = [{', '.join(f'{{{each}}}' for each in tables)}]").slots


@pytest.mark.parametrize(
    ("written", "hours"),
    [
        ('"7-9"', [7, 8, 9]),
        ('"７時〜９時"', [7, 8, 9]),
        ('"07, 12、17 - 18"', [7, 12, 17, 18]),
        ('[7, "17-18"]', [7, 17, 18]),
        ("0", [0]),
        ('"22-1"', [0, 1, 22, 23]),
        ('"21-4/3"', [0, 3, 21]),
        ('"*/8"', [0, 8, 16]),
    ],
)
def test_hours_are_read_as_people_write_them(written, hours):
    (slot,) = slots(f'start = "＊：55", hours = {written}')
    assert slot.starts == [time(hour, 55) for hour in hours]


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ('start = "*:60"', r'"\*:55" for every hour'),
        ('start = "7:55", hours = "7-19"', "hours needs a start in every hour"),
        *[
            (f'start = "*:55", hours = {hours}', "hours from 0 to 23")
            for hours in ('"7-24"', '""', "[]", '"7 9"', '"7-"', '"7-9/0"', "true", "7.5")
        ],
        *[
            (f'start = "7:55", from = {day}', r"slots\[1\].from.*like 2027-01-04")
            for day in ('"01/04/2027"', '"2027-02-30"', "2027-01-04T07:00:00", "20270104")
        ],
        ('start = "7:55", from = 9999-12-31', "before the year 3000"),
        ('start = "7:55", form = 2027-01-04', "did you mean slots.from"),
        ('start = "7:55", from = 2027-01-04, until = 2027-01-03', "before it begins"),
        ('start = "7:55", from = 2027-01-04, until = 2027-01-09, days = ["sun"]', "none of its"),
        ('start = "*:55", duration = 3601', "its own next start, 01:55"),
        ('start = "*:55", hours = "23-0", duration = 3601', "23:55:00 .* own next start, 00:55"),
    ],
)
def test_a_bad_slot_is_named(table, cause):
    with pytest.raises(BroadcastError, match=cause):
        slots(table)


@pytest.mark.parametrize(
    ("written", "day"),
    [
        ("28", 28),
        ('"1st wed"', "1st wed"),
        ('"Last Friday"', "last fri"),
        ('"第２日曜日"', "2nd sun"),
    ],
)
def test_the_day_of_the_monthly_test(written, day):
    assert load(f"break_in.test_day = {written}").break_in.test_day == day


@pytest.mark.parametrize("written", ["0", "true", '"5th wed"', '"wed"', '"1st wed, 3rd wed"'])
def test_the_monthly_test_needs_one_day_in_every_month(written):
    with pytest.raises(BroadcastError, match="a day that every month has"):
        load(f"break_in.test_day = {written}")


def test_the_night_before_a_first_day_can_clash_with_it():
    winter, spring = 'start = "*:55", until = 2027-03-31', 'start = "*:00", from = 2027-04-01'
    assert slots(f"{winter}, duration = 300", spring)
    with pytest.raises(BroadcastError, match="23:55:00 on 2027-03-31 overlaps the one at 00:00"):
        slots(f"{winter}, duration = 301", spring)


def random_rule(dice):
    first = date(2027, 1, 4) + timedelta(dice.randrange(20))
    rule = {"duration": dice.choice([60, 300, 301, 3600, 3601, 21600])}
    hours = dice.sample([0, 1, 2, 12, 21, 22, 23], dice.randint(1, 3))
    minute = dice.choice(["00", "55"])
    hourly = {"start": f"*:{minute}", "hours": hours}
    rule |= dice.choice([hourly, {"start": f"{hours[0]}:{minute}"}])
    rule["days"] = [DAYS[first.weekday()], *dice.sample(DAYS, dice.randrange(5))]
    rule |= dice.choice([{}, {"from": first}, {"from": first}])
    rule |= dice.choice([{}, {"until": first + timedelta(dice.randrange(9))}])
    return SlotSettings.model_validate(rule)


def clashes_on_a_wall_calendar(rules):
    days = [date(2026, 12, 20) + timedelta(n) for n in range(55)]
    starts = sorted(
        (datetime.combine(day, at), index)
        for index, rule in enumerate(rules)
        for day in days
        if (rule.since or date.min) <= day <= (rule.until or date.max)
        and DAYS[day.weekday()] in rule.days
        for at in rule.starts
    )
    for position, (start, first) in enumerate(starts, 1):
        for later, second in starts[position:]:
            if (later - start).total_seconds() >= rules[first].duration:
                break
            yield first, DAYS[start.weekday()], second, DAYS[later.weekday()]


def test_the_clashes_are_those_of_the_slots_written_out_day_by_day():
    dice, clashing = random.Random(0), 0
    for _ in range(500):
        rules = [random_rule(dice) for _ in range(dice.randint(1, 5))]
        found = sorted(clash[:4] for clash in clashes(rules))
        assert found == sorted(set(clashes_on_a_wall_calendar(rules))), rules
        clashing += bool(found)
    assert 100 < clashing < 400


FILE = """\
state_dir = "state"

[[slots]]
start = "*:55"   # before the news
hours = "7-19"
duration = 150
from = 2027-01-04

# Afternoon
[[slots]]
start = 16:00:00
"""


@pytest.fixture(params=[0o640, 0o440], ids=["writable", "read-only"])
def editor_of(tmp_path, request):
    def make(text):
        (path := tmp_path / "station.toml").write_text(text)
        path.chmod(request.param)
        return SettingsEditor(path, tmp_path / "state")

    return make


def test_dates_are_saved_as_dates_and_can_be_taken_out(editor_of):
    editor = editor_of(FILE)
    saved = editor.save(Edit(name="slots", index=0, entry={"until": "2027-03-31", "hours": None}))
    assert "from = 2027-01-04\nuntil = 2027-03-31\n" in saved.file.read_text()
    assert "\n\n# Afternoon\n[[slots]]" in editor.path.read_text()
    assert len(editor.load().slots[0].starts) == 24
    editor.undo()
    assert editor.load().slots == load(FILE).slots


@pytest.mark.parametrize(
    "text",
    [
        '[[slots]]\nstart = "7:00"\nfrom = 2027-01-04\nbed = { file = "a.flac", level_db = -18 }\n',
        '[[slots]]\nstart="7:00"\nfrom=2027-01-04\n[slots.bed]\nfile = "a.flac"\nlevel_db = -18\n',
        '[[slots]]\nstart = "7:00"\nfrom = 2027-01-04\nbed.file = "a.flac"\nbed.level_db = -18\n',
        'slots = [{start = "7:00", from = 2027-01-04, bed = {file = "a.flac", level_db = -18}}]\n',
    ],
    ids=["inline table", "table", "dotted keys", "inline list"],
)
def test_a_move_and_a_copy_keep_the_keys_that_they_do_not_name(editor_of, monkeypatch, text):
    monkeypatch.setattr(SettingsEditor, "check", lambda *_: None)  # whatever keys a slot may gain
    editor = editor_of(text)
    editor.save(Edit(name="slots", index=0, entry={"start": "8:00", "duration": 60}))
    editor.save(Edit(name="slots", copy_of=0, entry={"start": "9:00"}))
    kept = {"from": date(2027, 1, 4), "duration": 60, "bed": {"file": "a.flac", "level_db": -18}}
    expected = [kept | {"start": "8:00"}, kept | {"start": "9:00"}]
    assert editor.lists()["slots"].entries == expected
    editor.save(Edit(name="slots", index=0))
    assert editor.lists()["slots"].entries == expected[1:]


@pytest.mark.parametrize(
    "credit",
    [
        "",
        'intro = {text = "a"}',
        'intro.text = "a"',
        'intro.file = "a"',
        '[slots.intro]\nfile = "a"',
    ],
)
def test_a_credit_is_given_words_and_removed_however_it_was_written(editor_of, credit):
    editor = editor_of(f'state_dir = "state"\n[[slots]]\nstart = "7:00"\n{credit}\n[feed]\n')
    editor.save(Edit(name="slots", index=0, entry={"intro": {"text": 'みなと"商店'}}))
    assert editor.load().slots[0].intro.text == 'みなと"商店'
    editor.save(Edit(name="slots", index=0, entry={"intro": None}))
    assert editor.load().slots[0].intro is None


@pytest.mark.parametrize(
    ("table", "repeat"),
    [
        ("", 10),
        ("[break_in]\nrepeat_minutes = 5\n# test_day = 1\n\n[voice]\n", 5),
        ("break_in = {repeat_minutes = 5, test_day = 3}\n", 5),
        ("break_in.repeat_minutes = 5\nfill.after_pause_seconds = 9\nbreak_in.test_day = 3\n", 5),
        ("break_in.repeat_minutes = 5\n", 5),
        ("break_in.test_day = 3\n", 10),
    ],
)
def test_the_monthly_test_is_set_and_taken_out(editor_of, table, repeat):
    editor = editor_of(f'state_dir = "state"\n{table}')
    editor.save(Edit(name="break_in", entry={"test_day": "1st wed", "test_time": "11:00"}))
    editor.save(Edit(name="slots", entry={"start": "7:00"}))
    editor.save(Edit(name="slots", index=0))
    now = editor.load().break_in
    assert (now.test_day, now.test_time, now.repeat_minutes) == ("1st wed", time(11), repeat)
    editor.save(Edit(name="break_in", entry={"test_day": None, "test_time": None}))
    assert editor.load().break_in.test_day is None


def test_the_rest_of_break_in_stays_with_the_settings_file(editor_of):
    editor = editor_of('state_dir = "state"\n[break_in]\nwarning_level = 4\n')
    editor.save(Edit(name="break_in", entry={"test_day": 2}))
    assert editor.load().break_in.warning_level == 4
    editor.path.chmod(0o640)
    editor.path.write_text(editor.path.read_text().replace("warning_level = 4", ""))
    assert (editor.load().break_in.test_day, editor.load().break_in.warning_level) == (2, 3)
    editor.path.write_text('state_dir = "state"\n[break_in]\ntest_day = 9\n')
    assert editor.load().break_in.test_day == 9
    with pytest.raises(ValueError, match="only test_day and test_time"):
        Edit(name="break_in", entry={"warning_level": 5})

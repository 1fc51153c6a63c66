"""Edits beside a read-only settings file, when that file is then edited by hand."""

import pytest

from broadcastd.config import overlay
from broadcastd.config.editor import SettingsEditor
from broadcastd.config.edits import Decision, Edit
from broadcastd.config.paths import read_toml

SIX, FOUR = '{start = "6:00", duration = 60}', '{start = "16:00", duration = 60}'
MOVE = Edit(name="slots", index=0, entry={"start": "6:30"})
LENGTHEN = Edit(name="slots", index=0, entry={"duration": 90})
ADD = Edit(name="slots", entry={"start": "9:00", "duration": 60})
REMOVE = Edit(name="slots", index=0)


def by_hand(editor, *slots, more="", mode=0o440):
    editor.path.unlink(missing_ok=True)
    editor.path.write_text(f'state_dir = "state"\nslots = [{", ".join(slots)}]\n{more}\n')
    editor.path.chmod(mode)


@pytest.fixture
def editor(tmp_path):
    editor = SettingsEditor(tmp_path / "station.toml", tmp_path / "state")
    by_hand(editor, SIX, FOUR)
    return editor


def week(editor):
    return " ".join(f"{slot.start:%-H:%M}+{slot.duration:g}" for slot in editor.load().slots)


def conflicts(editor):
    return sum(len(each.conflicts) for each in editor.lists().values())


@pytest.mark.parametrize("mode", [0o440, 0o640], ids=["read-only", "writable by now"])
@pytest.mark.parametrize(
    ("edit", "slots", "merged"),
    [
        (ADD, [SIX, FOUR, '{start = "20:00"}'], "6:00+60 16:00+60 20:00+1200 9:00+60"),
        (MOVE, [FOUR.replace("16", "17"), SIX], "17:00+60 6:30+60"),
        (MOVE, [SIX.replace("60}", "120}")], "6:30+120"),
        (REMOVE, [SIX, FOUR.replace("16", "17")], "17:00+60"),
        (REMOVE, [FOUR], "16:00+60"),
        (ADD, [SIX, "{start = 09:00:00, duration = 60.0}"], "6:00+60 9:00+60"),
    ],
)
def test_both_are_kept_also_through_a_further_edit(editor, edit, slots, merged, mode):
    editor.save(edit)
    by_hand(editor, *slots, mode=mode)
    assert (week(editor), conflicts(editor)) == (merged, 0)
    editor.save(Edit(name="slots", entry={"start": "23:00", "duration": 5}))
    assert week(editor) == f"{merged} 23:00+5"
    editor.undo()
    assert week(editor) == merged


@pytest.mark.parametrize("use", ["console", "file"])
@pytest.mark.parametrize(
    ("edit", "slot", "of_file", "of_console"),
    [
        (LENGTHEN, SIX.replace("60}", "120}"), "6:00+120", "6:00+90"),
        (MOVE, SIX.replace("6:00", "7:00"), "7:00+60", "7:00+60 6:30+60"),
        (ADD, '{start = "8:50"}', "8:50+1200", "9:00+60"),
        (MOVE, SIX + ', {start = "6:20"}', "6:00+60 6:20+1200", "6:30+60"),
        (REMOVE, SIX.replace("60}", "120}"), "6:00+120", ""),
    ],
)
def test_a_conflict_waits_for_a_decision(editor, caplog, edit, slot, of_file, of_console, use):
    editor.save(edit)
    by_hand(editor, slot)
    editor.tidy()
    editor.save(Edit(name="readings", entry={"word": "名瀬", "reading": "ナゼ"}))
    assert (week(editor), conflicts(editor)) == (of_file, 1)
    assert "conflict with the settings file: 1" in caplog.text
    editor.decide(Decision(name="slots", index=0, use=use))
    assert (week(editor), conflicts(editor)) == (of_file if use == "file" else of_console, 0)
    editor.undo()
    assert (week(editor), conflicts(editor)) == (of_file, 1)


def test_a_slot_that_can_no_longer_be_made_costs_no_other_edit(editor):
    by_hand(editor, SIX, more='jma.areas = ["八丈町", "関東海域北部"]')
    editor.save(Edit(name="slots", entry={"start": "7:00", "programme": "marine"}))
    editor.save(ADD)
    by_hand(editor, SIX, more='jma.areas = ["八丈町"]')
    assert (week(editor), conflicts(editor)) == ("6:00+60 9:00+60", 1)


def test_readings_and_the_monthly_test_are_merged_too(editor):
    for word in ("名瀬", "厳原"):
        editor.save(Edit(name="readings", entry={"word": word, "reading": "ア"}))
    editor.save(Edit(name="break_in", entry={"test_day": 2}))
    more = 'readings = [{word = "名瀬", reading = "イ"}]\nbreak_in.test_time = "11:00"'
    by_hand(editor, more=more)
    settings = editor.load()
    assert [(r.word, r.reading) for r in settings.readings] == [("名瀬", "イ"), ("厳原", "ア")]
    assert (settings.break_in.test_day, settings.break_in.test_time.hour) == (2, 11)
    editor.decide(Decision(name="readings", index=0, use="console"))
    assert [each.reading for each in editor.load().readings] == ["ア", "ア"]


@pytest.mark.parametrize("removed_in", ["the console", "the file"])
def test_an_edit_that_was_copied_into_the_file_does_not_come_back(editor, removed_in):
    editor.save(ADD)
    by_hand(editor, SIX, SIX.replace("6:", "9:"), mode=0o640)
    if removed_in == "the console":
        assert editor.save(Edit(name="slots", index=1)).file == editor.path
    else:
        editor.tidy()  # as at a reload
        by_hand(editor, SIX)
    assert week(editor) == "6:00+60"


@pytest.fixture
def upgraded(editor):
    based_on = overlay.fingerprint(read_toml(editor.path), "slots")
    editor.state_dir.mkdir()
    lists = f'slots_based_on = "{based_on}"\nslots = [{SIX.replace("6:00", "6:30")}, {FOUR}]'
    (editor.state_dir / overlay.FILE).write_text(f"version = 1\n{lists}\n")
    return editor


def test_edits_of_version_1_are_merged_once_the_daemon_has_started(upgraded):
    upgraded.tidy()
    by_hand(upgraded, SIX, FOUR.replace("16", "17"))
    assert week(upgraded) == "6:30+60 17:00+60"


def test_edits_of_version_1_that_were_set_aside_are_offered(upgraded):
    by_hand(upgraded, FOUR)
    upgraded.tidy()
    assert (week(upgraded), conflicts(upgraded)) == ("16:00+60", 1)
    upgraded.decide(Decision(name="slots", index=0, use="console"))
    assert week(upgraded) == "16:00+60 6:30+60"

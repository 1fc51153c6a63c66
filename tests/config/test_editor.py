"""Edits to the settings: what is written, where, and how it is taken back."""

import errno
import stat
from datetime import time
from pathlib import Path

import pytest

from broadcastd.config.editor import SettingsEditor
from broadcastd.config.edits import Edit
from broadcastd.config.settings import load_settings
from broadcastd.errors import BroadcastError

FILE = """\
# 八丈島の設定
state_dir = "state"

# Morning
[[slots]]
start = "06:00"   # after the news
duration = 600

# Afternoon: do not move
[[slots]]
start = 16:00:00
days = ["mon", "fri"]

# About the feed
[feed]
url = "feed"   # a folder
"""
MOVE = Edit(name="slots", index=0, entry={"start": "06:30:00"})
ADD = Edit(name="slots", entry={"start": "23:55", "duration": 600})
CORRECT = Edit(name="readings", entry={"word": '厳"原\n[x]', "reading": "イズハ'ラ"})


@pytest.fixture
def editor(tmp_path):
    (tmp_path / "station.toml").write_text(FILE)
    (tmp_path / "station.toml").chmod(0o640)
    return SettingsEditor(tmp_path / "station.toml", tmp_path / "state")


def starts(editor):
    return [f"{slot.start:%H:%M}" for slot in load_settings(editor.path).slots]


def test_a_move_changes_one_value_and_nothing_else(editor):
    editor.save(MOVE)
    assert editor.path.read_text() == FILE.replace("06:00", "06:30:00")
    assert stat.S_IMODE(editor.path.stat().st_mode) == 0o640


@pytest.mark.parametrize(("index", "left"), [(0, "16:00"), (1, "06:00")])
def test_removing_a_slot_keeps_the_comments_around_it(editor, index, left):
    editor.save(Edit(name="slots", index=index))
    assert starts(editor) == [left]
    own_lines = [line for line in FILE.splitlines() if line.startswith("#")]
    assert [line for line in editor.path.read_text().splitlines() if line[:1] == "#"] == own_lines


@pytest.mark.parametrize(
    "content",
    [
        FILE.encode(),
        FILE.replace("\n", "\r\n").encode("cp932"),
        FILE.encode("utf-16"),
        b'state_dir = "state"\nslots = [{start = "06:00"}, {start = "16:00"}] # both\nfeed.url="f"',
    ],
    ids=["UTF-8", "cp932", "UTF-16", "inline"],
)
def test_a_run_of_edits_is_undone_to_the_same_bytes(editor, content):
    editor.path.write_bytes(content)
    later = Edit(name="slots", index=2, entry={"start": "23:50", "days": ["sun"]})
    edits = [MOVE, ADD, CORRECT, later, Edit(name="slots", index=1)]
    for edit in edits:
        editor.save(edit)
    assert starts(editor) == ["06:30", "23:50"]
    assert editor.load().readings[0].word == '厳"原\n[x]'
    for _ in edits:
        SettingsEditor(editor.path, editor.state_dir).undo()
    assert (editor.path.read_bytes(), editor.last_edit()) == (content, None)


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (Edit(name="slots", index=0, entry={"start": "15:55"}), "overlaps the one at 16:00"),
        (Edit(name="slots", entry={"start": "25:00"}), "time of day"),
        (Edit(name="slots", entry={"start": "1:00", "on_start": "x"}), "no key"),
        (Edit(name="slots", index=2), "no such entry"),
        (Edit(name="readings", entry={"word": "7", "reading": "シチ"}), "number"),
    ],
)
def test_a_bad_edit_writes_nothing(editor, edit, cause):
    with pytest.raises(BroadcastError, match=cause):
        editor.save(edit)
    assert (editor.path.read_text(), editor.last_edit()) == (FILE, None)


def test_undo_never_takes_away_a_change_made_by_hand(editor):
    editor.save(MOVE)
    editor.path.write_text(by_hand := editor.path.read_text() + "poll_seconds = 5\n")
    with pytest.raises(BroadcastError, match="changed since"):
        editor.undo()
    assert editor.path.read_text() == by_hand


@pytest.fixture(params=["marked read-only", "mounted alone"])
def read_only(editor, request, monkeypatch):
    def replace(draft, path, replace=Path.replace):
        if path == editor.path:
            raise OSError(errno.EBUSY, "Device or resource busy")
        return replace(draft, path)

    if request.param == "mounted alone":
        monkeypatch.setattr(Path, "replace", replace)
    else:
        editor.path.chmod(0o440)
    return editor


def test_edits_to_a_read_only_file_are_kept_in_the_state_folder(read_only):
    read_only.save(MOVE)
    read_only.save(CORRECT)
    assert (starts(read_only), len(read_only.load().readings)) == (["06:30", "16:00"], 1)
    assert read_only.path.read_text() == FILE
    read_only.undo()
    read_only.undo()
    assert (starts(read_only), read_only.overlaid()) == (["06:00", "16:00"], [])


@pytest.mark.parametrize("damage", [("[[slots]]", "[["), ("06:30", "26:30"), ("= 2\n", "= 3\n")])
def test_damaged_edits_cost_a_warning_and_not_the_air(editor, caplog, damage):
    editor.path.chmod(0o440)
    file = editor.save(MOVE).file
    file.write_text(file.read_text().replace(*damage))
    assert editor.load().slots[0].start == time(6)
    assert f"edits in {file} are not used" in caplog.text
    damaged = file.read_text()
    with pytest.raises(BroadcastError, match="damaged"):
        editor.save(ADD)
    assert file.read_text() == damaged

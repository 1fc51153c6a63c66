"""What a user sees in a Japanese locale."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import broadcastd
from broadcastd.daemon.alarms import Code
from broadcastd.messages import msg
from broadcastd.translation import in_japanese, locale_is_japanese

SOURCE = Path(broadcastd.__file__).parent


@pytest.mark.parametrize(
    ("variables", "is_japanese"),
    [
        ({"LANG": "ja_JP.UTF-8"}, True),
        ({"LANG": "ja_JP.UTF-8", "LC_ALL": "C"}, False),
        ({"LANG": "ja_JP.UTF-8", "LC_MESSAGES": "en_GB.UTF-8"}, False),
        ({"LANG": "en_GB.UTF-8", "LANGUAGE": "ja:en"}, True),
        ({}, False),
    ],
)
def test_the_language_follows_the_locale(monkeypatch, variables, is_japanese):
    monkeypatch.setattr(os, "environ", variables)
    assert locale_is_japanese() == is_japanese


def test_a_time_in_japan_is_not_shown_in_the_form_for_machines():
    alarm = "The slot at {start} never aired. See the log for why."
    assert "2031-03-10 16:05:00 " in in_japanese(msg(alarm, start="2031-03-10T16:05:00+09:00"))
    assert "T16:05:00+08:00" in in_japanese(msg(alarm, start="2031-03-10T16:05:00+08:00"))


def in_japan(*arguments, cwd):
    command = [sys.executable, "-m", "broadcastd", *arguments]
    env = os.environ | {"LC_ALL": "ja_JP.UTF-8", "LANGUAGE": "", "PYTHONPATH": str(SOURCE.parent)}
    return subprocess.run(command, env=env, cwd=cwd, capture_output=True, text=True, check=False)


@pytest.mark.parametrize(
    ("arguments", "status", "said"),
    [
        ("ctl status --socket none.sock", 1, "エラー: none.sock ではデーモンが動いていません。"),
        ("stretch", 2, "を指定してください。"),
        ("--config bad.toml check", 1, "audio.devise。audio.device の誤りではありませんか？"),
        ("ctl --help", 0, "放送を止めずに設定を読み直します。"),
    ],
)
def test_the_command_line_speaks_japanese_with_the_same_exit_status(
    tmp_path, arguments, status, said
):
    (tmp_path / "bad.toml").write_text('[audio]\ndevise = "x"\n')
    done = in_japan(*arguments.split(), cwd=tmp_path)
    assert said in done.stdout + done.stderr
    assert done.returncode == status


@pytest.mark.parametrize("name", ["install.md", "ja/alarms.md"])
def test_each_manual_explains_every_alarm(name):
    page = (SOURCE.parent / "docs" / name).read_text("utf-8")
    assert set(re.findall(r"^\| `([a-z_]+)`", page, re.MULTILINE)) == set(Code)


@pytest.mark.parametrize(
    "name",
    [
        "Permission denied",
        "a: It is empty",
        "old. Check the path. new",
        "東京 or 大阪",
        "wind, in force",
        "{0} {path} {",
    ],
)
def test_a_name_that_looks_like_a_message_is_shown_as_it_is(tmp_path, name):
    done = in_japan("ctl", "status", "--socket", name, cwd=tmp_path)
    assert done.stderr.startswith(f"エラー: {name} ではデーモンが動いていません。")
    done = in_japan("--config", name, "check", cwd=tmp_path)
    cause = "そのようなファイルやフォルダーはありません。パスを確認してください。"
    assert done.stderr == f"エラー: {name} を読み込めません: {cause}\n"


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ("a = ", "値が正しくありません（ファイルの末尾）"),
        ("[a]\n[a]\n", "('a',) が 2 回書かれています（2 行 3 文字目）"),
        ("[[slots]]\nstart = '16:00'\nduration = -1", "は使えません: "),
        ("[break_in]\nwarning_level = 9", "= '9' は使えません: 5 以下にしてください。"),
        ("[jma]\nareas = ['八丈']", "八丈町（市町村 "),
    ],
)
def test_the_causes_that_libraries_give_are_japanese(tmp_path, settings, said):
    (tmp_path / "bad.toml").write_text(settings)
    shown = in_japan("--config", "bad.toml", "check", cwd=tmp_path).stderr
    assert said in shown
    assert not re.search("[a-z]+ [a-z]+ [a-z]+", shown)


@pytest.mark.parametrize("command", ["", "ctl", "ctl play", "render", "voice", "voice read"])
def test_help_has_no_english_sentence(tmp_path, command):
    shown = in_japan(*command.split(), "--help", cwd=tmp_path).stdout
    assert shown.startswith("使い方: broadcastd")
    assert not re.search(r"[A-Z][a-z]+ [a-z]+ [a-z]+", shown)

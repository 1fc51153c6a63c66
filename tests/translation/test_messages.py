import ast
import os
import re
import subprocess
import sys

import pytest

from broadcastd.daemon.alarms import Code
from broadcastd.translation import PLACEHOLDER, catalogue, in_japanese, locale_is_japanese
from tests.support.messages import SOURCE, messages_in, source_sentences

ADVICE = "Run `python -m tests.support.messages`, and fill in the new entries of ja.po."


def test_every_sentence_in_the_source_has_a_translation():
    lacking = {text: name for text, name in source_sentences().items() if text not in catalogue()}
    assert lacking == {}, ADVICE


def test_the_search_finds_messages_and_nothing_else():
    source = '''
def f(path, error):
    """A docstring is for programmers."""
    log.warning("the log stays in English")
    re.match("some pattern here", "a i u e o")
    raise Refusal("bad_code", f"Cannot use {path}. {error} Try " + "another one.")
'''
    assert messages_in(source) == ["Cannot use {}. {}. Try another one."]


def test_a_translation_keeps_every_value():
    def kept(english, japanese):
        found = [number for number, _ in PLACEHOLDER.findall(japanese)]
        used = set(range(found.count(""))) | {int(number) for number in found if number}
        return used == set(range(english.count("{}")))

    # Part 1 (その1) has its number twice in English only.
    assert [e for e, j in catalogue().items() if not kept(e, j)] == ["Part {} (その{}) is missing"]


def test_no_pattern_takes_a_sentence_from_another():
    shown = {english: in_japanese(english.replace("{}", "7")) for english in catalogue()}
    assert {e: s for e, s in shown.items() if s != PLACEHOLDER.sub("7", catalogue()[e])} == {}


def test_no_command_prints_english_past_the_translation():
    calls = (
        (path.name, ast.unparse(node))
        for path in (SOURCE / "cli").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Call)
        and re.fullmatch(r"print|sys\.exit|click\.(s?echo|prompt|confirm)", ast.unparse(node.func))
    )
    assert [c for c in calls if messages_in(c[1]) and "localised(" not in c[1]] == []


@pytest.mark.parametrize(
    ("english", "japanese"),
    [
        (
            "That file was not loaded. a.txt: It is empty. Give the agency's text.",
            "ファイルを読み込めませんでした。a.txt: 内容が空です。気象庁の原稿を指定してください。",
        ),
        (
            "Cannot read voice: No such file or directory.",
            "voice を読み込めません: そのようなファイルやフォルダーはありません。",
        ),
        (
            "In the bulletin, line 6: the wind of 那覇, 「北風力13」, is garbled or impossible;"
            " it is announced as unavailable. (and 2 more) To correct it, use `ctl load`.",
            "原稿に問題があります。6 行目: 那覇の風「北風力13」は、文字化けしているか、"
            "ありえない値です。「判読できません」と放送します。"
            "（ほか 2 件）訂正するには `ctl load` を使ってください。",
        ),
        (
            "The output C-Media Inc. USB stopped taking sound.",
            "出力 C-Media Inc. USB が音声を受け付けなくなりました。",
        ),
        (
            "Did you mean 八丈町 (town 1) or 八丈島 (coast 2)?",
            "八丈町（市町村 1）、八丈島（津波予報区 2） の誤りではありませんか？",
        ),
        ("Nobody wrote this. Check the path.", "Nobody wrote this. パスを確認してください。"),
        ("{0} is not a file.", "{0} はファイルではありません。"),
    ],
)
def test_causes_inside_a_message_are_translated_and_values_are_not(english, japanese):
    assert in_japanese(english) == japanese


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


def test_advice_never_installs_an_extra_by_our_name():
    """The project is not published, so a registry's `broadcastd` would be a stranger's."""
    assert [
        text for text in source_sentences() if re.search("pip install .?broadcastd", text)
    ] == []

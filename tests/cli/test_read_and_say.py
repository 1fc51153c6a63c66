import json
import subprocess
import sys

import pytest
import soundfile

from tests.support.bulletins import TEXT, with_fishery, with_row

PLACE = "那覇では、北の風、風力4、晴れ、10ヘクトパスカル、29度。"


@pytest.fixture
def read(cli, default_voice):
    return lambda *args, **more: cli("read", *args, "--voice", default_voice, **more)


@pytest.fixture
def say(cli, default_voice, tmp_path):
    options = "-o", tmp_path / "said.wav", "--voice", default_voice, "--json"
    return lambda text, *args: cli("say", *options, *args, "--", text)


def test_read_takes_standard_input_and_the_day_of_broadcast(read):
    for day, today in (("2020-10-20", True), ("2020-10-21", False)):
        result = json.loads(read("-", "--json", "--on", day, input=TEXT.encode("cp932")).stdout)
        assert ("今日" in result["sentences"][0]["text"]) == today
    assert result["observed_at"] == "2020-10-20T12:00:00+09:00"
    assert [s["text"] for s in result["sentences"] if s["section"] == "fishery"] == result[
        "fishery"
    ]


def test_read_takes_the_newest_of_a_folder_and_joins_its_parts(read, tmp_path):
    first, title, second = TEXT.partition("漁業気象通報放送原稿その2")
    files = {"a": first, "b": title + second, "c": TEXT.replace("10月20日", "10月19日")}
    for name, text in files.items():
        (tmp_path / f"{name}.txt").write_text(text)
    assert json.loads(read(tmp_path, "--json").stdout)["observed_at"].startswith("2020-10-20")


def test_read_shows_guessed_readings_and_bad_rows(read):
    text = with_fishery("天売浜沖合では、所々濃い霧のため見通しが悪くなっています。")
    assert "Check these guessed readings: 天売" in read("-", input=text).stdout
    result = read("-", input=with_row("名瀬", "名瀬 ???"))
    assert (result.exit_code, "line 9: the row of 名瀬" in result.stderr) == (0, True)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("read", "absent.txt"), "No such file"),
        (("read", "LICENSE"), "not a bulletin"),
        (("render", "practice", "-o", "absent/x.wav"), "folder does not exist"),
        (("render", "practice", "-o", "x.wav", "--duration", "nan"), "cannot last"),
        (("read", "practice", "--voice", "absent"), "is not a voice"),
    ],
)
def test_bad_input_gets_one_line(cli, arguments, cause):
    result = cli(*arguments)
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (1, "", 1)
    assert cause in result.stderr


def test_say_speaks_a_place_as_on_air(say, tmp_path):
    assert json.loads(say(PLACE).stdout) == {
        "text": PLACE,
        "kana": "ナハデワ、キタノカゼ、フーリョクヨン、ハレ、"
        "ジューヘクトパスカル、ニジューキュード。",
        "engine": "compilation",
    }
    assert 4 < soundfile.info(tmp_path / "said.wav").duration < 9


@pytest.mark.parametrize(
    ("text", "kana"),
    [("JMA", "ジェーエムエー"), ("-3.5℃", "マイナスサンテンゴド"), ("50%", "ゴジュッパーセント")],
)
def test_say_speaks_letters_and_signs(say, text, kana):
    assert kana in json.loads(say(text).stdout)["kana"].replace("イエ", "ーエ").replace(
        "エイ", "エー"
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "nothing to say"),
        ("。、", "nothing to say"),
        ("1😀2度", "'😀' (U+1F600)"),
        ("雨、" * 2000, "limit"),
    ],
    ids=["empty", "punctuation", "emoji", "long"],
)
def test_say_refuses_what_it_would_have_to_leave_out(say, tmp_path, text, cause):
    result = say(text)
    assert (result.exit_code, cause in result.stderr) == (1, True)
    assert not (tmp_path / "said.wav").exists()


def test_the_stand_ins_library_does_not_spoil_json(tmp_path):
    command = "say", "厳原", "--engine", "standin", "--json", "-o", tmp_path / "x.wav"
    printed = subprocess.check_output([sys.executable, "-m", "broadcastd", *command])
    assert json.loads(printed)["kana"] == "イズハラ。"

"""`init`, by questions and by flags. Every feed here is a local folder."""

from datetime import time

import pytest

from broadcastd.config.settings import load_settings
from tests.support.agency import bulletin, hours_ago


@pytest.fixture
def init(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "feed").mkdir()
    (tmp_path / "feed" / "today.txt").write_bytes(bulletin(hours_ago(1)))
    local = ("--feed", "feed", "--jma-feed", "feed", "--state-dir", "state")
    return lambda *flags, typed=None: cli("init", *local, *flags, input=typed)


def test_it_asks_again_after_a_bad_answer_and_then_checks(init, tmp_path, default_voice):
    result = init(typed="\nfile:air.wav\nnoon\n6:00 6:10\n０６：００、16:00+600\n")
    assert "is not a slot" in result.stderr
    assert "overlaps" in result.stderr
    assert (result.exit_code, "ok       feed" in result.stdout) == (0, True), result.output
    settings = load_settings(tmp_path / "station.toml")
    assert [(s.start, s.duration) for s in settings.slots] == [(time(6), 1200), (time(16), 600)]
    assert settings.audio.device == f"file:{tmp_path}/air.wav"


def test_flags_need_no_answers_and_paths_survive_another_folder(init, tmp_path):
    (tmp_path / "etc").mkdir()
    result = init("--slot", "4:00", "--device", 'USB "A"', "--config", "etc/a.toml", "--no-check")
    settings = load_settings(tmp_path / "etc" / "a.toml")
    assert (result.exit_code, settings.audio.device) == (0, 'USB "A"')
    assert (settings.feed.url, settings.state_dir) == (f"{tmp_path}/feed", tmp_path / "state")


def test_it_replaces_no_file_unasked(init, tmp_path):
    (tmp_path / "station.toml").write_text("# mine")
    assert "--force" in init("--yes", "--no-check").stderr
    assert (tmp_path / "station.toml").read_text() == "# mine"
    assert init("--yes", "--no-check", "--force").exit_code == 0


@pytest.mark.parametrize("flags", [("--slot", "25:00"), ("--slot", "6:00=news"), ()])
def test_a_bad_flag_or_no_answer_writes_nothing(init, tmp_path, flags):
    assert init(*flags, "--no-check", typed="").exit_code == 1
    assert not (tmp_path / "station.toml").exists()


def test_a_town_gets_a_forecast_and_an_ambiguous_one_is_asked_again(init, tmp_path):
    result = init("--no-check", typed="府中市\n八丈町\n\n\n")
    assert "広島" in result.stderr
    settings = load_settings(tmp_path / "station.toml")
    assert (settings.jma.areas, settings.feed.url) == (("八丈町",), None)
    assert [(slot.programme, slot.duration) for slot in settings.slots] == [("forecast", 150)]

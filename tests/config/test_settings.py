"""Settings, `check`, `run` and `ctl`: whatever is wrong gets one sentence."""

import json
import re
import tomllib
from pathlib import Path

import pytest

from broadcastd.config.settings import Settings, load_settings
from broadcastd.config.values import known_keys
from tests.support.agency import bulletin, hours_ago

ROOT = Path(__file__).parents[2]
SLOT = '[[slots]]\nstart = "{}"\ndays = ["{}"]\n'


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "feed.url is not set"),
        ("[feed]\npol_seconds = 1", "did you mean feed.poll_seconds?"),
        ("[feed]\ndevice = 'USB'", "did you mean audio.device?"),
        ("timezone = 'Asia/Tokio'", "did you mean Asia/Tokyo?"),
        ("feed.poll_seconds = '300'", "a number, without quotes"),
        ("feed.url = 'ftp://127.0.0.1/'", "http://"),
        ("pacing.min_rate = 3", "min_rate should be"),
        ("pacing.max_rte = 1", "did you mean pacing.max_rate?"),
        ("console.listen = '0.0.0.0:8642'", "needs console.token"),
        ("[feed", "not valid TOML"),
        (SLOT.format("25:00", "mon"), "slots[1].start"),
        (SLOT.format("16:00", "mon") + SLOT.format("16:19", "mon"), "overlaps"),
        (SLOT.format("23:50", "sun") + SLOT.format("00:05", "mon"), "overlaps"),
    ],
)
def test_a_bad_setting_is_named(cli, tmp_path, text, cause):
    (tmp_path / "station.toml").write_text(text)
    result = cli("run", "--config", tmp_path / "station.toml")
    assert (result.exit_code, len(result.stderr.splitlines())) == (1, 1)
    assert cause in result.stderr


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp932"])
def test_settings_saved_on_windows_load(tmp_path, encoding):
    text = '# 第一スタジオ\r\n[voice]\r\npath = "声"\r\n'
    (tmp_path / "station.toml").write_bytes(text.encode(encoding))
    assert load_settings(tmp_path / "station.toml").voice.path == tmp_path / "声"


def test_the_shipped_settings_and_the_manual_show_every_key():
    shipped = (ROOT / "config" / "station.toml").read_text()
    document = tomllib.loads(re.sub(r"(?m)^# (?=\w+ = |\[)", "", shipped))
    Settings.model_validate(document)
    keys, manual = list(known_keys(Settings)), (ROOT / "docs" / "settings.md").read_text()
    for key in (key for key in keys if not any(other.startswith(f"{key}.") for other in keys)):
        name = key.rpartition(".")[2]
        assert f"{name} = " in shipped
        assert f"`{key}`" in manual or f"`{name}`" in manual


def test_the_japanese_manual_has_a_row_for_every_key_with_its_default():
    manual = (ROOT / "docs" / "ja" / "settings.md").read_text()
    rows = dict(re.findall(r"(?m)^\| `([\w.]+)` \| (.*?) \|", manual))
    keys = list(known_keys(Settings))
    assert set(rows) == {key for key in keys if not any(k.startswith(f"{key}.") for k in keys)}
    defaults = Settings(
        jma={"areas": ["八丈町"]},
        slots=[{"start": "06:55", "bed": {"file": "music.flac"}}],
        outputs=[{"type": "folder", "path": "drop"}],
        readings=[{"word": "厳原", "reading": "イズハラ"}],
    )
    for key, shown in rows.items():
        value = defaults
        for name in key.split("."):
            value = getattr(value[0] if type(value) is tuple else value, name, None)
        if type(value) in (int, float):
            assert (key, shown) == (key, f"{value:g}")


def test_ctl_says_when_there_is_no_daemon(cli, tmp_path):
    result = cli("ctl", "--socket", tmp_path / "none", "status")
    assert (result.exit_code, "No daemon is running" in result.stderr) == (1, True)


def _check(cli, folder, **values):
    lines = (f'{key.replace("_", ".")} = "{value}"\n' for key, value in values.items())
    (folder / "station.toml").write_text('state_dir = "state"\n' + "".join(lines))
    result = cli("check", "--json", "--config", folder / "station.toml")
    checks = json.loads(result.stdout)["checks"]
    return result.exit_code, {each["name"] for each in checks if each["result"] == "failed"}


def test_check_passes_a_fit_station(cli, tmp_path, default_voice):
    (tmp_path / "feed").write_bytes(bulletin(hours_ago(1)))
    fit = {"feed_url": "feed", "voice_path": default_voice, "audio_device": "file:air.wav"}
    assert _check(cli, tmp_path, **fit) == (0, set())
    assert not (tmp_path / "air.wav").exists()


def test_check_names_all_that_is_unfit(cli, tmp_path):
    (tmp_path / "feed").write_bytes(bulletin(hours_ago(100)))
    (tmp_path / "state" / "as-run").mkdir(parents=True)
    (tmp_path / "state" / "as-run" / "21000101-160000.jsonl").touch()
    unfit = {"feed_url": "feed", "voice_path": ".", "audio_device": "no card", "fill_path": "feed"}
    assert _check(cli, tmp_path, **unfit) == (1, {"feed", "voice", "device", "fill", "clock"})

import json
import shutil
from datetime import datetime

import pytest
import soundfile
import structlog

from broadcastd.config.settings import load_settings
from broadcastd.daemon.replay.folder import read_stored
from broadcastd.daemon.replay.station import AFTER_SECONDS, Audience, replay
from broadcastd.programmes import subscribe
from tests.support.jma.made_up import rain, sent_at
from tests.support.jma.snapshots import snapshot
from tests.support.jma.telegrams import KIND
from tests.support.shared import shared
from tests.support.simulated import Studio, ToyVoice, ToyWorker

NOON = datetime.fromisoformat("2031-03-10T12:00:00+09:00").timestamp()
RAIN = "レベル3大雨警報"


@pytest.fixture
def shown(cli):
    def run(*arguments):
        result = cli("replay", *arguments, "--json")
        assert result.exit_code == 0, result.output
        return json.loads(result.stdout)

    return run


@pytest.fixture
def folder(tmp_path):
    """A warning, and its lifting 25 minutes later. The names are in the other order."""
    (folder := tmp_path / "day").mkdir()
    (folder / "2.xml").write_bytes(rain(NOON))
    (folder / "1.xml").write_bytes(rain(NOON + 1500, change="解除"))
    return folder


def of(events, name):
    return [each for each in events if each["event"] == name]


def chimes(events):
    return [(each["at"][11:16], each["repeat"], each["lifted"]) for each in of(events, "break_in")]


def test_march_2011_is_what_a_daemon_airs(tmp_path, shown):
    day = shared("jma-xml/days/2011-03-11")
    raws = sorted((path.read_bytes() for path in day.glob("*.xml")), key=sent_at)
    studio = Studio(tmp_path, "2011-03-11T14:45:00+09:00", step=0.25)
    studio.head, replayed = 'state_dir = "state"\n', []
    with structlog.testing.capture_logs():
        studio.start('jma = {feed = "telegrams", areas = ["宮古市"]}')
        for raw in raws[:-1]:
            studio.after(max(0, sent_at(raw) - studio.now)).drop(raw)
        end = studio.after(AFTER_SECONDS).now - 90
        studio.stop()  # for the two days until the last telegram, which a replay passes over too
        back_at = studio.after(sent_at(raws[-1]) - studio.now).drop(raws[-1])
        studio.start().after(120)
        aired = studio.logged("sentence")
        studio.close()
        documents = read_stored(day, KIND, subscribe(["宮古市"])).documents
        settings = load_settings(studio.config)
        replay(settings, documents, lambda: ToyWorker(ToyVoice()), Audience(replayed.append))
    replayed = [each | {"at": studio.moment(each["at"])} for each in of(replayed, "sentence")]
    aired, replayed = (
        [e for e in each if not end < e["at"] < back_at] for each in (aired, replayed)
    )
    assert len(aired) > 300 and "解除" in "".join(each["text"] for each in aired[-5:])
    assert [each["text"] for each in replayed] == [each["text"] for each in aired]
    assert all(abs(r["at"] - a["at"]) < 2 for r, a in zip(replayed, aired, strict=True))
    # The command's voice is faster than the toy, so only the order of the news is the same.
    by_command = of(shown(day, "--area", "宮古市")["events"], "sentence")
    calls = (
        list(dict.fromkeys(each["text"] for each in sentences if each["part"] == "call"))
        for sentences in (aired, by_command)
    )
    assert next(calls) == next(calls)


def test_it_shows_each_telegram_call_repeat_and_lifting_at_its_time(cli, shown, folder):
    assert chimes(shown(folder, "--area", "八丈町")["events"]) == [
        ("12:00", False, False),
        ("12:10", True, False),
        ("12:20", True, False),
        ("12:25", False, True),
    ]
    lines = cli("replay", folder, "--area", "八丈町").stdout.splitlines()
    assert lines[0] == "2031-03-10" and lines[1].startswith("12:00:00  Telegram: VPWW55")
    assert lines[2] == f"12:00:00  Chime: {RAIN}" and RAIN in lines[3]


def test_it_follows_the_settings_and_touches_nothing_of_the_station(tmp_path, shown, folder):
    config = tmp_path / "station.toml"
    config.write_text(
        'state_dir = "state"\njma = {feed = "telegrams", areas = ["八丈町"]}\n'
        'break_in = {repeat_minutes = 20, test_day = 10, test_time = "12:30"}\n'
        f'hooks = {{on_start = "touch {tmp_path}/a", on_break_in = "touch {tmp_path}/b"}}\n'
        'audio.device = "file:air.wav"\noutputs = [{type = "folder", path = "drop"}]\n'
    )
    events = shown(folder, "--config", config)["events"]
    assert [time for time, *_ in chimes(events)] == ["12:00", "12:20", "12:25"]
    assert {path.name for path in tmp_path.iterdir()} == {"day", "station.toml"}
    config.write_text('jma.areas = ["八丈町"]\nbreak_in.warning_level = 4')
    assert not chimes(shown(folder, "--config", config)["events"])


def test_bad_and_foreign_files_are_reported_and_cost_nothing(cli, shown, folder):
    expected = shown(folder, "--area", "八丈町")["events"]
    bad = {
        "half.xml": rain(NOON + 60)[:300],
        "empty.xml": b"",
        "page.xml": b"<html/>",
        "notes.txt": b"hello",
        "old.xml": rain(NOON).replace("（Ｒ０６）（大雨）".encode(), "（Ｈ２７）".encode()),
    }
    for name, raw in bad.items():
        (folder / name).write_bytes(raw)
    shutil.copy(folder / "2.xml", folder / "copy.xml")
    result = cli("replay", folder, "--area", "八丈町", "--json")
    assert json.loads(result.stdout)["events"] == expected
    assert len(json.loads(result.stdout)["unused"]) == len(bad)
    assert all(f"{name} is not used" in result.stderr for name in bad)


def test_a_large_snapshot_takes_part_and_a_drill_does_not(shown, folder):
    (folder / "1.xml").write_bytes(snapshot(NOON + 300, size=5 * 2**20))
    (folder / "3.xml").write_bytes(rain(NOON + 900, status="訓練"))
    events = shown(folder, "--area", "八丈町")["events"]
    assert chimes(events) == [("12:00", False, False), ("12:05", False, True)]


def test_a_pause_of_days_is_passed_over_and_the_end_says_what_stands(shown, folder):
    (folder / "1.xml").write_bytes(rain(NOON + 400 * 86400))
    events = shown(folder, "--area", "八丈町")["events"]
    assert len(of(events, "pause")) == 1 and len(chimes(events)) == 4
    assert events[-1]["standing"] == [{"kind": RAIN, "area": "八丈町"}]


@pytest.mark.parametrize(("town", "has_coast"), [("下田市", True), ("長野市", False)])
def test_the_practice_day_is_the_towns_own_and_every_call_says_it_is_a_drill(
    shown, town, has_coast
):
    day = shown("practice", "--area", town)
    kinds = {each["kind"] for each in of(day["events"], "break_in")}
    assert day["practice"] and RAIN in kinds and ("津波警報" in kinds) == has_coast
    assert len(kinds) == (5 if has_coast else 3) and not day["events"][-1]["standing"]
    assert of(day["events"], "break_in")[1]["at"][11:19] < "09:10:04"  # from the call's start
    spoken = [each for each in day["events"] if each["event"] in ("break_in", "sentence")]
    firsts = [spoken[n + 1]["text"] for n, each in enumerate(spoken) if "text" not in each]
    assert all("訓練" in each for each in firsts) and town in str(spoken)


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        (["day"], "Give --area"),
        (["nowhere", "--area", "八丈町"], "There is no nowhere"),
        (["day", "--area", "府中市"], "広島県府中市"),
        (["empty", "--area", "八丈町"], "holds no telegram"),
        (["day", "--area", "八丈町", "-o", "day.txt"], "End it in .wav"),
    ],
)
def test_refusals(cli, folder, monkeypatch, arguments, advice):
    monkeypatch.chdir(folder.parent)
    (folder.parent / "empty").mkdir()
    result = cli("replay", *arguments)
    assert result.exit_code == 1 and advice in result.stderr


def test_the_sound_file_has_the_break_ins_without_the_time_between(shown, folder, default_voice):
    path = folder.parent / "day.wav"
    events = shown(folder, "--area", "八丈町", "-o", path, "--voice", default_voice)["events"]
    times = [
        [datetime.fromisoformat(each["at"]).timestamp() for each in of(events, name)]
        for name in ("break_in", "break_in_end")
    ]
    sound, rate = soundfile.read(path)
    assert len(times[0]) == 4 and abs(sound).max() > 0.05
    assert 0 < len(sound) / rate - (sum(times[1]) - sum(times[0])) < 4 * 3

"""Notices from files, on the simulated clock."""

import os
import time

import pytest

from broadcastd.config.settings import load_settings
from broadcastd.daemon.health.checks import findings
from tests.support.notices import LIFTING, ORDER, slots, states, station, times_of

FILE = f"警戒レベル：4\n繰り返し：1分\n{ORDER}\n"
SETTINGS = 'notices.folder = "notices"\n' + slots(60, "18:00")


@pytest.fixture
def town(studio):
    (studio.folder / "notices").mkdir()
    studio.folder_seconds = 1
    return station(studio, SETTINGS)


def save(studio, text, name="避難.txt", age=0, wait=30):
    path = studio.folder / "notices" / name
    path.write_bytes(text.encode("cp932"))
    os.utime(path, (studio.now - age,) * 2)
    if wait:
        studio.after(wait)
    return path


def calls(studio):
    return len(times_of(studio, "宮古市の発表"))


def refusal(path):
    """A thread leaves it, in real time."""
    beside, deadline = path.with_name(f"{path.name}.エラー.log"), time.monotonic() + 5
    while not (beside.exists() and beside.stat().st_size) and time.monotonic() < deadline:
        time.sleep(0.01)
    return beside.read_text("utf-8-sig")


def test_a_file_is_an_order_and_saving_over_it_corrects_and_lifts_it(town):
    saved_at = town.now
    save(town, FILE)
    assert town.logged("break_in")[0]["at"] - saved_at < 6 and calls(town) == 1
    save(town, FILE.replace("田老", "津軽石"))
    lifted_at = town.now
    save(town, f"警戒レベル：4\n{LIFTING}", wait=300)
    assert len(times_of(town, "津軽石に")) == 1 and town.said(lifted_at)[1:-1] == [LIFTING]
    assert town.status["alerts"] == [] and "notice_folder" not in town.alarms
    save(town, FILE)
    assert len(times_of(town, "田老に、避難指示を発令")) == 2


@pytest.mark.parametrize("cut", [len(FILE) - 8, FILE.index("危険")])
def test_a_file_that_is_being_written_is_not_aired_by_halves(town, cut):
    with (town.folder / "notices/避難.txt").open("wb", buffering=0) as file:
        file.write(FILE[:cut].encode())
        assert town.after(15).do("notices") == []
        file.write(FILE[cut:].encode())
    assert [each["text"] for each in town.after(30).do("notices")] == [ORDER]


def test_half_a_file_that_was_closed_waits_for_the_rest(town):
    save(town, FILE[:-8], wait=15)
    assert town.do("notices") == []


@pytest.mark.parametrize(
    ("text", "name", "cause"),
    [
        (FILE.replace("4", "9"), "a.txt", "Line 1"),
        (f"終了：3月9日\n{ORDER}", "a.txt", "has passed"),
        (FILE, "a.docx", "ending .txt"),
        ("", "a.txt", "no words"),
    ],
)
def test_a_refused_file_is_kept_and_says_why_until_it_is_mended(town, text, name, cause):
    path = save(town, text, name)
    assert cause in town.alarms["notice_folder"] and cause in refusal(path)
    assert "放送されません" in refusal(path) and path.read_text("cp932") == text
    assert town.said() == [] and town.logged("notice")[0]["action"] == "refused"
    path.unlink()
    save(town, FILE, "a.txt")
    assert "notice_folder" not in town.alarms and calls(town) == 1


def test_an_ended_order_does_not_come_back_by_a_restart_a_rename_or_an_idle_save(town):
    path = save(town, FILE)
    town.ask("end-notice", id=next(iter(states(town))))
    town.crash()
    town.start().after(30)
    path.rename(path.with_name("済.txt"))
    assert "notice_folder" not in town.after(30).alarms
    save(town, FILE, "済.txt")
    assert calls(town) == 1 and "change its text" in town.alarms["notice_folder"]
    town.stop()
    town.clock.origin += 30 * 86400
    assert calls(town.start().after(30)) == 1
    save(town, FILE, "今年.txt", age=30 * 86400)
    assert calls(town) == 2


def test_taking_a_file_away_ends_a_notice_but_not_an_order(town):
    paths = save(town, FILE), save(town, "田老で断水します。", "水.txt")
    for path in paths:
        path.unlink()
    assert list(states(town.after(130)).values()) == ["ended", "standing"]
    assert "goes on repeating" in town.alarms["notice_folder"] and calls(town) > 2


def test_another_matter_under_an_orders_name_leaves_the_order_standing(town):
    save(town, FILE)
    save(town, "定期船は欠航します。")
    assert [(n["level"], n["state"]) for n in town.do("notices")] == [
        (None, "standing"),
        (4, "standing"),
    ]


def test_a_folder_that_has_gone_ends_nothing_and_raises_an_alarm(town):
    save(town, "田老で断水します。")
    (town.folder / "notices").rename(town.folder / "away")
    assert "being missed" in town.after(30).alarms["notice_folder"]
    assert not town.status["sources"][-1]["current"]
    (town.folder / "away").rename(town.folder / "notices")
    assert list(states(town.after(30)).values()) == ["standing"] and town.alarms == {}


def test_an_order_from_a_power_cut_airs_but_not_one_from_before_the_folder_was_read(studio):
    (studio.folder / "notices").mkdir()
    studio.folder_seconds = 1
    old = save(studio, FILE, age=3 * 86400, wait=0)
    assert calls(station(studio, SETTINGS).after(30)) == 0 and "long before" in refusal(old)
    studio.stop()
    save(studio, FILE.replace("田老", "津軽石"), "新.txt", wait=0)
    studio.clock.origin += 3 * 86400
    assert calls(studio.start().after(30)) == 1 and times_of(studio, "津軽石に")


@pytest.mark.parametrize(
    ("settings", "result", "words"),
    [
        ('notices.folder = "absent"', "failed", "notices.folder"),
        ('notices.folder = "."', "warning", "notices.issuer"),
        ('notices.issuer = "宮古市"', "warning", "only orders"),
        (f'notices.issuer = "宮古市"\n{slots(60, "18:00")}', "ok", "宮古市"),
    ],
)
def test_check(studio, settings, result, words):
    studio.head = ""
    studio.configure(settings)
    found = findings(load_settings(studio.config), studio.clock.local())
    finding = next(each for each in found if each.name == "notices")
    assert finding.result == result and words in finding.message

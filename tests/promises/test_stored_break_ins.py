"""A station of release a2144fb is upgraded on a stormy day, and goes on where it was.

a2144fb/stored.tar.xz holds files that that release wrote on the simulated clock, and in
answered.json what it said of them. `published` has the made-up telegrams for 宮古市:

    15:01 暴風警報              15:07 震度速報, 震度5強      15:11 津波注意報
    15:03 土砂災害警報, dismissed  15:09 its full report       15:13 大雨警報
    15:05 暴風警報 is lifted

Each station was killed at 15:16. `feed` read the Atom feeds, named its coast and its earthquake
region, and had an announcement waiting. `folder` read a folder and named only the town. `etcd` is
what a pair with the areas of `feed` shared. `edited` is a fourth station, with a drop folder, two
edits from the console, and a clock that had jumped 500 days.
"""

import json
import shutil
import tarfile
from pathlib import Path
from unittest.mock import patch

import pytest

from broadcastd.config.editor import SettingsEditor
from broadcastd.config.settings import load_settings
from broadcastd.daemon.standby.members import Member, describe, differences
from tests.judge.record import Publication, Record
from tests.support.disaster.places import SETUPS
from tests.support.disaster.site import Site
from tests.support.simulated import Studio
from tests.support.simulated_pair import SimulatedPair

RESTART = "2031-03-10T15:16:20+09:00"
RAIN, LANDSLIDE, TSUNAMI = "レベル3大雨警報", "レベル3土砂災害警報", "津波注意報"


@pytest.fixture
def stored(tmp_path):
    with tarfile.open(Path(__file__).with_name("a2144fb") / "stored.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    for path in tmp_path.glob("*/state/*.json"):
        path.write_text(path.read_text().replace("/srv", str(tmp_path)))
    return tmp_path


@pytest.fixture
def answered(stored):
    return json.loads((stored / "answered.json").read_bytes())


@pytest.fixture
def downloads():
    return []


@pytest.fixture
def upgrade(stored, answered, downloads):
    """Starts one of the stations again, with the agency's site as it was."""
    stations, record = [], Record(SETUPS[0].station, 0, 0)
    for each in answered["published"]:
        raw = (stored / "published" / each["name"]).read_bytes()
        record.publications.append(Publication(each["name"], each["feed"], raw, each["listed_at"]))

    def start(name, at=RESTART):
        stations.append(station := Studio(stored / name, at))
        record.start = station.now
        return station.start()

    site = Site(record, lambda: stations[0].now, downloads.append)
    with patch("broadcastd.sources.atom.http_client", site.client):
        yield start
        for station in stations:
            station.close()


def calls(station):
    """When each call since the upgrade began, by its kind."""
    began = {}
    for each in station.logged("sentence"):
        if each.get("part") == "call" and each["text"].startswith(each["kind"]):
            began.setdefault(each["kind"], []).append(each["at"])
    return began


def said_since_the_upgrade(station):
    return "".join(station.said(since=station.moment(RESTART)))


def assert_it_goes_on(station, then):
    """Ten minutes after they last aired, the warnings that were not dismissed are repeated."""
    said, began = said_since_the_upgrade(station), calls(station)
    assert [word for word in ("暴風", "震度", "土砂") if word in said] == []
    assert began.keys() == {TSUNAMI, RAIN}
    for alert in (each for each in then["alerts"] if not each["dismissed"]):
        waited = began[alert["kind"]][0] - station.moment(alert["aired_at"])
        assert 595 < waited < 625  # a graver call may go first
    assert [each["kind"] for each in station.status["alerts"] if each["dismissed"]] == [LANDSLIDE]


@pytest.mark.parametrize("name", ["feed", "folder"])
def test_what_was_told_is_not_told_again_and_warnings_repeat_on_time(upgrade, answered, name):
    station = upgrade(name).until("15:25:00")
    assert_it_goes_on(station, answered[name])
    assert station.until("16:03:00").alarms == {}  # the long feeds are rebuilt on the hour


@pytest.mark.parametrize(("name", "times"), [("feed", 1), ("folder", 0)])
def test_a_tsunami_verdict_airs_only_where_the_release_had_left_it_unsaid(upgrade, name, times):
    """`feed` had told the first report, which has none. `folder` had told the full one."""
    assert said_since_the_upgrade(upgrade(name).after(120)).count("を発表中です") == times


def test_an_announcement_that_was_waiting_airs_once(upgrade):
    assert upgrade("feed").after(300).said().count("公民館を避難所として開きました。") == 1


def test_the_index_spares_fetching_the_telegrams_again(upgrade, downloads):
    status = upgrade("feed").after(120).status
    assert {each["kind"] for each in status["alerts"]} == {TSUNAMI, LANDSLIDE, RAIN}
    assert downloads and [name for name in downloads if name.endswith(".xml")] == []


def test_a_town_now_hears_the_tsunami_advisory_that_it_had_missed(upgrade):
    assert calls(upgrade("folder").after(60)).keys() == {TSUNAMI}


def test_an_old_dismissal_can_be_taken_back(upgrade):
    station = upgrade("feed").after(60)
    (dismissed,) = (each for each in station.status["alerts"] if each["dismissed"])
    station.do("undismiss", id=dismissed["id"])
    assert LANDSLIDE in calls(station.after(30))


def test_the_as_run_logs_of_break_ins_are_listed_and_read(upgrade, answered):
    station = upgrade("folder")
    slots = (each["id"] for each in reversed(station.do("slots")))
    events = [event for slot in slots for event in station.ask("as-run", slot=slot)["events"]]
    told = [[e["kind"], e["lifted"], e["outcome"]] for e in events if e["event"] == "break_in_end"]
    assert told == answered["folder"]["told"]


def test_an_upgraded_member_takes_over_what_the_release_shared(stored, answered):
    pair = SimulatedPair(stored, RESTART, names="a")
    (machine,), etcd = pair.machines, pair.etcd
    etcd.shared = {name: (1, raw.encode()) for name, raw in answered["etcd"]["shared"].items()}
    machine.config.write_text(answered["pair"]["settings"])
    shutil.copytree(stored / "published", machine.telegrams, dirs_exist_ok=True)
    try:
        assert_it_goes_on(machine.start().until("15:25:00"), answered["pair"])
    finally:
        pair.close()


@pytest.mark.parametrize(
    ("in_jma", "more", "differing"),
    [
        ("", "", None),
        (", only_named = false", "break_in.urgent_repeat_minutes = 1", None),
        (", only_named = true", "", "jma"),
        (", knots = false", "", None),
        (", knots = true", "", "jma"),
        ("", "break_in.urgent_repeat_minutes = 2", "break_in"),
    ],
)
def test_a_mixed_pair_differs_only_once_a_new_key_is_changed(
    stored, answered, in_jma, more, differing
):
    config = stored / "member.toml"
    config.write_text(answered["pair"]["settings"].replace("]}", f"]{in_jma}}}") + more)
    me, old = describe(load_settings(config)), Member.model_validate(answered["etcd"]["member"])
    told = [each for each in differences(me, [(old, None)]) if "settings" in each]
    assert told == ([f"The settings of a differ in {differing}."] if differing else [])


def test_the_consoles_edits_are_in_force_and_can_be_undone(stored, upgrade, answered):
    station = upgrade("edited", answered["edited"]["now"]).after(5)
    assert station.status["next_slot"] == answered["edited"]["next_slot"]
    editor = SettingsEditor(station.config, station.state)
    assert [each.word for each in editor.load().readings] == ["厳原"]
    assert [editor.undo().name, editor.undo().name] == ["readings", "slots"]
    assert editor.overlaid() == []


def test_the_clocks_jump_is_remembered_so_no_record_is_deleted(upgrade, answered):
    station = upgrade("edited", answered["edited"]["now"]).after(600)
    assert [each["id"] for each in station.do("slots")] == answered["edited"]["slots"]


def test_the_drop_folders_list_says_which_old_file_to_delete(stored, upgrade):
    upgrade("edited", "2032-07-23T15:00:00+09:00").after(60)
    assert [path.name for path in (stored / "edited/drop").glob("*.flac")] == ["0723-1830.flac"]

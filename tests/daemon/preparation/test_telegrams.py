"""A local station: its settings, the telegrams that it holds, and its slots."""

import json
import re
import time
from datetime import datetime
from itertools import islice

import pytest
import structlog

from broadcastd.config.settings import load_settings
from broadcastd.daemon.health.checks import findings
from broadcastd.errors import BroadcastError
from broadcastd.programmes import subscribe
from tests.support.daemon import Daemon, eventually
from tests.support.jma.made_up import JMA, forecast, rain, tsunami
from tests.support.servers.atom import AtomSite

SLOTS = """slots = [
    {start = "16:00", duration = 60, programme = "forecast"},
    {start = "16:01", duration = 60, programme = "marine"},
    {start = "16:02", duration = 30, programme = "warnings"},
]
"""


@pytest.fixture
def local(studio):
    studio.head = 'state_dir = "state"\n'
    return studio


def settings_of(folder, text):
    (folder / "station.toml").write_text(text)
    return load_settings(folder / "station.toml")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('jma.areas = ["府中市"]', "jma.areas is refused.*1320600.*3420800"),
        ('jma.areas = ["八丈"]', "no area 八丈.*八丈町"),
        ("jma.areas = []", "jma.areas is refused: it should not be empty"),
        ('jma.feed = "x"', "jma.areas is missing"),
        ('jma = {areas = ["八丈町"], area = 1}', "no key jma.area; did you mean jma.areas"),
        (SLOTS, "forecast needs a .jma. table"),
        (f'jma.areas = ["八丈町"]\n{SLOTS}', "marine forecast needs a sea"),
        ('break_in.intensity = "5"', 'break_in.intensity.*"5-", "5\\+"'),
        ("break_in.warning_level = 6", "break_in.warning_level"),
        ("break_in.test_day = 31", "break_in.test_day.*28"),
    ],
)
def test_bad_settings_are_refused_with_their_cause(tmp_path, text, message):
    with pytest.raises(BroadcastError, match=message):
        settings_of(tmp_path, text)


def test_settings_as_people_write_them(tmp_path):
    settings = settings_of(tmp_path, 'jma.areas = [1340100]\nbreak_in.intensity = "震度５強"')
    assert (settings.areas, settings.break_in.intensity) == (("1340100",), "5+")
    with pytest.raises(BroadcastError, match=r"jma\.feed is not set"):
        settings.require_sources()
    settings_of(tmp_path, JMA + SLOTS).require_sources()
    with pytest.raises(BroadcastError, match=r"feed\.url is not set"):
        settings_of(tmp_path, JMA + 'slots = [{start = "16:00"}]').require_sources()


def test_each_slot_airs_its_own_programme_and_ends_on_time(local):
    now = local.now
    local.drop(forecast(now), forecast(now, "VPCY51"), rain(now, "レベル２大雨注意報"))
    assert local.start(JMA + SLOTS).after(30).alarms == {}
    local.until("16:03:00")
    slots = [slot["id"] for slot in reversed(local.do("slots"))]
    said = ["".join(each["text"] for each in local.as_run("sentence", slot)) for slot in slots]
    assert "降水確率" in said[0] and "ノット" not in said[0]
    assert "南の風が10メートル" in said[1] and "ノット" not in said[1]
    assert "大雨注意報" in said[2] and "降水確率" not in said[2]
    assert local.outcomes == ["aired"] * 3
    assert all(abs(local.as_run("finished", slot)[0]["end_error"]) < 0.02 for slot in slots[:2])


def test_knots_are_a_setting_and_changing_it_makes_the_programme_again(local):
    local.drop(forecast(local.now, "VPCY51"))
    local.start(JMA + SLOTS).after(30).stop()
    local.start(JMA.replace("]}", "], knots = true}") + SLOTS).until("16:02:00")
    assert "南の風が20ノット、10メートル" in "".join(local.said())


def test_skip_leaves_the_rest_of_a_day_for_the_next(local):
    local.drop(forecast(local.now))
    local.start(JMA + 'slots = [{start = "16:00", duration = 150, programme = "forecast"}]')
    local.until("16:00:01")
    while not (local.after(0.5).status["sentence"] or {}).get("text", "").startswith("きょうは"):
        assert local.now < local.moment("16:01:00")
    local.do("skip")
    said = local.until("16:02:35").said()
    skipped = next(n for n, text in enumerate(said) if text.startswith("きょうは"))
    assert said[skipped + 1].startswith("あすは")
    assert not [text for text in said if text.startswith("きょうの降水確率")]
    assert abs(local.as_run("finished")[0]["end_error"]) < 0.02


def test_with_only_an_old_forecast_or_a_drill_the_slot_gets_the_apology(local):
    local.drop(
        forecast(local.now - 3 * 86400),
        forecast(local.now).replace("通常".encode(), "訓練".encode()),
    )
    assert (
        "forecast or marine or warnings" in local.start(JMA + SLOTS).after(30).alarms["no_telegram"]
    )
    local.until("16:00:55")
    assert local.status["apology"] and "降水確率" not in "".join(local.said())


def test_a_warning_that_is_lifted_during_its_slot_is_not_read_on_as_standing(local):
    local.drop(rain(local.now - 7200), tsunami(local.now - 7200))
    local.start(JMA + 'slots = [{start = "16:00", duration = 120, programme = "warnings"}]')
    arrived = local.until("16:00:04").drop(rain(local.now, change="解除"))
    local.until("16:02:05")
    naming = [text for text in local.said(since=arrived + 2) if "大雨警報" in text]
    assert naming and all("解除" in text for text in naming)


def test_a_damaged_file_raises_an_alarm_and_keeps_no_other_off_the_air(local):
    local.drop(rain(local.now)[:300], tsunami(local.now))
    alarm = local.start(JMA).after(60).alarms["jma_feed"]
    assert re.search(r"1\.xml is not used. It is not well-formed", alarm)
    assert local.break_ins == [("津波警報", "aired")]
    (local.telegrams / "1.xml").unlink()
    assert local.after(11).alarms == {}


def test_a_telegram_of_unknown_status_is_not_aired_and_the_operator_is_told_once(local):
    local.drop(rain(local.now, status="訓練"), rain(local.now - 3 * 86400, status="本番"))
    assert local.start(JMA).after(30).alarms == {}
    local.drop(tsunami(local.now, status="本番"))
    assert re.search("'本番' is not known.*15:58 JST: VTSE41", str(local.after(60).alarms))
    assert (list(local.alarms), local.break_ins) == (["telegram_flawed"], [])
    local.do("acknowledge")
    local.stop()
    assert local.start().after(30).alarms == {}


def test_a_fault_in_reading_telegrams_leaves_the_other_slots_on_air(studio, monkeypatch):
    monkeypatch.setattr(type(subscribe(())), "alerts", lambda *_: 1 / 0)
    with structlog.testing.capture_logs():
        studio.start(JMA + 'slots = [{start = "16:00", duration = 60}]').until("16:01:10")
        assert studio.outcomes == ["aired"] and "report it" in studio.alarms["jma_feed"]


def test_old_telegrams_are_deleted_but_not_by_a_clock_that_is_far_ahead(local):
    def kept():
        return sorted(path.name[:8] for path in (local.state / "telegrams").glob("*.xml"))

    local.drop(forecast(local.now - 86400))
    local.start(JMA).after(5).step_clock(400 * 86400).drop(forecast(local.now - 400 * 86400))
    assert local.after(5) and kept() == ["20310309", "20310310"]
    local.drop(forecast(local.now))
    assert local.after(5) and kept() == ["20320413"]


def test_check_says_what_a_slot_would_lack_and_what_will_not_break_in(tmp_path):
    def checked(text):
        settings = settings_of(tmp_path, f'state_dir = "state"\n{text}')
        found = findings(settings, datetime.now(settings.zone))
        return {each.name: (each.result, each.message) for each in islice(found, 3)}

    assert checked(JMA + SLOTS)["jma"][0] == "failed"
    (tmp_path / "telegrams").mkdir()
    (tmp_path / "telegrams/a.xml").write_bytes(forecast(time.time()))
    found = checked(JMA + SLOTS)
    assert "feed" not in found and "for marine or warnings" in found["jma"][1]
    result, message = checked('jma = {feed = "telegrams", areas = ["八丈町"]}')["break-in"]
    heard, unheard = message.split("These do not")
    assert result == "ok" and "伊豆諸島" in heard and "tsunami warnings" in heard
    assert "early warnings" in unheard and "tsunami" not in unheard
    alone = 'jma = {feed = "telegrams", areas = ["八丈町"], only_named = true}'
    result, message = checked(alone)["break-in"]
    assert result == "warning" and "no tsunami warning will break in" in message


@pytest.mark.realtime
def test_the_real_daemon_breaks_in_from_a_feed_and_fetches_nothing_twice(tmp_path, default_voice):
    site, now = AtomSite(), time.time()
    listed = [
        site.publish("20310310_0_VPWW55_130000.xml", rain(now), now),
        site.publish("20310310_0_VPWW55_180000.xml", b"another office", now),
        site.publish(
            "20310310_0_VPWW53_130000.xml", b"another type", now, "気象特別警報・警報・注意報"
        ),
    ]
    for feed in ("regular", "extra", "eqvol", "other"):
        site.list(feed, now)
        site.list(f"{feed}_l", now, *listed * (feed == "extra"))
    settings = f"""
        jma = {{feed = "{site.url}", areas = ["八丈町"], poll_seconds = 0.5}}
        voice.path = "{default_voice}"
        audio.device = "file:air.wav"
        hooks.on_break_in = "echo $BROADCASTD_AREA > {tmp_path}/hook"
    """
    with Daemon(tmp_path, settings) as daemon:
        status = daemon.wait_for(lambda status: status["sentence"])
        assert "八丈町" in status["sentence"]["text"] and status["alarms"] == []
        daemon.do("dismiss")
        assert daemon.finished()["outcome"] == "stopped"
        daemon.stop()
        site.requests.clear()
        daemon.start()
        eventually(lambda: 304 in site.answers("extra"))
        status = daemon.wait_for(lambda status: status["alerts"])
        assert status["alerts"][0]["dismissed"] and site.fetched() == []
    site.close()
    assert (tmp_path / "hook").read_text() == "八丈町\n"
    assert json.loads((tmp_path / "state/telegrams/index.json").read_text())["version"] == 1
    assert len(list((tmp_path / "state/telegrams").glob("*.xml"))) == 1

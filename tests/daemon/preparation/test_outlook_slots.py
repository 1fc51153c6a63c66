"""Slots of the week and of typhoons, in a whole daemon."""

import pytest

from broadcastd.config.settings import load_settings
from broadcastd.daemon.health.checks import _telegrams
from broadcastd.errors import BroadcastError
from tests.support.jma.made_up import JMA, forecast, redated
from tests.support.jma.telegrams import sample

SLOT = 'slots = [{{start = "16:00", duration = {}, programme = "{}"}}]\n'
WORDS = {"week": "八丈島の最低気温は", "typhoon": "ヘクトパスカル"}


@pytest.fixture
def local(studio):
    studio.head = 'state_dir = "state"\n'
    return studio


def end_error(local):
    return abs(local.logged("finished")[-1]["end_error"])


@pytest.mark.parametrize("seconds", [30, 60, 150, 300])
@pytest.mark.parametrize("programme", WORDS)
def test_a_slot_is_filled_exactly(local, programme, seconds):
    storm = redated(sample("more/VPTW*/*04_03*").raw, local.now - 600)
    local.drop(forecast(local.now, "VPFW50"), storm)
    assert local.start(JMA + SLOT.format(seconds, programme)).after(30).alarms == {}
    local.until("16:06:00")
    assert local.outcomes == ["aired"] and end_error(local) < 0.02
    assert {"week": "あすは、雨", "typhoon": "宮古島の北"}[programme] in "".join(local.said())


@pytest.mark.parametrize("programme", WORDS)
def test_a_rehearsal_says_that_it_is_one(local, programme):
    local.start(JMA + SLOT.format(150, programme), practice=True).until("16:03:00")
    said = local.said(since=local.now - 181)
    assert said[0] == "これは訓練です。" and WORDS[programme] in "".join(said)
    assert end_error(local) < 0.02


def test_a_repeat_names_each_typhoon_before_its_values(local):
    first = forecast(local.now, "VPTW60").replace(b"<EventID>", b"<EventID>TC01")
    second = first.replace(b"TC01", b"TC02").replace(b"01</Number>", b"02</Number>")
    local.drop(first, second.replace(b">996<", b">950<"))
    local.start(JMA + SLOT.format(300, "typhoon")).until("16:06:00")
    pressures, named = [], ""
    for sentence in local.said():
        named = sentence[:4] if sentence.endswith("号の情報です。") else named
        if sentence.startswith("中心の気圧は"):
            pressures.append((named, sentence[7:10]))
    assert len(pressures) > 2 and set(pressures) == {("台風1号", "996"), ("台風2号", "950")}


def test_no_typhoon_is_no_fault_and_one_that_comes_takes_its_place(local):
    local.drop(forecast(local.now))
    local.start(JMA + SLOT.format(60, "typhoon")).until("16:00:15")
    assert local.alarms == {} and "現在、台風の情報は、入っていません。" in local.said()
    assert local.do("script")["bulletin_file"] is None
    local.until("16:02:00")
    assert local.outcomes == ["aired"]
    local.stop()
    local.drop(forecast(local.now, "VPTW60"))
    local.start(JMA + SLOT.format(60, "typhoon").replace("16:00", "16:05")).until("16:07:00")
    assert "台風1号の情報です。" in local.said()


def test_with_no_feed_a_slot_of_typhoons_gets_the_apology(local):
    local.start(JMA.replace("telegrams", "absent") + SLOT.format(30, "typhoon")).until("16:01:00")
    assert local.outcomes == ["apology"] and "入っていません" not in "".join(local.said())


def test_check_accepts_a_day_with_no_typhoon_and_the_week_needs_a_town(local, tmp_path):
    (tmp_path / "telegrams").mkdir(exist_ok=True)
    path = tmp_path / "other.toml"
    path.write_text(JMA + SLOT.format(30, "typhoon"))
    assert "It can be read" in _telegrams(load_settings(path), local.clock.local())
    path.write_text('jma.areas = ["関東海域北部"]\n' + SLOT.format(30, "week"))
    with pytest.raises(BroadcastError, match="needs a town"):
        load_settings(path)

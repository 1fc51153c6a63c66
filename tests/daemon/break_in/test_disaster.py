"""What a disaster does to a station, one trouble at a time. The numbers are those of the rules."""

from itertools import pairwise
from unittest.mock import patch

import pytest
import structlog

from broadcastd.dsp.audio import SAMPLE_RATE
from tests.support import simulated
from tests.support.disaster import telegrams
from tests.support.disaster.places import AICHI, IWATE
from tests.support.disaster.studio import FreezingWorker, raising
from tests.support.jma.made_up import forecast, redated, sent_at
from tests.support.shared import shared

FLEE, NO_TSUNAMI = "ただちに避難してください。", telegrams.NO_TSUNAMI
MAJOR, RAIN, DANGER = "大津波警報", "レベル3大雨警報", "レベル4大雨危険警報"
GRADES = ("1", "2", "3", "4", "5-", "5+", "6-", "6+", "7")


def station(studio, areas='"宮古市"', more=""):
    studio.head, studio.tick_seconds = 'state_dir = "state"\n', 1
    return studio.start(f'jma = {{feed = "telegrams", areas = [{areas}]}}\n{more}').after(10)


def weather(at, level, before=0, type="VPWW55", **head):
    levels, earlier = (dict.fromkeys(IWATE.towns, each) for each in (level, before))
    return telegrams.weather(IWATE, type, at, levels, earlier, **head).raw


def tsunami(at, grade=3, before=0, where=IWATE, height="１０ｍ", quake_at=None):
    values = (dict.fromkeys(where.coasts, each) for each in (grade, before, height))
    return telegrams.tsunami(where, at, quake_at or at // 86400 * 86400, *values).raw


def quake(at, intensity, happened_at=None, **head):
    felt = dict.fromkeys(IWATE.towns, GRADES.index(intensity))
    times = at, happened_at or at - 120
    return telegrams.earthquake(IWATE, "VXSE53", *times, felt, NO_TSUNAMI, **head).raw


def heard(studio, words):
    return [e for e in studio.logged("sentence") if words in e["text"] and not e.get("cut")]


def real_tsunami(at):
    """The warning of 15:30 on 11 March 2011, for every coast of the east."""
    files = sorted(shared("jma-xml/days/2011-03-11").glob("*VTSE41*"))
    return redated(files[2].read_bytes(), at)


@pytest.fixture
def in_a_forecast(studio):
    studio.drop(forecast(studio.now, areas=["石巻市"]))
    slots = 'slots = [{start = "16:00", duration = 300, programme = "forecast"}]'
    return station(
        studio, '"石巻市", "青森県太平洋沿岸", "千葉県九十九里・外房", "千葉県内房"', slots
    )


def test_10_a_long_warning_in_a_forecast_is_not_taken_for_a_hang(in_a_forecast):
    studio = in_a_forecast.until("16:00:20")
    studio.drop(real_tsunami(studio.now))
    assert all(studio.after(5).ask("health")["ok"] for _ in range(50))
    assert heard(studio, MAJOR)


def test_2_the_call_to_flee_comes_first_and_last(in_a_forecast):
    studio = in_a_forecast.until("16:00:20")
    studio.drop(real_tsunami(studio.now))
    chime_ends_at = studio.after(40).logged("break_in")[0]["at"] + 1
    assert heard(studio, FLEE)[0]["end"] - chime_ends_at <= 5
    call = [each for each in studio.logged("sentence") if each.get("kind") == MAJOR]
    call = [each for each in call if each["part"] == "call"]
    assert any("宮城県" in each["text"] for each in call)  # the coast of its first town
    assert call[-1]["text"] == FLEE and call[-1]["end"] - call[0]["at"] <= 20


@pytest.mark.parametrize(
    ("town", "where"), [("宮古市", IWATE), ("田原市", AICHI), ("下田市", AICHI)]
)
def test_1_a_town_is_enough_for_a_tsunami_warning(studio, town, where):
    station(studio, f'"{town}"').drop(tsunami(studio.now, where=where))
    assert studio.after(20).said()[:2] == [f"{MAJOR}。", FLEE]


def test_1_only_named_turns_that_back(studio):
    studio.head = 'state_dir = "state"\n'
    studio.start('jma = {feed = "telegrams", areas = ["宮古市"], only_named = true}')
    studio.drop(tsunami(studio.now))
    assert studio.after(60).said() == []


@pytest.mark.parametrize("hours", [3, 72, -1.1], ids=["power cut", "third day", "slow clock"])
def test_1_a_warning_airs_however_late_we_learn_of_it(studio, hours):
    studio.drop(weather(studio.now - hours * 3600, 3))
    assert heard(station(studio).after(30), RAIN)


def test_1_a_warning_repeats_for_as_long_as_it_stands(studio):
    station(studio).drop(tsunami(studio.now, 1, height="１ｍ"))
    for _ in range(4):  # the station is off for most of each day, to save time
        studio.after(60).stop()
        back_at = studio.after(86400).now
        studio.start().after(650)
    assert studio.said(since=back_at).count("津波注意報が、岩手県に発表されています。") == 2


def test_1_a_warning_of_last_week_raises_an_alarm_and_does_not_break_in(studio):
    studio.drop(weather(studio.now - 8 * 86400, 3))
    assert RAIN in station(studio).after(60).alarms["unconfirmed"]
    assert (studio.said(), studio.status["alerts"]) == ([], [])


def test_3_aftershocks_delay_no_call_to_flee_and_4_starve_no_warning(studio):
    station(studio).drop(tsunami(studio.now))
    rain_at = studio.after(20).drop(weather(studio.now, 4))
    for _ in range(12):
        studio.drop(quake(studio.now, "5+"))
        studio.after(45)
    calls = [each["at"] for each in heard(studio, MAJOR) if each["text"] == f"{MAJOR}。"]
    assert len(calls) >= 9 and max(b - a for a, b in pairwise([*calls, studio.now])) <= 60
    assert heard(studio, DANGER)[0]["at"] - rain_at < 90


def test_4_aftershocks_that_wait_become_one_report(studio):
    station(studio).drop(tsunami(studio.now))
    for intensity in ("5-", "6-", "5+"):
        studio.after(3).drop(
            quake(studio.now, intensity, studio.now - 200 * GRADES.index(intensity))
        )
    (report,) = heard(studio.after(45), "の揺れを")
    assert "震度6弱" in report["text"] and heard(studio, "このほかにも")


def test_6_updates_do_not_start_a_warning_again(studio):
    station(studio, more="break_in.urgent_repeat_minutes = 10").drop(tsunami(studio.now))
    arrived = studio.after(5).drop(quake(studio.now, "7"))
    for _ in range(12):
        studio.after(10).drop(tsunami(studio.now, before=3))
    assert heard(studio, "震度7")[0]["at"] - arrived < 30
    assert len(studio.logged("break_in")) == 1
    assert len(heard(studio, "津波は繰り返し襲ってきます")) == 1


def test_4_details_go_on_from_the_sentence_that_a_call_cut(studio):
    station(studio, '"岩手県内陸"').drop(weather(studio.now, 4))
    studio.after(35).drop(weather(studio.now, 3, type="VPWW56"))
    details = [e for e in studio.after(200).logged("sentence") if e["kind"] == DANGER]
    whole = [e["text"] for e in details if e["part"] == "details" and not e.get("cut")]
    assert len(whole) == len(set(whole)) and any("続けて" in text for text in whole)
    inland = (town.name for town in IWATE.towns if "内陸" in town.regions)
    assert all(any(town in text for text in whole) for town in inland)


def test_8_a_foreshock_gives_no_comfort_after_a_tsunami_warning(studio):
    station(studio).drop(quake(studio.now, "5-"))
    arrived = studio.after(4).drop(tsunami(studio.now))
    said = studio.after(300).said(since=arrived)
    assert any("震度5弱" in text for text in said) and NO_TSUNAMI not in said


def test_8_comfort_that_was_held_back_does_not_go_before_the_lifting(studio):
    station(studio).drop(tsunami(studio.now))
    studio.after(30).drop(quake(studio.now, "5-"))
    studio.after(60).drop(tsunami(studio.now, 0, before=3, height=""))
    assert heard(studio.after(300), "解除されました") and not heard(studio, NO_TSUNAMI)
    studio.drop(quake(studio.now, "5+"))
    assert heard(studio.after(30), NO_TSUNAMI)


def test_details_are_not_announced_just_before_a_call_to_flee(studio):
    station(studio).drop(tsunami(studio.now))
    for _ in range(12):
        studio.after(37).drop(quake(studio.now, "5+"))
    for one, following in pairwise(studio.logged("sentence")):
        assert not (one["text"].endswith("お伝えします。") and following["text"] == f"{MAJOR}。")


def test_a_round_ends_as_its_last_words_did(studio):
    station(studio).drop(tsunami(studio.now))
    studio.after(26).drop(tsunami(studio.now, height="１０ｍ超"))
    studio.after(8).stop()
    assert studio.break_ins == [(MAJOR, "replaced"), (MAJOR, "cut")]
    assert studio.logged("break_in_end")[-1]["at"] == studio.logged("sentence")[-1]["end"]


def test_5_warnings_that_come_together_share_a_chime_gravest_first(studio):
    now = station(studio).now
    storms = (weather(now, level, type=f"VPWW{n}") for n, level in ((55, 5), (56, 4), (58, 3)))
    studio.drop(*storms, quake(now, "5+"), tsunami(now, 1, height="１ｍ"))
    assert len(studio.after(400).logged("break_in")) == 1
    assert studio.calls == [
        "レベル5大雨特別警報",
        "津波注意報",
        "震度5強",
        "レベル4土砂災害危険警報",
        "暴風警報",
    ]


def test_5_a_call_for_a_whole_prefecture_is_short(studio):
    station(studio, '"030000"').drop(weather(studio.now, 3))
    issuer = heard(studio.after(200), "盛岡地方気象台の発表です")[0]
    assert issuer["end"] - studio.logged("sentence")[0]["at"] <= 20
    assert all(heard(studio, town.name) for town in IWATE.towns)


def replay(studio, series, town):
    files = [path.read_bytes() for path in shared(f"jma-xml/days/{series}").glob("*.xml")]
    studio.clock.origin = min(map(sent_at, files)) - 60
    station(studio, town, 'break_in.intensity = "3"')
    for raw in sorted(files, key=sent_at):
        studio.after(max(0, sent_at(raw) - studio.now)).drop(raw)
    return studio.after(300)


def test_7_the_verdict_on_a_tsunami_follows_the_first_report(studio):
    said = replay(studio, "no-tsunami", '"鹿屋市", "鹿児島県大隅"').said()
    assert said.count(NO_TSUNAMI) == 1 and said.index(NO_TSUNAMI) > 0
    assert sum("の揺れを" in text for text in said) == 1


def test_7_one_earthquake_with_two_ids_is_told_once(studio):
    said = replay(studio, "two-event-ids", '"岩手県沿岸北部"').said()
    told = [text for text in said if "の揺れを" in text]
    assert told and len(told) == len(set(told))


def test_7_a_correction_below_the_threshold_is_said(studio):
    happened_at = station(studio).now - 120
    studio.drop(quake(studio.now, "5+", happened_at))
    arrived = studio.after(120).drop(quake(studio.now, "3", happened_at, action="訂正"))
    said = "".join(studio.after(60).said(since=arrived))
    assert "震度3" in said and "訂正" in said


def test_7_an_event_is_not_told_again_after_a_crash_in_its_details(studio):
    station(studio, '"030000"').drop(quake(studio.now, "5+"))
    while (studio.after(1).status["break_in"] or {}).get("part") != "details":
        assert studio.clock.elapsed < 100
    studio.crash()
    restarted_at = studio.now
    assert len(heard(studio.start().after(200), "の揺れを")) == 1
    assert any("震源地" in text for text in studio.said(since=restarted_at))


def test_10_an_exception_in_one_type_costs_no_other(studio):
    with raising("earthquake"), structlog.testing.capture_logs():
        station(studio).drop(quake(studio.now, "7"), tsunami(studio.now))
        assert heard(studio.after(20), FLEE) and "report it" in studio.alarms["jma_feed"]


def test_10_an_exception_in_the_wording_still_names_the_warning(studio):
    broken = patch("broadcastd.programmes.jma_xml.script.calls.ways_to_name", side_effect=KeyError)
    station(studio)
    with broken, structlog.testing.capture_logs():
        studio.drop(tsunami(studio.now))
        assert studio.after(20).said()[:3] == [
            f"{MAJOR}。",
            FLEE,
            f"岩手県に、{MAJOR}が発表されています。",
        ]
        assert "lacks some words" in studio.alarms["break_in"]


def test_10_a_fault_in_the_details_costs_no_call(studio):
    broken = patch("broadcastd.daemon.break_in.details.DetailsTeller._add", side_effect=KeyError)
    with broken, structlog.testing.capture_logs():
        station(studio).drop(tsunami(studio.now))
        assert studio.after(200).calls == [MAJOR] * 4 and studio.ask("health")["ok"]
        assert "details were left out" in studio.alarms["break_in"]


def test_10_a_frozen_worker_is_replaced_in_seconds(studio):
    studio.voice.is_frozen = False
    with patch.object(simulated, "ToyWorker", FreezingWorker):
        station(studio).voice.is_frozen = True
        arrived = studio.drop(weather(studio.now, 3))
        assert heard(studio.after(30), RAIN)[0]["at"] - arrived < 7


def test_10_speech_is_made_gravest_first(studio):
    station(studio).voice.alert_seconds = 3
    now = studio.now
    for type in ("VPWW55", "VPWW56", "VPWW58"):
        studio.drop(weather(now, 3, type=type))
        studio.after(0.3)
    arrived = studio.drop(quake(now, "7"))
    assert heard(studio.after(40), "震度7")[0]["at"] - arrived < 7


def test_12_a_double_click_dismisses_one_warning_and_can_be_taken_back(studio):
    station(studio).drop(weather(studio.now, 4), weather(studio.now, 3, type="VPWW58"))
    status = studio.after(4).status
    assert [each["kind"] for each in status["waiting"]] == ["暴風警報"]
    for _ in range(2):
        studio.do("dismiss", id=status["break_in"]["id"])
        studio.after(0.3)
    assert [each["dismissed"] for each in studio.status["alerts"]] == [True, False]
    assert studio.after(700).calls == ["暴風警報"] * 2
    studio.crash()
    studio.start().after(5).do("undismiss", id=status["break_in"]["id"])
    assert studio.after(25).calls[2:] == [DANGER]
    assert (
        studio.refusal("dismiss", id="none") == studio.refusal("undismiss", id="") == "no_break_in"
    )


def test_12_a_call_for_several_towns_has_one_id(studio):
    station(studio, '"宮古市", "山田町"').drop(weather(studio.now, 3))
    id = studio.after(4).status["break_in"]["id"]
    assert all(each["dismissed"] for each in studio.do("dismiss", id=id)["alerts"])
    studio.after(5).stop()
    assert not any(each["dismissed"] for each in studio.start().do("undismiss", id=id)["alerts"])


def test_12_the_status_shows_sources_and_the_next_programme(studio):
    status = station(studio, more='slots = [{start = "17:00", programme = "warnings"}]').status
    assert status["next_programme"] == "warnings" and status["version"]
    assert {(each["name"], each["current"]) for each in status["sources"]} == {
        (feed, True) for feed in ("eqvol", "extra", "other", "regular")
    }
    assert all(studio.now - studio.moment(each["checked_at"]) < 11 for each in status["sources"])


def test_the_pauses_of_a_round_reach_the_streams_and_the_aircheck(studio):
    station(studio).drop(weather(studio.now, 4), quake(studio.now, "5+"))
    first, last = studio.after(120).logged("break_in")[0], studio.logged("sentence")[-1]
    seconds = studio.station.counters["frames_played"] / SAMPLE_RATE
    assert seconds == pytest.approx(last["end"] - first["at"], abs=0.5)


def test_an_invalid_byte_in_an_announcement_is_refused(studio):
    assert station(studio).refusal("announce", text="避難所を\udcff開きました。") == "bad_text"
    assert (studio.after(30).said(), studio.alarms) == ([], {})


def test_a_slot_that_crosses_midnight_names_no_day_by_today(studio):
    studio.clock.origin = studio.moment("2031-03-10T23:50:00+09:00")
    studio.drop(forecast(studio.now, areas=["宮古市"]))
    station(studio, more='slots = [{start = "23:59:30", duration = 120, programme = "forecast"}]')
    said = studio.after(800).said()
    assert said.count(said[0]) == 1 and any("11日" in text for text in said)
    assert not [text for text in said if "今日" in text or "明日" in text or "今夜" in text]
    assert abs(studio.as_run("finished")[0]["end_error"]) < 0.02

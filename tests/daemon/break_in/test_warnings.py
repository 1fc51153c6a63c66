"""A station with nobody in the studio, on the simulated clock."""

import pytest

from tests.support.jma.made_up import JMA, forecast, rain, tsunami

RAIN, DANGER, TSUNAMI = "レベル3大雨警報", "レベル4大雨危険警報", "津波警報"
REPORT = 'slots = [{start = "16:00:00", duration = 300}]\n'
FORECAST = 'slots = [{start = "16:00:00", duration = 150, programme = "forecast"}]\n'


def lifted(at):
    return rain(at, change="解除")


def test_a_warning_breaks_in_outside_a_slot_and_shows_everywhere(local):
    arrived = local.drop(rain(local.now))
    status = local.after(4).status
    assert status["break_in"] == {
        "id": status["alerts"][0]["id"],
        "lifted": False,
        "part": "call",
        "kind": RAIN,
        "area": "八丈町",
        "issued_at": "2031-03-10T15:58:00+09:00",
    }
    assert RAIN in status["sentence"]["text"] and "八丈町" in status["sentence"]["text"]
    assert local.station.measures()["break_in"] == 1
    status = local.after(60).status
    assert (status["break_in"], status["sentence"], status["alarms"]) == (None, None, [])
    assert [alert["kind"] for alert in status["alerts"]] == [RAIN]
    assert local.logged("break_in")[0]["at"] - arrived < 1
    assert local.break_ins == [(RAIN, "aired")]
    assert local.outcomes == ["aired"]
    assert local.station.counters["break_ins_aired"] == 1


def test_it_repeats_while_it_stands_and_its_lifting_is_said_once(local):
    local.drop(rain(local.now))
    local.after(25 * 60).drop(lifted(local.now))
    local.after(3600)
    chimes = local.logged("break_in")
    assert [round((each["at"] - chimes[0]["at"]) / 60) for each in chimes] == [0, 10, 20, 25]
    assert [(each["repeat"], each["lifted"]) for each in chimes] == [
        (False, False),
        (True, False),
        (True, False),
        (False, True),
    ]
    assert sum("解除" in text for text in local.said()) == 1
    assert local.status["alerts"] == []


def test_the_slot_goes_on_from_the_sentence_that_was_cut_and_ends_on_time(studio):
    arrived = studio.start(JMA + REPORT).until("16:01:40").drop(rain(studio.now))
    studio.until("16:05:10")
    sentences = studio.as_run("sentence")
    first, *_, last = [n for n, each in enumerate(sentences) if each["section"] == "warning"]
    assert RAIN in sentences[first]["text"] and sentences[first]["at"] - arrived < 6
    resumed = next(each for each in sentences[last + 1 :] if each["index"] is not None)
    assert sentences[first - 1]["cut"] and resumed["index"] == sentences[first - 1]["index"]
    assert abs(studio.as_run("finished")[0]["end_error"]) < 0.02
    assert studio.outcomes == ["aired"]


def test_a_forecast_does_not_start_again_when_a_warning_joins_it(studio):
    studio.drop(forecast(studio.now))
    studio.start(JMA + FORECAST).until("16:00:40").drop(rain(studio.now))
    studio.until("16:02:40")
    said = studio.said()
    assert said.count(said[0]) == 1 and studio.break_ins == [(RAIN, "aired")]
    assert abs(studio.as_run("finished")[0]["end_error"]) < 0.02


def test_a_warning_may_pass_the_end_of_the_slot_and_a_lifting_waits(studio):
    slots = 'slots = [{start = "16:00", duration = 60}, {start = "16:03", duration = 60}]\n'
    studio.start(JMA + slots).until("16:00:55").drop(rain(studio.now))
    studio.until("16:03:55").drop(lifted(studio.now))
    studio.until("16:05:00")
    warning, lifting = studio.logged("break_in_end")
    assert (warning["outcome"], lifting["outcome"]) == ("aired", "aired")
    assert warning["at"] > studio.moment("16:01:03")
    assert studio.logged("break_in")[1]["at"] > studio.moment("16:04:04")
    assert studio.outcomes == ["aired", "aired", "aired"]


def test_a_tsunami_interrupts_a_rain_warning_which_is_then_said_whole(local):
    local.drop(rain(local.now))
    local.after(3).drop(tsunami(local.now))
    assert local.after(6).status["break_in"]["kind"] == TSUNAMI
    assert local.after(45).calls == [TSUNAMI, RAIN]
    assert local.break_ins == [(RAIN, "cut"), (TSUNAMI, "aired")]


def test_a_raised_warning_breaks_in_again_and_one_that_is_only_confirmed_does_not(local):
    local.drop(rain(local.now))
    local.after(60).drop(rain(local.now, change="継続"))
    local.after(60).drop(rain(local.now, "レベル４大雨危険警報"))
    assert local.after(60).break_ins == [(RAIN, "aired"), (DANGER, "aired")]


def test_a_warning_that_is_lifted_while_it_waits_never_airs(local):
    local.drop(tsunami(local.now), rain(local.now))
    local.after(3).drop(lifted(local.now))
    local.after(300)
    assert not [text for text in local.said() if "大雨" in text]


def test_a_warning_that_is_lifted_on_air_is_cut_and_its_lifting_follows(local):
    local.drop(rain(local.now))
    arrived = local.after(4).drop(lifted(local.now))
    assert local.after(300).break_ins == [(RAIN, "replaced"), (RAIN, "aired")]
    naming = [text for text in local.said(since=arrived + 1) if RAIN in text]
    assert naming and all("解除" in text for text in naming)


def test_a_correction_replaces_what_is_on_air_and_a_withdrawal_withdraws(local):
    local.drop(tsunami(local.now, metres=3))
    arrived = local.after(3).drop(tsunami(local.now, metres=5, action="訂正"))
    corrected = "".join(local.after(40).said(since=arrived + 1))
    assert "5メートル" in corrected and "3メートル" not in corrected
    arrived = local.drop(tsunami(local.now, action="取消"))
    assert "取り消" in local.after(1800).said(since=arrived)[0]
    assert [outcome for _, outcome in local.break_ins] == ["replaced", "aired", "aired"]


@pytest.mark.parametrize(
    "telegram",
    [
        lambda now: tsunami(now, status="訓練"),
        lambda now: tsunami(now, status="試験"),
        lambda now: tsunami(now - 8 * 86400),
        lambda now: tsunami(now + 2 * 86400),
        lambda now: rain(now, "レベル２大雨注意報"),
        lifted,
    ],
    ids=["drill", "test", "old", "future", "advisory", "lifting alone"],
)
def test_these_never_break_in(local, telegram):
    local.drop(telegram(local.now))
    assert local.after(700).said() == []
    assert local.station.counters["telegrams"] == 1


def test_a_drill_that_lifts_a_real_warning_lifts_nothing(local):
    local.drop(rain(local.now))
    local.after(60).drop(rain(local.now, change="解除", status="訓練"))
    assert local.after(600).break_ins == [(RAIN, "aired")] * 2


def test_a_copy_is_not_news_even_after_a_restart(local):
    telegram = rain(local.now)
    local.drop(telegram)
    local.after(60).drop(telegram, telegram + b"\n")
    local.after(60).crash()
    assert local.start().after(60).break_ins == [(RAIN, "aired")]
    assert local.after(480).break_ins == [(RAIN, "aired")] * 2


def test_a_warning_that_a_crash_cut_is_said_again_from_the_telegram_on_disk(local):
    local.drop(rain(local.now))
    local.after(4).crash()
    for path in local.telegrams.iterdir():
        path.unlink()
    assert local.start().after(60).break_ins == [(RAIN, "aired")]


def test_what_was_lifted_while_the_station_was_off_does_not_air(local):
    local.drop(rain(local.now))
    local.after(4).crash()
    local.after(600).drop(lifted(local.now))
    started = local.after(3 * 3600).now
    assert local.start().after(900).said(since=started) == []


def test_dismiss_ends_a_warning_and_its_repeats_but_not_its_next_news(local):
    local.drop(rain(local.now))
    local.after(4).do("dismiss")
    assert local.after(5).status["break_in"] is None
    local.crash()
    local.start().after(60).drop(rain(local.now, change="継続"))
    assert local.after(1800).break_ins == [(RAIN, "dismissed")]
    assert local.status["alerts"][0]["dismissed"]
    assert local.refusal("dismiss") == "no_break_in"
    local.drop(rain(local.now, "レベル４大雨危険警報"))
    local.after(60).do("dismiss")  # between two airings
    assert local.after(1800).break_ins[1:] == [(DANGER, "aired")]


def test_a_dismissed_warning_airs_when_it_was_lifted_and_issued_again_unseen(local):
    local.drop(rain(local.now))
    local.after(4).do("dismiss")
    local.after(10).stop()
    local.after(1200).drop(lifted(local.now - 600), rain(local.now))
    assert local.start().after(60).break_ins == [(RAIN, "dismissed"), (RAIN, "aired")]


def test_a_warning_does_not_wait_for_a_programme_that_is_being_made(studio):
    studio.voice.seconds = 600
    arrived = studio.start(JMA + REPORT).after(10).drop(rain(studio.now))
    assert studio.after(30).logged("sentence")[0]["at"] - arrived < 3


@pytest.mark.parametrize(("seconds", "chimes"), [(6, 1), (40, 3)])
def test_the_hazard_is_named_while_the_rest_is_still_being_made(local, seconds, chimes):
    local.voice.alert_seconds = seconds
    arrived = local.drop(tsunami(local.now))
    first, flee, *_ = local.after(seconds + 30).logged("sentence")
    assert TSUNAMI in first["text"] and first["at"] - arrived < 2.5
    assert "避難" in flee["text"] and flee["end"] - arrived < 7
    assert (len(local.logged("break_in")), local.calls, local.alarms) == (chimes, [TSUNAMI], {})


def test_the_speech_of_old_break_ins_is_deleted(local):
    for _ in range(30):
        local.drop(rain(local.now, change="継続"))
        local.after(600)
    assert len(local.calls) == 30
    assert len(list((local.state / "break-ins").iterdir())) <= 21


def test_news_does_not_wait_for_a_repeat_that_is_being_made(local):
    local.drop(rain(local.now))
    local.after(60).voice.alert_seconds = 50
    arrived = local.after(560).drop(tsunami(local.now))
    assert TSUNAMI in local.after(8).said(since=arrived)[0]


def test_a_warning_that_finds_no_card_raises_an_alarm_and_airs_when_it_is_back(local):
    local.missing.add(None)
    local.drop(rain(local.now))
    assert {"device", "break_in"} <= local.after(200).alarms.keys()
    local.missing.clear()
    assert local.after(60).break_ins[-1] == (RAIN, "aired")


def test_a_warning_that_cannot_be_spoken_chimes_once_and_is_tried_again(local):
    local.voice.deaths = 30
    local.drop(rain(local.now))
    assert "could not be spoken" in local.after(20).alarms["break_in"]
    local.after(180)
    assert len(local.logged("break_in")) <= 2 and local.break_ins[-1] == (RAIN, "aired")


def test_thresholds_are_the_stations_and_a_reload_applies_them(local):
    local.configure(JMA + 'break_in = {warning_level = 4, tsunami = "warning"}')
    local.do("reload")
    local.drop(rain(local.now), tsunami(local.now, "津波注意報"))
    assert local.after(60).break_ins == []
    local.configure(JMA)
    local.do("reload")
    assert local.after(120).break_ins == [("津波注意報", "aired")]
    assert local.calls == ["津波注意報", RAIN]


def test_a_rehearsal_breaks_in_with_drills_and_reads_no_telegram(studio):
    studio.drop(rain(studio.now, "レベル５大雨特別警報"))
    studio.start(JMA + FORECAST, practice=True).until("16:03:00")
    assert studio.calls == ["津波注意報", RAIN]
    assert "訓練" in studio.said()[0] and "特別警報" not in "".join(studio.said())
    assert studio.outcomes[-1] == "aired"

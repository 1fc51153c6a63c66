"""The feed fails or the bulletin ages: what listeners and the operator get."""

from datetime import datetime, timedelta

import pytest

from tests.support.agency import FISHERY, bulletin

FOUR = '[[slots]]\nstart = "16:00:00"\nduration = 120\n'
NOON = datetime.fromisoformat("2031-03-10T12:00:00+09:00")
DAY = timedelta(days=1)


def script(studio):
    return "".join(sentence["text"] for sentence in studio.do("script")["sentences"])


@pytest.mark.parametrize(
    "served",
    [
        b"<html><body>Service Unavailable</body></html>",
        bulletin(NOON, force=9)[:-21],
        bulletin(NOON, force=9, fishery=FISHERY[:1]),
        bulletin(NOON - DAY, force=9),
        bulletin(NOON + DAY, force=9),
        "【練習用】\n".encode("cp932") + bulletin(NOON, force=9),
    ],
    ids=["error page", "half a file", "prefix", "older", "future", "practice"],
)
def test_the_last_good_programme_airs_when_the_feed_goes_bad(studio, served):
    studio.start(FOUR).after(10).feed.write_bytes(served)
    assert studio.refusal("fetch") == "feed_failed"
    assert "風力3" in script(studio.until("16:00:10"))
    assert list(studio.alarms) == ["feed"]
    assert studio.until("16:03:00").outcomes == ["aired"]


def test_a_failing_feed_is_tried_again_ever_less_often_and_its_alarm_clears(studio):
    good = studio.feed.read_bytes()
    studio.feed.unlink()
    failures = studio.start("").station.counters
    assert [studio.after(20) and failures["feed_failures"] for _ in range(3)] == [4, 5, 5]
    assert set(studio.alarms) == {"feed", "no_bulletin"}
    studio.feed.write_bytes(good)
    assert (studio.after(10).status["state"], studio.alarms) == ("ready", {})


def test_what_was_fetched_airs_after_a_restart_with_the_feed_down(studio):
    studio.start(FOUR).after(10).crash()
    studio.feed.unlink()
    assert studio.start().until("16:03:00").outcomes == ["aired"]


def test_a_bulletin_that_will_be_too_old_is_told_ahead_and_the_slot_gets_the_apology(studio):
    studio.clock.origin -= 1800
    studio.start("feed.max_age_hours = 3.9\n" + FOUR).after(10)
    assert studio.status["state"] == "ready"
    assert "too old" in studio.alarms["no_bulletin"]
    status = studio.until("16:01:00").status
    assert (status["apology"], status["filling"], status["bulletin"]) == (True, True, None)
    studio.until("16:03:00")
    assert studio.as_run("sentence")[0]["at"] == pytest.approx(studio.moment("16:00:00"), abs=0.01)
    assert (studio.outcomes, studio.status["state"]) == (["apology"], "waiting")
    assert not studio.as_run("silence")
    assert "slot_missed" in studio.alarms


def test_fill_covers_an_overlong_pause_and_silence_raises_an_alarm(studio):
    studio.start("fill.after_pause_seconds = 20\n" + FOUR).until("16:00:10").do("pause")
    assert "silence" in studio.after(15).alarms
    status = studio.after(12).status
    assert (status["state"], status["filling"], status["alarms"]) == ("paused", True, [])
    studio.do("play")
    assert not studio.after(15).status["filling"]


def test_a_damaged_fill_does_not_cost_the_programme(studio):
    (apology,) = (
        folder
        for folder in (studio.start(FOUR).after(10).state / "programmes").iterdir()
        if folder.name != studio.status["programme"]
    )
    (apology / "audio.pcm").write_bytes(b"")
    assert studio.until("16:03:00").outcomes == ["aired"]
    assert (len(studio.as_run("slot")), studio.alarms, apology.exists()) == (1, {}, False)


def test_fill_covers_an_early_end(studio):
    studio.start('[[slots]]\nstart = "16:00:00"\nduration = 3000').until("16:49:00")
    assert (studio.status["filling"], studio.status["ends_early"]) == (True, True)
    assert not studio.as_run("silence")


def test_the_wording_is_rebuilt_at_midnight_and_when_the_forecasts_lapse(studio):
    studio.clock.origin += 8 * 3600
    today = script(studio.start("").after(10))
    dated = script(studio.after(130))
    assert "今日" in today
    assert "今日" not in dated
    assert studio.step_clock(12 * 3600).after(5).status["freshness"] == "lapsed"
    assert len(script(studio)) > len(dated)
    assert "bulletin_lapsed" in studio.alarms


def test_a_programme_that_says_today_is_not_aired_tomorrow_even_if_it_cannot_be_rebuilt(studio):
    studio.start("").after(10).voice.refusal = "The disk is full."
    assert studio.step_clock(9 * 3600).after(10).refusal("play") == "not_ready"
    assert "The disk is full." in studio.alarms["preparation"]


def test_a_bulletin_loaded_by_hand_outlasts_polls_and_restarts_but_not_the_next_bulletin(studio):
    studio.start("").after(10)
    assert studio.load(bulletin(NOON, force=8))["status"]["by_hand"]
    studio.feed.write_bytes(bulletin(NOON, force=5))
    studio.do("fetch")
    studio.crash()
    assert "風力8" in script(studio.start().after(10))
    studio.feed.write_bytes(bulletin(NOON.replace(hour=15), force=6))
    assert not studio.do("fetch")["by_hand"]
    assert "風力6" in script(studio.after(5))


def test_a_last_stop_may_be_missing_in_a_loaded_file_and_not_in_the_feed(studio):
    typed = bulletin(NOON, force=8).decode("cp932").rstrip("。\n").encode()
    studio.start("").after(10).feed.write_bytes(typed)
    assert "mid-sentence" in studio.ask("fetch")["error"]["message"]
    assert "風力3" in script(studio.after(5))
    assert studio.load(typed)["ok"]
    assert "has no 。" in studio.after(5).alarms["bulletin_flawed"]
    studio.crash()
    assert "風力8" in script(studio.start().after(10))


def test_unload_goes_back_to_the_feed(studio):
    studio.start("").after(10).load(bulletin(NOON, force=8))
    studio.after(5).do("unload")
    assert "風力3" in script(studio.after(5))


def test_a_bulletin_that_was_unloaded_does_not_air_for_want_of_another(studio):
    studio.feed.unlink()
    studio.start("").after(5).load(bulletin(NOON))
    studio.after(5).do("unload")
    assert studio.after(1).status["state"] == "waiting"


@pytest.mark.parametrize(
    ("saved", "cause"),
    [
        (b"", "empty"),
        (bulletin(NOON + DAY), "future"),
        (bulletin(NOON - DAY), "later one"),
        (bulletin(NOON - 9 * DAY), "max_age_hours"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_unfit_file_is_not_loaded(studio, saved, cause):
    assert cause in studio.start("").after(10).load(saved)["error"]["message"]
    assert not studio.status["by_hand"]


def test_an_unreadable_value_raises_an_alarm_and_the_rest_airs(studio):
    studio.feed.write_bytes(bulletin(NOON).replace(b" 3 ", b" 15 ", 1))
    assert "line 2" in studio.start(FOUR).until("16:03:00").alarms["bulletin_flawed"]
    assert studio.outcomes == ["aired"]

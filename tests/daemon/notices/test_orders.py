"""A town's orders, on the simulated clock."""

from itertools import pairwise

import pytest

from tests.daemon.break_in.test_disaster import FLEE, tsunami, weather
from tests.support.notices import (
    KIND,
    LIFTING,
    ORDER,
    SETTINGS,
    send,
    slots,
    states,
    station,
    times_of,
)


def test_an_order_breaks_in_at_once_under_its_issuers_name(town):
    sent_at, id = town.now, send(town, level=4)
    town.after(30)
    assert town.logged("break_in")[0]["at"] - sent_at < 1
    assert town.said() == [
        "宮古市から、警戒レベル4、避難指示です。",
        "田老に、避難指示を発令しました。",
        "危険な場所から、全員避難してください。",
        "午後3時58分、宮古市の発表です。",
    ]
    assert {(each["id"], each["notice"]) for each in town.logged("sentence")} == {(id, id)}
    assert [(each["id"], each["kind"]) for each in town.status["alerts"]] == [(id, KIND)]
    assert town.do("notices")[0]["first_aired_at"].startswith("2031-03-10T15:58:1")


@pytest.mark.parametrize(("more", "seconds"), [({}, 600), ({"every_minutes": 2}, 120)])
def test_it_repeats_through_a_crash_until_it_is_ended_and_never_after(town, more, seconds):
    id = send(town, level=4, **more)
    town.after(seconds + 60).crash()
    town.start().after(seconds)
    gaps = [b - a for a, b in pairwise(times_of(town, "警戒レベル4"))]
    assert gaps == pytest.approx([seconds] * 2, abs=4)
    ended_at = town.now
    assert town.ask("end-notice", id=id)["notice"]["state"] == "ended"
    town.crash()
    assert town.start().after(2 * seconds).said(ended_at) == []
    assert [each["action"] for each in town.logged("notice")] == ["sent", "ended"]


def test_it_airs_only_between_its_start_and_its_end(town):
    id = send(town, level=4, every_minutes=1, until="16:07", **{"from": "16:05"})
    assert states(town.until("16:04:59")) == {id: "waiting"} and town.said() == []
    assert states(town.until("16:10:00")) == {id: "expired"}
    assert len(times_of(town, "午後4時5分、宮古市の発表")) == 2
    town.step_clock(-240)
    assert len(times_of(town.after(100), "宮古市の発表")) == 2


def test_it_is_not_cut_at_a_slots_end(studio):
    station(studio, slots(60, "16:00"))
    send(studio, "水道の工事のため、田老で断水します。")
    send(studio.until("16:00:56"), level=4)
    assert times_of(studio.after(30), "宮古市の発表")[0] > studio.moment("16:01:05")
    assert studio.break_ins == [(KIND, "aired")]


def test_it_ranks_with_its_level_and_after_a_tsunami(town):
    town.drop(tsunami(town.now), weather(town.now, 5), weather(town.now, 3, type="VPWW56"))
    send(town, level=4)
    calls = (each for each in town.after(120).logged("sentence") if each["part"] == "call")
    kinds = list(dict.fromkeys(each["kind"] for each in calls))
    assert kinds == ["大津波警報", "レベル5大雨特別警報", KIND, "レベル3土砂災害警報"]


def test_a_tsunami_cuts_it_and_it_is_then_said_whole(town):
    send(
        town,
        level=5,
        text="田老に、緊急安全確保を発令しました。ただちに身の安全を確保してください。",
    )
    arrived = town.after(4).drop(tsunami(town.now))
    assert times_of(town.after(60), FLEE)[0] - arrived < 8
    assert times_of(town, "宮古市の発表")[0] > times_of(town, FLEE)[1]


def test_a_correction_stops_the_old_words_and_a_lifting_is_told_once(town):
    first = send(town, level=4, every_minutes=1)
    second = send(town.after(3), ORDER.replace("田老", "津軽石"), replaces=first)
    corrected_at = town.now
    assert len(times_of(town.after(90), "津軽石に")) == 2
    assert "replaced by" in town.ask("end-notice", id=first)["error"]["message"]
    third, lifted_at = send(town, "避難指示を解除しました。", replaces=second), town.now
    assert town.after(900).said(lifted_at)[1:-1] == ["避難指示を解除しました。"]
    assert not [each for each in town.said(corrected_at) if "田老" in each]
    assert states(town) == {first: "replaced", second: "replaced", third: "standing"}
    assert town.status["alerts"] == [] and town.logged("break_in")[-1]["lifted"]


def test_a_correction_airs_although_the_clock_has_gone_back(town):
    first = send(town, level=4)
    town.after(30).step_clock(-3600)
    send(town, ORDER.replace("田老", "津軽石"), replaces=first)
    assert times_of(town.after(30), "津軽石に")


def test_sending_twice_airs_it_once(town):
    id = send(town, level=4, until="+3600", key="a")
    assert send(town.after(2), level=4, until="+3600") == id
    town.after(60).ask("end-notice", id=id)
    assert send(town, level=4, until="+3600", key="a") == id
    assert len(times_of(town.after(60), "宮古市の発表")) == 1
    assert send(town, level=4) != id and len(times_of(town.after(60), "宮古市の発表")) == 2


def test_an_order_with_no_end_raises_a_reminder_and_goes_on_for_weeks(town):
    town.tick_seconds = 10
    id = send(town, level=4, every_minutes=60)
    assert "notice_reminder" not in town.alarms
    town.stop()
    town.clock.origin += 20 * 86400
    assert id in town.start().after(30).alarms["notice_reminder"]
    assert times_of(town, "3月10日、午後3時58分、宮古市の発表")
    town.do("acknowledge")
    assert "notice_reminder" not in town.after(30).alarms


def test_a_drill_never_stands_in_for_an_order_and_an_emergency_ends_it(town):
    drill = send(town, level=4, drill=True, every_minutes=1)
    next_week = send(town, "あすは、訓練です。", drill=True, **{"from": "+600000"})
    assert len(times_of(town.after(50), "これは、訓練です。")) == 2
    real = send(town, level=4)
    assert town.refusal("notice", text=ORDER, level=4, drill=True, replaces=real) == "bad_notice"
    send(town.after(5), level=3, text="田老の高齢者は、避難してください。", drill=True)
    town.after(120).ask("end-notice", id=real)
    assert len(times_of(town.after(120), "これは、訓練です。")) == 2
    assert (states(town)[drill], states(town)[next_week]) == ("ended", "waiting")


def test_one_unreadable_sentence_costs_an_order_nothing_else(town):
    send(town, "ア" * 200 + "。" + ORDER, level=4)
    assert times_of(town.after(90), "全員避難") and "break_in" not in town.alarms


@pytest.mark.parametrize(
    ("text", "fault"),
    [(ORDER, "has no level"), (LIFTING, "goes on repeating"), ("断水。", "No slot")],
)
def test_a_notice_that_will_not_do_what_it_says_raises_an_alarm(town, text, fault):
    send(town, "津軽石の方は、避難してください。", level=3)
    reply = town.do("notice", text=text)
    assert fault in reply["warnings"][0] and fault in town.alarms["notice"]


def test_an_order_needs_an_issuer(studio):
    assert "who issued it" in str(studio.start("").ask("notice", text=ORDER, level=4))
    send(studio, level=4, issuer="宮古市災害対策本部")
    assert times_of(studio.after(30), "宮古市災害対策本部の発表")


def test_a_damaged_store_is_kept_and_reported(town):
    send(town, level=4)
    town.stop()
    (town.state / "notices.json").write_text("{")
    assert "Send again" in town.start().alarms["state"]
    assert (town.state / "notices.unreadable").read_text() == "{"


def test_in_a_rehearsal_the_made_up_tsunami_ends_no_drill(studio):
    order = send(studio.start(SETTINGS, practice=True).after(5), level=4)
    assert times_of(studio.after(180), "津波注意報") and times_of(studio, "全員避難")
    assert states(studio)[order] == "standing"

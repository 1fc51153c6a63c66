"""What `slots` and `as-run` say of the logs."""

from broadcastd.daemon.records.as_run import append, log_path
from tests.support.jma.made_up import JMA, forecast, rain


def test_what_a_new_text_goes_on_to_say_in_other_words_is_not_logged_as_dropped(studio):
    studio.drop(forecast(studio.now))
    studio.start(JMA + 'slots = [{start = "16:00", duration = 60, programme = "forecast"}]')
    studio.until("16:00:15").drop(rain(studio.now))
    (slot,) = studio.until("16:01:05").do("slots")
    said, dropped = (
        [each["text"] for each in studio.as_run(event)] for event in ("sentence", "dropped")
    )
    assert len(studio.as_run("slot")) == 2 and "あすは、雨、のちくもりでしょう。" in said
    assert not [text for text in dropped if text in said or text.startswith("あすは、雨")]
    assert slot["dropped"] == len(dropped) > 0


def test_nor_is_it_listed_so_from_the_log_of_an_earlier_release(studio):
    def line(event, index=None, text=None, **more):
        return {"event": event, "index": index, "text": text} | more

    kept = [line("slot"), line("slot"), line("sentence", 3, "雨"), line("dropped", 4, "風")]
    kept += line("sentence", 5, "波"), line("finished", outcome="handed_over")
    replaced, passed_on = [line("dropped", 1, "雨"), line("dropped", 4, "風")], line("dropped", 6)
    for each in (*kept[:2], *replaced, *kept[2:-1], passed_on, kept[-1]):
        append(log_path(studio.state, "20310310-120000"), each)
    assert studio.start("").ask("as-run", slot="20310310-120000")["events"] == kept
    assert studio.do("slots")[0]["dropped"] == 1


def test_a_day_has_names_and_a_break_in_on_air_and_no_day_gives_the_old_keys(studio):
    studio.start(JMA).drop(rain(studio.now))
    (slot,) = studio.after(5).do("slots", day="2031-03-10")
    assert slot["outcome"] == "on_air"
    assert slot["alerts"] == [{"kind": "レベル3大雨警報", "area": "八丈町", "lifted": False}]
    assert studio.do("slots", day="2031-03-09") == []
    assert studio.refusal("slots", day="*") == "bad_request"
    reply = studio.after(30).ask("slots")
    assert set(reply) == {"ok", "slots"} and reply["slots"][0]["outcome"] == "aired"
    assert set(slot) - set(reply["slots"][0]) == {
        "programme",
        "practice",
        "alerts",
        "off_air",
        "bytes",
    }

"""What the station says of its own: an operator's words and the monthly test. And the hooks."""

import pytest

from broadcastd.daemon.scheduling import hooks
from tests.support.jma.made_up import JMA, rain

WORDS = "公民館を避難所として開きました。"
SLOT = 'slots = [{start = "16:00:00", duration = 120}]\n'
TEST = 'break_in = {test_day = 10, test_time = "16:01"}\n'


def test_an_announcement_is_said_once_and_needs_no_telegrams(studio):
    studio.start(SLOT).until("16:00:30").do("announce", text=WORDS)
    status = studio.after(3).status
    assert (status["break_in"]["kind"], status["sentence"]["text"]) == ("announcement", WORDS)
    studio.until("16:02:10").crash()
    assert studio.start().after(1200).said().count(WORDS) == 1
    assert abs(studio.as_run("finished")[0]["end_error"]) < 0.02


def test_an_announcement_never_passes_the_end_of_a_slot(studio):
    studio.start(SLOT).until("16:01:50").do("announce", text=WORDS * 10)
    assert studio.after(300).break_ins == [("announcement", "cut")]
    assert studio.logged("sentence")[-1]["end"] <= studio.moment("16:02:00")
    assert "not heard to its end" in studio.alarms["break_in"]


def test_a_warning_interrupts_an_announcement_and_dismiss_ends_only_the_one_on_air(local):
    local.do("announce", text=WORDS * 5)
    local.after(4).drop(rain(local.now))
    local.after(6).do("dismiss")
    assert local.after(900).break_ins == [
        ("announcement", "cut"),
        ("レベル3大雨警報", "dismissed"),
        ("announcement", "aired"),
    ]


def test_dismiss_does_not_wait_for_the_end_of_a_long_sentence(local):
    local.do("announce", text="公民館と、" * 20 + WORDS)
    dismissed = local.after(4).now
    local.do("dismiss")
    assert local.after(60).logged("break_in_end")[0]["at"] - dismissed < 2.5


@pytest.mark.parametrize("text", ["", " 。", "あ" * 1001, "a\0b"], ids=range(4))
def test_words_that_cannot_be_said_are_refused(local, text):
    assert local.refusal("announce", text=text) == "bad_text"
    assert local.after(30).break_ins == []


def test_a_failure_that_no_operator_is_told_of_raises_the_alarm(local):
    assert local.refusal("announce", text="水位は1★5メートルです。") == "bad_text"
    assert "break_in" not in local.alarms
    local.loop.create_task(local.commands.handle({"command": "announce", "text": "1★5です。"}))
    local.after(0.01).crash()
    assert "could not be spoken" in local.start().after(30).alarms["break_in"]


def test_an_announcement_that_a_long_outage_held_up_is_dropped_with_an_alarm(local):
    local.do("announce", text=WORDS)
    local.crash()
    assert "could not air in time" in local.after(3600).start().after(30).alarms["break_in"]
    assert local.said() == []


def test_the_monthly_test_waits_for_the_slot_says_what_it_is_and_airs_once(studio):
    studio.start(JMA + TEST + SLOT).until("16:05:00").crash()
    studio.start().until("18:00:00")
    said = studio.said(since=studio.moment("16:02:00"))
    assert "試験" in said[0] and "試験" in said[-1]
    assert len(studio.break_ins) == 1
    studio.stop()
    studio.configure(JMA + TEST)
    studio.until("2031-04-10T16:00:00+09:00").start().after(120)
    assert len(studio.break_ins) == 2


def test_there_is_no_test_while_a_warning_stands(studio):
    studio.drop(rain(studio.now))
    studio.start(JMA + TEST).until("17:30:00")
    assert "試験" not in "".join(studio.said())


def test_hooks_hold_the_air_until_the_warning_is_over(studio, monkeypatch):
    ran = []

    async def note(hook):
        ran.append((hook.name, hook.environment))

    monkeypatch.setattr(hooks, "_fault_of", note)
    names = ("on_start", "on_break_in", "on_break_in_end", "on_end")
    studio.start(JMA + SLOT + "".join(f'hooks.{name} = "true"\n' for name in names))
    studio.until("16:01:56").drop(rain(studio.now))
    studio.until("16:13:00")
    assert tuple(name for name, _ in ran) == names * 2  # past the slot's end, and then by itself
    facts = {key.removeprefix("BROADCASTD_"): value for key, value in ran[5][1].items()}
    assert facts.items() >= {"KIND": "レベル3大雨警報", "AREA": "八丈町", "REPEAT": "1"}.items()
    assert ran[4][1]["BROADCASTD_SLOT"] == facts["SLOT"] == studio.do("slots")[0]["id"]

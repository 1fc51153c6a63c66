"""What an edit does to a moved slot, and what is foreseen of an edit before it is made."""

import asyncio

import pytest

from broadcastd.config.settings import load_settings
from tests.support.tones import OUTRO, write_tone

FOUR = '[[slots]]\nstart = "16:00"\nduration = 60\n'
SIX = '[[slots]]\nstart = "18:00"\nduration = 60\n'


@pytest.mark.parametrize("how", ["reload", "restart"])
@pytest.mark.parametrize(("edited", "then"), [(SIX, "18:00"), (FOUR.replace("16", "17"), "17:00")])
def test_a_moved_slot_goes_with_its_rule(studio, how, edited, then):
    studio.start(FOUR + SIX).after(5).do("move-next", time="16:05:00")
    studio.configure(edited)
    if how == "reload":
        studio.do("reload")
    else:
        studio.stop()
        studio.start()
    assert studio.until("16:05:10").status["next_slot"][11:16] == then
    assert studio.do("slots") == []


def test_a_moved_slot_stays_moved_and_takes_its_new_length(studio):
    studio.start(FOUR).after(5).do("move-next", time="16:05:00")
    studio.until("16:02:00").configure(FOUR.replace("60", "90") + SIX)
    studio.do("reload")
    assert studio.until("16:05:10").status["ends_at"][11:19] == "16:06:30"


@pytest.mark.parametrize(
    ("before", "start", "airs"),
    [
        (SIX, "15:59:30", True),
        (SIX, "15:59:00", False),  # it is over
        (SIX, "16:01:00", False),
        (FOUR, "16:00:05", False),  # it is the slot on air, edited
    ],
)
def test_it_is_foreseen_whether_an_edit_goes_on_air_at_once(studio, before, start, airs):
    studio.start(before).until("16:00:10").configure(FOUR.replace("16:00", start))
    state, slot = studio.station.saved.state, studio.status["slot"]
    foreseen = studio.station.outlook.begun_under(load_settings(studio.config))
    assert studio.station.saved.state.done == state.done
    studio.do("reload")
    assert bool(foreseen) == (studio.after(5).status["slot"] != slot) == airs


@pytest.mark.parametrize(
    ("seconds", "left_out"), [(12, ["intro", "outro"]), (16, ["intro"]), (20, [])]
)
def test_it_is_foreseen_which_credits_have_no_room(studio, seconds, left_out):
    write_tone(studio.folder / "credit.wav", OUTRO, 3)
    credits = 'intro.file = "credit.wav"\noutro.file = "credit.wav"\n'
    studio.configure(FOUR.replace("60", str(seconds)) + credits)
    (rule,) = load_settings(studio.config).slots
    outlook = studio.start(
        SIX + studio.config.read_text().removeprefix(studio.head)
    ).station.outlook
    assert asyncio.run(outlook.credits_left_out(rule, seconds)) == left_out
    logged = studio.until("16:01:00").as_run("credit")
    assert sorted(each["credit"] for each in logged if each["why"] == "no_room") == left_out

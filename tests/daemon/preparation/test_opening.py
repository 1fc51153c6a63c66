"""A rehearsal that the stand-in reads directly begins with its opening, while the rest is made."""

from itertools import pairwise

import pytest

LONGEST_PAUSE = 4.0
SLOT = '[[slots]]\nstart = "15:58:03"\nduration = {}\n'


@pytest.fixture
def studio(studio):
    studio.voice.build_seconds, studio.voice.seconds, studio.step = 5000, 12, 0.25
    return studio


def first_readings(studio):
    return [each["text"] for each in studio.as_run("sentence") if not each.get("repeat")]


def script(studio):
    return [each["text"] for each in studio.do("script")["sentences"]]


def test_it_speaks_at_once_and_says_everything_once(studio):
    began = studio.now
    whole = script(studio.start("", practice=True, now=True).after(30))
    studio.step = 1
    said = studio.after(1175).as_run("sentence")
    assert said[0]["at"] - began < 2
    assert len(whole) > 50
    assert first_readings(studio) == whole
    assert not any(each.get("cut") for each in said)
    assert max(b["at"] - a["end"] for a, b in pairwise(said)) <= LONGEST_PAUSE
    assert studio.outcomes == ["aired"]
    assert abs(studio.as_run("finished")[0]["end_error"]) <= 0.010


@pytest.mark.parametrize("duration", [10, 20, 60])
def test_a_short_slot_still_ends_on_time(studio, duration):
    studio.start(SLOT.format(duration), practice=True).after(duration + 5)
    assert studio.as_run("sentence")[0]["at"] == pytest.approx(studio.moment("15:58:03"), abs=0.01)
    assert studio.outcomes == ["aired"]
    assert abs(studio.as_run("finished")[0]["end_error"]) <= 0.010


def test_the_fill_covers_a_rest_that_is_late_and_no_sentence_is_lost(studio):
    studio.voice.seconds = 90
    studio.start("", practice=True, now=True).after(180)
    assert not studio.as_run("silence")
    said = list(dict.fromkeys(first_readings(studio)))
    assert len(said) > 12
    assert said == script(studio)[: len(said)]


def test_a_pause_holds_while_the_rest_arrives(studio):
    studio.start("", practice=True, now=True).after(8).do("pause")
    assert studio.after(10).status["state"] == "paused"
    studio.do("play")
    said = list(dict.fromkeys(first_readings(studio.after(90))))
    assert len(said) > 8
    assert said == script(studio)[: len(said)]


def test_after_a_crash_the_opening_is_not_taken_for_the_whole(studio):
    studio.start("", practice=True, now=True).after(8).crash()
    said = list(dict.fromkeys(first_readings(studio.start(practice=True).after(120))))
    assert len(said) > 12
    assert said == script(studio)[: len(said)]


def test_an_opening_whose_rest_failed_is_not_aired_again(studio):
    studio.voice.refusal = "The disk is full."
    studio.start("", practice=True, now=True).after(38).do("stop")
    assert "preparation" in studio.alarms
    assert studio.refusal("play") == "not_ready"

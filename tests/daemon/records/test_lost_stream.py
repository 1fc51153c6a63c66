"""What the records say when a station has no card, and its stream's server is down."""

import asyncio
from types import SimpleNamespace

import pytest

from broadcastd.daemon.outputs.streams import Streams
from tests.support.jma.made_up import JMA, rain

STREAM = '{type = "icecast", url = "http://127.0.0.1/a", password_file = "password"}'
FOLDER = '{type = "folder", path = "drop"}'
SLOT = 'slots = [{start = "16:00", duration = 120}]\n'
RAIN = "レベル3大雨警報"


def settings(device="none", outputs=STREAM):
    return f'audio.device = "{device}"\noutputs = [{outputs}]\n'


@pytest.fixture(autouse=True)
def server(monkeypatch):
    """A simulated station starts no stream process."""
    server = SimpleNamespace(is_up=False)
    monkeypatch.setattr(Streams, "are_all_down", lambda _: not server.is_up)
    monkeypatch.setattr(Streams, "run", lambda _: asyncio.Event().wait())
    return server


def test_a_slot_that_no_server_took_is_missed(studio):
    studio.start(settings() + SLOT).until("16:02:05")
    assert (studio.outcomes, list(studio.alarms)) == (["missed"], ["slot_missed"])
    assert {each.get("unsent") for each in studio.as_run("sentence")} == {True}
    assert studio.station.counters["sentences_aired"] == 0


def test_a_slot_that_lost_some_sentences_is_interrupted_and_the_log_says_which(studio, server):
    server.is_up = True
    studio.start(settings() + SLOT).until("16:00:40")
    server.is_up = False
    studio.until("16:01:10")
    server.is_up = True
    assert studio.until("16:02:05").outcomes == ["interrupted"]
    (lost,), (back,) = studio.as_run("stream_lost"), studio.as_run("stream_back")
    expected = studio.moment("16:00:40"), studio.moment("16:01:10")
    assert (lost["at"], back["at"]) == pytest.approx(expected, abs=1.1)
    for each in studio.as_run("sentence"):
        assert each.get("unsent", False) == (each["end"] > lost["at"] and each["at"] < back["at"])


@pytest.mark.parametrize("other", [settings("USB"), settings(outputs=f"{STREAM}, {FOLDER}")])
def test_a_slot_that_a_card_or_a_folder_carried_has_aired(studio, other):
    assert studio.start(other + SLOT).until("16:02:05").outcomes == ["aired"]


def test_a_warning_that_no_server_took_is_cut_and_airs_when_the_server_is_back(studio, server):
    studio.start(JMA + settings()).drop(rain(studio.now))
    studio.after(60)
    assert set(studio.break_ins) == {(RAIN, "cut")} and "break_in" in studio.alarms
    server.is_up = True
    assert studio.after(120).break_ins[-1] == (RAIN, "aired")
    assert studio.break_ins.count((RAIN, "aired")) == 1

from itertools import pairwise

import numpy as np
import pytest
import soundfile

from broadcastd.errors import BroadcastError
from broadcastd.playout import events
from broadcastd.playout.fitting.pacer import SpeechLoad, longest, pace, shortest, speaking_time
from broadcastd.playout.programme import SpokenItem, SpokenSentence, writing
from broadcastd.playout.render import render
from broadcastd.playout.settings import PacingSettings
from tests.playout.programmes import ANNOUNCEMENT, SHIP, TYPHOON
from tests.playout.studio import SOUND, Studio

LIMITS = PacingSettings()
LOAD = SpeechLoad(speech=100, least=10, most=60)


def rates(studio):
    return [played.rate for played in studio.of(events.Played)]


@pytest.mark.parametrize(("seconds", "rate"), [(112, 1), (158, 1), (96, 1.18), (170, 0.9)])
def test_pauses_give_way_before_speech_does(seconds, rate):
    assert pace(LOAD, seconds, None, LIMITS).rate == pytest.approx(rate, abs=0.005)


@pytest.mark.parametrize("rate", [None, 0.833, 1.0, 1.25])
def test_any_time_within_reach_is_met_from_any_rate(rate):
    for seconds in np.linspace(shortest(LOAD, rate, LIMITS), longest(LOAD, rate, LIMITS), 50):
        target, ease = pace(LOAD, seconds, rate, LIMITS)
        taken = speaking_time(LOAD.speech, rate, target, LIMITS) + LOAD.pauses(ease)
        assert taken == pytest.approx(seconds, abs=0.001)


@pytest.mark.parametrize("duration", [760, 1200, 1750])
def test_all_is_said_once_and_ends_on_time(studio, programme, duration):
    assert studio.play(duration).last_sound() == pytest.approx(duration - 0.005, abs=0.005)
    assert studio.said() == [sentence.info["text"] for sentence in programme.sentences]
    assert studio.of(events.Speaking)[0].at == pytest.approx(0, abs=0.001)


@pytest.mark.parametrize("duration", [29, 36, 60, 90])
def test_pauses_that_are_heard_keep_their_limits(brief, duration):
    studio = Studio(brief, sound=True)
    studio.play(duration).finish()
    sounds = studio.sounds()
    assert sounds[-1][1] == pytest.approx(duration - 0.005, abs=0.005)
    gaps = sounds[1:, 0] - sounds[:-1, 1]
    assert gaps.max() <= 4
    for cue in studio.of(events.Cue):
        if cue.info["text"].startswith("place ") and not cue.dropped:
            inside = gaps[(sounds[:-1, 1] > cue.start) & (sounds[1:, 0] < cue.end)]
            assert len(inside) == 4
            assert all(0.249 <= gap <= 1.505 for gap in inside[1:])


@pytest.mark.parametrize("duration", [650, 560, 500, 400, 300, 150, 100, 80])
def test_the_least_important_items_go_first_and_the_closing_says_so(studio, duration):
    assert studio.play(duration).last_sound() == pytest.approx(duration, abs=0.010)
    cues = [cue for cue in studio.of(events.Cue) if cue.info["rank"] != ANNOUNCEMENT]
    dropped = {cue.info["rank"] for cue in cues if cue.dropped}
    assert max(dropped) <= min(cue.info["rank"] for cue in cues if not cue.dropped)
    assert TYPHOON not in dropped
    assert not any(cue.cut for cue in cues)
    assert studio.said()[0] == "opening"
    assert studio.said()[-2:] == ["some were left out", "closing"]
    (planned,) = studio.of(events.Planned)
    assert planned.dropped == tuple(cue.index for cue in studio.of(events.Cue) if cue.dropped)


def test_no_more_is_dropped_than_must_be(studio):
    studio.play(400).finish()
    assert min(rates(studio)) > 1.23


def test_a_link_goes_with_the_last_of_its_items(studio):
    studio.play(300).finish()
    assert sum(info["rank"] == SHIP for info in studio.dropped()) == 8
    assert "ships follow" not in studio.said()
    assert "places follow" in studio.said()


def test_items_come_back_when_time_does(studio):
    studio.play(400)
    studio.after(60).move_end(1200)
    assert studio.last_sound() == pytest.approx(1200, abs=0.010)
    assert not studio.dropped()
    assert "some were left out" not in studio.said()


def test_a_long_slot_is_filled_with_the_most_important_items_announced_as_repeats(studio):
    assert studio.play(1950).last_sound() == pytest.approx(1950, abs=0.010)
    repeats = [cue.info["text"] for cue in studio.of(events.Cue) if cue.repeat]
    assert repeats[:3] == ["repeats follow", "typhoon 1.0", "typhoon 1.1"]
    assert len(repeats) < 12
    assert studio.said()[-1] == "closing"


def test_repeats_are_the_first_to_go(studio):
    studio.play(1950)
    studio.after(600).move_end(1500)
    studio.finish()
    assert not studio.dropped()
    assert "repeats follow" not in studio.said()


def test_past_all_repeats_the_programme_ends_early(studio):
    assert studio.play(4500).last_sound() < 4000
    assert studio.of(events.Planned)[0].ends_early
    assert studio.finish().at == pytest.approx(4500)


def test_a_programme_far_too_short_is_not_drawled(brief):
    studio = Studio(brief)
    studio.play(1200).finish()
    assert set(rates(studio)) == {1.0}


def test_the_rate_glides_when_the_end_is_moved(heard):
    heard.play(1200)
    heard.after(100).move_end(500)
    for _ in range(200):
        heard.after(0.1)
    assert rates(heard)[-1] > 1.2
    assert max(abs(b - a) for a, b in pairwise(rates(heard)[-200:])) < 0.01


@pytest.fixture(scope="module")
def long_clauses(tmp_path_factory):
    """Each clause is 6 s of a sweep, so its pitch tells how far into it the player is."""
    with writing(tmp_path_factory.mktemp("programme") / "sweeps") as writer:
        time = np.arange(6 * 48000) / 48000
        sweep = writer.clause((0.3 * np.sin(2 * np.pi * (100 + 10 * time) * time)).astype("f4"))
        return writer.finish(
            [SpokenItem(1, (SpokenSentence((sweep,), {"text": n}),)) for n in range(10)]
        )


def test_the_rate_changes_inside_a_clause_at_every_block(long_clauses):
    studio = Studio(long_clauses, sound=True)
    studio.play(70).after(1).move_end(53)
    for _ in range(40):
        studio.after(0.05)
    gliding = rates(studio)[-35:]  # from 0.3 s after the command
    assert len(studio.said()) == 1
    assert gliding[0] > 1
    assert all(0 < b - a < 0.006 for a, b in pairwise(gliding))

    assert studio.last_sound() == pytest.approx(52.998, abs=0.0001)
    cues = [(cue.start, cue.end) for cue in studio.of(events.Cue)]
    assert cues[0][1] < 5.5
    assert studio.sounds() == pytest.approx(np.array(cues), abs=0.002)
    assert np.abs(np.diff(studio.pcm[: 5 * 48000].astype(int))).max() < 400  # no click


@pytest.mark.parametrize("duration", [53, 70, 100])
def test_a_steady_slot_keeps_one_rate(long_clauses, duration):
    studio = Studio(long_clauses, sound=True)
    studio.player.ppm = 200
    studio.play(duration)
    while studio.now() < duration:
        studio.after(0.125)
    assert np.ptp(rates(studio)) < 0.002


def test_a_long_sentence_stops_at_the_last_boundary_that_fits(studio):
    studio.play(1200)
    studio.until("isobar 1.0", 5).move_end(end := studio.now() + 30)
    assert studio.last_sound() == pytest.approx(end, abs=0.010)
    cue = studio.cue("isobar 1.0")
    assert cue.cut
    assert cue.end > end - 12
    assert studio.said()[-2:] == ["some were left out", "closing"]


def test_limits_are_settings(studio):
    steady = PacingSettings(min_rate=1, max_rate=1, min_value_pause_seconds=1)
    assert studio.play(900, pacing=steady).last_sound() == pytest.approx(900, abs=0.010)
    assert set(rates(studio)) == {1.0}
    assert studio.dropped()


@pytest.mark.parametrize("name", ["slot.wav", "slot.flac"])
def test_a_rendered_file_is_exactly_as_long_as_asked(brief, tmp_path, name):
    cues = render(brief, tmp_path / name, 43.3)
    pcm, rate = soundfile.read(tmp_path / name, dtype="int16")
    assert len(pcm) == round(43.3 * rate)
    loud = np.flatnonzero(np.abs(pcm) > SOUND) / rate
    assert loud[-1] > 43.29
    for cue in cues:
        assert loud[loud >= cue.start - 0.05][0] == pytest.approx(cue.start, abs=0.005)


@pytest.mark.parametrize(("name", "cause"), [("x.txt", "End it in .wav"), ("no/x.wav", "folder")])
def test_a_file_that_cannot_be_written_is_named(brief, tmp_path, name, cause):
    with pytest.raises(BroadcastError, match=cause):
        render(brief, tmp_path / name, 10)
    assert not list(tmp_path.iterdir())

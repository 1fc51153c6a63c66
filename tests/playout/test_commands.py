"""Pause, skip and stop never leave a wrong value with a listener."""

import numpy as np
import pytest

from broadcastd.playout import events
from tests.playout.studio import Studio


def length(sound):
    return sound[1] - sound[0]


def test_programme_ends_on_time_after_a_long_pause(studio):
    studio.play(duration=1200)
    studio.after(300).pause()
    studio.after(90).resume()
    assert studio.last_sound() == pytest.approx(1200, abs=0.010)
    assert not studio.dropped()


def test_pause_falls_silent_at_once_and_the_clause_is_said_again_from_its_start(heard, programme):
    heard.play(1200)
    heard.until("place 0.0", 0.3).pause()
    paused = heard.now()
    heard.after(2).resume()
    heard.after(4)
    sounds = heard.sounds()
    assert sounds[sounds[:, 0] < paused][-1][1] == pytest.approx(paused, abs=0.02)
    again = sounds[sounds[:, 0] > paused][0]
    assert again[0] == pytest.approx(paused + 2, abs=0.25)
    assert length(again) == pytest.approx(programme.sentences[2].clauses[0].frames / 48e3, abs=0.01)
    assert np.abs(np.diff(heard.pcm.astype(int))).max() < 400  # no click


def test_after_a_long_pause_the_item_is_named_again(studio):
    studio.play(1200)
    studio.until("typhoon 1.1", 3).pause()
    studio.after(20).resume()
    studio.finish()
    said = studio.said()
    at = said.index("typhoon 1.1")
    assert said[at : at + 4] == ["typhoon 1.1", "typhoon 1 again", "typhoon 1.1", "typhoon 1.2"]
    assert not studio.cue("typhoon 1.1").cut


def test_after_a_short_pause_it_is_not(studio):
    studio.play(1200)
    studio.until("typhoon 1.1", 3).pause()
    studio.after(2).resume()
    studio.finish()
    assert "typhoon 1 again" not in studio.said()


def test_a_place_begins_again_after_a_long_pause(heard):
    heard.play(1200)
    heard.until("place 1.0", 4).pause()
    heard.after(20).resume()
    resumed = heard.now()
    heard.until("place 2.0")
    starts = heard.sounds()[:, 0]
    assert sum((starts > resumed) & (starts < heard.cue("place 1.0").end)) == 5


def test_skip_lets_the_value_on_air_finish(heard):
    heard.play(1200)
    heard.until("place 0.0", 0.1).skip()
    heard.until("place 1.0")
    cue, starts = heard.cue("place 0.0"), heard.sounds()[:, 0]
    assert cue.cut
    assert sum((starts >= cue.start - 0.01) & (starts < cue.end)) == 3  # its name, and both halves


def test_skip_takes_the_sentences_that_point_back(studio):
    studio.play(1200)
    studio.until("typhoon 1.0", 1).skip()
    assert studio.last_sound() == pytest.approx(1200, abs=0.010)
    assert [info["text"] for info in studio.dropped()] == [f"typhoon 1.{n}" for n in (1, 2, 3)]
    assert studio.said()[-2:] == ["some were left out", "closing"]


def test_a_second_skip_takes_the_next_sentence(studio):
    studio.play(1200)
    studio.until("place 3.0", 0.1).skip()
    studio.player.skip()
    studio.finish()
    assert [info["text"] for info in studio.dropped()] == ["place 4.0"]


def test_the_date_and_the_credit_cannot_be_skipped(studio):
    studio.play(1200)
    for text in ("opening", "closing"):
        studio.until(text, 0.1).skip()
        studio.player.skip()
    assert studio.last_sound() == pytest.approx(1200, abs=0.010)
    assert not any(cue.cut or cue.dropped for cue in studio.of(events.Cue))


def test_skip_in_a_pause_resumes_at_the_next_sentence(studio):
    studio.play(1200)
    studio.until("place 3.0", 0.3).pause()
    studio.after(1).skip()
    studio.after(1).resume()
    studio.after(0.5)
    assert studio.said()[-1] == "place 4.0"


def test_a_pause_does_not_undo_a_skip(studio):
    studio.play(1200)
    studio.until("place 3.0", 0.1).skip()
    studio.player.pause()
    studio.after(1).resume()
    studio.finish()
    assert studio.cue("place 3.0").cut


def test_what_was_skipped_is_not_repeated(studio):
    studio.play(2200)
    studio.until("typhoon 1.0", 1).skip()
    studio.finish()
    assert studio.said().count("typhoon 1.0") == 1
    assert studio.said().count("typhoon 2.0") == 2


def test_stop_leaves_the_air_at_once(heard):
    heard.play(1200)
    heard.until("place 0.0", 0.3).stop()
    stopped = heard.now()
    assert heard.finish().stopped
    assert heard.sounds()[-1][1] == pytest.approx(stopped, abs=0.02)
    assert heard.cue("place 0.0").cut
    assert heard.player.airing is None


@pytest.mark.parametrize(
    ("after", "clauses", "goes_on"), [("value", 3, "place 0.0"), ("sentence", 5, "place 1.0")]
)
def test_stop_can_let_a_value_or_a_sentence_finish(heard, programme, after, clauses, goes_on):
    heard.play(1200)
    heard.until("place 0.0", 0.1).stop(after)
    finished = heard.finish()
    assert sum(heard.sounds()[:, 0] >= heard.cue("place 0.0").start - 0.01) == clauses
    assert finished.stopped
    assert finished.at == pytest.approx(heard.sounds()[-1][1], abs=0.01)
    successor = Studio(programme)
    successor.play(1100, rejoin=finished.bookmark).finish()
    assert successor.said()[0] == goes_on
    assert not successor.dropped()


def test_a_slot_that_replaces_another_follows_its_last_value_after_a_pause(studio, brief):
    studio.play(1200).until("place 0.0", 0.1).stop("value")
    studio.player.play(events.Airing(brief.folder, 0, 60))
    studio.after(70)
    first, second = studio.of(events.Finished)
    opening = studio.events[studio.events.index(first) :]
    opening = next(each for each in opening if isinstance(each, events.Speaking))
    assert opening.info["text"] == "opening"
    assert opening.at > first.last_sound + 0.3
    assert second.last_sound == pytest.approx(60, abs=0.010)


def test_an_end_moved_into_the_past_ends_the_slot_now(heard):
    heard.play(1200)
    heard.after(10.3).move_end(5)
    assert heard.finish().at == pytest.approx(10.3, abs=0.02)


def test_a_slot_stopped_before_its_start_makes_no_sound(heard):
    heard.play(1200, start=2).player.stop()
    assert heard.finish().last_sound is None
    assert not heard.of(events.Played)


def test_a_slot_that_follows_another_waits_its_turn(studio, brief):
    studio.play(30)
    studio.after(27).play(events.Airing(brief.folder, 30, 70))
    studio.after(50)
    assert [each.last_sound for each in studio.of(events.Finished)] == pytest.approx(
        [30, 70], abs=0.010
    )
    assert studio.of(events.Started)[1].at == pytest.approx(30, abs=0.001)

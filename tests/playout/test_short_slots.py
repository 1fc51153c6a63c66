"""Long and short wordings and optional items keep a forecast near its natural rate."""

import pytest

from broadcastd.playout import events
from tests.playout.programmes import toy_forecast
from tests.playout.studio import Studio


@pytest.fixture(scope="module")
def forecast(tmp_path_factory):
    return toy_forecast(tmp_path_factory.mktemp("programme") / "forecast")


def aired(programme, duration):
    studio = Studio(programme)
    studio.play(duration)
    while studio.player.busy:
        studio.after(1)
    return studio


@pytest.mark.parametrize("seed", range(3))
def test_every_length_is_filled_exactly_near_the_natural_rate(tmp_path, seed):
    forecast = toy_forecast(tmp_path / "forecast", seed)
    for duration in range(30, 301, 15):
        studio = aired(forecast, duration)
        assert studio.last_sound() == pytest.approx(duration, abs=0.010)
        assert all(0.9 <= played.rate <= 1.15 for played in studio.of(events.Played))
        assert {"warning short", "warning.1"} & set(studio.said())
        assert not any(cue.cut for cue in studio.of(events.Cue))


def test_wordings_are_shortened_before_anything_is_dropped(forecast):
    studio = aired(forecast, 60)
    said = studio.said()
    assert said[1] == "warning.0"
    assert "day 5 short" in said
    assert all((f"day {n} short" in said) != (f"day {n}.1" in said) for n in range(6))
    assert said[-1] == "closing"  # nothing but filler was left out
    assert all(info["text"].startswith("overview") for info in studio.dropped())
    dropped = tuple(cue.index for cue in studio.of(events.Cue) if cue.dropped)
    assert studio.of(events.Planned)[-1].dropped == dropped


def test_time_to_spare_goes_to_long_wordings_and_then_to_filler(forecast):
    said = aired(forecast, 130).said()
    assert not any("short" in text for text in said)
    assert "overview 0" in said
    assert "overview 7" not in said
    assert "repeats follow" not in said


def test_the_warning_in_force_is_the_last_thing_to_go(forecast):
    assert aired(forecast, 4.5).said() == ["warning short"]


def test_time_lost_to_a_break_in_is_made_up_with_short_wordings(forecast, warning):
    studio = Studio(forecast)
    studio.play(100).until("day 0.0", 1)
    studio.break_in("quake", warning)
    assert studio.last_sound() == pytest.approx(100, abs=0.010)
    assert "day 5 short" in studio.said()
    assert studio.said()[-1] == "closing"


def test_a_skipped_short_sentence_does_not_come_back_in_its_long_wording(forecast):
    studio = Studio(forecast)
    studio.play(45).until("day 2 short", 0.1).skip()
    studio.after(0.3).crash()
    studio.player.move_end(200)
    studio.finish()
    assert [text for text in studio.said() if text.startswith("day 2")] == ["day 2 short"]

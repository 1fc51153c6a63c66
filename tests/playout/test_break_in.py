"""A break-in takes the air at once, and the slot still ends on time."""

import random
from itertools import pairwise

import numpy as np
import pytest
import soundfile

from broadcastd.dsp.audio import SAMPLE_RATE, to_audio
from broadcastd.dsp.loudness import loudness
from broadcastd.errors import BroadcastError
from broadcastd.playout import events
from broadcastd.playout.fill import prepare_chime
from broadcastd.playout.programme import SpokenItem, SpokenSentence, writing
from tests.playout.programmes import hum
from tests.playout.studio import Studio

LEVEL = {"loudness_lufs": -23, "true_peak_dbtp": -1}


def said(studio):
    return [each.info["text"] for each in studio.all_events() if isinstance(each, events.Speaking)]


def only(studio, key, kind):
    (event,) = studio.of_break_in(key, kind)
    return event


def test_outside_a_slot_the_chime_comes_at_once_and_speech_keeps_its_rate(heard, warning):
    asked = heard.break_in("quake", warning)
    heard.after(60)
    assert only(heard, "quake", events.Started).at == pytest.approx(asked + 0.325, abs=0.001)
    assert only(heard, "quake", events.Finished).complete
    assert said(heard) == ["hazard", "advice"]
    chime, *clauses = heard.sounds()
    assert chime[1] - chime[0] == pytest.approx(1, abs=0.02)
    assert loudness(to_audio(heard.pcm[: 2 * SAMPLE_RATE][9600:57600])) == pytest.approx(-23, abs=1)
    stored = [c.frames / SAMPLE_RATE for each in warning.sentences for c in each.clauses]
    assert [end - start for start, end in clauses] == pytest.approx(stored, abs=0.005)
    assert not heard.player.busy
    assert heard.events == heard.of(events.BreakInEvent)


def test_the_value_finishes_and_the_slot_resumes_at_the_sentence_that_was_cut(
    heard, programme, warning
):
    index, place = next(
        (index, each)
        for index, each in enumerate(programme.sentences[2:], 2)
        if each.clauses[1].frames + each.clauses[2].frames < 2 * SAMPLE_RATE
    )
    text, following = place.info["text"], programme.sentences[index + 1].info["text"]
    heard.play(1200).until(text, 0.1)
    while sum(heard.sounds()[:, 0] >= heard.of(events.Speaking)[-1].at - 0.01) < 2:
        heard.after(0.2)  # until the first half of its first value
    heard.break_in("quake", warning)
    heard.until(following)
    assert said(heard)[-5:] == [text, "hazard", "advice", text, following]
    cut, sounds = heard.cue(text), heard.sounds()
    before = sounds[(sounds[:, 0] >= cut.start - 0.01) & (sounds[:, 0] < cut.end)]
    stored = [clause.frames / SAMPLE_RATE for clause in place.clauses[:3]]
    assert cut.cut
    assert before[:, 1] - before[:, 0] == pytest.approx(stored, abs=0.005)
    assert only(heard, "quake", events.Started).at == pytest.approx(cut.end + 0.2, abs=0.001)


def test_the_item_is_named_again_and_nothing_is_lost(studio, warning):
    studio.play(1200).until("typhoon 1.1", 3)
    studio.break_in("quake", warning)
    assert studio.last_sound() == pytest.approx(1200, abs=0.010)
    after = said(studio)[said(studio).index("advice") :]
    assert after[1:4] == ["typhoon 1 again", "typhoon 1.1", "typhoon 1.2"]
    assert studio.of(events.Planned)[-1] == events.Planned()


def test_a_higher_priority_interrupts_a_lower_and_an_equal_one_waits(studio, warning):
    studio.break_in("rain", warning, 1)
    studio.after(2)
    studio.break_in("wind", warning, 1)
    asked = studio.break_in("tsunami", warning, 2)
    studio.after(120)
    order = [e.key for e in studio.of(events.BreakInEvent) if isinstance(e.event, events.Speaking)]
    assert order == ["rain", "tsunami", "tsunami", "rain", "rain", "wind", "wind"]
    assert only(studio, "tsunami", events.Started).at < asked + 3
    assert only(studio, "rain", events.Finished).complete


def test_dismiss_lets_the_value_finish_and_takes_one_that_waits_unheard(studio, warning):
    studio.play(1200).after(10)
    studio.break_in("rain", warning)
    studio.break_in("wind", warning)
    while not studio.of_break_in("rain", events.Speaking):
        studio.after(0.1)
    studio.player.dismiss("wind")
    studio.player.dismiss("rain")
    assert studio.last_sound() == pytest.approx(1200, abs=0.010)
    rain, cue = only(studio, "rain", events.Finished), studio.of_break_in("rain", events.Cue)[0]
    assert (rain.stopped, rain.complete, cue.cut) == (True, False, True)
    value = sum(clause.frames for clause in warning.sentences[0].clauses[:3]) / SAMPLE_RATE
    assert value < cue.end - cue.start < value + 1
    assert only(studio, "wind", events.Finished).last_sound is None


@pytest.mark.parametrize("is_warning", [True, False])
def test_only_a_warning_passes_the_end_of_the_slot(brief, warning, is_warning):
    studio = Studio(brief, sound=True)
    studio.play(40).after(30)
    studio.break_in("late", warning, warning=is_warning)
    studio.after(60)
    assert studio.finish().at == pytest.approx(40, abs=0.001)
    assert (studio.sounds()[-1][1] > 40) == is_warning
    assert only(studio, "late", events.Finished).complete == is_warning
    assert "hazard" in said(studio)


def test_a_slot_that_begins_under_a_break_in_waits_and_ends_on_time(brief, warning):
    studio = Studio(brief)
    studio.break_in("quake", warning)
    assert studio.play(60).last_sound() == pytest.approx(60, abs=0.010)
    assert studio.of(events.Started)[0].at == pytest.approx(0, abs=0.001)
    assert said(studio)[:3] == ["hazard", "advice", "opening"]


def test_a_paused_slot_is_interrupted_and_stays_paused(studio, warning):
    studio.play(1200).after(20).pause()
    asked = studio.break_in("quake", warning)
    studio.after(60)
    assert only(studio, "quake", events.Started).at < asked + 0.5
    assert said(studio)[-2:] == ["hazard", "advice"]


def test_the_chime_need_not_wait_for_the_programme(studio, warning):
    studio.play(1200).after(20)
    studio.break_in("quake", None)
    studio.after(6)
    assert only(studio, "quake", events.Started)
    given = studio.break_in("quake", warning)
    studio.break_in("never made", None)
    assert studio.last_sound() == pytest.approx(1200, abs=0.010)
    assert studio.of_break_in("quake", events.Speaking)[0].at == pytest.approx(given, abs=0.2)
    assert not only(studio, "never made", events.Finished).complete


@pytest.mark.parametrize("late_seconds", [0.5, 2, 3.1, 9, 60])
def test_the_opening_need_not_wait_for_the_rest(heard, tmp_path, late_seconds):
    def made(name, *lengths):
        with writing(tmp_path / name) as writer:
            writer.append(
                np.zeros(len(lengths) * SAMPLE_RATE, np.float32)
            )  # so no offset is shared
            clauses = [writer.clause(hum(seconds)) for seconds in lengths]
            said = [SpokenSentence((c,), {"text": str(n)}) for n, c in enumerate(clauses)]
            return writer.finish([SpokenItem(9, (each,), essential=True) for each in said])

    heard.break_in("quake", made("opening", 1.5, 0.5), is_opening=True)
    heard.after(late_seconds)
    if in_time := heard.player.busy:
        heard.break_in("quake", made("whole", 1.5, 0.5, 2, 0.8))
    heard.after(60)
    lengths = [1.5, 0.5, 2, 0.8] if in_time else [1.5, 0.5]
    assert [end - start for start, end in heard.sounds()[1:]] == pytest.approx(lengths, abs=0.01)
    assert said(heard) == list("0123")[: len(lengths)]
    assert only(heard, "quake", events.Finished).complete == in_time == (late_seconds < 10)


def test_after_a_crash_it_starts_again(studio, warning):
    studio.break_in("quake", warning)
    studio.after(3).crash()
    studio.after(60)
    assert said(studio) == ["hazard", "hazard", "advice"]
    assert only(studio, "quake", events.Fault).code == "player_died"
    assert only(studio, "quake", events.Finished).complete


def test_with_no_device_it_is_given_up_and_says_so(studio, warning):
    studio.player.missing.add(None)
    studio.break_in("quake", warning)
    studio.after(200)
    assert only(studio, "quake", events.Fault).code == "no_device"
    assert only(studio, "quake", events.Finished).last_sound is None


def test_a_stations_chime_is_played_and_a_long_or_lost_one_is_named(heard, warning, tmp_path):
    for name, seconds in ("short.wav", 0.6), ("long.wav", 20.5):
        soundfile.write(tmp_path / name, hum(seconds), SAMPLE_RATE)
    with pytest.raises(BroadcastError, match=r"lasts 20\.5 s"):
        prepare_chime(tmp_path / "long.wav", tmp_path / "chime", **LEVEL)
    chime = prepare_chime(tmp_path / "short.wav", tmp_path / "chime", **LEVEL)
    heard.break_in("own", warning, chime=chime.folder)
    heard.break_in("lost", warning, chime=tmp_path / "lost")
    heard.after(60)
    assert np.ptp(heard.sounds()[0]) == pytest.approx(0.6, abs=0.01)
    assert only(heard, "lost", events.Fault).code == "bad_chime"
    assert only(heard, "lost", events.Finished).complete


@pytest.mark.parametrize("seed", range(60))
def test_no_mix_of_break_ins_and_commands_spoils_a_slot(programme, warning, seed):
    chance, studio, keys = random.Random(seed), Studio(programme, sound=seed % 20 == 0), []
    player = studio.play(200).player
    while studio.now() < 60:
        studio.after(chance.choice([0, 0.05, 1, 12]) * chance.random())
        match chance.choice(["break in", "dismiss", "pause", "resume", "skip", "move"]):
            case "break in" if len(player._break_ins) < 3:
                keys.append(str(len(keys)))
                studio.break_in(
                    keys[-1], warning, chance.randrange(3), warning=chance.random() < 0.5
                )
            case "dismiss" if keys:
                player.dismiss(chance.choice(keys[-3:]))
            case "move":
                player.move_end(chance.uniform(180, 220))
            case "pause" | "resume" | "skip" as name:
                getattr(player, name)()
    player.resume()
    end = player.airing.end
    assert studio.last_sound() == pytest.approx(end, abs=0.010)
    for key in keys:
        finished = only(studio, key, events.Finished)
        assert finished.complete or finished.stopped
    cues = [e for e in studio.all_events() if isinstance(e, events.Cue) and not e.dropped]
    spans = sorted((cue.start, cue.end) for cue in cues if "again" not in cue.info["text"])
    assert all(a[1] <= b[0] for a, b in pairwise(spans))
    assert sum(each.frames for each in studio.of(events.Played)) == pytest.approx(end * 48e3, abs=1)

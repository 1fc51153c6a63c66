"""Intro, outro, bed and the long chime, judged by the sound that the player makes."""

import random
from dataclasses import replace

import numpy as np
import pytest
import soxr

from broadcastd.playout import events
from broadcastd.playout.events import Credit, Credits
from broadcastd.playout.fill import prepare_bed, prepare_chime, prepare_credit, prepare_fill
from tests.playout.programmes import toy_programme
from tests.playout.studio import Studio
from tests.support.tones import BED, CHIME, INTRO, OUTRO, levels, spans, write_tone

LEVEL = {"loudness_lufs": -23, "true_peak_dbtp": -1}


def near(*pairs, within=0.02):
    return [pytest.approx(pair, abs=within) for pair in pairs]


@pytest.fixture(scope="module")
def credits(tmp_path_factory):
    """An intro of 3 s, an outro of 4 s, and a bed of 7 s."""
    folder = tmp_path_factory.mktemp("credits")
    files = {
        prepare_credit: [("i.flac", INTRO, 3, 44100, 2, 0.5), ("o.wav", OUTRO, 4, 22050, 6, 0.5)],
        prepare_bed: [("b.wav", BED, 7, 96000, 1, 0.3)],
    }
    made = [
        prepare(write_tone(folder / name, *tone), folder / name[0], **LEVEL)
        for prepare, each in files.items()
        for name, *tone in each
    ]
    return Credits(*(Credit(each.folder) for each in made), bed_db=-18)


def told(studio):
    cues = (cue for cue in studio.of(events.Cue) if events.credit_in(cue))
    return [(events.credit_in(cue), not cue.dropped, cue.why) for cue in cues]


@pytest.mark.parametrize("ppm", [0, 200, -200])
def test_the_credits_keep_their_length_and_the_outro_ends_the_slot(heard, credits, ppm):
    heard.player.ppm = ppm
    assert heard.play(60, credits=credits).last_sound() == pytest.approx(60, abs=0.005)
    assert spans(heard.pcm, INTRO) == near((0, 3))
    assert spans(heard.pcm, OUTRO) == near((56, 60), within=0.03)
    assert told(heard) == [("intro", True, None), ("outro", True, None)]
    words = [c for c in heard.of(events.Cue) if c.index is not None and not c.dropped]
    assert (words[0].start > 3.2, words[-1].end) == (True, pytest.approx(55.5, abs=0.03))


def test_the_bed_loops_under_the_voice_at_its_level_and_fades(heard, credits):
    heard.play(60, credits=credits).finish()
    assert spans(heard.pcm, BED) == near((3.2, 55.3), within=0.2)
    bed, intro = levels(heard.pcm, BED), levels(heard.pcm, INTRO)
    assert 20 * np.log10(np.median(bed[500:5000]) / intro[100]) == pytest.approx(-18, abs=0.5)
    assert [bed[350] / bed[1000], bed[5500] / bed[1000]] == pytest.approx([0.5, 0.5], abs=0.05)


def test_voice_and_bed_together_stay_under_the_true_peak(heard, credits):
    alone = Studio(heard.programme, sound=True)
    alone.play(20).finish()
    ceiling = np.abs(alone.pcm).max() / 32768
    loud = replace(credits, intro=None, outro=None, bed_db=-6)
    heard.play(20, credits=replace(loud, true_peak_dbtp=20 * np.log10(ceiling))).finish()
    assert np.abs(soxr.resample(heard.pcm / 32768, 1, 4)).max() <= ceiling


@pytest.mark.parametrize(("at", "cut"), [(1, "intro"), (20, None), (57, "outro")])
def test_a_break_in_cuts_a_credit_and_the_bed_at_once(heard, credits, warning, at, cut):
    heard.play(60, credits=credits).after(at)
    heard.break_in("warning", warning)
    heard.after(90)
    stopped = {"intro": INTRO, "outro": OUTRO, None: BED}[cut]
    assert spans(heard.pcm, stopped)[0][1] == pytest.approx(at + 0.125, abs=0.03)
    assert told(heard) == [(r, True, "break_in" if r == cut else None) for r in ("intro", "outro")]
    assert len(spans(heard.pcm, INTRO)) == 1
    if cut != "outro":
        over = heard.of_break_in("warning", events.Finished)[0].at
        assert spans(heard.pcm, BED)[-1] == pytest.approx((over + 0.2, 55.3), abs=0.2)
        assert spans(heard.pcm, OUTRO) == near((56, 60))


def test_an_outro_that_a_break_in_covers_is_left_out_whole(heard, credits, warning):
    heard.play(60, credits=credits).after(45)
    heard.break_in("warning", warning)
    heard.after(60)
    assert (spans(heard.pcm, OUTRO), told(heard)[1]) == ([], ("outro", False, "break_in"))


@pytest.mark.parametrize(("command", "why"), [("pause", "paused"), ("skip", "skipped")])
def test_a_pause_or_a_skip_ends_the_intro_and_costs_no_word(heard, credits, command, why):
    getattr(heard.play(60, credits=credits).after(1), command)()
    heard.after(4).resume()
    heard.finish()
    assert spans(heard.pcm, INTRO) == near((0, 1.07), within=0.08)
    assert told(heard) == [("intro", True, why), ("outro", True, None)]
    assert heard.of(events.Speaking)[1].index == 0
    assert spans(heard.pcm, OUTRO) == near((56, 60))


def test_a_pause_silences_the_bed_and_may_cost_the_outro(heard, credits):
    heard.play(60, credits=credits).after(50).pause()
    heard.finish()
    assert not heard.pcm[round(50.05 * 48000) :].any()
    assert told(heard)[1] == ("outro", False, "paused")


@pytest.mark.parametrize(("end", "outro"), [(80, [(76, 80)]), (40, [(36, 40)]), (23, [])])
def test_the_outro_follows_a_moved_end_if_it_fits(heard, credits, end, outro):
    heard.play(60, credits=credits).after(20).move_end(end)
    assert heard.last_sound() <= end
    assert spans(heard.pcm, OUTRO) == near(*outro)


@pytest.mark.parametrize(("seconds", "aired"), [(19, [1, 1]), (16, [0, 1]), (13, [0, 0])])
def test_the_programme_keeps_ten_seconds_and_the_intro_goes_first(studio, credits, seconds, aired):
    assert studio.play(seconds, credits=credits).last_sound() == pytest.approx(seconds, abs=0.02)
    expected = zip(("intro", "outro"), aired, strict=True)
    assert sorted(told(studio)) == [(r, bool(a), None if a else "no_room") for r, a in expected]


def test_a_player_that_dies_does_not_begin_the_intro_again(heard, credits):
    heard.play(60, credits=credits).after(1).crash()
    assert heard.last_sound() == pytest.approx(60, abs=0.005)
    assert [each[:2] for each in told(heard)] == [("intro", True), ("outro", True)]


def test_the_bed_does_not_hide_dead_speech(tmp_path, credits):
    heard = Studio(toy_programme(tmp_path / "brief", places=1, ships=0, fishery=False), sound=True)
    heard.play(100, credits=credits).finish()
    silence = heard.of(events.Silence)[0]
    assert silence.silent and levels(heard.pcm, BED)[round(silence.at * 100) - 50] > 0.003


@pytest.mark.parametrize("is_emergency", [False, True])
def test_fill_music_makes_way_for_the_outro_and_stops_in_an_emergency(
    tmp_path, credits, is_emergency
):
    heard = Studio(toy_programme(tmp_path / "brief", places=1, ships=0, fishery=False), sound=True)
    fill = prepare_fill(write_tone(tmp_path / "f.wav", CHIME, 200), tmp_path / "fill", **LEVEL)
    heard.play(100, credits=credits, fill=fill.folder).after(80)
    if is_emergency:
        heard.player.change_credits(0, Credits(is_emergency=True))
    heard.finish()
    ((start, end),) = spans(heard.pcm, CHIME)
    assert spans(heard.pcm, BED)[-1][1] < start
    assert end == pytest.approx(80.125 if is_emergency else 95.5, abs=0.06)
    assert spans(heard.pcm, OUTRO) == ([] if is_emergency else near((96, 100)))


@pytest.mark.parametrize("seed", range(40))
def test_whatever_is_commanded_each_credit_is_told_once_and_truly(studio, credits, warning, seed):
    chance, end = random.Random(seed), 40
    studio.play(end, credits=credits, fill=warning.folder, fill_after_pause_seconds=2)
    while studio.player.airing:
        player = studio.after(chance.choice([0.05, 0.5, 2, 6]))
        name = chance.choice(["pause", "resume", "resume", "resume", "skip", "end", "break-in"])
        if name == "end" and player.airing:
            player.move_end(end := max(studio.now() + 0.5, end + chance.uniform(-6, 5)))
        elif name == "break-in":
            studio.break_in(key := str(studio.now()), warning)
            studio.after(chance.uniform(0, 3)).dismiss(key)
        elif name != "end":
            getattr(player, name)()
    studio.finish()
    assert sorted(role for role, *_ in told(studio)) == ["intro", "outro"]
    for cue in studio.of(events.Cue):
        assert cue.dropped or cue.end <= end + 0.001
        if (role := events.credit_in(cue)) and not cue.dropped:
            is_whole = cue.end - cue.start > {"intro": 3, "outro": 4}[role] - 0.001
            assert is_whole != cue.cut


@pytest.fixture(scope="module")
def long_chime(tmp_path_factory):
    folder = tmp_path_factory.mktemp("chime")
    return prepare_chime(write_tone(folder / "c.wav", CHIME, 8), folder / "c", **LEVEL).folder


def test_a_graver_call_cuts_the_long_chime_which_then_sounds_whole(heard, warning, long_chime):
    heard.break_in("order", warning, 50, rank=50, long_chime=long_chime)
    heard.after(2)
    asked = heard.break_in("tsunami", warning, 90, rank=90)
    heard.after(90)
    assert heard.of_break_in("tsunami", events.Speaking)[0].at < asked + 2
    assert [np.ptp(each) for each in spans(heard.pcm, CHIME, 0.03)] == near(1.8, 8, within=0.15)


def test_calls_that_both_want_the_long_chime_share_it(heard, warning, long_chime):
    began = heard.break_in("order", warning, 50, rank=50, long_chime=long_chime)
    heard.after(2)
    heard.break_in("tsunami", warning, 90, rank=90, long_chime=long_chime)
    heard.after(90)
    assert heard.of_break_in("tsunami", events.Speaking)[0].at < began + 9
    assert [np.ptp(each) for each in spans(heard.pcm, CHIME, 0.03)] == near(8)


def test_a_dismissal_ends_the_long_chime(heard, warning, long_chime):
    heard.break_in("order", warning, long_chime=long_chime)
    heard.after(2).dismiss("order")
    heard.after(20)
    assert [np.ptp(each) for each in spans(heard.pcm, CHIME, 0.03)] == near(1.8, within=0.15)

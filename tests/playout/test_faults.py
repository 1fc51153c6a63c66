"""The machine fails, and listeners still get the programme, ending on time."""

import shutil
from dataclasses import replace

import numpy as np
import pytest
import soundfile

from broadcastd.dsp.audio import SAMPLE_RATE, to_audio
from broadcastd.dsp.loudness import loudness
from broadcastd.errors import BroadcastError
from broadcastd.outputs.file import WavFile
from broadcastd.playout import events
from broadcastd.playout.fill import prepare_fill
from broadcastd.playout.settings import Output
from broadcastd.soundfiles import append_wav
from tests.playout.programmes import toy_programme
from tests.playout.studio import Studio

LEVEL = {"loudness_lufs": -23, "true_peak_dbtp": -1}


@pytest.fixture(scope="module")
def music(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fill")
    tone = 0.9 * np.sin(2 * np.pi * 440 * np.arange(3 * 44100) / 44100)
    soundfile.write(folder / "music.flac", np.c_[tone, tone], 44100)
    return prepare_fill(folder / "music.flac", folder / "music", **LEVEL).folder


def codes(studio):
    return [fault.code for fault in studio.of(events.Fault)]


@pytest.mark.parametrize("ppm", [200, -200])
@pytest.mark.parametrize("duration", [600, 1200, 2000])
def test_a_card_with_a_wrong_clock_still_ends_by_the_wall_clock(studio, ppm, duration):
    studio.player.ppm = ppm
    assert studio.play(duration).last_sound() == pytest.approx(duration - 0.005, abs=0.005)


@pytest.mark.parametrize("step", [-120, -0.5, 0.5, 300])
def test_a_clock_step_moves_neither_the_end_nor_the_place(studio, step):
    studio.play(1200).after(400)
    studio.stepped = step
    assert studio.last_sound() == pytest.approx(1200 - 0.005, abs=0.005)
    assert len(set(studio.said())) == len(studio.said())


def test_a_clock_step_past_the_end_ends_the_slot(studio):
    studio.play(1200).after(400)
    studio.stepped = 3600
    studio.after(1.5)
    assert studio.of(events.Finished)


@pytest.mark.parametrize(("fault", "code"), [("crash", "player_died"), ("hang", "device_hung")])
def test_a_failed_player_rejoins_at_the_sentence_that_was_cut(studio, fault, code):
    studio.play(1200)
    getattr(studio.until("typhoon 2.1", 2), fault)()
    failed = studio.now()
    assert studio.last_sound() == pytest.approx(1200, abs=0.010)
    said = studio.said()
    assert said[said.index("typhoon 2.1") :][1:4] == [
        "typhoon 2 again",
        "typhoon 2.1",
        "typhoon 2.2",
    ]
    assert studio.of(events.Started)[1].at < failed + 2
    assert studio.cue("typhoon 2.1").cut
    assert codes(studio) == [code]
    assert not studio.dropped()


def test_a_lost_device_gives_way_to_the_backup(studio):
    studio.play(1200, output=Output("main", "spare"))
    studio.after(100).missing.add("main")
    assert studio.last_sound() == pytest.approx(1200, abs=0.010)
    assert [each.device for each in studio.of(events.Started)] == ["main", "spare"]
    assert studio.of(events.Started)[1].at < 102.5


def test_a_player_that_keeps_crashing_tries_the_backup(studio):
    studio.play(1200, output=Output("main", "spare"))
    for _ in range(2):
        studio.after(20).crash()
    assert studio.last_sound() == pytest.approx(1200, abs=0.010)
    assert [each.device for each in studio.of(events.Started)] == ["main", "main", "spare"]


@pytest.mark.parametrize("crash_after", [None, 0, 0.3])
@pytest.mark.parametrize("text", ["place 3.0", "typhoon 1.1"])
def test_a_skipped_sentence_does_not_air_again_after_a_crash(studio, text, crash_after):
    """None is a skip that comes just after the crash."""
    player = studio.play(1200).until(text, 0.1)
    if crash_after is None:
        player.crash()
    player.skip()
    if crash_after:
        studio.after(crash_after)
    player.crash()
    assert studio.last_sound() == pytest.approx(1200, abs=0.010)
    assert len(studio.of(events.Started)) == 2
    assert studio.said().count(text) == 1
    assert studio.of(events.Bookmarked)[0].bookmark.skipped == (studio.cue(text).index,)


def test_a_file_output_rolls_over_when_it_is_full(tmp_path):
    path = tmp_path / "air.wav"
    WavFile(path, append=False)
    append_wav(path, bytes(2), 48000, at_frame=2**30 - 2**19 - 1000)  # sparse
    (tmp_path / "air.1.wav").write_text("an earlier one")
    WavFile(path, append=True).write(bytes(96000))
    assert soundfile.info(path).frames == 48000
    assert soundfile.info(tmp_path / "air.2.wav").duration > 6 * 3600
    assert (tmp_path / "air.1.wav").read_text() == "an earlier one"


def test_a_device_that_comes_back_is_reopened_and_the_silence_is_reported(studio):
    studio.play(1200, output=Output("main"))
    studio.after(100).missing.add("main")
    studio.after(60).missing.clear()
    assert studio.last_sound() == pytest.approx(1200, abs=0.010)
    assert codes(studio) == ["device_hung", "no_device"]  # each once, however often it is tried
    silence, back = studio.of(events.Silence)
    assert silence.silent
    assert silence.at == pytest.approx(110, abs=2)
    assert not back.silent
    assert back.at == pytest.approx(163, abs=4)


def test_a_slot_with_no_device_at_all_still_finishes(studio):
    studio.player.missing.add(None)
    assert studio.play(60).last_sound() is None
    assert not studio.of(events.Started)


def test_a_pause_and_a_moved_end_survive_a_crash(studio):
    studio.play(1200)
    studio.after(100).move_end(1100)
    studio.player.pause()
    studio.after(1).crash()
    count = len(studio.said())
    studio.after(20).resume()
    assert len(studio.said()) == count
    assert studio.last_sound() == pytest.approx(1100, abs=0.010)


def test_a_restart_remembers_that_items_were_left_out(studio, programme):
    studio.play(1200)
    studio.until("typhoon 1.0", 1).skip()
    studio.until("fog.0")
    again = Studio(programme)
    again.elapsed = studio.elapsed
    again.play(1200, rejoin=studio.of(events.Speaking)[-1].bookmark).finish()
    assert again.said()[0] == "fog.0"
    assert again.said()[-2:] == ["some were left out", "closing"]


def test_a_bookmark_that_names_only_the_item_rejoins_at_its_start(studio, programme):
    entry = next(
        n for n, i in enumerate(programme.items) if i.sentences[0].info["text"] == "low 0.0"
    )
    studio.play(200, rejoin=events.Bookmark(entry)).finish()
    assert studio.said()[:2] == ["low 0.0", "low 0.1"]


def test_a_start_in_mid_slot_joins_late_with_the_opening(studio):
    studio.elapsed = 900
    assert studio.play(1200).last_sound() == pytest.approx(1200, abs=0.010)
    assert studio.said()[0] == "opening"
    assert "typhoon 2.2" in studio.said()


def test_everything_leaves_the_card_earlier_by_the_output_delay(brief):
    studio = Studio(brief)
    studio.play(40, output=Output(delay_seconds=2)).after(38.1)
    assert studio.of(events.Started)[0].at == pytest.approx(0, abs=0.001)
    assert studio.of(events.Finished)[0].last_sound == pytest.approx(40, abs=0.010)


def test_fill_covers_an_early_end_at_the_stations_level_and_fades_out(brief, music):
    studio = Studio(brief, sound=True)
    studio.play(200, fill=music).finish()
    start, end = studio.sounds()[-1]
    assert start == pytest.approx(studio.cue("closing").end + 2, abs=0.1)
    assert 199.9 < end <= 200
    pcm = studio.pcm
    assert loudness(to_audio(pcm[-9 * SAMPLE_RATE : -SAMPLE_RATE])) == pytest.approx(-23, abs=0.5)
    assert np.abs(pcm[-SAMPLE_RATE // 10 :]).max() < np.abs(pcm[-2 * SAMPLE_RATE :]).max() / 8
    assert studio.of(events.Played)[-1].filling
    assert not studio.of(events.Silence)


def test_fill_covers_an_overlong_pause_and_gives_way_again(heard, music):
    heard.play(1200, fill=music, fill_after_pause_seconds=8)
    heard.after(20).pause()
    heard.after(20).resume()
    heard.after(5)
    sounds = heard.sounds()
    assert sounds[sounds[:, 0] > 20.1][0] == pytest.approx([28, 40.1], abs=0.15)
    assert not heard.of(events.Played)[-1].filling


def test_a_spoken_fill_is_never_cut_off_by_the_end(brief, tmp_path):
    apology = toy_programme(tmp_path / "apology", places=0, ships=0, fishery=False)
    lengths = [each.clauses[-1].frames / SAMPLE_RATE for each in apology.sentences]
    for duration in (200, 201, 202, 203):
        studio = Studio(brief, sound=True)
        studio.play(duration, fill=apology.folder).finish()
        start, end = studio.sounds()[-1]
        assert min(abs(end - start - length) for length in lengths) < 0.01
        assert end > duration - 7


def test_a_damaged_programme_leaves_the_slot_to_the_fill(brief, music, tmp_path):
    damaged = replace(brief, folder=shutil.copytree(brief.folder, tmp_path / "damaged"))
    (damaged.folder / "audio.pcm").write_bytes(b"")
    studio = Studio(damaged, sound=True)
    studio.play(20, fill=music).finish()
    assert codes(studio) == ["bad_programme"]
    assert studio.sounds() == pytest.approx(np.array([[0, 20]]), abs=0.1)


def test_a_damaged_fill_does_not_stop_the_programme(studio, tmp_path):
    assert studio.play(1200, fill=tmp_path).last_sound() == pytest.approx(1200, abs=0.010)
    assert codes(studio) == ["bad_fill"]


def test_a_fill_file_that_is_no_use_is_named(tmp_path):
    (tmp_path / "text.wav").write_text("no sound")
    soundfile.write(tmp_path / "silent.wav", np.zeros(48000), 48000)
    causes = {"text.wav": "as audio", "silent.wav": "is silent", "none.wav": "No such file"}
    for name, cause in causes.items():
        with pytest.raises(BroadcastError, match=cause):
            prepare_fill(tmp_path / name, tmp_path / "fill", **LEVEL)

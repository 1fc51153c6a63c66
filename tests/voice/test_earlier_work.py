import os
from dataclasses import replace

import numpy as np
import pytest

from broadcastd.dsp.audio import SAMPLE_RATE
from broadcastd.dsp.picola import stretch
from broadcastd.errors import BroadcastError
from broadcastd.voice.build import build_voice
from broadcastd.voice.checks import earlier, folder
from broadcastd.voice.checks.folder import check, examine
from broadcastd.voice.store import AUDIO, Voice
from broadcastd.voice.takes.sound import load_sound, save_sound
from broadcastd.voice.workers import Workers

MEASURING, TRAINING, ALIGNING = "Measuring the takes", "Learning the speaker", "Aligning the takes"


@pytest.fixture
def takes(takes, monkeypatch):
    """Examined once. The folder is so small that one retake must be allowed for."""
    monkeypatch.setattr(earlier, "_MOST_CHANGED", 2.5 / len(takes.takes))
    (takes.folder / earlier.FILE).unlink(missing_ok=True)
    examine(takes, Workers())
    return takes


def examined(takes):
    """The examination, and the size of each step that it took."""
    steps = {}
    return examine(takes, Workers(lambda step, _, total: steps.update({step: total}))), steps


def delay(path, seconds):
    save_sound(path, np.pad(load_sound(path), (round(seconds * SAMPLE_RATE), 0)))


def test_what_is_kept_is_what_would_be_measured(takes):
    path = takes.path(takes.takes[0])
    sound = load_sound(path)
    save_sound(path, sound + 0.003 * np.sin(2 * np.pi * 50 * np.arange(len(sound)) / SAMPLE_RATE))
    (takes.folder / earlier.FILE).unlink()
    (fresh, _), (kept, steps) = examined(takes), examined(takes)
    assert steps == {}
    assert len(kept.aligned) == len(takes.takes)
    for new, old in zip(fresh.aligned, kept.aligned, strict=True):
        assert np.array_equal(new.phones, old.phones)
        assert np.array_equal(new.alignment.states, old.alignment.states)
        assert np.array_equal(new.analysis.frames, old.analysis.frames)
        assert replace(new.analysis, frames=0, hum=0) == replace(old.analysis, frames=0, hum=0)
    hums = (each.aligned[0].analysis.hum.sound(SAMPLE_RATE) for each in (fresh, kept))
    assert np.array_equal(*hums)


def test_a_retake_alone_is_measured_and_aligned(takes):
    before = examined(takes)[0].aligned[1].phones["start"]
    delay(takes.path(takes.takes[1]), 0.5)
    examination, steps = examined(takes)
    assert steps == {MEASURING: 1, ALIGNING: 1}
    moved = (examination.aligned[1].phones["start"] - before) / SAMPLE_RATE
    assert np.median(moved) == pytest.approx(0.5, abs=0.01)


def test_small_changes_add_up_to_new_training(takes):
    trained = []
    for take in takes.takes[:2]:
        delay(takes.path(take), 0.1)
        trained.append(TRAINING in examined(takes)[1])
    assert trained == [False, True]


def test_a_file_with_the_old_size_and_date_is_still_heard(takes):
    path = takes.path(takes.takes[0])
    was = path.stat()
    save_sound(path, 0 * load_sound(path))
    os.utime(path, ns=(was.st_atime_ns, was.st_mtime_ns))
    faulty = check(examined(takes)[0], Workers(), words=False).faulty
    assert [(each.id, each.kind) for each in faulty] == [(takes.takes[0].id, "silent")]


def test_the_same_sound_under_other_words_is_aligned_again(takes):
    first, second, *rest = takes.takes
    renamed = replace(first, line=replace(first.line, phrases=first.line.phrases[:1]))
    aligned = examined(replace(takes, takes=(renamed, second, *rest)))[0].aligned
    assert set(aligned[0].phones["phrase"]) == {0}


def test_a_take_replaced_during_the_examination_is_not_kept(takes, monkeypatch):
    path, measure = takes.path(takes.takes[0]), folder._measure
    delay(path, 0.2)
    restored = path.read_bytes()
    with monkeypatch.context() as patch:
        patch.setattr(folder, "_measure", lambda path: delay(path, 1) or measure(path))
        examined(takes)
    path.write_bytes(restored)
    frames = examined(takes)[0].aligned[0].analysis.frames
    assert len(frames) == pytest.approx(100 * len(load_sound(path)) / SAMPLE_RATE, abs=2)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda kept: b"",
        lambda kept: b"not an archive",
        lambda kept: kept[: len(kept) // 2],
        lambda kept: kept[: len(kept) // 2] + b"12345678" + kept[len(kept) // 2 + 8 :],
    ],
)
def test_a_damaged_file_is_done_without(takes, spoil):
    path = takes.folder / earlier.FILE
    path.write_bytes(spoil(path.read_bytes()))
    assert examined(takes)[1][MEASURING] == len(takes.takes)
    assert examined(takes)[1] == {}


def test_another_release_measures_afresh(takes, monkeypatch):
    monkeypatch.setattr(earlier, "version", lambda _: "99")
    assert examined(takes)[1][MEASURING] == len(takes.takes)


def test_a_folder_that_cannot_keep_the_file_is_examined_all_the_same(takes):
    (takes.folder / earlier.FILE).unlink()
    (takes.folder / earlier.FILE).mkdir()
    assert len(examined(takes)[0].aligned) == len(takes.takes)


def built(takes, path, buoys, earlier=None):
    """The voice, and how many takes were cleaned for it."""
    steps = {}
    workers = Workers(lambda step, _, total: steps.update({step: total}))
    build_voice(takes, path, buoys.parent / "buoys", workers, earlier, check_words=False)
    return Voice.open(path), steps.get("Storing the voice", 0)


def test_a_rebuild_cleans_the_retake_alone_and_sounds_as_a_whole_build(takes, buoys, tmp_path):
    built(takes, tmp_path / "voice", buoys)
    path = takes.path(takes.takes[0])
    save_sound(path, stretch(load_sound(path), 0.9))  # so the takes after it move
    again, cleaned = built(takes, tmp_path / "voice", buoys)
    whole, every = built(takes, tmp_path / "other", buoys)
    assert (cleaned, every) == (1, len(takes.takes))
    assert np.array_equal(again.audio, whole.audio)


def test_a_rebuild_mends_damaged_sound(takes, buoys, tmp_path):
    sound = built(takes, tmp_path / "voice", buoys)[0].audio.copy()
    np.load(tmp_path / "voice" / AUDIO, mmap_mode="r+")[SAMPLE_RATE] += 1
    again, cleaned = built(takes, tmp_path / "next", buoys, earlier=tmp_path / "voice")
    assert cleaned == 1
    assert np.array_equal(again.audio, sound)


def test_a_take_replaced_during_a_build_stops_it(takes, buoys, tmp_path):
    def replace_take(step, done, _):
        if (step, done) == ("Storing the voice", 0):
            delay(takes.path(takes.takes[0]), 0.5)

    with pytest.raises(BroadcastError, match="changed during the build"):
        build_voice(takes, tmp_path / "voice", buoys.parent / "buoys", Workers(replace_take))
    assert not (tmp_path / "voice").exists()

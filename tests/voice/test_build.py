import json
import shutil

import numpy as np
import pytest
import soundfile
import soxr

from broadcastd.dsp.audio import REFERENCE_LUFS, SAMPLE_RATE, amplitude
from broadcastd.dsp.loudness import loudness
from broadcastd.errors import BroadcastError
from broadcastd.synthesis.announcer import Announcer
from broadcastd.voice import build
from broadcastd.voice.store import Voice
from broadcastd.voice.takes import Takes
from broadcastd.voice.takes.sound import load_sound
from broadcastd.voice.workers import Workers
from tests.support.untidy import make_untidy

SENTENCE = "西のブイは、北緯47度、東経138度にあります。"


@pytest.fixture(scope="session")
def voice(good_takes, buoys, cli):
    result = cli(
        "voice", "build", good_takes.folder, "-o", buoys.parent / "voice", "--config", buoys
    )
    assert "Warning" not in result.stderr
    return Voice.open(buoys.parent / "voice")


@pytest.fixture
def built(buoys, cli, tmp_path):
    def run(takes, output=tmp_path / "voice"):
        return cli("voice", "build", takes.folder, "-o", output, "--config", buoys)

    return run


def seconds(voice):
    return (voice.words["end"] - voice.words["start"]) / SAMPLE_RATE


def test_a_studios_formats_and_levels_make_the_same_voice(takes, voice, built, tmp_path):
    forms = [
        ("flac", 96_000, "PCM_24", [1]),
        ("mp3", 44_100, None, [1, 1]),
        ("WAV", 22_050, "FLOAT", [0, 1]),  # the microphone is on the right
        ("wav", 48_000, "PCM_16", [1, -1]),  # one channel is wired backwards
    ]
    for day, (take, (suffix, rate, depth, channels)) in enumerate(
        zip(takes.takes, forms, strict=False)
    ):
        audio = np.pad(load_sound(takes.path(take)), SAMPLE_RATE) * amplitude(-4 * day)
        takes.path(take).unlink()
        stereo = np.outer(soxr.resample(audio, SAMPLE_RATE, rate), channels)
        soundfile.write(takes.folder / f"{take.id}.{suffix}", stereo, rate, depth)
    assert built(takes).exit_code == 0
    studio = Voice.open(tmp_path / "voice")
    assert studio.take_ids == voice.take_ids
    assert np.percentile(abs(seconds(studio) - seconds(voice)), 90) < 0.03
    for number in range(len(forms)):
        phrases = studio.phrases[studio.phrases["take"] == number]
        audio = studio.sound(phrases["start"][0], phrases["end"][-1])
        assert loudness(audio) == pytest.approx(REFERENCE_LUFS, abs=0.7)


def test_untidy_takes_pass_the_check_and_their_hesitations_stay_off_air(
    good_takes, voice, built, tmp_path
):
    result = built(make_untidy(good_takes, tmp_path / "untidy", Workers()))
    assert "Warning" not in result.stderr
    untidy = Voice.open(tmp_path / "voice")
    assert np.percentile(seconds(untidy) / seconds(voice), 98) < 1.8
    assert Announcer.open(untidy.path).say(SENTENCE).engine == "template"


def test_a_voice_with_gaps_builds_and_says_what_it_lacks(takes, built, tmp_path):
    for take in takes.takes:
        if "西" in take.line.text:
            takes.path(take).write_text("spoiled")
    result = built(takes)
    assert result.exit_code == 0
    assert "西のブイは" in result.stderr.partition("The voice lacks")[2]
    assert Announcer.open(tmp_path / "voice").say(SENTENCE).engine != "template"


def test_a_failed_build_leaves_the_old_voice(good_takes, voice, built, tmp_path, monkeypatch):
    def disk_full(_):
        raise OSError(28, "No space left on device")

    shutil.copytree(voice.path, tmp_path / "voice")
    monkeypatch.setattr(build, "add_prosody", disk_full)
    assert "No space left" in built(good_takes).stderr
    assert Voice.open(tmp_path / "voice").take_ids == voice.take_ids
    assert [path.name for path in tmp_path.iterdir()] == ["voice"]


def test_a_folder_that_is_not_a_voice_is_never_replaced(good_takes, built, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    assert "is not a voice" in built(good_takes, tmp_path).stderr
    assert "holds the takes" in built(good_takes, good_takes.folder).stderr
    assert (tmp_path / "notes.txt").read_text() == "mine"


@pytest.mark.parametrize("name", ["voice.json", "audio.npy", "words.npy"])
def test_a_damaged_voice_is_refused_by_name(voice, tmp_path, name):
    copy = shutil.copytree(voice.path, tmp_path / "voice")
    (copy / name).write_bytes((copy / name).read_bytes()[:200])
    with pytest.raises(BroadcastError, match=f"{name} is damaged"):
        Voice.open(copy)


def test_a_voice_from_a_later_version_asks_for_an_upgrade(voice, tmp_path):
    manifest = json.loads((voice.path / "voice.json").read_text())
    (tmp_path / "voice.json").write_text(json.dumps(manifest | {"version": 99}))
    with pytest.raises(BroadcastError, match="Upgrade"):
        Voice.open(tmp_path)


def test_an_interrupted_reading_goes_on_with_the_same_script(takes, buoys, cli):
    for take in takes.takes[:2]:
        takes.path(take).unlink()
    assert "Read 2 lines" in cli("voice", "read", takes.folder, "--config", buoys).stdout
    assert set(Takes.open(takes.folder).recorded()) == set(takes.takes)


@pytest.mark.parametrize(
    ("options", "message"),
    [(("--speaker", "mei"), "no speaker 'mei'"), (("--style", "angry"), "no style 'angry'")],
)
def test_an_unknown_speaker_or_style_is_refused_before_anything_is_written(
    cli, tmp_path, options, message
):
    assert message in cli("voice", "read", tmp_path / "takes", *options).stderr
    assert not (tmp_path / "takes").exists()


def test_one_command_reads_checks_rereads_and_builds(takes, buoys, cli, tmp_path):
    first, second, third = sorted(takes.takes, key=lambda take: -len(take.line.kana))[:3]
    shutil.copyfile(takes.path(second), takes.path(first))
    takes.path(third).unlink()
    result = cli("voice", "read", takes.folder, "-o", tmp_path / "voice", "--config", buoys)
    assert "Read 2 lines" in result.stdout
    assert len(Voice.open(tmp_path / "voice").take_ids) == len(takes.takes)

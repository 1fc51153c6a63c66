"""The cache of the default voice: it stays small, and holds nothing that a build cannot replace."""

import json
import shutil
from functools import partial

import numpy as np
import pytest

from broadcastd.errors import BroadcastError
from broadcastd.synthesis.announcer import Announcer
from broadcastd.synthesis.waveform_editing import MARGIN
from broadcastd.voice.build import build_voice
from broadcastd.voice.default import build_default_voice
from broadcastd.voice.speakers.standin import STYLES
from broadcastd.voice.store import AUDIO, Voice
from broadcastd.voice.takes import Takes
from broadcastd.voice.workers import Workers
from tests.voice.buoys import FILES, write_station

pytestmark = pytest.mark.voice

SENTENCE = "沖のブイは、北緯33度、東経141度にあります。"


def build(folder, cache):
    """The voice, and how many lines were read for it."""
    read = []

    def progress(step, done, total):
        read.extend([total] if step == "Reading the script" and not done else [])

    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("CACHE_DIRECTORY", str(cache))
        patch.setattr("broadcastd.voice.speakers.standin.STYLES", {"neutral": STYLES["neutral"]})
        patch.setattr("broadcastd.voice.workers.Workers", partial(Workers, count=1))
        return build_default_voice(folder / "buoys", progress), sum(read)


def names(folder):
    return {path.name for path in folder.iterdir()}


@pytest.fixture(scope="module")
def upgraded(tmp_path_factory, good_takes):
    """The voice that is built in an earlier release's cache, beside a user's own files."""
    folder = tmp_path_factory.mktemp("upgraded")
    write_station(folder)
    shutil.copytree(good_takes.folder, folder / "cache/takes")
    (folder / "cache/takes/mine.wav").touch()
    for name in ("voice-0123456789ab", "voice-ba9876543210-lean", "voice-tanaka"):
        (folder / "cache" / name).mkdir()
    return build(folder, folder / "cache")[0]


@pytest.fixture
def station(upgraded, tmp_path):
    """With a copy of that cache, and a word more in its own repertoire."""
    shutil.copytree(upgraded.parent, tmp_path / "cache")
    write_station(tmp_path, **{"lists/side.txt": FILES["lists/side.txt"] + "沖 オキ\n"})
    return tmp_path


def test_an_upgrade_leaves_one_voice_and_no_sound_of_takes(upgraded):
    assert names(upgraded.parent) == {upgraded.name, "takes", "voice.lock", "voice-tanaka"}
    assert [path.name for path in upgraded.parent.glob("takes/*.wav")] == ["mine.wav"]


def test_shorter_pauses_change_nothing_that_an_engine_reads(upgraded, takes, buoys, tmp_path):
    build_voice(takes, tmp_path / "whole", buoys.parent / "buoys", Workers(count=1), None, False)
    short, whole = Voice.open(upgraded), Voice.open(tmp_path / "whole")
    assert len(short.audio) < 0.9 * len(whole.audio)

    def read(voice):
        spans = voice.phones[["start", "end"]].tolist()
        heard = [voice.sound(start - 2 * MARGIN, end + 2 * MARGIN) for start, end in spans]
        return np.concatenate(heard), voice.frames[voice.phones["end"] // 480]

    assert all(map(np.array_equal, read(short), read(whole)))
    measures = [(each.path / "prosody/measures.npy").read_bytes() for each in (short, whole)]
    assert measures[0] == measures[1]


def test_an_edit_reads_only_its_lines_and_replaces_only_its_own_voice(upgraded, station):
    first, read = build(station, station / "cache")
    assert read == 1
    assert Announcer.open(first).say(SENTENCE).engine == "template"
    assert build(station, station / "cache") == (first, 0)

    with (station / "buoys/lists/side.txt").open("a") as file:
        file.write("# a remark\n")
    second, read = build(station, station / "cache")
    assert read == 0
    assert not first.exists()
    assert {second.name, upgraded.name} < names(station / "cache")  # the other is another station's


@pytest.mark.parametrize("lost", [f"voice-*/{AUDIO}", "takes/.measured.npz"])
def test_discarded_takes_are_read_again_when_they_are_needed(upgraded, station, lost):
    (path,) = (station / "cache").glob(lost)
    path.write_bytes(path.read_bytes()[:-200_000])
    voice, read = build(station, station / "cache")
    assert read > 1
    assert set(Voice.open(voice).take_ids) > set(Voice.open(upgraded).take_ids)
    assert Announcer.open(voice).say(SENTENCE).engine == "template"


def test_a_persons_takes_in_the_cache_are_left_alone(takes, tmp_path):
    script = json.loads((takes.folder / "script.json").read_text())
    (takes.folder / "script.json").write_text(json.dumps(script | {"speaker": "announcer"}))
    write_station(tmp_path)
    with pytest.raises(BroadcastError, match="holds takes by announcer"):
        build(tmp_path, tmp_path)
    assert not Takes.open(takes.folder).missing()

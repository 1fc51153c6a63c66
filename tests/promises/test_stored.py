"""What users stored with a release opens whole in this one.

4ce8c87/stored.tar.xz holds files that that release wrote, and in answered.json what it said of
them. The speech in it is the voice Mei (see the README's credits). The station's folder is from
a simulated daemon that was killed on air, after the commands that the tests name.
"""

import json
import tarfile
from pathlib import Path

import pytest
import soundfile

from broadcastd.playout.programme import Programme
from broadcastd.playout.render import render
from tests.support.simulated import Studio


@pytest.fixture
def stored(tmp_path):
    with tarfile.open(Path(__file__).with_name("4ce8c87") / "stored.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    return tmp_path


@pytest.fixture
def answered(stored):
    return json.loads((stored / "answered.json").read_bytes())


@pytest.fixture
def restarted(stored):
    """The station, started again four seconds after it was killed."""
    state = stored / "station/state/state.json"
    state.write_text(state.read_text().replace("/var/lib/broadcastd", str(state.parent)))
    station = Studio(stored / "station", "2031-03-10T16:02:04+09:00")
    yield station.start()
    station.close()


def assert_speaks_as_it_did(cli, voice, answered, seconds):
    for then in answered["said"]:
        sound = voice.with_name("said.wav")
        now = json.loads(cli("say", then["text"], "-o", sound, "--json", "--voice", voice).stdout)
        assert (now["kana"], now["engine"]) == (then["kana"], then["engine"])
        assert soundfile.info(sound).duration == pytest.approx(then["seconds"], abs=seconds)


def test_a_voice_speaks_from_its_recordings(cli, stored, answered):
    assert_speaks_as_it_did(cli, stored / "voice", answered, seconds=0.05)


def test_a_voice_reads_a_whole_bulletin_with_its_own_repertoire(cli, stored):
    read = json.loads(cli("read", "practice", "--json", "--voice", stored / "voice").stdout)
    assert len([each for each in read["sentences"] if each["section"] == "fishery"]) == 18
    assert not [each for each in read["sentences"] if "withheld" in each or "mismatch" in each]


@pytest.mark.voice
def test_takes_build_a_voice(cli, stored, answered):
    built = cli("voice", "build", stored / "takes", "-o", stored / "rebuilt")
    assert "from 3 of 3 takes" in built.stdout
    assert_speaks_as_it_did(cli, stored / "rebuilt", answered, seconds=0.3)


def test_a_programme_plays(stored, answered):
    cues = render(Programme.open(stored / "programme"), stored / "out.wav", 7)
    (cue,), (then,) = cues, answered["cues"]
    assert cue.info["text"] == then["text"]
    assert (cue.start, cue.end) == pytest.approx((then["start"], then["end"]), abs=0.005)
    assert abs(soundfile.read(stored / "out.wav")[0]).max() > 0.1


def test_the_state_file_rejoins_the_slot_with_its_correction_and_its_moved_end(restarted, answered):
    status = restarted.after(1.5).status
    assert (status["sentence"], status["by_hand"]) == (answered["on_air"], True)
    assert status["ends_at"] == "2031-03-10T16:09:00+09:00"
    assert status["alarms"] == []


def test_the_state_file_keeps_a_cancelled_slot_and_a_moved_one(restarted):
    assert restarted.after(1.5).status["next_slot"] == "2031-03-10T18:01:30+09:00"


def test_an_as_run_log_is_listed_and_read(restarted, answered):
    (then,) = answered["slots"]
    assert restarted.do("slots")[-1].items() >= then.items()
    assert restarted.ask("as-run", slot=then["id"])["events"] == answered["events"]


def test_a_listening_test_is_scored(cli, stored, answered):
    key, answers = stored / "listening/test.key.json", sorted(stored.glob("listening/answers-*"))
    now = json.loads(cli("voice", "listening-test", "score", key, *answers, "--json").stdout)
    then = answered["score"]
    assert (now["listeners"], now["pair"]) == (then["listeners"], then["pair"])
    assert now["preference"] == pytest.approx(then["preference"])
    assert now["opinion"] == {name: pytest.approx(mean) for name, mean in then["opinion"].items()}

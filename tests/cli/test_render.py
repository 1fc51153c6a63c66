"""From a bulletin to a sound file, measured as a listener's meters would."""

import json

import numpy as np
import pytest
import soundfile

from broadcastd.dsp.loudness import loudness, true_peak
from broadcastd.programmes.weather_report.bulletin.source import load_bulletin
from broadcastd.programmes.weather_report.script.fishery import topic_of
from broadcastd.programmes.weather_report.script.topics import Topic
from tests.support.shared import shared


@pytest.fixture
def rendered(cli, default_voice, tmp_path):
    def render(source, duration, *more):
        sound, cues = tmp_path / "slot.wav", tmp_path / "cues.json"
        options = "-o", sound, "--cues", cues, "--duration", duration, "--voice", default_voice
        result = cli("render", source, *options, *more)
        assert (result.exit_code, result.stdout) == (0, ""), result.stderr
        audio, rate = soundfile.read(sound, dtype="float32")
        assert len(audio) == duration * rate
        last_sound = np.flatnonzero(np.abs(audio[-rate:]) > 10 ** (-50 / 20))[-1] / rate
        assert last_sound == pytest.approx(1, abs=0.010)
        return audio, json.loads(cues.read_bytes())

    return render


@pytest.mark.parametrize("name", ["20260824", "20260921", "20261126"])
def test_a_real_bulletin_fills_its_slot_with_nothing_dropped(rendered, cli, default_voice, name):
    path = shared(f"bulletins/{name}-12.txt")
    _, cues = rendered(path, 1200)
    sentences = json.loads(cli("read", path, "--json", "--voice", default_voice).stdout)[
        "sentences"
    ]
    once = [cue for cue in cues if not cue.get("repeat")]
    for cue, sentence in zip(once, sentences, strict=True):
        del sentence["accents"]
        assert {key: ({"doubtful": []} | cue)[key] for key in sentence} == sentence
    assert not any(cue["dropped"] or cue.get("cut") for cue in cues)
    gaps = np.diff([at for cue in cues for at in (cue["start"], cue["end"])])[1::2]
    assert 0.2 < gaps.min() <= gaps.max() <= 4


@pytest.mark.parametrize("duration", [600, 300])
def test_a_short_slot_drops_the_least_important_and_keeps_its_typhoons(rendered, duration):
    path = shared("bulletins/20260824-12.txt")
    _, cues = rendered(path, duration)
    kinds = {text: topic_of(item) for item in load_bulletin(path).items for text in item}
    news = [cue for cue in cues if cue["section"] != "announcement"]
    ranks = {True: set(), False: set()}
    for cue in news:
        ranks[cue["dropped"]].add(kinds.get(cue["text"]) or Topic[cue["section"].upper()])
    assert max(ranks[True]) <= min(ranks[False])
    assert Topic.TYPHOON in ranks[False] - ranks[True]
    said = "".join(cue["text"] for cue in cues if not cue["dropped"])
    assert all(words in said for words in ("8月24日", "省略しました", "気象庁の発表を編集"))


@pytest.mark.parametrize(("lufs", "peak"), [(None, None), (-18, -4)])
def test_the_programme_has_the_stations_loudness_and_peak(rendered, tmp_path, lufs, peak):
    settings = tmp_path / "station.toml"
    settings.write_text(f"[audio]\nloudness_lufs = {lufs}\ntrue_peak_dbtp = {peak}" if lufs else "")
    audio, _ = rendered("practice", 200, "--config", settings)
    assert loudness(audio) == pytest.approx(lufs or -23, abs=0.5)
    assert true_peak(audio) <= (peak or -1)

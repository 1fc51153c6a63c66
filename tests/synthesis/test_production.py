import numpy as np
import pytest

from broadcastd.programmes.weather_report.bulletin.source import load_bulletin
from broadcastd.programmes.weather_report.script.compose import apology, compose
from broadcastd.synthesis.announcer import Announcer
from broadcastd.synthesis.notes import preview
from broadcastd.synthesis.production import produce
from tests.support.bulletins import script_of, with_fishery
from tests.support.shared import BULLETINS, shared

TYPHOON = "台風第3号の接近で、海は大しけとなっています。"


@pytest.fixture(scope="module")
def announcer(default_voice):
    return Announcer.open(default_voice)


def sound(programme, sentence):
    audio = programme.map_audio()
    return np.concatenate([audio[c.start : c.start + c.frames] for c in sentence.clauses])


def test_real_bulletins_are_spoken_by_compilation_and_template(announcer):
    shared("bulletins")
    used = {"fishery": [], "other": []}
    for bulletin in map(load_bulletin, BULLETINS):
        for sentence in compose(bulletin, announcer.repertoire, bulletin.observed_at).sentences:
            engine = preview(sentence, announcer.router)["engine"]
            used.get(sentence.section, used["other"]).append(engine)
    assert set(used["other"]) == {"compilation"}
    assert len(used["fishery"]) == 471
    assert used["fishery"].count("template") >= 0.99 * 471
    assert "standin" not in used["fishery"]


def test_with_no_voice_the_stand_in_reads(tmp_path):
    announcer = Announcer.open(None)
    programme = produce(apology(announcer.repertoire), announcer.router, tmp_path / "p")
    assert {sentence.info["engine"] for sentence in programme.sentences} == {"standin"}
    assert 8 < programme.speech_seconds < 16


def test_a_style_for_typhoons_changes_them_alone(announcer, tmp_path):
    script = script_of(with_fishery(TYPHOON))
    plain = produce(script, announcer.router, tmp_path / "plain")
    styles = {"typhoon": "bad-news", "place": "angry"}
    styled = produce(script, announcer.router, tmp_path / "styled", styles=styles)
    changed = [
        before.info["text"]
        for before, after in zip(plain.sentences, styled.sentences, strict=True)
        if not np.array_equal(sound(plain, before), sound(styled, after))
    ]
    assert changed == [TYPHOON]
    unknown, imitated = styled.info["warnings"]
    assert unknown == "The voice has no style 'angry', so it speaks in its neutral one."
    assert "no takes in the style bad-news" in imitated
    for spoken, written in zip(styled.sentences, script.sentences, strict=True):
        shown = preview(written, announcer.router)
        assert {"doubtful": [], "accents": shown["accents"]} | spoken.info == shown

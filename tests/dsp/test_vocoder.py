import numpy as np
import pytest

from broadcastd.dsp.features import cepstra, for_analysis, power
from broadcastd.dsp.pitch import pitch
from broadcastd.japanese.open_jtalk import open_jtalk
from broadcastd.voice.speakers import hts
from broadcastd.voice.speakers.standin import StandIn
from tests.support.bulletins import repertoire
from tests.support.voice.likeness import DB_PER_CEPSTRAL_UNIT


@pytest.mark.parametrize(("speed", "semitones"), [(1, 0), (1.2, -2.5)])
def test_the_sound_is_that_of_hts_engines_own_vocoder(speed, semitones):
    labels = StandIn().labels(repertoire().read("那覇では、北の風、風力4。"))
    ours = hts.synthesize(labels, speed, semitones)
    theirs, _ = open_jtalk().synthesize(labels, speed=speed, half_tone=semitones)
    assert len(ours) == len(theirs)
    assert not np.allclose(ours, theirs), "hts_engine's C functions were not found"
    ours, theirs = (for_analysis(np.float32(each) / 65536) for each in (ours, theirs))
    loud = power(theirs) > power(theirs).max() - 35
    apart = np.linalg.norm(cepstra(ours) - cepstra(theirs), axis=1)
    assert DB_PER_CEPSTRAL_UNIT * apart[loud].mean() < 1.5
    assert ours.std() == pytest.approx(theirs.std(), rel=0.03)
    assert np.median(np.abs(pitch(ours) - pitch(theirs))[pitch(theirs) > 0]) < 2


def test_pyopenjtalk_speaks_by_itself_where_it_hides_its_c_functions(monkeypatch):
    monkeypatch.setattr(hts, "_generator", lambda: None)
    labels = StandIn().labels(repertoire().read("晴れ。"))
    assert np.allclose(hts.synthesize(labels, 1, 0), open_jtalk().synthesize(labels)[0], atol=0.01)

import shutil

import pytest

from broadcastd.data import VOICES
from broadcastd.errors import BroadcastError
from broadcastd.programmes.weather_report.bulletin.parse import parse
from broadcastd.programmes.weather_report.script.compose import compose
from broadcastd.script.repertoire import Repertoire
from tests.support.bulletins import TEXT


@pytest.fixture
def spoken_with(tmp_path):
    def spoken(wording, encoding="utf-8"):
        shutil.copytree(VOICES, tmp_path, dirs_exist_ok=True)
        (tmp_path / "wording.toml").write_text(wording, encoding, newline="\r\n")
        bulletin = parse(TEXT)
        script = compose(bulletin, Repertoire.load(tmp_path), bulletin.observed_at)
        return "".join(sentence.kana for sentence in script.sentences)

    return spoken


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp932"])
def test_a_station_changes_the_wording_and_keeps_the_rest(spoken_with, encoding):
    own = '[temperature]\nbelow_zero = "零下{レ\'ーカ}[number]度。"\n'
    own += "[pressure]\nleading_zero = false\n"
    kana = spoken_with(own, encoding)
    assert "キオンレーカヨンド。" in kana
    assert "ナハデワ、キタノカゼ、フーリョクゴ、クモリ、ハチヘクトパスカル、" in kana


@pytest.mark.parametrize(
    ("wording", "message"),
    [
        ('[wind]\nforse = "風力[number]、"', "Did you mean wind.force"),
        ('[wind]\nforce = "風力、"', r"wind.force: It must hold \[number\]"),
        ('[wind]\ncalm = ""', "must say something"),
        ('[wind]\ncalm = "晴れ☀、"', "No reading is known for '☀'"),
        ("[wind]\ncalm = 3", "Give a text"),
        ("[recorded]\nnorth = [60, 0]", "lowest and the highest"),
        ("[wind", "not valid TOML.*end of document"),
    ],
)
def test_a_mistake_in_the_wording_is_named(spoken_with, wording, message):
    with pytest.raises(BroadcastError, match=message):
        spoken_with(wording)

"""A repertoire small enough to read and build within a test: reports from buoys."""

import shutil

import pytest

from broadcastd.voice.takes import Takes

FILES = {
    "templates/buoys.txt": """
[latitude]  = 20..50 度
[longitude] = 130..149 度
buoy: [side]のブイは、北緯[latitude]、東経[longitude]に|あります
""",
    "lists/side.txt": "北 キタ\n南 ミナミ\n東 ヒガシ\n西 ニシ\n",
    "lexicon/buoys.txt": """
の +ノ
は +ワ
に +ニ
ブイ ブ'イ
北緯 ホ'クイ
東経 トーケー
あります アリマ'ス
""",
}


def write_station(folder, **changed):
    """The settings file of a station with that repertoire."""
    for name, text in (FILES | changed).items():
        path = folder / "buoys" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    (folder / "station.toml").write_text('[voice]\nrepertoire = "buoys"\n')
    return folder / "station.toml"


@pytest.fixture(scope="session")
def buoys(tmp_path_factory):
    return write_station(tmp_path_factory.mktemp("station"))


@pytest.fixture(scope="session")
def good_takes(buoys, cli):
    """The stand-in's reading of the whole script. Leave it as it is."""
    assert cli("voice", "read", buoys.parent / "takes", "--config", buoys).exit_code == 0
    return Takes.open(buoys.parent / "takes")


@pytest.fixture
def takes(good_takes, tmp_path):
    return Takes.open(shutil.copytree(good_takes.folder, tmp_path / "takes"))

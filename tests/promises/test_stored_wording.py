"""A voice keeps a copy of the repertoire that it was built with, and still says today's wording.

a2144fb/repertoire.tar.xz is the folder `voices` of that release.
"""

import tarfile
from contextlib import suppress
from pathlib import Path

import pytest

from broadcastd.errors import BroadcastError
from broadcastd.programmes.jma_xml.preview import preview
from broadcastd.programmes.kind import Occasion
from broadcastd.script.repertoire import Repertoire
from tests.support.bulletins import repertoire
from tests.support.jma.telegrams import KIND, just_after, sample, samples, script_of


@pytest.fixture
def folder(tmp_path):
    with tarfile.open(Path(__file__).with_name("a2144fb") / "repertoire.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    return tmp_path / "voices"


def everything_said(document, wording):
    scripts = [script_of([document], wording=wording, knots=True)]
    with suppress(BroadcastError):  # it does not break in
        parts = preview([document], Occasion(just_after([document])))
        scripts += (part.passage.script(wording) for part in parts)
    items = (item for script in scripts for item in script.items)
    sentences = (each for i in items for each in (*i.sentences, *i.short, i.reminder) if each)
    return [(each.text, each.withheld) for each in sentences]


@pytest.mark.parametrize("types", ["VPFD51", "VPC*", "VPWW55-61", "VTSE41", "VXSE51"])
def test_it_says_every_sample_in_todays_words(folder, types):
    old = Repertoire.load(folder)
    for path in samples(f"{types}/*.xml"):
        document = KIND.parse(path.read_bytes())
        assert everything_said(document, old) == everything_said(document, repertoire())


def test_a_stations_own_words_and_readings_still_apply(folder):
    def edit(name, old, new):
        path = folder / "jma-xml" / name
        path.write_text(path.read_text().replace(old, new, 1))

    edit("templates/1-common.txt", "[title]を|お伝えします", "[title]です")
    edit("lists/place.txt", "気象庁 ", "伊豆諸島南部 シマノミ'ナミ\n気象庁 ")
    script = script_of([sample("VPFD51/*11_01*")], ["八丈町"], wording=Repertoire.load(folder))
    opening, source, today, *_ = script.sentences
    assert opening.text == "八丈町の天気予報です。"
    assert source.kana.startswith("シマノミナミノヨホーワ、ゴゼンゴジ")
    assert today.kana.startswith("キョーワ、ハレ、ノチクモリデ")

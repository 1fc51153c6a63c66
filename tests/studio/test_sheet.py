import csv

import lxml.html

from broadcastd.japanese.words import Break, Phrase, Word
from broadcastd.studio.sheet import page, spreadsheet
from broadcastd.voice.script.line import Line
from broadcastd.voice.takes import Take, Takes
from tests.voice.buoys import write_station


def rows_of(content):
    return list(csv.DictReader(content.decode("utf-8-sig").splitlines()))


def test_the_sheets_name_every_file_that_the_folder_still_lacks(cli, tmp_path):
    folder, station = tmp_path / "takes", write_station(tmp_path)
    cli("voice", "script", "--into", folder, "--config", station)
    first, *rest = [f"{take.id}.wav" for take in Takes.open(folder).takes]
    (folder / first).write_bytes(b"")
    cli("voice", "script", "--into", folder, "--config", station)
    assert [row["file"] for row in rows_of((folder / "script.csv").read_bytes())] == rest
    assert lxml.html.parse(folder / "script.html").xpath("//td[@class='file']/text()") == rest


def test_a_stations_words_stay_text_on_the_page_and_in_the_spreadsheet():
    take = Take(Line.of([Phrase((Word("=1+<i>", "イチ", 2),), Break.MARK)]))
    (row,) = rows_of(spreadsheet([take]))
    assert (row["text"], row["reading"]) == ("'=1+<i>|", "イチ'|")
    assert lxml.html.fromstring(page([take])).xpath("//ruby/text()") == ["=1+<i>"]

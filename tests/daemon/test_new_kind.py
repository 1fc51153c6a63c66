"""The example of docs/programmes.md, as printed."""

import json
import re
from pathlib import Path

import pytest

from broadcastd import programmes

SLOT = '[[slots]]\nstart = "16:00"\nduration = 30\nprogramme = "tides"\n'
DOCUMENT = "TIDES 6:12 18:40"
SENTENCES = ["満潮は、6時12分です。", "満潮は、18時40分です。"]


@pytest.fixture(autouse=True)
def tides(tmp_path, monkeypatch):
    page = (Path(__file__).parents[2] / "docs" / "programmes.md").read_text()
    (tmp_path / "tides").mkdir()
    (tmp_path / "tides" / "kind.py").write_text(re.search(r"```python\n(.*?)```", page, re.S)[1])
    monkeypatch.setattr(programmes, "__path__", [*programmes.__path__, str(tmp_path)])
    monkeypatch.setitem(programmes.KINDS, "tides", ("tides",))
    monkeypatch.setitem(programmes.PROGRAMMES, "tides", "tides")


def leave(studio, text):
    (studio.state / "documents").mkdir(parents=True, exist_ok=True)
    (studio.state / "documents" / "tides").write_text(text)


def test_it_is_recognised_and_read(cli, default_voice):
    result = cli("read", "-", "--json", "--voice", default_voice, input=DOCUMENT)
    assert [sentence["text"] for sentence in json.loads(result.stdout)["sentences"]] == SENTENCES


def test_a_slot_airs_the_latest_file(studio):
    leave(studio, "TIDES 5:00")
    studio.start(SLOT).until("15:59:00")
    leave(studio, DOCUMENT)
    studio.until("16:01:00")
    assert studio.said() == SENTENCES


def test_a_damaged_file_gets_the_apology_and_not_the_text_that_it_replaced(studio):
    leave(studio, DOCUMENT)
    studio.start(SLOT).until("15:59:00")
    leave(studio, "TIDES")
    assert "no time of high water" in str(studio.ask("fetch"))
    studio.until("16:00:20")
    assert "fallback" in studio.alarms
    assert set(studio.said()) == {"この時間の番組は、都合によりお休みします。"}


@pytest.mark.parametrize("text", [DOCUMENT, "TIDES"])
def test_a_file_is_parsed_only_when_it_has_changed(studio, monkeypatch, text):
    kind, parsed = programmes.kind_named("tides"), []
    parse = kind.parse
    monkeypatch.setattr(kind, "parse", lambda raw: parsed.append(raw) or parse(raw))
    leave(studio, text)
    studio.start(SLOT).after(10)
    parsed.clear()
    studio.after(10)
    assert parsed == []

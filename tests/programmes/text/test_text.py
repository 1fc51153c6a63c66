import json

import pytest
import soundfile

from broadcastd.errors import BroadcastError
from broadcastd.programmes import KINDS, kind_named, recognise
from tests.support.bulletins import TEXT, repertoire

NOTICE = "港からのお知らせです。明日は、１０時に開きます！\r\n\r\n桟橋は使えません\r\n"
SENTENCES = ["港からのお知らせです。", "明日は、10時に開きます!", "桟橋は使えません"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp932", "utf-16"])
def test_a_text_is_divided_into_paragraphs_and_sentences(encoding):
    first, second = kind_named("text").parse(NOTICE.encode(encoding)).content
    assert [list(first), list(second)] == [SENTENCES[:2], SENTENCES[2:]]


@pytest.mark.parametrize(
    ("raw", "cause"),
    [
        (b" \n--\n", "no words"),
        (b"RIFF\0\0\x80\xff", "not text"),
        (NOTICE.encode("euc_jp"), "not text"),
        (NOTICE.encode("iso2022_jp"), "not text"),
        ("あ。".encode() * 10_001, "longer than"),
    ],
    ids=["empty", "sound", "euc", "jis", "long"],
)
def test_what_is_no_text_is_refused(raw, cause):
    with pytest.raises(BroadcastError, match=cause):
        kind_named("text").parse(raw)


def test_a_damaged_bulletin_is_never_taken_for_a_text():
    assert recognise(TEXT.encode()[200:]).name == "weather-report"


def test_each_kind_is_found_under_its_own_name():
    assert [kind_named(name).name for name in KINDS] == list(KINDS)


def test_read_and_render_speak_a_text(cli, default_voice, tmp_path):
    options = "-", "--kind", "text", "--voice", default_voice
    read = json.loads(cli("read", *options, "--json", input=NOTICE).stdout)["sentences"]
    assert [sentence["text"] for sentence in read] == SENTENCES
    assert "ジュージ" in read[1]["kana"]
    sound, cues = tmp_path / "text.wav", tmp_path / "cues.json"
    cli("render", *options, "-o", sound, "--duration", 9, "--cues", cues, input=NOTICE)
    assert soundfile.info(sound).duration == 9
    assert [cue["text"] for cue in json.loads(cues.read_text()) if not cue["dropped"]] == SENTENCES


def test_a_line_with_nothing_to_say_is_reported_with_its_neighbour():
    raw = "★★★\nhttps://example.jp/?a=1\n断水します。\n한국\n".encode()
    kind = kind_named("text")
    (sentence,) = kind.write([kind.parse(raw)], None, repertoire()).sentences
    assert sentence.kana == "ダンスイシマス。"
    assert [t for p in sentence.phrases for t in p.left_out] == ["https://example.jp/?a=1", "한국"]

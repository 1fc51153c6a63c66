"""How forecasts sound. The expected sentences are model-written."""

# ruff: noqa: E501

import re
from datetime import datetime

import pytest

from broadcastd.programmes.jma_xml.practice import practice_telegrams
from tests.support.jma.telegrams import KIND, changed, said, sample, samples, script_of

NOW = datetime.fromisoformat("2027-01-15T06:30:00+09:00")
SKY, WIND, WAVES = "雨 昼前 から くもり", "西の風 強く", "3メートル うねり を伴う"
GALE, SEA_SKY, VISIBILITY = "西 30ノット(15メートル)", "雨 後 曇", "3海里(6キロ)"


def made_up(code, *replacements):
    return changed(KIND.parse(practice_telegrams(NOW, status="通常")[code]), *replacements)


@pytest.mark.parametrize(
    ("old", "written", "spoken"),
    [
        (WIND, "風弱く", "風は弱いでしょう"),
        (WIND, "静穏", "風は、静穏でしょう"),
        (WIND, "南西の風 強く 後 おさまり", "南西の風が強く、のちにおさまるでしょう"),
        (WIND, "北西の風 後 やや強く 海上 では 後 北西の風 強く", "北西の風が、のちにやや強く、海上では強く吹くでしょう"),
        (WIND, "北の風 後 やや強く 海上 では 北の風 強く", "北の風が、のちにやや強く、海上では、北の風が強く吹くでしょう"),
        (WIND, "北の風 海上 では", "北の風で、海上では不明です"),
        (WAVES, "６メートル後３メートル うねりを伴う", "波の高さは、6メートル、のち3メートルで、うねりを伴う見込みです"),
        (WAVES, "１４．５メートル", "波の高さは、14.5メートルの見込みです"),
        (WAVES, "流氷におおわれている", "海は、流氷におおわれています"),
        (SKY, "雪 で ふぶく 備後 では 夜 雨", "雪でふぶき、備後では、夜は雨が降るでしょう"),
        (SKY, "雨 所により 雷を伴い 非常に 激しく 降る", "雨で、所により雷を伴い、非常に激しく降るでしょう"),
        (SKY, "くもり 昼過ぎ から 夕方 雨", "くもりで、昼過ぎから夕方にかけて雨が降るでしょう"),
        (SKY, "快晴 午後 は 雷雨", "快晴、午後は雷雨でしょう"),
    ],
)  # fmt: skip
def test_a_sentence_on_land(old, written, spoken):
    assert re.search(f"(あすは、|。){spoken}。", said([made_up("VPFD51", (old, written))]))


@pytest.mark.parametrize(
    ("old", "written", "spoken"),
    [
        (GALE, "北 35ノット(18メートル) 16日09時までに 45ノット(23メートル)", "北の風が18メートル、午前9時までに23メートルに強まる見込みです"),
        (GALE, "北 35ノット(18メートル) 17日00時までに 20ノット(10メートル)", "北の風が18メートル、17日午前0時までに10メートルに弱まる見込みです"),
        (GALE, "北 20ノット(10メートル) 16日12時までに 南 30ノット(15メートル)", "北の風が10メートル、正午までに南の風が15メートルになる見込みです"),
        (GALE, "北 10ノット(5メートル) 所により 30ノット(15メートル) 16日21時までに 20ノット(10メートル)", "北の風が5メートル、所により15メートル、午後9時までに10メートルになる見込みです"),
        (GALE, "北 又は 北西 25ノット", "北又は北西の風が25ノットの見込みです"),
        (GALE, "北 60ノット以上(30メートル)", "北の風が30メートル以上の見込みです"),
        (GALE, "北 20から30ノット(10から15メートル)", "北の風が10から15メートルの見込みです"),
        (SEA_SKY, "風雪強い", "風雪が強いでしょう"),
        (VISIBILITY, "0.5海里 所により0.3海里(0.5キロ)以下", "視程は、0.5海里、所により0.5キロ以下でしょう"),
    ],
)  # fmt: skip
def test_a_sentence_at_sea(old, written, spoken):
    assert re.search(f"(あすは、|。){spoken}。", said([made_up("VPCY51", (old, written))]))


def test_a_day_is_told_whole_with_its_equal_values_merged():
    assert (
        "大阪府の予報は、午後5時、大阪管区気象台の発表です。"
        "今夜は、北の風、のち北東の風で、晴れるでしょう。波の高さは、0.5メートルの見込みです。"
        "今夜の降水確率は、0パーセントです。"
        "あすは、北東の風、日中は西の風で、晴れるでしょう。波の高さは、0.5メートルの見込みです。"
        "あすの降水確率は、一日を通して0パーセントです。"
        "大阪のあすの朝の最低気温は、16度、日中の最高気温は、26度の予想です。あさっては、"
    ) in said([sample("more/*/*VPFD51*")])


@pytest.mark.parametrize("pattern", ["VPFD51/*", "VPC*/*", "VPWW55-61/*", "VTSE41/*"])
def test_no_three_sentences_in_a_row_begin_alike(pattern):
    for path in samples(pattern):
        document = KIND.parse(path.read_bytes())
        for place in document.content.places[:5]:
            sentences = script_of([document], [place.code]).sentences
            starts = "".join(
                re.match(".+?[はのに、。]", each.text)[0][:-1] + "\n" for each in sentences
            )
            assert not re.search(r"^(.+\n)\1\1", starts, re.MULTILINE), (path.name, place)


@pytest.mark.parametrize(
    ("written", "spoken"),
    [
        ("気圧の傾きが急になっている", "気圧の傾きが急になっています"),
        ("大雨となるおそれ", "大雨となるおそれがあります"),
        ("前線が南下する見込み", "前線が南下する見込みです"),
        ("落雷に注意", "落雷に注意してください"),
    ],
)
def test_plain_prose_ends_politely(written, spoken):
    assert f"。{spoken}。" in said([made_up("VPFG50", ("これは練習用の文です", written))])


def test_only_a_programme_of_warnings_says_that_it_was_cut_short():
    held = [made_up(code) for code in ("VPFD51", "VPCY51", "VPWW55")]
    areas, programmes = ["八丈町", "関東海域北部"], ("forecast", "marine", "warnings")
    closings = [script_of(held, areas, each).abridged_closing for each in programmes]
    assert [bool(each) for each in closings] == [False, False, True]


def test_what_does_not_name_its_sea_needs_the_sentence_that_does():
    script = script_of([sample("VPCY51/*07_01*")])
    days = [item for item in script.items if item.sentences[0].section == "marine"]
    for today, tomorrow in zip(days[::2], days[1::2], strict=True):
        sea = today.sentences[0].text.partition("では")[0]
        (needed,) = tomorrow.sentences[0].needs
        assert script.sentences[needed] is today.sentences[0]
        assert tomorrow.reminder.text == f"{sea}のあすの予報を続けます。"


def test_no_paragraph_of_an_overview_is_said_without_its_issuer():
    script = script_of([made_up("VPFD51"), made_up("VPFG50")])
    first, *others = (i.sentences[0] for i in script.items if i.sentences[0].section == "overview")
    assert first.text.startswith("天気概況は")
    assert [each.needs for each in others] == [{script.sentences.index(first)}] * 2

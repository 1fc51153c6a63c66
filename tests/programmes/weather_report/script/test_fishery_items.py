import pytest

from broadcastd.programmes.weather_report.script.fishery import topic_of
from broadcastd.programmes.weather_report.script.topics import Topic
from tests.support.bulletins import TEXT, script_of, with_fishery

LOW = "黄海の北緯35度、東経123度には、1004hPaの低気圧があって、東へ30キロで進んでいます。"
GALE = "中心から半径400キロの円内では、15から18メートルの強い風が吹いています。"


def fishery(text):
    script = script_of(text)
    first = next(at for at, s in enumerate(script.sentences) if s.section == "fishery")
    sentences = [s for s in script.sentences if s.section == "fishery"]
    return sentences, [{need - first for need in s.needs} for s in sentences]


def test_items_rank_in_the_order_of_dropping():
    ranked = [
        ["1012hPaの等圧線は途中で切れています。"],
        [LOW.replace("低気圧", "高気圧")],
        [LOW],
        ["日本海では、着氷のおそれがあります。"],
        [LOW, GALE],
        [LOW, "この低気圧は台風になる見込みです。"],
    ]
    kinds = [topic_of(texts) for texts in ranked]
    assert kinds == sorted(set(kinds))
    assert kinds[2] < Topic.SHIP < Topic.PLACE < kinds[3]


def test_an_item_of_unknown_kind_ranks_with_the_wind_warnings():
    assert topic_of(["津波に注意してください。"]) == topic_of([LOW, GALE]) == Topic.WARNING


def test_a_sentence_needs_the_one_that_it_points_back_to():
    _, needs = fishery(TEXT)
    # Centre, winds, a forecast that names the typhoon, また, 同じ点; a low, its fronts, its wind.
    assert needs[:9] == [set(), {0}, set(), {2}, {3}, set(), {5}, {5}, set()]


def test_the_centre_after_a_forecast_is_the_forecasts():
    forecast = (
        "なお、この低気圧の中心は、24時間後の21日正午には北緯38度、東経130度に達する見込みです。"
    )
    _, needs = fishery(with_fishery(LOW + forecast + "中心付近の最大風速は25メートルです。"))
    assert needs == [set(), {0}, {1}]


def test_an_item_that_opens_with_mata_stays_with_the_one_before():
    isobars = script_of(TEXT).items[-2]
    assert [s.text[:3] for s in isobars.sentences] == ["日本付", "また、"]
    assert isobars.reminder is None  # it would name the first isobar in the middle of the second


def test_speech_never_stops_between_a_latitude_and_its_longitude():
    free = "岩礁が北緯30度15分、東経140度にあり、(31、141)(32、142)にもあります。"
    for text in (TEXT, with_fishery(free)):
        for sentence in fishery(text)[0]:
            for cut in sentence.cuts:
                spoken = "".join(phrase.text + " " for phrase in sentence.phrases[: cut + 1])
                assert spoken.count("度") % 2 == 0, spoken


def test_a_run_of_points_may_stop_after_any_of_them():
    isobar = fishery(TEXT)[0][-1]
    assert [isobar.phrases[at].text for at in sorted(isobar.cuts)][1:4] == [
        "東経108度",
        "117度",
        "124度",
    ]


def test_a_reminder_names_the_system():
    typhoon = next(item for item in script_of(TEXT).items if item.importance == Topic.TYPHOON)
    assert typhoon.reminder.text.endswith("955hPaの強い台風第19号があって、")


@pytest.mark.parametrize("damage", ["1?04hPa", "1004hPaの☀"])
def test_a_garbled_sentence_takes_its_dependents_with_it(damage):
    sentences, _ = fishery(with_fishery(LOW.replace("1004hPa", damage) + GALE, LOW))
    assert [bool(s.withheld) for s in sentences] == [True, True, False]
    assert sentences[0].kana == "ツギノブンワ、ハンドクデキマセン。"
    assert "メートル" not in sentences[1].kana


def test_a_sentence_that_fits_no_template_says_where_it_failed():
    (sentence,), _ = fishery(with_fishery(LOW.replace("進んでいます", "迷走しています")))
    assert "迷走" in sentence.mismatch
    assert "メーソー" in sentence.kana

from datetime import timedelta
from zoneinfo import ZoneInfo

import pytest

from broadcastd.japanese.words import text_of
from broadcastd.programmes.weather_report.bulletin.parse import parse
from broadcastd.programmes.weather_report.bulletin.source import practice_bulletin
from broadcastd.programmes.weather_report.script.compose import apology, compose
from broadcastd.programmes.weather_report.script.stock import from_stock, stock_phrases
from tests.support.bulletins import TEXT, repertoire, script_of, with_row

NOON = parse(TEXT).observed_at


def said(item):
    return "".join(sentence.text for sentence in item.sentences)


def place(name, row):
    (sentence,) = (s for s in script_of(with_row(name, row)).sentences if s.text.startswith(name))
    return sentence


def test_only_the_first_place_has_labels_and_its_pressure_in_full():
    first, second = (said(item) for item in script_of(TEXT).items[2:4])
    assert first == "石垣島では、北北東の風、風力4、天気晴れ、気圧1011ヘクトパスカル、気温27度。"
    assert second == "那覇では、北の風、風力5、くもり、08ヘクトパスカル、26度。"


@pytest.mark.parametrize(
    ("row", "kana"),
    [
        ("風弱く 雪 05hPa ー3度", "カゼヨワク、ユキ、ゼロゴヘクトパスカル、ヒョーテンカサンド。"),
        (
            "風向不明 風力 0 霧 1000hPa 0度",
            "フーコーフメー、フーリョクゼロ、キリ、センヘクトパスカル、レード。",
        ),
        (
            "風向・風力 不明 天気不明 気圧不明 気温不明",
            "フーコーフーリョクフメー、テンキフメー、キアツフメー、キオンフメー。",
        ),
    ],
)
def test_calm_missing_and_freezing_values(row, kana):
    assert place("厳原", f"厳原 {row}").kana == f"イズハラデワ、{kana}"


def test_a_place_with_no_report():
    assert place("マニラ", "マニラ 入電なし").text == "マニラは入電がありません。"


def test_a_substitutes_values_are_spoken_as_its_own():
    sentence = place("バスコ", "バスコ ラワーグ 西 風力 2 晴れ 10hPa 31度")
    assert sentence.text.startswith("バスコに代わって、ラワーグでは、西の風、")


def test_a_ship_in_the_west_says_so_and_cannot_be_cut_inside_its_position():
    text = TEXT.replace("東経  158度", "西経  178度")
    ship = [s for s in script_of(text).sentences if s.section == "ship"][-1]
    assert ship.text == "千島東方の北緯44度、西経178度では、南の風、風力5、霧、14ヘクトパスカル。"
    assert ship.phrases[min(ship.cuts)].text == "南の風"
    assert {1, 2} <= ship.values


@pytest.mark.parametrize(
    ("hours", "zone", "today", "lapsed"),
    [
        (4, "Asia/Tokyo", True, False),
        (13, "Asia/Tokyo", False, False),
        (23.99, "Asia/Tokyo", False, False),
        (24, "Asia/Tokyo", False, True),
        (2, "America/Los_Angeles", False, False),
        (14, "UTC", False, False),
    ],
)
def test_only_todays_bulletin_is_called_todays(hours, zone, today, lapsed):
    script = script_of(TEXT, (NOON + timedelta(hours=hours)).astimezone(ZoneInfo(zone)))
    assert "ジューガツハツカショーゴ" in script.sentences[0].kana
    assert any("今日" in sentence.text for sentence in script.sentences) == today
    for item in (script.items[0], script.items[-1], script.abridged_closing):
        assert item.essential
        assert ("期限は過ぎて" in said(item)) == lapsed


def test_the_hour_comes_from_the_header():
    assert "20日午後6時の" in script_of(TEXT.replace("20日正午", "20日午後6時")).sentences[0].text


def test_the_closing_credits_the_agency_and_owns_up_to_omissions():
    script = script_of(TEXT)
    assert "気象庁の発表を編集して" in said(script.items[-1])
    assert said(script.abridged_closing) == "時間の都合で、一部を省略しました。" + said(
        script.items[-1]
    )


def test_practice_says_so_at_both_ends_and_credits_nobody():
    script = compose(practice_bulletin(), repertoire(), NOON + timedelta(days=900))
    for item in (script.items[0], script.items[-1], script.abridged_closing):
        assert "練習用" in said(item)
    assert not any("気象庁" in s.text or "期限" in s.text for s in script.sentences)


def test_each_link_heads_its_own_section():
    items = script_of(TEXT).items
    headed = [{items[at].sentences[0].section for at in item.heads} for item in items if item.heads]
    assert headed == [{"place"}, {"ship"}, {"fishery"}]


def test_no_stock_phrase_has_a_guessed_reading():
    stock = stock_phrases(repertoire())
    assert [word.text for phrase in stock for word in phrase.words if word.guessed] == []
    wanted = {phrase.words for s in apology(repertoire()).sentences for phrase in s.phrases}
    assert wanted <= {phrase.words for phrase in stock}


def test_typed_text_is_found_in_the_stock_only_if_all_of_it_is_there():
    text = "那覇では、北の風、風力4、天気晴れ、10ヘクトパスカル、29度。"
    assert text_of(from_stock(text, repertoire())) == text
    assert from_stock("那覇では、風力45度。", repertoire()) is None

"""Weather prose as people type it. The readings expected here are model-labelled."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from broadcastd.japanese.lexicon import Lexicon
from broadcastd.japanese.reading import read_text
from broadcastd.japanese.spelling import spell_out
from broadcastd.japanese.words import Break, kana_of
from tests.support.bulletins import repertoire


def pairs(table):
    return [tuple(line.strip().split("  ")) for line in table.strip().split("\n")]


@pytest.mark.parametrize(
    ("typed", "spelled"),
    pairs("""
        東へ30km/h  東へ毎時30キロ
        時速３０ｋｍ／ｈ  時速30キロ
        風速15〜20m/s  風速15から20メートル
        15-20㎧  毎秒15から20メートル
        5～6m  5から6メートル
        20〜30km/h  毎時20から30キロ
        1時間に50mm/h  1時間に50ミリ
        35KT  35ノット
        990mb  990hPa
        -5〜-3℃  -5から-3度
        東〜南東の風  東から南東の風
        40°30'N  北緯40度30分
        北緯四十度十分  北緯40度10分
        東経一二五度  東経125度
        (四十、百二十五)  (40、125)
        千四hPa  1004hPa
        十五から二十メートル  15から20メートル
        二・五メートル  2.5メートル
        3千メートル  3000メートル
        一万二千キロ  12000キロ
        台風第十九号  台風第19号
        十月一日午後一時  10月1日午後1時
        1/4(月)16:00  1月4日月曜日16時
        1/4 09:05  1月4日9時5分
        12/31  12月31日
        1/4〜1/6  1月4日から1月6日
        2027/01/04  2027年1月4日
        9:00-17:30  9時から17時30分
        03(1234)5678  03-1234-5678
        M7.3  マグニチュード7.3
        震度5-  震度5弱
        晴れ後くもり  晴れのちくもり
    """),
)
def test_signs_and_short_forms_are_spelled_out(typed, spelled):
    assert spell_out(typed) == spelled


@pytest.mark.parametrize(
    "text",
    [
        "十分注意",
        "一時雨",
        "もう一度",
        "数十メートル",
        "五六メートル",
        "四国",
        "九州",
        "千島",
        "八丈島",
        "三陸沖",
        "四日市",
        "五月晴れ",
        "二百十日",
        "九十九里",
        "万一",
        "1/4",
        "20-15メートル",
        "十十度",
        "唯一5メートル",
        "5一6メートル",
        "北緯四31度",
        "台風通過後",
    ],
)
def test_what_only_looks_like_a_number_or_is_ambiguous_is_left_alone(text):
    assert spell_out(text) == text


@settings(derandomize=True, max_examples=100, deadline=None)
@given(st.integers(1, 9999))
def test_a_kanji_numeral_keeps_its_value(number):
    places = zip(f"{number:04}", ("千", "百", "十", ""), strict=True)
    kanji = "".join(
        ("" if digit == "1" and place else "〇一二三四五六七八九"[int(digit)]) + place
        for digit, place in places
        if digit != "0"
    )
    assert spell_out(f"半径{kanji}キロ") == f"半径{number}キロ"


READINGS = pairs("""
    大荒れの天気  オーアレノテンキ
    北海道の東海上  ホッカイドーノヒガシカイジョー
    北海道の東海上に  ホッカイドーノヒガシカイジョーニ
    本州の南海上で  ホンシューノミナミカイジョーデ
    日本の東海上を  ニホンノヒガシカイジョーオ
    関東の南東海上  カントーノナントーカイジョー
    東海上空  トーカイジョークー
    南海トラフ  ナンカイトラフ
    上空の強い寒気  ジョークーノツヨイカンキ
    高気圧の縁を回る  コーキアツノフチオマワル
    太平洋高気圧の縁に  タイヘーヨーコーキアツノフチニ
    雨雲の縁  アマグモノフチ
    高気圧の縁辺  コーキアツノエンペン
    高気圧の南縁  コーキアツノナンエン
    ご縁  ゴエン
    何かの縁  ナニカノエン
    東風と西風  ヒガシカゼトニシカゼ
    外海では海霧  ガイカイデワウミギリ
    平地でも粉雪  ヘーチデモコナユキ
    北北東進  ホクホクトーシン
    赤道付近  セキドーフキン
    大津波警報  オーツナミケーホー
    海上風警報  カイジョーカゼケーホー
    明日の夜のはじめ頃  アスノヨルノハジメゴロ
    曇後晴  クモリノチハレ
    雨後晴  アメノチハレ
    3日夜遅く  ミッカヨルオソク
    15時頃  ジューゴジゴロ
    3日間  ミッカカン
    1日間  イチニチカン
    1日中  イチニチジュー
    5分間  ゴフンカン
    2日目  フツカメ
    1か月  イッカゲツ
    第1波  ダイイッパ
    3分の2  サンブンノニ
    震度3本州  シンドサンホンシュー
    十分に注意  ジューブンニチューイ
    電車を降りる  デンシャオオリル
    0123-45-6789へ  ゼロイチニサン、ヨンゴ、ロクナナハチキューエ
    電話0312345678  デンワ、ゼロサンイチニサンヨンゴロクナナハチ
    1/4(月)16:00  イチガツヨッカゲツヨービジューロクジ
""")


@pytest.mark.parametrize(("text", "kana"), READINGS)
def test_weather_prose_is_read_as_an_announcer_reads_it(text, kana):
    assert kana_of(repertoire().read(text)) == kana + "。"


SEASONS = {
    "spring": """
        春一番  ハルイチバン
        黄砂  コーサ
        遅霜  オソジモ
        寒の戻り  カンノモドリ
        雪解け水  ユキドケミズ
        移流霧  イリューギリ
    """,
    "summer": """
        梅雨前線  バイウゼンセン
        梅雨明け  ツユアケ
        線状降水帯  センジョーコースイタイ
        猛暑日  モーショビ
        暖湿気  ダンシッキ
        南高北低  ナンコーホクテー
    """,
    "autumn": """
        秋雨前線  アキサメゼンセン
        高潮  タカシオ
        温低化  オンテーカ
        初霜  ハツシモ
        木枯らし1号  コガラシイチゴー
    """,
    "winter": """
        西高東低  セーコートーテー
        寒気団  カンキダン
        地吹雪  ジフブキ
        湿雪  シッセツ
        真冬日  マフユビ
        氷縁  ヒョーエン
    """,
}


@pytest.mark.parametrize("season", SEASONS)
def test_each_seasons_words_are_read(season):
    expected = {text: kana + "。" for text, kana in pairs(SEASONS[season])}
    assert {text: kana_of(repertoire().read(text)) for text in expected} == expected


@pytest.mark.parametrize("text", ["大荒れの天気", "本州の南海上で", "上空の強い寒気"])
def test_the_readings_need_nothing_in_a_voices_own_lexicon(text):
    assert kana_of(read_text(text, Lexicon())) == dict(READINGS)[text] + "。"


@pytest.mark.parametrize(
    "text",
    [
        "(40、125)(30、120)",
        "日本付近を通る1012hPaの等圧線は、北緯57度、東経131度、(40、125)(30、120)の各点を通っています。",
        "線は北緯57度、東経131度、(40、125)(30、120)のあたりです。",
    ],
)
def test_the_longer_pause_is_between_two_points(text):
    ends = {phrase.text.removesuffix("度"): phrase.end for phrase in repertoire().read(text)}
    assert (ends["40"], ends["125"], ends["30"]) == (Break.MARK, Break.COMMA, Break.MARK)

"""Text as a town hall types it. The readings expected here are model-labelled."""

from functools import partial

import pytest

from benchmarks import reading
from broadcastd.japanese.notation import accents_of
from broadcastd.japanese.words import kana_of
from tests.japanese.test_prose import pairs
from tests.support import labelled
from tests.support.shared import shared


def said(text, *areas):
    return kana_of(reading.reader(*areas)(text)).removesuffix("。")


def doubted(text, *areas):
    return [w.text for p in reading.reader(*areas)(text) for w in p.words if w.doubtful and w.text]


@pytest.mark.parametrize(
    ("text", "kana"),
    pairs("""
        高齢者等避難  コーレーシャトーヒナン
        お近くの方は  オチカクノカタワ
        歩けない方も  アルケナイカタモ
        海の方へ  ウミノホーエ
        歩く方が早い  アルクホーガハヤイ
        岩ヶ袋  イワガブクロ
        梅ケ袋  ウメガブクロ
        桜島が噴火  サクラジマガフンカ
        12月29日-1月3日  ジューニガツニジュークニチカライチガツミッカ
        12/29-1/3は休み  ジューニガツニジュークニチカライチガツミッカワヤスミ
        3日-5日  ミッカカライツカ
        15時-5度  ジューゴジマイナスゴド
        収集は月・水・金です  シューシューワゲツヨー、スイヨー、キンヨーデス
        土・日・祝日  ドヨー、ニチヨー、シュクジツ
        収集は1/4、1/8  シューシューワイチガツヨッカ、イチガツヨーカ
        費用の2/3以内  ヒヨーノサンブンノニイナイ
        平成20年生まれの方が  ヘーセーニジューネンウマレノカタガ
        人口は△120人  ジンコーワマイナスヒャクニジューニン
        67-1122・1123です  ロクナナ、イチイチニニ、イチイチニサンデス
        70μg/m3  ナナジューマイクログラムマイリッポーメートル
        7:40着  シチジヨンジュップンチャク
        上中越沖の地震  ジョーチューエツオキノジシン
        南中学校と西中学校  ミナミチューガッコートニシチューガッコー
        電話：22-1121  デンワ、ニニ、イチイチニイチ
        ０５５８ー２２ー１１２１  ゼロゴゴハチ、ニニ、イチイチニイチ
        04996 2 1121  ゼロヨンキューキューロク、ニ、イチイチニイチ
        04996・2・1121  ゼロヨンキューキューロク、ニ、イチイチニイチ
        総務課(2-1121)へ  ソームカ、ニ、イチイチニイチエ
        伝言ダイヤル（171）を  デンゴンダイヤル、イチナナイチオ
        #9110  シャープ、キューイチイチゼロ
        119番  ヒャクジューキューバン
        電話は30分まで  デンワワサンジュップンマデ
        〒100-1498  ユービンバンゴー、イチゼロゼロ、イチヨンキューハチ
        本町12-3-4  ホンマチ、ジューニノサンノヨン
        H30.4.1  ヘーセーサンジューネンシガツツイタチ
        R1年  レーワガンネン
        ①体育館②公民館  イチ、タイイクカン、ニ、コーミンカン
        定員10①  テーインジュー、イチ
        給水車（4t）が来る  キュースイシャ、ヨントンガクル
        B1Fと3F  チカイッカイトサンカイ
        310m/s  マイビョーサンビャクジューメートル
        水20L  ミズニジューリットル
        2万9千人  ニマンキューセンニン
        ¥1,500  センゴヒャクエン
        1杯と3杯と21泊  イッパイトサンバイトニジューイッパク
        1人1日3L  ヒトリイチニチサンリットル
        避難→完了  ヒナン、カンリョー
        髙田さんと山﨑さん  タカダサントヤマザキサン
    """),
)
def test_each_kind_of_form_is_read(text, kana):
    assert said(text) == kana


@pytest.mark.parametrize(
    "unspoken", ["★", "⚠", "♪♪", "😀", "한국", "\ue000", "https://example.jp/a?b=1", "a@example.jp"]
)
def test_what_cannot_be_spoken_is_left_out_and_listed(unspoken):
    phrases = reading.reader()(f"避難所 {unspoken} 5か所")
    assert kana_of(phrases) == "ヒナンジョ、ゴカショ。"
    assert [text for phrase in phrases for text in phrase.left_out] == [unspoken]


@pytest.mark.parametrize(
    ("area", "text", "kana"),
    [
        ("八丈町", "三根と末吉で", "ミツネトスエヨシデ"),
        ("鹿児島市", "黒神町と黒神地区", "クロカミチョートクロカミチク"),
        ("鹿児島市", "郡元2-3", "コオリモト、ニノサン"),
        ("輪島市", "門前町道下と道下地区", "モンゼンマチトーゲトトーゲチク"),
        ("横浜市", "神大寺で断水", "カンダイジデダンスイ"),  # in one of its wards
        ("山形県朝日町", "朝日町", "アサヒマチ"),
        ("三重県朝日町", "朝日町", "アサヒチョー"),
        ("三重県朝日町", "富山県朝日町", "トヤマケンアサヒマチ"),
    ],
)
def test_the_stations_own_area_decides_a_name(area, text, kana):
    assert said(text, area) == kana


def test_a_name_with_two_readings_is_doubtful_unless_the_area_decides():
    assert doubted("朝日町で火災") == ["朝日町"]
    assert doubted("朝日町で火災", "三重県朝日町") == []


def test_the_words_of_an_order_are_not_doubted():
    assert doubted("高齢者等避難を解除し、避難指示と緊急安全確保を発令しました。") == []


def test_a_district_that_is_a_common_word_too_is_read_by_its_setting():
    town = next(code for code, own in reading.districts().items() if ["東", "アズマ"] in own)
    assert said("東地区の皆さん", town) == "アズマチクノミナサン"
    assert said("東の風が吹き、東京は雨", town) == "ヒガシノカゼガフキ、トーキョーワアメ"


def test_accents_are_the_kana_with_marks():
    phrases = reading.reader()("雨が降る、静かな夜。")
    assert accents_of(phrases) == "ア'メガ/フ'ル、/シ'ズカナ/ヨ'ル。"


@pytest.mark.parametrize("title", ["Regions", "Epicentres", "Volcanoes"])
def test_the_agencys_names_are_read_in_prose(title):
    shared("jma-xml/areas")
    assert reading.misread_names(reading.agency_names()[title][::3]) == []


def test_labelled_sentences_are_read_better_than_by_the_library_alone():
    shared("text/jsut.tsv")
    sentences = labelled.sentences()[1::6]
    ours = reading.scored(sentences, partial(reading.ours, read=reading.reader()))
    peer = reading.scored(sentences, reading.library)
    assert ours["Refused"] == 0 and ours["Words doubted, %"] <= 10
    assert all(ours[name] > peer[name] for name in ("Wholly right, %", "Moras at pitch, %"))

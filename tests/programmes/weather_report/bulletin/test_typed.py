"""Bulletins as operators type and correct them."""

import os

import pytest

from broadcastd.errors import BroadcastError
from broadcastd.programmes.weather_report.bulletin.parse import parse
from broadcastd.programmes.weather_report.bulletin.source import load_bulletin
from tests.support.bulletins import TEXT, script_of, with_fishery, with_row

ORIGINAL = parse(TEXT)
NAHA = "那覇 北 風力5 くもり 08hPa 26度"
NEW = "那覇 北 風力5 雨 19hPa 22度"
END = "その1終わり=\n"
FIRST, SECOND = (f"漁業気象通報{part}" for part in TEXT.split("漁業気象通報")[1:])


def said(text):
    return [sentence.text for sentence in script_of(text).sentences]


def naha(text):
    (sentence,) = (each for each in said(text) if "那覇" in each)
    return sentence


@pytest.mark.parametrize(
    "text",
    [
        *(
            with_row("那覇", f"{NAHA}\n{row}")
            for row in (f"訂正 {NEW}", f"（訂正）{NEW}", f"{NEW}【訂正】", f"訂正します。\n{NEW}")
        ),
        with_row("那覇", f"訂正: {NEW}\n{NAHA}"),
        with_row("那覇", f"{NAHA}\n訂正 那覇 北 風力1 雪 01hPa 1度\n再訂正 {NEW}"),
        with_row("那覇", f"{NAHA}\n訂正 那覇 天気 雨\n訂正 那覇 19hPa\n訂正 那覇 気温 22度"),
        with_row("那覇", f"{NEW} (訂正)"),
        TEXT.replace("次に今日", f"訂正 {NEW}\n次に今日"),
        TEXT.replace(END, f"{END}訂正 {NEW}\n"),
        f"{TEXT}訂正 {NEW}\n",
        f"{TEXT}漁業気象通報放送原稿（訂正） その１ 2020年10月20日正午\n{NEW}\n{END}",
        with_row("那覇", NEW).replace("原稿", "原稿(訂正)", 1).replace(SECOND, "") + TEXT,
    ],
    ids=range(13),
)
def test_a_corrected_row_replaces_the_row(text):
    bulletin = parse(text)
    assert naha(text) == "那覇では、北の風、風力5、雨、19ヘクトパスカル、22度。"
    assert [s.name for s in bulletin.stations] == [s.name for s in ORIGINAL.stations]
    assert (bulletin.ships, bulletin.items) == (ORIGINAL.ships, ORIGINAL.items)
    assert bulletin.corrected


@pytest.mark.parametrize("between", ["\n", " "])
@pytest.mark.parametrize("above", ["次に今日", "漁業気象通報放送原稿その2"])
def test_one_mark_may_cover_several_rows(above, between):
    rows = f"訂正\n{NEW}{between}{NEW.replace('那覇', '名瀬')}\n"
    stations = parse(TEXT.replace(above, rows + above)).stations
    assert [s.name for s in stations if s not in ORIGINAL.stations] == ["那覇", "名瀬"]
    assert (stations[1].temperature_c, stations[3].temperature_c) == (22, 22)


@pytest.mark.parametrize(
    "text",
    [TEXT.replace(END, f"{END}{NEW}\n"), with_row("那覇", f"{NAHA}\n再送 {NEW}")],
    ids=[1, 2],
)
def test_of_two_rows_with_no_mark_of_correction_neither_airs(text):
    assert naha(text) == "那覇は判読できません。"


@pytest.mark.parametrize("row", ["訂正 那覇 北 風力?", "訂正 那覇 取り消し", "訂正 那覇"])
def test_a_correction_that_cannot_be_read_still_takes_the_old_row_off_the_air(row):
    assert naha(with_row("名瀬", f"名瀬 入電なし\n{row}\n")) == "那覇は判読できません。"


@pytest.mark.parametrize("latitude", [29, 30])
def test_a_corrected_ship_replaces_the_ship(latitude):
    row = f"訂正 東シナ海の 北緯{latitude}度 東経125度 南 風力2\n (天気) 霧 (気圧) 11hPa\n"
    ships = parse(TEXT.replace(END, END + row)).ships
    assert (ships[1].latitude, ships[1].weather, len(ships)) == (latitude, "霧", 6)


@pytest.mark.parametrize(
    ("row", "report"),
    [
        ("名護 北 風力5 雨 19hPa 22度", "名護 is not one of the bulletin's places"),
        ("訂正 名護 北 風力5 雨 19hPa 22度", "names no place"),
        (NAHA, "那覇 has the same row twice"),
        (NEW, "那覇 has two rows that disagree"),
    ],
)
def test_an_unknown_or_repeated_place_is_reported(row, report):
    (problem,) = parse(with_row("那覇", f"{NAHA}\n{row}")).problems
    assert report in problem.message
    assert problem.line == 7


@pytest.mark.parametrize(
    ("old", "new", "corrected"),
    [
        ("放送原稿  その1", "放送原稿（訂正） その１", True),
        ("漁業気象通報放送原稿  その1", "【訂正】漁業気象通報放送原稿 その1", True),
        ("原稿  その1", "原稿 その1 訂正版", True),
        ("放送原稿その2", "原稿 その2", False),
        ("放送原稿その2", " その二", False),
        ("その2  2020年10月20日正午", "その2 2020年10月20日正午（訂正）", True),
        ("その1  2020年10月20日正午", "その1 2020年10月20日正午\n（訂正）", True),
    ],
)
def test_a_title_is_read_in_its_other_forms(old, new, corrected):
    assert old in TEXT
    text = TEXT.replace(old, new)
    assert (parse(text).corrected, parse(text).problems) == (corrected, ())
    assert said(text) == said(TEXT)


def test_a_corrected_part_2_replaces_the_first_copy_wherever_it_stands():
    again = SECOND.replace("その2", "(訂正)その2").replace("955", "950")
    for text in (TEXT + again, again + TEXT):
        assert "950hPa" in parse(text).fishery[0]


@pytest.mark.parametrize("with_first_part", [False, True])
def test_in_a_folder_a_correction_wins_over_a_newer_copy_of_the_original(tmp_path, with_first_part):
    again = SECOND.replace("その2", "(訂正)その2").replace("955", "950")
    (tmp_path / "a.txt").write_text(FIRST * with_first_part + again)
    os.utime(tmp_path / "a.txt", (0, 0))
    (tmp_path / "b.txt").write_text(TEXT)
    assert "950hPa" in load_bulletin(tmp_path).fishery[0]


@pytest.mark.parametrize(
    "row",
    [
        "那覇 北 風力5 くもり 08mb 26度",
        "那覇 北の風 風力5 曇 1008ミリバール 26℃",
        "那覇では、北の風、風力5、くもり、08ヘクトパスカル、26度。",
        "那覇,北,風力5,くもり,08hPa,26度",
        "那覇 風向 北 風力五 天気 くもり 気圧 08hPa 気温 二十六度",
        "那覇 N 風力5 くもり 08hPa 26度",
    ],
)
def test_a_row_is_read_as_people_type_it(row):
    bulletin = parse(with_row("那覇", row))
    assert (bulletin.stations, bulletin.problems) == (ORIGINAL.stations, ())


def test_a_decimal_comma_does_not_make_another_number():
    assert parse(with_row("那覇", NAHA.replace("26", "2,6"))).stations[1].temperature_c is None


@pytest.mark.parametrize(
    ("name", "values", "spoken"),
    [
        ("稚内", "北 風力8 吹雪 25mb -8度", "北の風、風力8、ふぶき、25ヘクトパスカル、氷点下8度。"),
        ("稚内", "静穏 雷雨 25hPa 零下8度", "風弱く、雷雨、25ヘクトパスカル、氷点下8度。"),
        ("富士山", "西 風力7 気温 -4度", "西の風、風力7、気温氷点下4度。"),
        ("富士山", "西北西の風 風速18m/s -4度", "西北西の風、風速18メートル、気温氷点下4度。"),
        ("富士山", "西 風力7 晴れ -4度", "西の風、風力7、晴れ、気温氷点下4度。"),
        ("富士山", "-4度", "気温氷点下4度。"),
    ],
)
def test_other_weather_and_the_summits_wind_are_spoken(name, values, spoken):
    text = with_row(name, f"{name} {values}")
    assert f"{name}では、{spoken}" in said(text)
    assert parse(text).problems == ()


@pytest.mark.parametrize(
    ("sentence", "kana"),
    [
        ("低気圧が東へ30km/hで進んでいます。", "ヒガシエマイジサンジュッキロデ"),
        ("黄海では、15〜20m/sの強い風が吹いています。", "ジューゴカラニジューメートルノ"),
        ("波の高さは5〜6mです。", "ゴカラロクメートルデス"),
        ("波の高さは0.5〜1mです。", "レーテンゴカライチメートルデス"),
        ("視程は500〜1,000mです。", "ゴヒャクカラセンメートルデス"),
        ("北緯四十度の海域は大荒れです。", "ホクイヨンジュードノカイイキワオーアレデス"),
        ("次は1/4(月)16:00です。", "イチガツヨッカゲツヨービジューロクジデス"),
        ("次は1/14 6:00です。", "イチガツジューヨッカロクジデス"),
        ("連絡は0123-45-6789までです。", "ゼロイチニサン、ヨンゴ、ロクナナハチキューマデ"),
        ("気圧が10hPa下がります。", "ジューヘクトパスカル"),
    ],
)
def test_prose_is_spoken_as_an_announcer_would(sentence, kana):
    text = with_fishery(sentence)
    assert kana in script_of(text).items[-2].sentences[0].kana
    assert parse(text).problems == ()


@pytest.mark.parametrize("typed", ["北緯九十五度の海域です。", "東へ900km/hで進んでいます。"])
def test_an_impossible_value_is_caught_however_it_is_typed(typed):
    assert "不明" in parse(with_fishery(typed)).fishery[0]


def test_only_a_file_given_by_hand_may_lack_its_last_stop(tmp_path):
    text = TEXT.rstrip("。\n")
    (tmp_path / "typed.txt").write_text(text)
    bulletin = load_bulletin(tmp_path / "typed.txt")
    assert bulletin.items == ORIGINAL.items
    assert "has no 。" in bulletin.problems[0].message
    assert parse(bulletin.text) == bulletin
    with pytest.raises(BroadcastError, match="mid-sentence"):
        load_bulletin(tmp_path)
    with pytest.raises(BroadcastError, match="mid-sentence"):
        parse(text[:-12], by_hand=True)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        *(("原稿", f"原稿{remark}") for remark in ("（臨時）", "【再送】", " 臨時 ", "（第２報）")),
        *(("原稿", f"原稿{remark}") for remark in ("(定例)", "（台風臨時版）（再送）")),
        ("気象通報", "気象通報（臨時）"),
        ("その2", "その2（臨時）"),
        ("20日正午\n", "20日正午（臨時）\n"),
    ],
)
def test_a_remark_in_the_title_changes_nothing(old, new):
    assert old in TEXT
    assert said(TEXT.replace(old, new)) == said(TEXT)


def test_a_remark_may_say_that_the_part_is_a_correction():
    title = "漁業気象通報放送原稿（臨時・訂正） その１ 2020年10月20日正午"
    assert naha(f"{TEXT}{title}\n{NEW}\n{END}") == naha(with_row("那覇", NEW))


@pytest.mark.parametrize("remark", ["訓練", "試験", "テスト", "取消", "案"])
@pytest.mark.parametrize("before", ["原稿", "20日正午"])
def test_a_title_that_says_it_is_not_real_is_refused(before, remark):
    with pytest.raises(BroadcastError, match=f"says {remark}, so this may not be a real"):
        parse(TEXT.replace(before, f"{before}（{remark}）"))

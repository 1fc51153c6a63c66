"""What a slot says of the week, typhoons, heat and ash, as telegrams come and grow old."""

import shutil
from datetime import datetime, timedelta

import pytest

from broadcastd.alerts.model import Coverage
from broadcastd.data import VOICES
from broadcastd.programmes import subscribe
from broadcastd.programmes.kind import Occasion
from broadcastd.script.repertoire import Repertoire
from broadcastd.voice.script.recording import recording_script
from tests.support.bulletins import repertoire
from tests.support.jma.made_up import forecast, redated
from tests.support.jma.telegrams import KIND, changed, said, sample, script_of, sent_later

NONE = "現在、台風の情報は、入っていません。"
STORM, HOURLY, ENDED = "more/VPTW*/*04_03*", "more/VPTW*/*04_07*", "more/VPTW*/*04_08*"
SCHEDULED, QUICK, DETAILED = "more/*/*VFVO53.xml", "more/*/*0514_VFVO54*", "more/*/*VFVO55.xml"
HEAT, TOKYO = "more/VPFT50/*240401*", "more/VPFW50/*tokyo*"


def slot(held, programme, area, now, coverage=None):
    """The text, or None for the apology. The documents that were chosen must give it again."""
    occasion = Occasion(now, programme, (area,), coverage=coverage or {})
    chosen = KIND.select(held, occasion)
    if not (chosen or KIND.needs_no_document(held, occasion)):
        return None
    assert KIND.wording_key(chosen, occasion) == KIND.wording_key(held, occasion)
    return "".join(each.text for each in KIND.write(chosen, occasion, repertoire()).sentences)


def after(document, hours):
    return document.issued_at + timedelta(hours=hours)


def withdrawal(document, minutes=5):
    return sent_later(document, minutes, InfoType="取消")


def typhoons(held, hours=0.1, coverage=None):
    return slot(held, "typhoon", "那覇市", after(held[-1], hours), coverage)


def test_the_week_leaves_out_days_that_are_over_and_then_says_dates():
    week = sample(TOKYO)
    text = slot([week], "week", "八丈町", after(week, 32))
    assert "31日月曜日は" in text and "30日" not in text and "あす" not in text


def test_the_week_follows_its_office_when_the_regions_change_with_the_season():
    joined = sample(TOKYO)
    divided = sent_later(joined, 60, ("伊豆諸島<", "伊豆諸島南部<"), ("130100", "130030"))
    for held, region in (([joined, divided], "南部"), ([divided, sent_later(joined, 90)], "")):
        text = slot(held, "week", "八丈町", after(joined, 2))
        assert text.count("の予報は") == 1 and f"伊豆諸島{region}の予報は" in text


@pytest.mark.parametrize(
    ("code", "name", "point", "own", "other"),
    [
        ("020200", "下北・三八上北", "八戸", "むつ市", "弘前市"),
        ("030100", "沿岸", "宮古", "大船渡市", "盛岡市"),
        ("070100", "中通り・浜通り", "福島", "いわき市", "会津若松市"),
        ("200100", "中部・南部", "松本", "飯田市", "長野市"),
    ],
)
def test_a_region_of_the_week_joins_two_daily_ones(code, name, point, own, other):
    week = sample("more/VPFW50/*fukui*", ("180000", code), (">福井県<", f">{name}<"))
    week = changed(week, (">福井<", f">{point}<"))
    text = slot([week], "week", own, after(week, 1))
    assert f"{name}の予報は" in text and f"{point}の最低気温" in text
    assert slot([week], "week", other, after(week, 1)) is None


def test_a_week_that_is_withdrawn_or_a_drill_does_not_air():
    week = sample(TOKYO)
    for held in ([week, withdrawal(week)], [changed(week, Status="訓練")]):
        assert slot(held, "week", "八丈町", after(week, 1)) is None


def test_an_hourly_position_keeps_the_last_forecast_with_its_own_time():
    storm = sample(STORM)
    hourly = KIND.parse(redated(sample(HOURLY).raw, after(storm, 1).timestamp()))
    text = typhoons([storm, hourly])
    assert "現在、東シナ海に" in text and "約80キロ" not in text
    assert "進路の予報は、午後9時45分、気象庁予報部の発表です。14日、午前9時の予報円" in text
    assert "現在、東シナ海に" in typhoons([storm, hourly, sent_later(storm, 70, InfoType="訂正")])


def test_an_old_position_is_not_said_and_the_typhoon_is_not_forgotten():
    text = typhoons([sample(STORM)], hours=13)
    assert "台風18号" in text and "現在の位置の情報は、受信できていません" in text
    assert "14日、午後9時の予報円" in text
    assert not any(words in text for words in ("宮古島", "進んでいます", "暴風域", NONE))


def test_a_typhoon_that_has_ended_loses_its_forecast_and_is_news_for_half_a_day():
    held = [sample(STORM), sample(ENDED)]
    text = typhoons(held)
    assert "温帯低気圧に変わりました" in text and "予報円" not in text and NONE not in text
    assert NONE in typhoons(held, hours=13)


def test_several_cyclones_are_told_in_turn_and_those_that_ended_come_last():
    at = sample(STORM).issued_at.timestamp()
    others = (sample(f"more/VPTW*/*{name}*").raw for name in ("VPTW61", "VPTW62"))
    text = typhoons([*(KIND.parse(redated(raw, at)) for raw in others), sample(STORM)])
    assert text.index("宮古島") < text.index("ウェーク島") < text.index("小笠原近海")


def test_a_withdrawn_typhoon_is_no_all_clear_and_a_drill_is_no_typhoon():
    storm = sample(STORM)
    text = typhoons([storm, withdrawal(storm)])
    assert "取り消されました" in text and "宮古島" not in text and NONE not in text
    assert NONE in typhoons([changed(storm, Status="訓練")])


def test_no_typhoon_is_said_only_while_the_feed_is_current():
    storm = sample(STORM)
    behind = {"extra": Coverage(False, known_until=storm.issued_at.timestamp())}
    assert slot([], "typhoon", "那覇市", storm.issued_at, behind) is None
    assert NONE in slot([], "typhoon", "那覇市", storm.issued_at, {"extra": Coverage(True)})
    assert "その後の情報は、受信できていません" in typhoons([storm], 1, behind)


def test_a_typhoons_value_that_cannot_be_read_is_reported_and_not_guessed():
    storm = sample(HOURLY, (">965<", ">9 65<"), (">130<", ">?<"))
    text = said([storm])
    assert storm.problems and "ヘクトパスカル" not in text and "暴風域" not in text


@pytest.mark.parametrize(
    ("pattern", "old", "new", "kana"),
    [
        (ENDED, "サハリン", "対馬市付近", "ツシマシフキン"),
        (ENDED, "サハリン", "長崎県対馬市の南約50km", "ナガサキケンツシマシノミナミ"),
        ("more/VPFW50/*fukui*", ">福井県<", ">下北・三八上北<", "シモキタサンパチカミキタ"),
    ],
)
def test_names_have_the_agencys_readings(pattern, old, new, kana):
    sentences = script_of([sample(pattern, (old, new))]).sentences
    assert kana in "".join(each.kana for each in sentences)


def with_forecast(held, area, now):
    daily = KIND.parse(forecast(now.timestamp() - 60, areas=[area]))
    return slot([*held, daily], "forecast", area, now)


def test_heat_is_in_the_forecast_of_its_own_day_and_area():
    heat = sample(HEAT)
    assert "熱中症警戒アラート" in with_forecast([heat], "熊谷市", after(heat, 18.9))
    assert "熱中症" not in with_forecast([heat], "熊谷市", after(heat, 19))
    assert "熱中症" not in with_forecast([heat], "前橋市", after(heat, 1))
    assert "熱中症" not in with_forecast([heat, withdrawal(heat)], "熊谷市", after(heat, 1))
    assert slot([heat], "forecast", "熊谷市", after(heat, 1)) is None


def test_the_evenings_alert_is_for_tomorrow_and_leaves_todays():
    today = sample(HEAT)
    evening = sent_later(today, 735, ("今日（１１日）", "明日（１２日）"), EventID="JPTC240002")
    text = with_forecast([today, evening], "熊谷市", after(today, 13))
    assert text.index("きょうを対象") < text.index("あすを対象")
    assert with_forecast([today, evening], "熊谷市", after(today, 20)).count("12日を対象") == 1


@pytest.mark.parametrize(
    ("area", "own", "other"),
    [
        ("鹿児島県（奄美地方除く）", "鹿屋市", "奄美市"),
        ("奄美地方", "奄美市", "鹿屋市"),
        ("十勝地方", "帯広市", "釧路市"),
        ("北海道（釧路・根室地方）", "釧路市", "帯広市"),
        ("沖縄県八重山地方", "石垣市", "那覇市"),
        ("大阪府", "堺市", "神戸市"),
    ],
)
def test_heat_in_a_part_of_a_prefecture(area, own, other):
    heat = sample(HEAT, ("埼玉県熱中症", f"{area}熱中症"))
    assert "熱中症" in with_forecast([heat], own, after(heat, 1))
    assert "熱中症" not in with_forecast([heat], other, after(heat, 1))


def test_heat_in_an_unknown_area_is_kept_for_the_operator():
    heat = sample(HEAT, ("埼玉県熱中症", "武蔵国熱中症"))
    assert heat.problems and subscribe(["熊谷市"], ["forecast"]).concerns(heat)


def ash(held, hours, town="鹿児島市"):
    return slot(held, "warnings", town, after(held[0], hours)) or ""


def test_ash_stands_until_it_expires_or_is_withdrawn():
    detailed = sample(DETAILED)
    assert "やや多量の降灰" in ash([detailed], 6)
    assert not ash([detailed], 6.2)
    assert not ash([detailed, withdrawal(detailed)], 1)
    assert not ash([changed(detailed, Status="訓練")], 1)


def test_a_scheduled_forecast_loses_its_past_hours_and_ends_when_the_wind_turns():
    first = sample(SCHEDULED)
    assert "場合には、串間市では" in ash([first], 1, "串間市")
    assert not ash([first], 18, "串間市")
    turned = sent_later(first, 60, ("宮崎県串間市", "宮崎県延岡市"), ("4520700", "4520300"))
    assert not ash([first, turned], 1.5, "串間市")
    assert subscribe(["串間市"], ["warnings"]).concerns(turned)
    assert "串間市" in ash([first, changed(turned, EventID="505")], 1.5, "串間市")


def test_the_detailed_forecast_replaces_the_quick_ones_ash_but_not_its_stones():
    held = [sample(QUICK), sample(DETAILED)]
    text = ash(held, 0.5)
    assert text.count("多いところで") == 1 and "午後1時31分までに、小さな噴石の落下" in text
    assert "噴石" not in ash(held, 1)


def test_a_correction_of_the_eruptions_time_replaces_the_ash_forecast():
    first = sample(DETAILED)
    time = "2021-05-14T12:29:00+09:00"
    text = ash([first, sent_later(first, 5, InfoType="訂正", TargetDateTime=time)], 0.5)
    assert text.count("多いところで") == 1 and "これは、訂正の発表です" in text


def test_a_station_fetches_these_only_for_their_programmes():
    needs = {"VPFW50": "week", "VPTW63": "typhoon", "VPFT50": "forecast", "VFVO55": "warnings"}
    for code, own in needs.items():
        for programme in needs.values():
            station = subscribe(["熊谷市"], [programme])
            want = station.wants("", f"data/20260811_0_{code}_110000.xml", "気象庁")
            assert bool(want) == (programme == own)


def test_a_voice_without_these_templates_says_the_shipped_ones(tmp_path):
    shutil.copytree(VOICES, tmp_path / "old", ignore=shutil.ignore_patterns("8-*", "outlooks.*"))
    old = Repertoire.load(tmp_path / "old")
    for pattern in (TOKYO, STORM, HEAT, DETAILED):
        new = script_of([sample(pattern)]).sentences
        spoken = script_of([sample(pattern)], wording=old).sentences
        assert [each.kana for each in spoken] == [each.kana for each in new]


@pytest.mark.parametrize(
    ("programme", "needed", "spared"),
    [("week", ("月曜日", "福井県", "降水確率"), "予報円"), ("typhoon", ("予報円",), "降水確率")],
)
def test_the_recording_script_has_the_programmes_own_lines(programme, needed, spared):
    lines = recording_script(repertoire(), programmes=[programme], areas=["小浜市"]).lines
    text = "".join(line.text for line in lines)
    assert all(words in text for words in needed) and spared not in text


def test_a_slot_of_warnings_says_nothing_of_typhoons():
    assert slot([], "warnings", "那覇市", datetime.fromisoformat("2027-08-01T12:00+09:00")) is None

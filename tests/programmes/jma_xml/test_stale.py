"""Nothing that has ended is said as if it stood, and nothing that stands is forgotten."""

import re
from datetime import timedelta

import pytest

from broadcastd.alerts.model import Coverage, Nature
from broadcastd.programmes import subscribe
from broadcastd.programmes.jma_xml.areas import AreaType, Place, resolve
from broadcastd.programmes.kind import Occasion
from broadcastd.programmes.subscription import Thresholds
from tests.support.bulletins import repertoire
from tests.support.jma import made_up
from tests.support.jma.alerts import alerts, break_in, call, standing
from tests.support.jma.everywhere import AT, rain_in, tsunami_on
from tests.support.jma.telegrams import KIND, changed, just_after, said, sample, sent_later

HOUR, DAY = 60, 24 * 60  # in minutes
TOWN, SEA = "八丈町", "関東海域南部"
IZU, OGASAWARA = (
    Place(AreaType.COAST, *each) for each in (("320", "伊豆諸島"), ("321", "小笠原諸島"))
)
WATCHED = {feed: Coverage(True, watched_since=0) for feed in ("extra", "eqvol")}
RESTARTED = {feed: Coverage(True, watched_since=2 * AT) for feed in WATCHED}
ALL_CLEAR = "八丈町に、大雨の警報や注意報は、発表されていません。"


def rain(minutes=0, *arguments, **head):
    return KIND.parse(made_up.rain(AT + 60 * minutes, *arguments, **head))


def no_rain(minutes=0):
    return rain(minutes, "発表警報・注意報はなし", "")


def slot(held, area=TOWN, minutes=1, programme="warnings", **more):
    occasion = Occasion(just_after(held, minutes), programme, (area,), **more)
    chosen = KIND.select(held, occasion)
    sentences = KIND.write(chosen, occasion, repertoire()).sentences if chosen else ()
    return "".join(each.text for each in sentences)


def without_items(document):
    return KIND.parse(re.sub(rb"(?s)<Item>.*?</Item>", b"", document.raw))


@pytest.fixture(scope="module")
def storm():
    return sample("VPCU51/*08_01*")


def test_the_all_clear_names_its_hazards_and_no_river_is_among_them():
    others = changed(no_rain(), ("（大雨）", "（その他注意報）"))
    text = slot([no_rain(), others], coverage=WATCHED)
    assert "八丈町に、大雨、雷、濃霧、乾燥の警報や注意報は、発表されていません" in text
    assert not re.search("その他|洪水|氾濫", text)


def test_a_slot_that_is_not_current_says_as_of_when_and_gives_no_all_clear():
    behind = {"extra": Coverage(False, known_until=AT + 600)}
    as_of = "午後8時56分現在の情報です。その後の情報は、受信できていません。"
    assert ALL_CLEAR in slot([no_rain()], minutes=HOUR, coverage=WATCHED)
    assert "発表されていません" not in slot([no_rain()], minutes=HOUR, coverage=behind)
    assert f"{as_of}八丈町に、レベル3大雨警報" in slot([rain()], minutes=HOUR, coverage=behind)
    assert "現在の" not in slot([rain()], minutes=HOUR, coverage=WATCHED)


@pytest.mark.parametrize(
    ("held", "words"), [([rain()], "大雨警報が発表"), ([no_rain()], ALL_CLEAR)]
)
def test_after_a_week_a_slot_needs_an_unbroken_watch(held, words):
    assert words in slot(held, minutes=6 * DAY, coverage=RESTARTED)
    assert words in slot(held, minutes=8 * DAY, coverage=WATCHED)
    assert words not in slot(held, minutes=8 * DAY, coverage=RESTARTED)


def test_a_withdrawn_telegram_gives_no_all_clear():
    assert "発表されていません" not in slot([no_rain(), rain(5, action="取消")])


def test_a_lifting_is_in_the_slot_for_six_hours():
    held = [rain(), rain(5, change="解除")]
    assert "解除されました" in slot(held, minutes=5 * HOUR)
    assert "解除されました" not in slot(held, minutes=7 * HOUR)


def test_today_and_tomorrow_are_not_said_in_a_slot_that_crosses_midnight():
    held = [KIND.parse(made_up.forecast(AT, type)) for type in ("VPFD51", "VPFG50")]
    start = just_after(held).replace(hour=23, minute=58)
    minutes = (start - just_after(held, 0)).total_seconds() / 60
    for length, is_said in ((1, True), (5, False)):
        text = slot(held, TOWN, minutes, "forecast", until=start + timedelta(minutes=length))
        assert "雨で、昼前からくもり" in text
        assert ("明日" in text, "あす" in text) == (is_said, is_said)
        assert is_said or not re.search("今日|きょう|今夜", text)


def test_an_overview_is_left_out_after_18_hours():
    held = [KIND.parse(made_up.forecast(AT, type)) for type in ("VPFD51", "VPFG50")]
    assert "天気概況は" in slot(held, TOWN, 17 * HOUR, "forecast")
    late = slot(held, TOWN, 19 * HOUR, "forecast")
    assert ("雨で、昼前からくもり" in late, "天気概況は" in late) == (True, False)


def test_a_tsunami_advisory_is_kept_for_30_days():
    station, held = subscribe([TOWN]), [tsunami_on({IZU: "津波注意報"})]
    for days in (4, 29):
        now = just_after(held, days * DAY)
        assert station.may_concern(held[0].raw, now)
        kept = station.still_needed(held, now)
        assert standing(kept, TOWN, minutes=days * DAY) == {"伊豆諸島": "津波注意報"}
        assert "津波注意報が発表" in slot(kept, minutes=days * DAY, coverage=WATCHED)
    assert not station.still_needed(held, just_after(held, 31 * DAY))
    assert not station.may_concern(held[0].raw, just_after(held, 31 * DAY))


def test_of_old_telegrams_the_last_is_kept_and_a_drill_does_not_replace_it():
    held = [rain(), rain(5, change="解除"), rain(9, status="訓練")]
    assert subscribe([TOWN]).still_needed(held, just_after(held, 3 * DAY)) == tuple(held[1:])


def test_an_old_earthquake_is_not_offered_and_then_not_kept():
    held = [sample("VXSE53/*06_03*")]
    assert alerts(held, "栗原市", minutes=23 * HOUR)
    assert not alerts(held, "栗原市", minutes=25 * HOUR)
    assert not subscribe(["栗原市"]).still_needed(held, just_after(held, 3 * DAY))
    assert alerts([*held, sample("VXSE53/*06_06*")], "栗原市", minutes=25 * HOUR)  # its withdrawal


def test_a_withdrawn_report_of_an_earthquake_gives_no_verdict_later():
    first = sample("days/no-tsunami/*04_02*")
    located = sample("days/no-tsunami/*VXSE52*")
    held = [first, located, sent_later(located, 1, InfoType="取消"), sent_later(first, 20)]
    assert "心配はありません" in break_in(held[:2])
    assert "心配はありません" not in break_in(held)


def test_an_advisory_that_is_not_known_to_stand_does_not_forbid_comfort_for_ever():
    quake = sample("VXSE53/*06_03*")
    at = quake.content.sent_at.timestamp() - 8 * DAY * 60
    held = [tsunami_on({Place(AreaType.COAST, "220", "宮城県"): "津波注意報"}, at=at), quake]
    for coverage, is_said in ((WATCHED, False), (RESTARTED, True)):
        *_, alert = alerts(held, "石巻市", coverage=coverage)
        assert ("心配はありません" in "".join(call(alert))) == is_said


def test_a_telegram_is_used_up_to_a_day_before_its_time_by_either_clock():
    held, station = [rain()], subscribe([TOWN])
    assert standing(held, TOWN, minutes=-23 * HOUR)
    assert not standing(held, TOWN, minutes=-25 * HOUR)
    behind = Occasion(just_after(held, -9 * DAY), agency_now=just_after(held))
    assert station.alerts(held, behind, Thresholds()).alerts


def test_a_tsunami_ends_when_its_event_no_longer_lists_the_coast_or_none_stands_anywhere():
    first = tsunami_on({IZU: "津波警報"})
    elsewhere = tsunami_on({OGASAWARA: "津波注意報"}, at=AT + 60)
    assert not standing([first, elsewhere], TOWN)
    assert standing([first, changed(elsewhere, EventID="1")], TOWN)
    none = "現在、大津波警報・津波警報・津波注意報を発表している沿岸はありません。"
    last = tsunami_on({OGASAWARA: "津波注意報解除"}, none, at=AT + 60)
    assert not standing([first, changed(last, EventID="1")], TOWN)


def test_a_tsunami_forecast_with_no_time_limit_stands_for_a_day():
    held = [tsunami_on({IZU: "津波予報（若干の海面変動）"})]
    assert "津波予報" in slot(held, minutes=23 * HOUR)
    assert "津波予報" not in slot(held, minutes=25 * HOUR)


def test_a_warning_ends_when_its_town_is_listed_without_it_or_in_other_parts():
    whole, part = resolve(["横浜市"])[0], Place(AreaType.TOWN, "1410011", "横浜市北部")
    nothing = {"name": "発表警報・注意報はなし", "at": AT + 60}
    for before, after in ((whole, whole), (part, part), (whole, part), (part, whole)):
        assert standing([rain_in([before])], "横浜市")
        assert not standing([rain_in([before]), rain_in([after], **nothing)], "横浜市")
    waves = changed(rain_in([whole], **nothing), ("（大雨）", "（波浪）"))
    assert standing([rain_in([whole]), waves], "横浜市")
    assert standing([rain_in([whole]), rain_in(resolve([TOWN]), **nothing)], "横浜市")


def test_a_withdrawal_ends_only_an_earlier_telegram_of_its_type_places_and_office():
    withdrawal = rain(5, action="取消")
    assert not standing([rain(), withdrawal], TOWN)
    assert not standing([rain(), without_items(withdrawal)], TOWN)
    assert ALL_CLEAR in slot([withdrawal, no_rain(9)])
    for other in (
        changed(withdrawal, ("（大雨）", "（波浪）")),
        changed(withdrawal, ("1340100", "1336100"), (TOWN, "大島町")),
        changed(without_items(withdrawal), EditorialOffice="横浜地方気象台"),
    ):
        assert standing([rain(), other], TOWN)


def test_a_marine_warning_expires_at_its_limit_or_else_after_a_day(storm):
    minutes = (storm.content.expires_at - storm.content.sent_at).total_seconds() / 60
    assert standing([storm], SEA, minutes=minutes - 1)
    assert not alerts([storm], SEA, minutes=minutes + 1)
    undated = changed(storm, ValidDateTime="")
    assert standing([undated], SEA, minutes=23 * HOUR)
    assert not standing([undated], SEA, minutes=25 * HOUR)
    assert "有効期限が過ぎています" in said([storm], [SEA], now=just_after([storm], 2 * DAY))


def test_a_forecast_that_lists_an_expired_marine_warning_renews_it(storm):
    forecast = sample("VPCY51/*06_01*")
    minutes = (storm.content.expires_at - forecast.content.sent_at).total_seconds() / 60 + 1
    later = changed(sent_later(forecast, minutes), ValidDateTime="")
    assert standing([storm, later], SEA) == {SEA: "海上暴風警報"}


@pytest.mark.parametrize("lists", ["another sea", "nothing"])
def test_a_marine_lifting_that_does_not_list_the_sea_is_kept_and_said(storm, lists):
    lifting = sent_later(
        storm, 30, (SEA, "東海海域東部"), (">3020<", ">3099<"), (">3000<", ">3098<")
    )
    lifting = without_items(lifting) if lists == "nothing" else lifting
    station = subscribe([SEA])
    assert station.wants("", "data/20161121050000_0_VPCU51_010000.xml", "気象庁")
    assert station.may_concern(lifting.raw, just_after([lifting]))
    assert station.concerns(lifting)
    (alert,) = alerts([storm, lifting], SEA)
    assert (alert.nature, call(alert)[0]) == (
        Nature.ENDING,
        f"{SEA}の海上暴風警報が、解除されました。",
    )


def test_another_office_lifts_no_marine_warning(storm):
    okinawa = sample("VPCU51/*09_01*", DateTime=just_after([storm]).isoformat())
    assert not subscribe([SEA]).concerns(okinawa)
    assert standing([storm, okinawa], SEA)
    assert standing([storm, without_items(okinawa)], SEA)


def test_a_marine_forecast_ends_or_changes_a_warning_only_if_it_lists_warnings(storm):
    forecast = sample("VPCY51/*06_01*")
    silent = KIND.parse(re.sub(rb"(?s)<Warning .*</Warning>", b"", forecast.raw))
    assert standing([storm, silent], SEA)
    assert not standing([storm, changed(forecast, ("海上暴風警報", "海上強風警報"))], SEA)


def test_a_town_with_a_warning_gets_no_all_clear():
    assert "発表されていません" not in slot([rain()])


def test_a_slot_does_not_tell_of_a_lifting_that_was_withdrawn():
    assert "解除" not in slot([rain(), rain(5, change="解除"), rain(9, action="取消")])


def test_an_old_advisory_is_kept_beside_the_telegram_of_another_event():
    other = changed(tsunami_on({OGASAWARA: "津波注意報"}, at=AT + 60), EventID="1")
    held = [tsunami_on({IZU: "津波注意報"}), other]
    assert subscribe([TOWN]).still_needed(held, just_after(held, 3 * DAY)) == tuple(held)


def test_a_withdrawal_of_the_full_report_does_not_bring_the_first_one_back():
    first, full = (sample(f"days/2011*/*{type}*") for type in ("VXSE51", "VXSE53"))
    (alert,) = alerts([first, full, sent_later(full, 1, InfoType="取消")], "宮古市")
    assert alert.news == "withdrawn"

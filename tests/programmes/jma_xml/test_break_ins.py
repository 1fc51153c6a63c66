"""What calls and details say."""

import re
from datetime import timedelta

import pytest

from broadcastd.alerts.model import Coverage, Nature
from broadcastd.programmes import preview_break_in, subscribe
from broadcastd.programmes.jma_xml.areas import AreaType, brought_by, resolve
from broadcastd.programmes.jma_xml.products import earthquake, tsunami, weather_warning
from broadcastd.programmes.jma_xml.script.draft import PART, mentioned
from broadcastd.programmes.kind import Occasion
from broadcastd.programmes.subscription import Thresholds
from broadcastd.script.statements import say, sentences_of
from tests.support.bulletins import repertoire
from tests.support.jma.alerts import alerts, break_in, call, day, standing
from tests.support.jma.everywhere import places, rain_in, towns_of, tsunami_on
from tests.support.jma.telegrams import changed, just_after, said, sample, samples, sent_later

FLEE, COMFORT = "ただちに避難してください。", "この地震による津波の心配はありません。"


def test_the_call_to_flee_is_the_one_of_an_announcer():
    assert break_in([sample("VTSE41/*11_02*")], "宮古市", part="call") == (
        f"大津波警報。{FLEE}岩手県に、大津波警報が発表されています。予想される高さは、巨大です。"
        f"午後2時49分、気象庁の発表です。{FLEE}"
    )


def test_a_call_names_the_few_coasts_of_a_station():
    text = break_in([sample("VTSE41/*11_02*")], "宮古市", "仙台市", "いわき市", part="call")
    assert "岩手県、宮城県、福島県に、大津波警報" in text


def test_advice_is_kept_when_its_sentence_has_dewa_or_is_in_the_body():
    held = [sample("faults/advice/*VPWW56*")]
    for text in (break_in(held, "柏崎市"), said(held, ["柏崎市"], "warnings")):
        assert "土砂災害に厳重に警戒してください。" in text
        assert "発表されている地域では、崖の近く" in text
    assert "崖の近く" not in break_in(held, "長岡市")  # it has only an advisory
    assert "水位が堤防を超える" in break_in([sample("faults/advice/*VPWW57*")], "舞鶴市")


def test_residents_are_kata():
    parts = preview_break_in(held := [sample("faults/advice/*VPWW56*")], Occasion(just_after(held)))
    kana = "".join(s.kana for _, each in parts for s in each.script(repertoire()).sentences)
    assert "オスマイノカタワ" in kana


def test_three_offices_issue_together():
    held = [sample("faults/advice/*VPWW57*")]
    for text in (break_in(held, "舞鶴市"), said(held, ["舞鶴市"], "warnings")):
        assert "時、近畿地方整備局、京都府、京都地方気象台の発表です。" in text


@pytest.mark.parametrize("coast", ["石川県能登", "富山県", "秋田県"])
def test_line_breaks_do_not_decide_which_tsunami_paragraph_is_spoken(coast):
    flat, whole = [sample("faults/advice/*flattened*")], [sample("days/*/*line_breaks_restored*")]
    assert said(flat, [coast], "warnings") == said(whole, [coast], "warnings")
    text = break_in(flat, coast)
    assert text == break_in(whole, coast)
    assert ("甚大な被害" in text, "海の中" in text) == (coast == "石川県能登", coast == "秋田県")
    assert text.count("高台や避難ビル") == (coast != "秋田県")
    assert "心配はありません" not in text


def test_an_advisory_is_not_given_the_advice_for_another_hazard():
    held = [sample("VPWW55-61/*VPWW61*")]
    found = alerts(held, "宗谷地方", warning_level=2)
    assert {each.kind for each in found if "落雷" in "".join(call(each))} == {"雷注意報"}


def test_a_slot_gives_the_advice_for_each_region_of_the_station():
    headline = "嶺北では、低い土地の浸水に警戒してください。嶺南では、川の増水に警戒してください。"
    towns = "福井市", "敦賀市"
    held = [rain_in(resolve(towns), "レベル３大雨警報", headline)]
    assert "浸水に警戒してください。川の増水に" in said(held, towns, "warnings")
    assert "川の増水" not in break_in(held, "福井市")


def test_many_towns_are_called_by_region_and_named_one_by_one_in_the_details():
    towns = towns_of("20")
    held = [rain_in(towns)]
    assert len(towns) > 50
    assert break_in(held, "長野県", part="call").startswith("レベル5大雨特別警報が、長野県")
    assert not any(town.name in break_in(held, "長野県", part="call") for town in towns[:9])
    named = re.findall("[^、。]+?(?=、|に発表)", break_in(held, "長野県", part="details"))
    assert {town.name for town in towns} <= set(named)


def test_the_verdict_of_the_epicentres_report_is_an_addition():
    held = day("no-tsunami", "VXSE51", "VXSE52")[1:3]
    (before,), (after,) = (alerts(some, "鹿屋市", intensity="3") for some in (held[:1], held))
    assert (before.identity, before.additions) == (after.identity, set())
    assert after.additions == {COMFORT}
    words = after.words.for_additions()
    assert COMFORT in [each.text for each in words.call([words], 0, None).passage.statements]


def test_one_earthquake_with_two_ids_is_one_alert():
    held = day("two-event-ids", "VXSE5")
    assert len({each.content.events for each in held}) == 2
    found = [alerts(held[:count], "釜石市", intensity="3") for count in range(1, len(held) + 1)]
    assert {len(each) for each in found} == {1}
    assert len({each[0].subject for each in found}) == 1


def test_a_stronger_earthquake_soon_after_another_is_its_own_alert():
    first = sample("days/two-event-ids/*08_01*")
    at = (first.content.target_at + timedelta(minutes=2)).isoformat()
    second = sent_later(first, 2, ("<MaxInt>3<", "<MaxInt>4<"), EventID="1", TargetDateTime=at)
    assert len(alerts([first, second], "釜石市", intensity="3")) == 2


def test_a_correction_below_the_threshold_is_said():
    quake = sample("VXSE51/*11_01*")
    correction = sent_later(quake, 2, ("<MaxInt>6+<", "<MaxInt>4<"), InfoType="訂正")
    (alert,) = alerts([quake, correction], "宮城県北部")
    assert (alert.nature, alert.is_correction) == (Nature.ENDING, True)
    assert call(alert)[0] == "震度4の揺れを、宮城県北部で観測しました。"
    assert "これは、訂正の発表です。" in call(alert)


def test_a_town_is_not_named_beside_a_region_that_shook_no_harder():
    held = day("2011-03-11", "VXSE5")
    assert "震度5強の揺れを、宮古市で観測" in break_in(held, "宮古市", part="call")


def test_details_do_not_only_repeat_the_call():
    assert not break_in([sample("VXSE51/*140808*")], part="details")


@pytest.mark.parametrize(
    ("name", "is_said"), [("大津波警報", False), ("津波注意報", False), ("津波注意報解除", True)]
)
def test_no_comfort_while_a_tsunami_stands_on_the_stations_coast(name, is_said):
    quake = sample("VXSE53/*06_03*")
    at = quake.content.sent_at.timestamp() + 30
    held = [quake, tsunami_on({brought_by(*resolve(["石巻市"]))[0]: name}, at=at)]
    found = alerts(held, "石巻市", tsunami="warning")
    (words,) = [each.words for each in found if each.nature is Nature.EVENT]
    assert (COMFORT in repr(words.call([words], at, None))) == is_said
    assert COMFORT not in repr(words.details([words], at))
    assert COMFORT in break_in(held, "栗原市")  # inland


def test_no_comfort_while_a_tsunami_warning_may_have_been_missed():
    (alert,) = alerts([sample("VXSE53/*06_03*")], "石巻市", coverage={"eqvol": Coverage(False)})
    assert COMFORT not in call(alert)


def test_an_earthquake_does_not_say_that_tsunami_warnings_stand_after_their_end():
    *held, lifting = day("2011-03-11", "VXSE5", "VTSE41")
    assert "を発表中です" in break_in(held, "盛岡市")
    assert "を発表中です" not in break_in([*held, lifting], "盛岡市")


def test_an_old_wording_of_the_arrival_is_a_sentence_too():
    text = break_in([sample("days/2011*/*11_06*")], "岩手県", part="details")
    assert "岩手県では、津波は、すでに到達していると推測されます。" in text


def test_a_table_in_the_remarks_keeps_its_values_apart():
    text = break_in([sample("faults/reading/*chile*")])
    assert "0.2m。以下の検潮所" in text


def test_every_epicentre_is_read_as_its_source_has_it():
    def consonants(kana):  # the source writes long vowels out, in hiragana
        katakana = "".join(chr(ord(c) + 0x60) if "ぁ" <= c <= "ゖ" else c for c in kana)
        return re.sub("[ーイウオ・、]", "", katakana).replace("ヅ", "ズ").replace("ヂ", "ジ")

    (source,) = samples("areas/epicentres_kana*")
    for _, name, kana in (line.split("\t") for line in source.read_text("utf-8").splitlines()[1:]):
        (sentence,) = sentences_of([say("epicentre", mentioned(name))], "", PART, repertoire())
        assert consonants(kana) in consonants(sentence.kana), name


def test_a_call_says_as_of_when_it_speaks_and_still_ends_with_what_to_do():
    (alert,) = alerts([sample("VTSE41/*11_02*")], "宮古市")
    assert call(alert, as_of=alert.issued_at + 600)[-3:] == [
        "午後2時59分現在の情報です。",
        "その後の情報は、受信できていません。",
        FLEE,
    ]


@pytest.mark.parametrize(
    ("owner", "method", "spared"),
    [
        (weather_warning.WeatherWarnings, "alert", {"坂井市", "岩手県", "岩手県沿岸南部"}),
        (earthquake.Earthquakes, "states", {"福井市", "坂井市", "岩手県"}),
    ],
)
def test_an_exception_costs_no_other_alert(monkeypatch, owner, method, spared):
    rain = sample("*/*fukui_level5*")
    at = rain.content.sent_at.isoformat()
    held = [rain, *(changed(each, DateTime=at) for each in day("2011-03-11", "11_0[12]"))]
    real, faults = getattr(owner, method), [ValueError("on purpose")]

    def failing_once(self, *arguments):
        if faults:
            raise faults.pop()
        return real(self, *arguments)

    monkeypatch.setattr(owner, method, failing_once)
    station = subscribe(["福井市", "坂井市", "岩手県", "岩手県沿岸南部"], only_named=True)
    found, errors = station.alerts(held, Occasion(just_after(held)), Thresholds())
    assert (len(errors), {each.area for each in found} >= spared) == (1, True)


def test_every_coast_and_every_coastal_town_breaks_in_for_its_coast():
    coasts = places(AreaType.COAST)
    held = [tsunami_on(dict.fromkeys(coasts, "津波警報"))]
    for coast in coasts:
        assert standing(held, coast.name)[coast.name] == "津波警報"
    coastal = 0
    for town in places(AreaType.TOWN):
        own = {each.name for each in brought_by(town) if each.type is AreaType.COAST}
        assert standing(held, town.code).keys() == own, town
        coastal += bool(own)
    assert coastal > 650


def test_a_heading_begins_a_paragraph_even_with_no_space_before_it():
    coast = brought_by(*resolve(["八丈町"]))[0]
    advice = "＜津波警報＞津波による被害が発生します。＜津波注意報＞海の中や海岸付近は危険です。"
    text = break_in([tsunami_on({coast: "津波注意報"}, advice)])
    assert ("海の中や" in text, "被害が発生" in text) == (True, False)


def test_the_end_of_an_earlier_tsunami_does_not_silence_a_later_report():
    quake = sample("days/2011*/*VXSE53*")
    at = quake.content.sent_at.timestamp() - 3600
    lifting = tsunami_on({places(AreaType.COAST)[0]: "津波注意報解除"}, at=at)
    assert "を発表中です" in break_in([lifting, quake], "盛岡市")


def test_no_comfort_if_the_tsunamis_state_cannot_be_worked_out(monkeypatch):
    monkeypatch.setattr(tsunami.Tsunamis, "comfort_from", lambda *_: 1 / 0)
    (alert,) = alerts([sample("VXSE53/*06_03*")], "石巻市")
    assert COMFORT not in call(alert)

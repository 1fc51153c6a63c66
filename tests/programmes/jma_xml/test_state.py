"""What stands and what breaks in, as telegrams come in any order."""

from datetime import timedelta
from itertools import permutations
from random import Random

import pytest

from broadcastd.alerts.model import Nature
from broadcastd.programmes import subscribe
from broadcastd.programmes.kind import Occasion
from broadcastd.programmes.subscription import Thresholds
from tests.support.jma.alerts import alerts, break_in, call, standing
from tests.support.jma.telegrams import KIND, changed, just_after, said, sample, samples, sent_later

LEVEL_5, LEVEL_4 = "レベル5大雨特別警報", "レベル4大雨危険警報"


@pytest.fixture(scope="module")
def tsunami():
    return [KIND.parse(path.read_bytes()) for path in samples("VTSE41/real_202310*")]


@pytest.fixture(scope="module")
def fukui():
    return sample("*/*fukui_level5*"), sample("*/*fukui_downgrade*")


def test_the_tsunami_series_in_order(tsunami):
    coasts = "伊豆諸島", "高知県", "千葉県内房", "宮崎県", "静岡県"
    counts = [1, 1, 2, 3, 4, 0]
    for last, count in enumerate(counts, start=1):
        assert standing(tsunami[:last], *coasts) == dict.fromkeys(coasts[:count], "津波注意報")
    endings = alerts(tsunami, *coasts)
    assert {call(each)[0] for each in endings if each.nature is Nature.ENDING} == {
        f"{coast}の津波注意報が、解除されました。" for coast in coasts[:4]
    }
    firsts = (alerts(tsunami[:last], "伊豆諸島")[0] for last in range(1, 6))
    assert len({(alert.identity, alert.since) for alert in firsts}) == 1
    assert not standing(tsunami[:5], *coasts, tsunami="warning")


def test_the_tsunami_series_shuffled_and_doubled_never_brings_a_lifted_advisory_back(tsunami):
    random = Random(0)
    for _ in range(30):
        arrivals = random.sample([*tsunami, changed(tsunami[4])], 7)
        for count in range(1, 8):
            held = arrivals[:count]
            newest = max(held, key=lambda each: each.content.sent_at)
            assert standing(held, "伊豆諸島", "宮崎県") == standing([newest], "伊豆諸島", "宮崎県")
            if tsunami[-1] in held:
                assert "注意報が発表" not in said(held, ["伊豆諸島"], "warnings")


def test_what_is_kept_over_a_restart_gives_the_same_alerts(tsunami, fukui):
    def told(held, area):
        return [(each.identity, each.since, call(each)) for each in alerts(held, area)]

    for held, area in ((tsunami[:4], "高知県"), (tsunami, "高知県"), (fukui, "福井市")):
        needed = subscribe([area]).still_needed(held, just_after(held))
        kept = [KIND.parse(each.raw) for each in needed]
        assert told(kept, area) == told(held, area) != []


def test_fukui_in_either_order(fukui):
    towns = "福井市", "坂井市", "越前市", "敦賀市"
    assert standing(fukui[:1], *towns) == {"福井市": LEVEL_5, "坂井市": LEVEL_4}
    assert standing(fukui[:1], *towns, warning_level=5) == {"福井市": LEVEL_5}
    assert call(alerts(fukui[:1], *towns)[0])[0] == f"{LEVEL_5}が、福井市に発表されています。"
    for held in permutations(fukui):
        assert standing(held, *towns) == {
            "福井市": LEVEL_4,
            "坂井市": LEVEL_4,
            "越前市": "レベル3大雨警報",
        }
        assert f"{LEVEL_5}が発表" not in said(held, towns, "warnings")
        (lowered,) = alerts(held, "福井市", warning_level=5)
        assert (lowered.nature, call(lowered)[0]) == (
            Nature.ENDING,
            f"福井市の{LEVEL_5}が、{LEVEL_4}に切り替えられました。",
        )
    assert alerts(fukui[:1], "坂井市")[0].identity == alerts(fukui, "坂井市")[0].identity


def test_advice_for_a_higher_level_is_not_given_to_a_lower_one(fukui):
    assert any("最大級" in text for text in call(alerts(fukui[:1], "福井市")[0]))
    assert not any("最大級" in text for text in call(alerts(fukui[:1], "坂井市")[0]))


@pytest.mark.parametrize("status", ["訓練", "試験"])
def test_a_drill_neither_raises_nor_lifts_anything(fukui, status):
    drill = changed(fukui[1], Status=status)
    assert not alerts([drill], "福井市")
    assert standing([fukui[0], drill], "福井市") == {"福井市": LEVEL_5}
    assert not KIND.select([drill], Occasion(just_after([drill]), "warnings", ("福井市",)))
    assert said([drill]).startswith(f"これは{status}です。")


def test_a_warning_is_offered_however_old_it_is(fukui):
    (alert,) = alerts(fukui, "福井市", minutes=25 * 60)
    assert alert.is_news(just_after(fukui, 25 * 60).timestamp())


def test_a_telegram_from_the_future_hides_nothing(fukui):
    held = [fukui[0], sent_later(fukui[1], 10**6)]
    (alert,), _ = subscribe(["福井市"]).alerts(held, Occasion(just_after(fukui[:1])), Thresholds())
    assert alert.kind == LEVEL_5


def test_a_correction_replaces_and_a_withdrawal_withdraws(fukui):
    correction = changed(fukui[0], ("レベル５大雨特別警報", "レベル３大雨警報"), InfoType="訂正")
    for held in permutations([fukui[0], correction]):
        assert standing(held, "福井市") == {"福井市": "レベル3大雨警報"}
    for held in permutations([*fukui, sent_later(fukui[1], 2, InfoType="取消")]):
        (alert,) = alerts(held, "福井市")
        assert (alert.news, call(alert)[0]) == (
            "withdrawn",
            f"福井市の{LEVEL_4}が、取り消されました。",
        )
        assert "発表されてい" not in said(held, ["福井市"], "warnings")


def test_a_tsunami_is_withdrawn_only_by_its_own_event(tsunami):
    at = just_after(tsunami[:1]).isoformat()
    other = sample("VTSE41/*38-39*", DateTime=at, ReportDateTime=at)
    assert standing([tsunami[0], other], "伊豆諸島")
    (alert,) = alerts([tsunami[0], changed(other, EventID="20231009052500")], "伊豆諸島")
    assert call(alert)[0] == "伊豆諸島の津波注意報が、取り消されました。"


def test_a_tsunami_forecast_expires_and_a_warning_does_not(tsunami):
    late = Occasion(just_after(tsunami, 8 * 60), "warnings", ("伊豆諸島",))
    assert "津波予報" not in said(tsunami, late.areas, "warnings", late.now)
    assert "津波注意報が発表" in said(tsunami[:5], late.areas, "warnings", late.now)


def test_an_earthquake_breaks_in_for_the_stations_own_intensity():
    quake, withdrawal = sample("VXSE53/*06_03*"), sample("VXSE53/*06_06*")
    (alert,) = alerts([quake], "栗原市")
    assert (alert.nature, call(alert)[0]) == (
        Nature.EVENT,
        "震度6強の揺れを、栗原市で観測しました。",
    )
    assert not alerts([quake], "盛岡市")
    assert alerts([quake], "盛岡市", intensity="4")
    assert not alert.is_news(just_after([quake], 45).timestamp())
    assert [each.nature for each in alerts([withdrawal, quake], "栗原市")] == [Nature.ENDING]
    assert not alerts([sample("VXSE53/*01_03*")], "西伊豆町")  # a drill


def test_a_major_tsunami_outranks_everything(fukui):
    major = sample("VTSE41/*11_02*", DateTime=fukui[0].content.sent_at.isoformat())
    major = sent_later(major, 0)
    quake = sent_later(sample("VXSE51/*11_01*", DateTime=fukui[0].content.sent_at.isoformat()), 0)
    found = alerts([fukui[0], major, quake], "福井市", "坂井市", "岩手県沿岸南部", "岩手県")
    assert [each.kind[:3] for each in found] == ["大津波", "レベル", "震度6", "レベル"]


def test_an_unknown_warning_is_spoken_by_its_name_and_counts_as_level_3(fukui):
    held = [changed(fukui[0], ("レベル５大雨特別警報", "落石警戒情報"), (">33<", ">99<"))]
    assert call(alerts(held, "福井市")[0])[0] == "落石警戒情報が、福井市に発表されています。"
    assert not alerts(held, "福井市", warning_level=4)


def test_a_gale_advisory_that_becomes_a_storm_warning_is_one_hazard():
    waves = sample("VPWW55-61/*16_05*")
    storm = changed(
        waves, ("（波浪）", "（暴風）"), ("波浪警報", "暴風警報"), ("波浪注意報", "強風注意報")
    )
    eased = sent_later(storm, 5, ("暴風警報", "強風注意報"))
    assert standing([waves, storm, eased], "稚内市") == {"稚内市": "波浪警報"}
    assert "暴風警報が、強風注意報に切り替え" in call(alerts([storm, eased], "稚内市")[0])[0]


def test_marine_warnings_reach_each_sea_survive_the_forecast_and_expire():
    held = [sample("VPCU51/*08_01*"), sample("VPCY51/*06_01*")]
    text = said(held, ["関東海域南部"], "marine")
    assert all(part in text for part in ("海上暴風警報、海上濃霧警報が", "最大風速は、25メートル"))
    assert "解除" not in said(held, ["関東海域南部"], "warnings")
    assert standing(held, "関東海域") == {"関東海域南部": "海上暴風警報"}
    assert "警報" not in said(
        held, ["関東海域南部"], "marine", just_after(held) + timedelta(hours=15)
    )


def test_alerts_for_several_places_are_one_text_with_each_places_own_details(fukui):
    towns = [each for each in alerts(fukui[:1], "福井県") if each.kind == LEVEL_5]
    assert call(*towns)[0] == f"{LEVEL_5}が、福井市、大野市、勝山市に発表されています。"
    assert call(*towns)[1:] == call(towns[0])[1:]
    text = break_in([sample("VTSE41/*11_09*")], "青森県太平洋沿岸", "宮城県", part="details")
    assert "青森県太平洋沿岸では、津波は、午後3時30分に到達" in text
    assert "青森県太平洋沿岸で、予想される津波の高さは、5メートル" in text
    assert "宮城県で、予想される津波の高さは、10メートル" in text


def test_a_station_holds_only_what_concerns_it(fukui, tsunami):
    station = subscribe(["八丈町", "岩手県"], ["warnings"])
    held = [fukui[0], sample("*/*VPWW59_130000*"), tsunami[0], sample("VPFD51/*11_01*")]
    assert list(map(station.concerns, held)) == [False, True, True, False]

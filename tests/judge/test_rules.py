"""Each rule is kept in one small log and broken in its twin, and the judge tells them apart."""

import subprocess
import sys
from pathlib import Path

import pytest

from tests.judge.record import Trouble
from tests.judge.wording import FLEE, MORE_QUAKES, NOTHING_SINCE
from tests.support.disaster.by_hand import Story, status
from tests.support.disaster.places import SETUPS
from tests.support.disaster.telegrams import NO_TSUNAMI

ISSUER = "午後3時、気象庁の発表です。"
L3, L4, SLIDE = "レベル3大雨警報", "レベル4大雨危険警報", "レベル3土砂災害警報"
ADVICE = "低い土地の浸水や河川の増水に警戒してください。"
RAIN = (L3, f"{L3}が、宮古市に発表されています。", ADVICE, ISSUER)
HEAVY_RAIN = (L4, f"{L4}が、宮古市に発表されています。", ADVICE, ISSUER)
LANDSLIDE = (
    SLIDE,
    f"{SLIDE}が、宮古市に発表されています。",
    "土砂災害に警戒してください。",
    ISSUER,
)
WARNED = "岩手県に、津波警報が発表されています。"
TSUNAMI = ("津波警報", "津波警報。", FLEE, WARNED, ISSUER, FLEE)
QUAKE = (
    "震度5弱",
    "震度5弱の揺れを、宮古市で観測しました。",
    "午後2時58分ごろ、地震がありました。",
)
ALL_CLEAR = "宮古市に、大雨の警報や注意報は、発表されていません。"
WEEK = 7 * 86400

TWINS = []


def breaks(rule):
    """The story keeps every rule if it is given True, and otherwise breaks this one."""

    def register(story):
        TWINS.append(pytest.param(story, rule, id=f"{rule}-{story.__name__}"))

    return register


@breaks(1)
def a_warning_is_said(well):
    story = Story(200).rain(0, 3)
    return story.call(2, *RAIN) if well else story


@breaks(1)
def a_warning_is_repeated(well):
    story = Story(900).rain(0, 3).call(2, *RAIN)
    return story.call(602, *RAIN) if well else story


@breaks(1)
def a_lifting_is_said(well):
    story = Story(300).rain(0, 3).call(2, *RAIN).rain(100, 0, 3)
    return story.call(102, L3, f"宮古市の{L3}が、解除されました。", ISSUER) if well else story


@breaks(1)
def a_warning_that_nothing_confirms_after_a_week_stays_off_the_air(well):
    story = Story(WEEK + 900).rain(0, 3).call(2, *RAIN).fault(Trouble.POWER_OFF, 100, WEEK + 600)
    story.sample(WEEK + 800, alarms=["unconfirmed"])
    return story if well else story.call(WEEK + 700, *RAIN)


@breaks(1)
def the_tsunami_verdict_is_said(well):
    return Story(200).quake(0, 4).call(2, *QUAKE, *([NO_TSUNAMI] if well else []), ISSUER)


@breaks(2)
def the_call_to_flee_comes_first(well):
    late = ("津波警報", "津波警報。", WARNED, FLEE, ISSUER, FLEE)
    return Story(50).tsunami(0, 2).call(2, *(TSUNAMI if well else late))


@breaks(2)
def the_call_to_flee_comes_last(well):
    return Story(50).tsunami(0, 2).call(2, *(TSUNAMI if well else TSUNAMI[:-1]))


@breaks(2)
def the_advice_is_said(well):
    words = RAIN if well else (*RAIN[:2], ISSUER)
    return Story(620).rain(0, 3).call(2, *words)


@breaks(2)
def the_advice_is_the_issuers(well):
    return Story(50).rain(0, 3).call(2, *RAIN[:2], ADVICE if well else FLEE, ISSUER)


@breaks(3)
def a_tsunami_warning_comes_every_minute(well):
    return Story(100).tsunami(0, 2).call(2, *TSUNAMI).call(62 if well else 70, *TSUNAMI)


@breaks(4)
def a_call_begins_within_90_seconds(well):
    return Story(200).rain(0, 3).call(85 if well else 100, *RAIN)


@breaks(4)
def a_call_outranks_details(well):
    story = Story(100).rain(0, 4).call(2, *HEAVY_RAIN).rain(11, 3, type="VPWW56")
    count = 2 if well else 10
    story.details(10, L4, *(f"{n}番目の文です。" for n in range(count)))
    return story.call(11 + 2 * count, *LANDSLIDE)


@breaks(4)
def details_go_on_from_the_sentence_that_was_cut(well):
    story = Story(100).rain(0, 4).call(2, *HEAVY_RAIN).details(10, L4, "一。", "二。-")
    story.rain(12, 3, type="VPWW56").call(15, *LANDSLIDE)
    return story.details(23, L4, f"{L4}について、続けてお伝えします。", "二。" if well else "三。")


@breaks(4)
def aftershocks_that_wait_become_one_report(well):
    story = Story(100).quake(0, 4).quake(1, 4, happened=-300)
    if well:
        return story.call(20, *QUAKE, MORE_QUAKES, ISSUER)
    earlier = (*QUAKE[:2], "午後2時55分ごろ、地震がありました。", ISSUER)
    return story.call(20, *QUAKE, ISSUER).call(26, *earlier, chime=False)


@breaks(5)
def one_round_has_one_chime(well):
    story = Story(100).rain(0, 4).rain(0, 3, type="VPWW56").call(5, *HEAVY_RAIN)
    return story.call(12, *LANDSLIDE, chime=not well)


@breaks(5)
def the_gravest_goes_first(well):
    first, second = (HEAVY_RAIN, LANDSLIDE) if well else (LANDSLIDE, HEAVY_RAIN)
    story = Story(100).rain(0, 4).rain(0, 3, type="VPWW56")
    return story.call(20, *first).call(26, *second, chime=False)


@breaks(5)
def many_towns_are_named_by_their_regions(well):
    station = SETUPS[-1].station
    places = "内陸、沿岸北部、沿岸南部" if well else "、".join(t.name for t in station.towns)
    story = Story(100, station).rain(0, 3)
    return story.call(2, L3, f"{L3}が、{places}に発表されています。", ADVICE, ISSUER)


@breaks(5)
def a_call_takes_at_most_20_seconds(well):
    return Story(100).rain(0, 3).call(2, *RAIN, *["あ。"] * (7 if well else 8))


@breaks(6)
def only_an_update_that_matters_stops_a_call(well):
    story = Story(100).rain(0, 3).call(2, *RAIN[:2], f"{ADVICE}-").rain(5, 4 if well else 3, 3)
    return story.call(8, *(HEAVY_RAIN if well else RAIN))


@breaks(7)
def a_telegram_that_comes_late_does_not_air(well):
    story = Story(200).rain(0, 4).call(2, *HEAVY_RAIN).rain(100, 3, sent=-50)
    return story if well else story.call(102, *RAIN)


@breaks(7)
def a_drill_does_not_air(well):
    return Story(100).rain(0, 3, status="通常" if well else "訓練").call(2, *RAIN)


@breaks(7)
def a_withdrawal_is_said(well):
    story = Story(300).rain(0, 3).call(2, *RAIN).rain(100, 0, 3, action="取消")
    return story.call(102, L3, f"宮古市の{L3}が、取り消されました。", ISSUER) if well else story


@breaks(7)
def an_earthquake_is_told_once(well):
    story = Story(200).quake(0, 4).call(2, *QUAKE, NO_TSUNAMI, ISSUER).quake(100, 4)
    return story if well else story.call(102, *QUAKE, NO_TSUNAMI, ISSUER)


@breaks(8)
def no_comfort_is_given_during_a_tsunami(well):
    story = Story(50).tsunami(0, 2).quake(1, 4).call(2, *TSUNAMI)
    return story.call(12, *QUAKE, *([] if well else [NO_TSUNAMI]), ISSUER, chime=False)


@breaks(8)
def an_all_clear_needs_a_current_feed(well):
    story = Story(500).rain(0, 0, 2).fault(Trouble.FEED_DOWN, 10, 500, "eqvol" if well else "extra")
    return story.slot(400, ALL_CLEAR)


@breaks(8)
def an_all_clear_covers_only_what_was_received(well):
    text = ALL_CLEAR if well else ALL_CLEAR.replace("大雨", "大雨、洪水")
    return Story(100).rain(0, 0, 2).slot(50, text)


@breaks(9)
def a_repeat_says_that_nothing_has_come(well):
    story = Story(700).rain(0, 3).call(2, *RAIN).fault(Trouble.FEED_DOWN, 10, 700, "extra")
    return story.call(602, *RAIN, *(["午後3時現在の情報です。", NOTHING_SINCE] if well else []))


@breaks(9)
def a_missing_telegram_raises_an_alarm(well):
    story = Story(500).rain(0, 3).fault(Trouble.FILE_BROKEN, 0, 500, "0_0_VPWW55_030000.xml")
    return story.sample(400, behind=["extra"], alarms=["jma_feed"] if well else [])


@breaks(9)
def a_missing_telegram_is_tried_again(well):
    mended_at = 1000 if well else 100
    return Story(1000).rain(0, 3).fault(Trouble.FILE_BROKEN, 0, mended_at, "0_0_VPWW55_030000.xml")


@breaks(9)
def a_quiet_feed_raises_no_alarm(well):
    return Story(100).sample(50, alarms=[] if well else ["jma_feed"])


@breaks(10)
def an_exception_silences_only_its_own_type(well):
    product = "weather_warning" if well else "earthquake"
    return Story(200).fault(Trouble.EXCEPTION, -10, 200, product).rain(0, 3)


@breaks(10)
def another_voice_speaks_for_a_frozen_worker(well):
    story = Story(200).fault(Trouble.WORKER_FROZEN, -10, 200).rain(0, 3)
    return story.call(15 if well else 77, *RAIN)


@breaks(10)
def the_daemon_does_not_give_up(well):
    return Story(100).sample(50, is_healthy=well)


@breaks(12)
def the_status_shows_what_sounds(well):
    story = Story(100).rain(0, 3).call(2, *RAIN)
    return story.sample(5, alerts={L3: False}, break_in=L3 if well else None)


@breaks(12)
def the_status_shows_what_waits(well):
    story = Story(100).rain(0, 3).call(60, *RAIN)
    return story.sample(30, alerts={L3: False}, waiting=[L3] if well else [])


@breaks(12)
def dismiss_hits_only_its_target(well):
    story = Story(100).rain(0, 3).rain(0, 3, type="VPWW56").call(2, *RAIN)
    before, after = status({L3: False, SLIDE: False}), status({L3: True, SLIDE: not well})
    return story.call(8, *LANDSLIDE, chime=False).command(50, "dismiss", L3, before, after)


@breaks(12)
def dismiss_can_be_taken_back(well):
    standing, dismissed = status({L3: False}), status({L3: True})
    story = Story(1600).rain(0, 3).call(2, *RAIN).command(50, "dismiss", L3, standing, dismissed)
    story.command(800, "undismiss", L3, dismissed, standing)
    return story.call(802, *RAIN).call(1402, *RAIN) if well else story


@pytest.mark.parametrize(("story", "rule"), TWINS)
def test_the_judge_finds_the_broken_rule_and_no_other(story, rule):
    assert story(True).broken() == set()
    assert story(False).broken() == {rule}


def test_the_judge_imports_nothing_from_the_daemon():
    code = "import sys, tests.judge; print(*{name.split('.')[0] for name in sys.modules})"
    root = Path(__file__).parents[2]
    imported = subprocess.check_output([sys.executable, "-c", code], cwd=root, text=True).split()
    assert "tests" in imported
    assert "broadcastd" not in imported

"""Rivers, volcanoes and news that is told once, on a station for 宮古市."""

import pytest

from tests.daemon.break_in.test_disaster import heard, station, tsunami, weather
from tests.support.disaster import other_hazards as issue
from tests.support.disaster.places import IWATE
from tests.support.jma.snapshots import snapshot

OWN = [town for town in IWATE.towns if town.name == "宮古市"]
NEIGHBOURS = IWATE.towns[:2]
DAY = 86400
EVERY_HAZARD = {
    "river": (lambda at: issue.river(IWATE, at, 4, OWN), "レベル4氾濫危険警報"),
    "volcano": (lambda at: issue.volcano(IWATE, at, 5, 1, OWN), "噴火警報"),
    "tornado": (lambda at: issue.tornado(IWATE, at, OWN), "竜巻注意情報"),
    "flash": (lambda at: issue.flash(IWATE, at), "線状降水帯発生の気象防災速報"),
    "megaquake": (lambda at: issue.megaquake(IWATE, at), "北海道・三陸沖後発地震注意情報"),
}


def after(studio, seconds, *issues):
    studio.drop(*(each.raw for each in issues))
    return studio.after(seconds)


def days_later(studio, days):
    studio.stop()
    studio.clock.origin += days * DAY
    return studio.start().after(40)


@pytest.mark.parametrize("left_out", EVERY_HAZARD)
def test_leave_out_silences_only_its_hazard(studio, left_out):
    station(studio, more=f'break_in.leave_out = ["{left_out}"]\n')
    after(studio, 200, *(make(studio.now) for make, _ in EVERY_HAZARD.values()))
    assert set(studio.calls) == {
        kind for name, (_, kind) in EVERY_HAZARD.items() if name != left_out
    }


def test_what_concerns_only_the_neighbours_is_not_heard(studio):
    now = station(studio).now
    others = (
        issue.river(IWATE, now, 5, NEIGHBOURS),
        issue.volcano(IWATE, now, 5, 1, NEIGHBOURS),
        issue.eruption(IWATE, now, NEIGHBOURS),
        issue.tornado(IWATE, now, NEIGHBOURS),
        issue.megaquake(IWATE, now, "巨大地震警戒"),
    )
    assert after(studio, 60, *others).said() == []


def test_a_town_hears_the_end_of_a_flood_that_at_first_named_only_its_prefecture(studio):
    after(station(studio), 60, issue.river(IWATE, studio.now, 3, ()))
    after(studio, 60, issue.river(IWATE, studio.now, 0, NEIGHBOURS))
    assert heard(studio, "レベル3氾濫警報が、北上川に発表されています")
    assert heard(studio, "北上川のレベル3氾濫警報が、解除されました")
    told = len(studio.said())
    assert len(after(studio, 60, issue.river(IWATE, studio.now, 4, NEIGHBOURS)).said()) == told


def test_a_river_breaks_in_at_the_threshold_and_repeats(studio):
    after(station(studio), 60, issue.river(IWATE, studio.now, 2, OWN))
    assert studio.calls == []
    assert (
        after(studio, 660, issue.river(IWATE, studio.now, 3, OWN)).calls == ["レベル3氾濫警報"] * 2
    )


def test_a_snapshot_leaves_a_rivers_level_5_and_a_volcano_alone(studio):
    now = station(studio).now
    studio.drop(weather(now, 3))
    after(studio, 300, issue.river(IWATE, now, 5, OWN), issue.volcano(IWATE, now, 5, 1, OWN))
    studio.drop(snapshot(studio.now - 60, {OWN[0].code: []}))
    standing = {each["kind"] for each in studio.after(700).status["alerts"]}
    assert standing == {"レベル5氾濫特別警報", "噴火警報"}
    (lifted,) = heard(studio, "解除されました")
    assert "大雨" in lifted["text"]


@pytest.mark.parametrize(("level", "calls"), [(3, 1), (4, 2)])
def test_only_a_volcanos_warning_for_where_people_live_repeats(studio, level, calls):
    after(station(studio), 700, issue.volcano(IWATE, studio.now, level, 1, OWN))
    assert len(studio.calls) == calls


def test_a_lowering_is_news_only_to_those_who_heard_the_warning(studio):
    assert after(station(studio), 60, issue.volcano(IWATE, studio.now, 2, 3, OWN)).calls == []
    after(studio, 60, issue.volcano(IWATE, studio.now, 3, 2, OWN))
    after(studio, 60, issue.volcano(IWATE, studio.now, 2, 3, OWN))
    assert len(studio.calls) == 2 and heard(studio, "引き下げられましたが、続いています")


def test_a_lower_warning_stays_in_the_programme_for_years_and_its_end_is_told(studio):
    station(studio, more='slots = [{start = "16:10", duration = 60, programme = "warnings"}]\n')
    after(studio, 60, issue.volcano(IWATE, studio.now, 2, 1, OWN))
    days_later(studio, 400).drop(weather(studio.now, 3))  # a call makes the ledger forget
    studio.until("16:11:05")
    assert heard(studio, "岩手山に、火口周辺警報が発表されています")
    after(studio, 60, issue.volcano(IWATE, studio.now, 1, 2, OWN))
    assert heard(studio, "岩手山の火口周辺警報が、解除されました")


def test_a_volcanos_lifting_for_one_town_is_not_told_as_its_end(studio):
    after(station(studio), 60, issue.volcano(IWATE, studio.now, 3, 1, OWN))
    raw = issue.volcano(IWATE, studio.now, 2, 3, OWN).raw
    studio.drop(
        raw.replace("<Name>火口周辺警報<".encode(), "<Name>噴火予報：警報解除<".encode(), 1)
    )
    assert heard(studio.after(60), "宮古市に対する岩手山の火口周辺警報が、解除されました")


def test_a_tornado_is_told_once_for_each_event_and_again_when_it_is_sighted(studio):
    now = station(studio).now
    after(studio, 3600, *(issue.tornado(IWATE, now, OWN, type) for type in ("VPHW50", "VPHW51")))
    assert len(after(studio, 60, issue.tornado(IWATE, studio.now, OWN)).calls) == 1
    after(studio, 60, issue.tornado(IWATE, studio.now, OWN, is_sighted=True))
    assert len(after(studio, 4300, issue.tornado(IWATE, studio.now, OWN)).calls) == 2
    assert len(after(studio, 60, issue.tornado(IWATE, studio.now, OWN)).calls) == 3


def test_observed_heights_are_details_of_the_warning_and_give_no_comfort(studio):
    quake_at = station(studio).now - 200
    studio.drop(tsunami(studio.now, quake_at=quake_at))
    after(studio.after(100), 130, issue.observed(IWATE, studio.now, quake_at, 0.2))
    (observed,) = heard(studio, "0.2メートル")
    assert observed["part"] == "details" and "さらに高くなる" in observed["text"]
    assert set(studio.calls) == {"大津波警報"}


@pytest.mark.parametrize(
    ("title", "towns", "is_shown"),
    [
        ("水位周知河川に関する情報", OWN, True),
        ("水位周知河川に関する情報", NEIGHBOURS, False),
        ("土砂災害警戒情報", OWN, False),
    ],
)
def test_an_unknown_type_for_the_town_is_shown_to_the_operator(studio, title, towns, is_shown):
    raw = issue.river(IWATE, station(studio).now, 4, towns).raw
    studio.drop(raw.replace("<Title>指定河川洪水予報<".encode(), f"<Title>{title}<".encode()))
    assert (title in studio.after(20).alarms.get("telegram_flawed", "")) == is_shown


def test_an_unknown_code_airs_by_its_name_and_is_shown(studio):
    raw = issue.river(IWATE, station(studio).now, 4, OWN).raw
    studio.drop(raw.replace(b"<Code>40<", b"<Code>49<"))
    assert studio.after(40).calls == ["レベル4氾濫危険警報"]
    assert "'49'" in studio.alarms["telegram_flawed"]


def test_a_flood_in_a_new_place_breaks_in_under_the_same_warning(studio):
    def flood(place):
        headline = f"《氾濫発生》北上川では、氾濫が発生　氾濫発生箇所：{place}（左岸）"
        return issue.river(IWATE, studio.now, 5, OWN, headline=headline)

    assert len(after(station(studio), 90, flood("盛岡市")).calls) == 1
    assert len(after(studio, 90, flood("盛岡市")).calls) == 1
    assert len(after(studio, 90, flood("宮古市田老")).calls) == 2
    assert heard(studio, "宮古市田老")


def test_each_sighting_of_a_tornado_breaks_in_once(studio):
    for count in (1, 2):
        now = (studio if count > 1 else station(studio)).now
        both = (issue.tornado(IWATE, now, OWN, t, is_sighted=True) for t in ("VPHW50", "VPHW51"))
        assert len(after(studio, 600, *both).calls) == count


def test_half_a_file_casts_doubt_only_on_its_own_feed(studio):
    station(studio).drop(issue.river(IWATE, studio.now, 4, OWN).raw[:900])
    studio.after(60).drop(tsunami(studio.now))
    current = {each["name"]: each["current"] for each in studio.after(200).status["sources"]}
    assert current["eqvol"] and not current["extra"] and "jma_feed" in studio.alarms
    assert len(studio.calls) > 2 and not heard(studio, "受信できていません")
    studio.drop(b"<Report>")
    assert not any(each["current"] for each in studio.after(60).status["sources"])

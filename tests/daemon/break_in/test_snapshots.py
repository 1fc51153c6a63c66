"""A station that also gets the snapshot of the weather warnings in force (VPWS50)."""

from unittest.mock import patch

import pytest
import structlog

from broadcastd.programmes.jma_xml.products import weather_warning
from tests.daemon.break_in.test_feed_trouble import NOTHING_SINCE
from tests.judge.record import Fault, Publication, Record, Trouble
from tests.support.disaster.places import SETUPS
from tests.support.disaster.site import ADDRESS, Site
from tests.support.jma.made_up import JMA, rain, tsunami
from tests.support.jma.snapshots import SENT_AFTER_SECONDS, snapshot

TOWN, RAIN, WRITTEN = "1340100", "レベル3大雨警報", "レベル３大雨警報"
DAY = 86400


def hand(studio, *kinds, **how):
    """A snapshot as of a minute ago, with these warnings for the station's town."""
    how.setdefault("size", 0)
    studio.drop(snapshot(studio.now - 60, {TOWN: kinds}, **how))
    return studio.now


def text(studio, since=0):
    return "".join(studio.said(since))


def standing(studio):
    return [each["kind"] for each in studio.status["alerts"]]


def kept(studio):
    return [p for p in (studio.state / "telegrams").glob("*.xml") if "集約" in p.read_text()]


def test_it_ends_a_warning_whose_lifting_was_lost(local):
    local.drop(rain(local.now))
    at = hand(local.after(300), size=1_600_000)
    assert text(local.after(1500), at).count(f"八丈町の{RAIN}が、解除されました。") == 1
    assert "発表されています" not in text(local, at) and not standing(local)


def test_it_starts_a_warning_that_was_missed_with_the_warnings_own_time(local):
    hand(local, (WRITTEN, local.moment("14:07:00")), size=5 * 2**20)
    assert local.after(60).calls == [RAIN] and "午後2時7分" in text(local)
    assert [path.stat().st_size < 2000 for path in kept(local)] == [True]
    assert not local.alarms.keys() & {"jma_feed", "telegram_flawed"}


def test_it_leaves_a_major_tsunami_warning_alone(local):
    local.drop(tsunami(local.now, "大津波警報", metres=10), rain(local.now))
    at = hand(local.after(300))
    assert standing(local.after(300)) == ["大津波警報"]
    assert (
        text(local, at).count("解除") == 1 and text(local, at + 120).count("避難してください") > 3
    )


def test_it_starts_no_warning_of_another_kind(local):
    names = ("大津波警報", "レベル５氾濫特別警報", "噴火警報", "海上暴風警報")
    hand(local, *((name, local.now - 600) for name in names))
    assert not local.after(60).said() and kept(local)


@pytest.mark.parametrize("was_missed", [False, True])
def test_one_that_agrees_changes_neither_the_repeats_nor_the_time_of_issue(local, was_missed):
    if was_missed:
        hand(local, (WRITTEN, local.moment("15:50:00")))
    else:
        local.drop(rain(local.moment("15:50:00")))
    for _ in range(3):  # the office has since sent telegrams for other towns
        hand(local.after(150), (WRITTEN, local.now - 130))
    local.after(10).crash()
    assert local.start().after(60).calls == [RAIN]
    assert local.after(200).calls == [RAIN] * 2 and text(local).count("午後3時50分") == 2
    assert len(kept(local)) == 1 + was_missed


def test_it_raises_and_lowers_a_warning(local):
    local.drop(rain(local.now))
    hand(local.after(300), ("レベル４大雨危険警報", local.now - 180))
    assert local.after(300).calls == [RAIN, "レベル4大雨危険警報"]
    at = hand(local, ("レベル２大雨注意報", local.now - 180))
    assert "レベル2大雨注意報に切り替え" in text(local.after(60), at) and not standing(local)


def test_it_ends_what_an_earlier_one_began(local):
    hand(local, (WRITTEN, local.now - 600))
    at = hand(local.after(300))
    hand(local.after(120))
    assert text(local.after(900), at).count("解除されました") == 1 and not standing(local)


@pytest.mark.parametrize("seconds_before", [30, -20])
def test_it_does_not_end_a_warning_that_it_may_not_know_of(local, seconds_before):
    as_of = local.moment("16:00:00")
    local.until("16:00:30").drop(rain(as_of - seconds_before))
    local.until("16:01:00").drop(snapshot(as_of, size=0))
    assert standing(local.after(60)) == [RAIN] and kept(local)


@pytest.mark.parametrize("is_behind", [False, True])
def test_it_does_not_bring_back_a_warning_that_was_lifted_since(local, is_behind):
    began_at = local.drop(rain(local.now))
    lifted_at = local.after(600).drop(rain(local.now, change="解除"))
    as_of = lifted_at + (240 if is_behind else -120)
    at = local.after(300).drop(snapshot(as_of, {TOWN: [(WRITTEN, began_at)]}, size=0))
    assert not local.after(700).said(at) and kept(local)


def test_the_lost_telegram_may_still_come_and_a_later_one_lifts_the_warning(local):
    issued_at = local.now - 600
    hand(local, (WRITTEN, issued_at))
    local.after(120).drop(rain(issued_at))
    assert local.after(120).calls == [RAIN]
    at = local.drop(rain(local.now, change="解除"))
    assert "解除されました" in text(local.after(60), at)


def test_a_telegram_lifts_what_only_a_snapshot_began(local):
    hand(local, (WRITTEN, local.now - 600))
    local.after(120).drop(rain(local.now, "", "発表警報・注意報はなし"))
    assert "解除されました" in text(local.after(60)) and not standing(local)


@pytest.mark.parametrize("fault", ["town_missing", "kind_unreadable", "half", "drill", "future"])
def test_a_doubtful_one_ends_nothing(local, fault):
    local.drop(rain(local.now))
    now = local.after(300).now
    local.drop(
        {
            "town_missing": lambda: snapshot(now - 60, size=0, without=[TOWN]),
            "kind_unreadable": lambda: snapshot(now - 60, {TOWN: [("", now - 600)]}, size=0),
            "half": lambda: snapshot(now - 60)[:-100_000],
            "drill": lambda: snapshot(now - 60, size=0, status="訓練"),
            "future": lambda: snapshot(now + 3600, size=0),
        }[fault]()
    )
    assert local.after(700).calls == [RAIN] * 2 and NOTHING_SINCE not in text(local)
    assert standing(local) == [RAIN] and "jma_feed" not in local.alarms


def test_1_it_confirms_a_warning_that_is_over_seven_days_old_in_break_ins_and_slots(studio):
    studio.head = 'state_dir = "state"\n'
    issued_at = studio.now - 9 * DAY
    studio.drop(rain(issued_at))
    studio.start(JMA + 'slots = [{start = "16:05", duration = 40, programme = "warnings"}]')
    assert "unconfirmed" in studio.after(60).alarms and not studio.said()
    hand(studio, (WRITTEN, issued_at))
    assert studio.after(60).calls == [RAIN] and "unconfirmed" not in studio.alarms
    in_slot = text(studio.until("16:06:00"), studio.moment("16:04:59"))
    assert RAIN in in_slot and "3月1日、午後3時58分" in in_slot


def test_a_slot_reads_a_warning_that_only_a_snapshot_has(studio):
    studio.head = 'state_dir = "state"\n'
    studio.start(JMA + 'slots = [{start = "16:05", duration = 40, programme = "warnings"}]')
    studio.drop(rain(studio.now - 7200, "", "発表警報・注意報はなし"))
    hand(studio, ("雷注意報", studio.now - 3600))
    assert "雷注意報" in text(studio.until("16:06:00")) and "発表されていません" not in text(studio)


def test_10_a_fault_in_comparing_them_costs_no_tsunami_warning(local):
    fault = patch.object(weather_warning, "_reconcile", side_effect=RuntimeError)
    with fault, structlog.testing.capture_logs():
        for _ in range(2):
            hand(local.after(120))
        local.after(20).drop(tsunami(local.now))
        assert local.after(40).calls == ["津波警報"]
        local.stop()


class Agency:
    """Publishes a snapshot every ten minutes, from an hour before the studio's start."""

    def __init__(self, studio, hours, raw=lambda at: snapshot(at, size=0)):
        self.studio, self.start = studio, studio.now
        self.record = Record(SETUPS[0].station, self.start, self.start + DAY)
        self.snapshots = []
        for at in range(int(self.start) // 600 * 600 - 3600, int(self.start + hours * 3600), 600):
            self.snapshots.append(
                self.publish("VPWS50", "regular", raw(at), at + SENT_AFTER_SECONDS)
            )

    def publish(self, type, feed, raw, at):
        name = f"{at:.0f}_0_{type}_130000.xml"
        self.record.publications.append(Publication(name, feed, raw, at))
        return name

    def fail(self, trouble, target, start=-DAY, end=DAY):
        self.record.faults.append(Fault(trouble, self.start + start, self.start + end, target))

    def serve(self):
        site = Site(self.record, lambda: self.studio.now, lambda _: None)
        self.studio.head = 'state_dir = "state"\n'
        self.studio.configure(
            f'jma = {{feed = "{ADDRESS}", areas = ["八丈町"]}}\n'
            # So that only the snapshots need the feed `regular`.
            'break_in.leave_out = ["river", "volcano", "tornado", "flash", "megaquake"]\n'
            'slots = [{start = "23:00", duration = 60, programme = "warnings"}]'
        )
        return patch("broadcastd.sources.atom.http_client", site.client)

    def fetched(self):
        """The minutes after the start."""
        own = [each for each in self.record.downloads if "VPWS50" in each.name]
        assert len({each.name for each in own}) == len(own)
        return [int((each.at - self.start) / 60) for each in own]


def test_only_the_newest_is_fetched_at_the_start_and_then_one_an_hour(studio):
    agency = Agency(studio, 3)
    with agency.serve():
        studio.start().after(1800).stop()
        assert agency.fetched() == [0, 3]
        studio.start().after(2 * 3600)
    assert agency.fetched() == [0, 3, 30, 33, 93]
    assert {each["name"] for each in studio.status["sources"]} == {"eqvol", "extra"}


def test_a_restart_fetches_none_again(studio):
    agency = Agency(studio, 1)
    with agency.serve():
        studio.start().after(30).crash()
        studio.start().after(30)
    assert agency.fetched() == [0]


def test_in_a_gap_each_is_fetched_and_a_warning_airs_from_it(studio):
    began_at = studio.now + 1500
    agency = Agency(
        studio, 2, lambda at: snapshot(at, {TOWN: [(WRITTEN, began_at)] * (at > began_at)}, size=0)
    )
    agency.fail(Trouble.FEED_DOWN, "extra", 1200, 2400)
    with agency.serve():
        studio.start().after(2100)
    assert studio.calls == [RAIN] and agency.fetched()[2:] == [20, 23, 33]


@pytest.mark.parametrize("trouble", [Trouble.FILE_BROKEN, Trouble.FEED_DOWN])
def test_snapshots_that_hang_or_fail_delay_no_warning_and_open_no_gap(studio, trouble):
    agency = Agency(studio, 1)
    for target in agency.snapshots if trouble is Trouble.FILE_BROKEN else ["regular"]:
        agency.fail(trouble, target)
    agency.publish("VPWW55", "extra", rain(agency.start + 170), agency.start + 170)
    with agency.serve():
        assert studio.start().after(200).calls == [RAIN]
        assert NOTHING_SINCE not in text(studio.after(2400)) and "jma_feed" not in studio.alarms
        assert all(each["current"] for each in studio.status["sources"])
        assert ("telegram_flawed" in studio.alarms) == (trouble is Trouble.FILE_BROKEN)


def test_the_operator_is_told_when_they_stop_coming_and_listeners_are_not(studio):
    agency = Agency(studio, 0.25)
    agency.publish("VPWW55", "extra", rain(agency.start), agency.start)
    later = agency.start + 4000
    agency.publish("VPWS50", "regular", snapshot(later - 60, size=0), later)
    with agency.serve():
        assert "jma_feed" not in studio.start().after(2400).alarms
        assert "VPWS50" in studio.after(1200).alarms["jma_feed"]
        assert "jma_feed" not in studio.after(500).alarms and NOTHING_SINCE not in text(studio)

"""Rules 8 and 9 on a station that reads the agency's site: what it says when it may not know."""

from unittest.mock import patch

import pytest

from tests.daemon.break_in.test_disaster import RAIN, heard
from tests.judge.record import Fault, Record, Trouble
from tests.support.disaster import telegrams
from tests.support.disaster.days import publish
from tests.support.disaster.places import IWATE, SETUPS
from tests.support.disaster.site import ADDRESS, Site

NOTHING_SINCE = "その後の情報は、受信できていません。"
SLOT = 'slots = [{start = "16:20", duration = 60, programme = "warnings"}]\n'


class Agency:
    """Times are seconds after the studio's start."""

    def __init__(self, studio):
        self._studio, self._start = studio, studio.now
        self._record = Record(SETUPS[0].station, self._start, self._start + 86400)

    def rain(self, at, level, before=0):
        levels, earlier = (dict.fromkeys(IWATE.towns, each) for each in (level, before))
        issue = telegrams.weather(IWATE, "VPWW55", self._start + at, levels, earlier)
        self._record.publications.append(listed := publish(issue, self._start + at))
        return listed.name

    def fail(self, trouble, target, start, end):
        self._record.faults.append(Fault(trouble, self._start + start, self._start + end, target))

    def serve(self):
        site = Site(self._record, lambda: self._studio.now, lambda _: None)
        return patch("broadcastd.sources.atom.http_client", site.client)

    def start(self, more=""):
        self._studio.head = 'state_dir = "state"\n'
        return self._studio.start(f'{more}jma = {{feed = "{ADDRESS}", areas = ["宮古市"]}}')


@pytest.fixture
def agency(studio):
    return Agency(studio)


def test_9_a_lifting_that_cannot_be_fetched_is_never_given_up(agency):
    agency.rain(60, 3)
    agency.fail(Trouble.FILE_BROKEN, agency.rain(300, 0, 3), 0, 3300)
    with agency.serve():
        studio = agency.start().after(3200)
        assert "jma_feed" in studio.alarms
        assert len(heard(studio, NOTHING_SINCE)) == studio.calls.count(RAIN) - 1 >= 4
        assert heard(studio.after(700), "解除されました") and "jma_feed" not in studio.alarms


def test_9_repeats_in_a_gap_say_as_of_when_they_speak(agency):
    agency.rain(60, 3)
    agency.fail(Trouble.FEED_DOWN, "extra", 200, 1000)
    agency.rain(990, 3, 3)
    with agency.serve():
        studio = agency.start().after(700)
        assert "午後4時1分現在の情報です。" + NOTHING_SINCE in "".join(studio.said())
        assert "jma_feed" in studio.alarms
        assert {s["name"] for s in studio.status["sources"] if not s["current"]} == {"extra"}


def test_9_a_quiet_feed_is_current(agency):
    with agency.serve():
        studio = agency.start().after(110 * 60)
        assert "jma_feed" not in studio.alarms
        assert all(each["current"] for each in studio.status["sources"])


@pytest.mark.parametrize("is_dead", [False, True])
def test_8_an_all_clear_needs_a_current_feed_and_names_what_it_covers(agency, is_dead):
    agency.rain(-8 * 3600, 0)
    agency.rain(-60, 0)
    if is_dead:
        agency.fail(Trouble.FEED_DOWN, "extra", 600, 9000)
    with agency.serve():
        studio = agency.start(SLOT).until("16:21:10")
    all_clears = {each["text"] for each in heard(studio, "発表されていません")}
    expected = set() if is_dead else {"宮古市に、大雨の警報や注意報は、発表されていません。"}
    assert all_clears == expected and bool(heard(studio, NOTHING_SINCE)) == is_dead


def test_9_a_slot_tells_a_warning_as_of_when_the_feed_died(agency):
    agency.rain(60, 2)
    agency.fail(Trouble.FEED_DOWN, "extra", 600, 9000)
    with agency.serve():
        said = agency.start(SLOT).until("16:21:10").said()
    as_of = next(n for n, text in enumerate(said) if text.endswith("現在の情報です。"))
    assert as_of < next(n for n, text in enumerate(said) if "大雨注意報" in text)


def test_7_a_warning_that_was_lifted_in_a_power_cut_does_not_air_before_its_lifting(agency):
    agency.rain(60, 3)
    agency.rain(1800, 0, 3)
    with agency.serve():
        studio = agency.start().after(125)
        studio.crash()
        back_at = studio.after(3 * 3600).now
        assert studio.start().after(900).said(since=back_at) == []


def test_1_a_warning_is_not_known_to_stand_after_a_week_without_its_feed(agency):
    agency.rain(60, 3)
    with agency.serve():
        studio = agency.start().after(200)
        studio.stop()
        back_at = studio.after(8 * 86400).now
        assert studio.start().after(120).said(since=back_at) == []
        assert RAIN in studio.alarms["unconfirmed"]


def test_1_an_unbroken_watch_confirms_a_warning_on_its_tenth_day(agency):
    agency.rain(60, 3)
    with agency.serve():
        studio = agency.start().after(200)
        for _ in range(2):  # the long feed covers each absence
            studio.stop()
            back_at = studio.after(5 * 86400).now
            studio.start().after(120)
        assert RAIN in studio.said(since=back_at)[0] and "unconfirmed" not in studio.alarms

"""Hours and days of a feed, on a simulated clock and with a server in memory."""

import asyncio
import json
import random
from collections import Counter
from dataclasses import dataclass, field
from datetime import UTC, datetime
from email.utils import formatdate

import httpx
import pytest
from pydantic import TypeAdapter

from broadcastd.sources import FeedProgress, Want, atom
from broadcastd.sources.atom import AtomFeed
from tests.support.servers.atom import entry
from tests.support.simulated import LeapingLoop, SimulatedClock

START = 1_900_000_800  # on the hour
MINUTE, HOUR, DAY = 60, 3600, 86400
SITE = "http://feed.invalid/"
STORED = TypeAdapter(FeedProgress)


class Server:
    """The short feed is rewritten only for a new entry, and the long one on the hour."""

    def __init__(self, clock):
        self.clock, self.issued, self.asked = clock, {}, Counter()
        self.failing, self.cut, self.delays = set(), set(), {}  # by name
        self.stuck_at = None  # the short feed stays as it was then
        self.date_ahead = 0  # None for no Date header
        self.issue("unwanted-0", ago=6 * DAY)

    def issue(self, name, ago=0):
        """The name is a series, a dash and anything."""
        self.issued[name] = int(self.clock.now() - ago)

    async def answer(self, request):
        name = request.url.path.strip("/").removesuffix(".xml")
        self.asked[name] += 1
        await asyncio.sleep(self.delays.get(name, 0.05))
        now, headers = self.clock.now(), {}
        if self.date_ahead is not None:
            headers["Date"] = formatdate(now + self.date_ahead, usegmt=True)
        if name in self.failing:
            return httpx.Response(503)
        if name in self.issued:
            return httpx.Response(200, text=name if name in self.cut else f"{name}.")
        if name == "extra":
            built_at = max(at for at in self.issued.values() if at <= (self.stuck_at or now))
            body = self._feed(built_at, 10 * MINUTE)
        else:
            body = self._feed(now // HOUR * HOUR, 7 * DAY)
        headers["ETag"] = f'"{hash(body)}"'
        if request.headers.get("If-None-Match") == headers["ETag"]:
            return httpx.Response(304, headers=headers)
        return httpx.Response(200, text=body, headers=headers)

    def _feed(self, built_at, seconds):
        entries = "".join(
            entry(f"{SITE}{name}.xml", at, name.partition("-")[0])
            for name, at in self.issued.items()
            if built_at - seconds <= at <= built_at
        )
        updated = f"<updated>{datetime.fromtimestamp(built_at, UTC).isoformat()}</updated>"
        return f'<feed xmlns="http://www.w3.org/2005/Atom">{updated}{entries}</feed>'


def wants(title, path, author):
    if title == "strange":
        raise KeyError(title)
    if title == "quake":
        return Want(None, HOUR)
    return None if title == "unwanted" else Want(title, 7 * DAY)


class Station:
    def __init__(self):
        self.clock = SimulatedClock(START)
        self.loop, self.server = LeapingLoop(self.clock), Server(self.clock)
        self.feed = AtomFeed(f"{SITE}extra.xml", wants)
        self.clock_ahead, self.taken, self.fault = 0, [], None

    @property
    def watch(self):
        return self.feed.watch

    async def client(self):
        return httpx.AsyncClient(transport=httpx.MockTransport(self.server.answer))

    def poll(self):
        now = self.clock.now() + self.clock_ahead
        self.fault = self.loop.run_until_complete(self.feed.poll(self._receive, now))
        return self

    def wait(self, seconds):
        self.loop.run_until_complete(asyncio.sleep(seconds))
        return self

    def run(self, seconds):
        """Polls once a minute. The result is whether the feed was current at each poll."""
        end, current = self.clock.now() + seconds, []
        while self.clock.now() < end:
            self.wait(MINUTE).poll()
            current.append(self.watch.answered and not self.watch.lacking and not self.fault)
        return current

    def has_to_catch_up(self):
        return bool(self.feed.progress.waiting or self.feed.progress.gap_until)

    def stop(self):
        self.stored = STORED.dump_json(self.feed.progress)
        self.loop.run_until_complete(self.feed.close())
        return self

    def start(self, stored=None):
        self.feed = AtomFeed(f"{SITE}extra.xml", wants, STORED.validate_json(stored or self.stored))
        return self.poll()

    async def _receive(self, files):
        (file,) = files
        if file.body.startswith(b"poison"):
            raise KeyError
        if not file.body.endswith(b"."):
            return {file.name: "It is cut short."}
        self.taken.append(file.body.decode()[:-1])
        return {}


@pytest.fixture
def station(monkeypatch):
    station = Station()
    monkeypatch.setattr(atom, "http_client", station.client)
    yield station
    station.stop()
    assert not asyncio.all_tasks(station.loop)
    station.loop.close()


@pytest.fixture
def server(station):
    return station.server


@pytest.mark.parametrize("date_ahead", [0, None], ids=["dated", "undated"])
@pytest.mark.parametrize("hours", [0, -9, 9, 24 * 400])
def test_a_quiet_feed_is_current_whatever_our_clock_says(station, server, hours, date_ahead):
    station.clock_ahead, server.date_ahead = hours * HOUR, date_ahead
    assert all(station.run(3 * HOUR))
    server.issue("quake-1")
    assert all(station.run(2 * HOUR))
    assert station.taken == ["quake-1"]
    now = station.clock.now() + station.clock_ahead
    assert station.watch.complete_until == pytest.approx(now, abs=3)
    known_error = 0 if date_ahead is None else hours * HOUR
    assert station.watch.clock_ahead_seconds == pytest.approx(known_error, abs=2)


def test_a_server_whose_date_is_far_ahead_costs_no_telegram(station, server):
    server.date_ahead = 30 * DAY
    station.poll()
    server.issue("quake-1")
    assert station.poll().taken == ["quake-1"]


@pytest.mark.parametrize("date_ahead", [0, None], ids=["dated", "undated"])
@pytest.mark.parametrize("hours", [0, -0.5, -9, 9])
def test_a_gap_is_known_until_the_long_feed_closes_it(station, server, hours, date_ahead):
    server.date_ahead = date_ahead
    since = station.poll().watch.unbroken_since
    station.stop().wait(5 * MINUTE)
    server.issue("rain-lifting")
    station.wait(25 * MINUTE).clock_ahead = hours * HOUR
    server.issue("unwanted-1")
    assert "until its long feed has caught up" in station.start().watch.lacking
    assert not any(station.run(25 * MINUTE))
    assert station.fault is None
    assert station.watch.complete_until < START + max(station.clock_ahead, 0) + 5 * MINUTE
    assert station.run(8 * MINUTE)[-1]
    assert station.taken == ["rain-lifting"]
    assert station.watch.unbroken_since == pytest.approx(since, abs=abs(hours) * HOUR + 3)


def test_an_outage_in_which_nothing_was_issued_is_no_gap(station, server):
    station.poll().stop().wait(5 * HOUR).start()
    assert (station.watch.lacking, server.asked["extra_l"]) == (None, 1)


def test_an_outage_that_outlasts_the_long_feed_breaks_the_watch(station, server):
    station.poll().stop().wait(10 * DAY)
    server.issue("unwanted-1", ago=5 * DAY)
    assert station.start().watch.unbroken_since > START + 2 * DAY


def test_a_gap_that_cannot_be_closed_breaks_the_watch_until_it_can(station, server):
    station.poll().stop().wait(MINUTE)
    server.issue("rain-1")
    station.wait(HOUR)
    server.issue("unwanted-1")
    server.failing.add("extra_l")
    station.start()
    assert "extra_l.xml" in station.fault
    assert not any(station.run(2.9 * HOUR))
    assert station.run(HOUR)[-1]
    assert station.watch.unbroken_since > START + MINUTE
    server.failing.clear()
    station.run(6 * MINUTE)
    assert station.taken == ["rain-1"]
    assert station.watch.unbroken_since < START


def test_what_a_stuck_server_never_listed_is_found_in_the_long_feed(station, server):
    station.poll()
    server.stuck_at = station.clock.now()
    station.run(MINUTE)
    server.issue("rain-1")
    station.run(30 * MINUTE)
    server.stuck_at = None
    server.issue("wind-1")
    station.run(2 * MINUTE)
    assert (station.taken, server.asked["extra_l"]) == (["wind-1"], 1)
    station.run(40 * MINUTE)
    assert station.taken == ["wind-1", "rain-1"]
    asked = server.asked["extra_l"]
    station.run(HOUR)
    assert server.asked["extra_l"] == asked


def test_a_failing_file_is_tried_for_hours_and_through_a_restart(station, server):
    station.poll()
    server.issue("rain-lifting")
    server.failing |= {"rain-lifting", "extra_l"}
    assert not any(station.run(HOUR))
    server.issue("unwanted-1")  # the short feed no longer lists the lifting
    station.poll().stop().start()
    assert not any(station.run(5 * HOUR))
    assert station.watch.complete_until <= server.issued["rain-lifting"] + 2
    server.failing.clear()
    assert station.wait(31).taken == ["rain-lifting"]
    assert station.run(MINUTE) == [True]


@pytest.mark.parametrize("date_ahead", [0, None], ids=["dated", "undated"])
def test_a_missing_file_stops_the_time_of_completeness_on_a_slow_clock(station, server, date_ahead):
    station.clock_ahead, server.date_ahead = -5 * HOUR, date_ahead
    station.poll().wait(30)
    server.issue("rain-1")
    server.failing.add("rain-1")
    station.run(HOUR)
    assert station.watch.complete_until == pytest.approx(START - 5 * HOUR, abs=MINUTE)


def test_a_failing_file_is_dropped_when_superseded_or_past_its_lifetime(station, server):
    station.poll()
    for name in ("rain-1", "quake-1"):
        server.issue(name)
        server.failing.add(name)
    station.run(5 * MINUTE)
    for name in ("rain-2", "quake-2"):
        server.issue(name)
    assert not any(station.run(50 * MINUTE))
    assert list(station.feed.progress.waiting) == [f"{SITE}quake-1.xml"]
    assert station.run(6 * MINUTE)[-1]
    assert not station.feed.progress.waiting


def test_an_older_file_waits_only_seconds_for_a_newer_one_that_fails(station, server):
    station.poll()
    server.issue("rain-1", ago=30)
    server.issue("rain-2")
    server.failing.add("rain-2")
    assert station.poll().taken == []
    assert station.wait(11).taken == ["rain-1"]


def test_a_file_that_is_always_refused_does_not_use_up_the_days_allowance(station, server):
    station.poll()
    server.issue("rain-1")
    server.cut.add("rain-1")
    assert not any(station.run(DAY))
    assert 100 < server.asked["rain-1"] < 400


def test_a_slow_long_feed_and_a_slow_backlog_delay_no_new_entry(station, server):
    for number in range(200):
        server.issue(f"old{number}-1", ago=HOUR + number)
        server.delays[f"old{number}-1"] = 12
    server.issue("unwanted-1")
    server.delays["extra_l"] = 100
    for number in range(8):
        server.issue(f"tsunami-{number}")
        before = station.clock.now()
        assert f"tsunami-{number}" in station.poll().taken
        assert station.clock.now() - before < 1.5
        assert station.watch.has_backlog
        station.wait(30)
    assert station.stop().start().watch.has_backlog
    assert station.run(10 * MINUTE)[-1]
    assert len(station.taken) == 208


def test_a_new_file_that_hangs_is_missing_before_its_download_ends(station, server):
    station.poll()
    server.issue("rain-1")
    server.delays["rain-1"] = HOUR
    assert station.poll().watch.lacking is None
    assert "rain-1.xml is listed" in station.wait(10).poll().watch.lacking


def test_an_exception_over_one_entry_costs_no_other(station, server):
    for name in ("strange-1", "poison-1", "rain-1"):
        server.issue(name)
    assert sorted(station.poll().taken) == ["rain-1", "strange-1"]
    assert "poison-1.xml could not be parsed" in station.fault


def test_a_file_is_tried_again_after_an_unforeseen_error(station, server):
    server.issue("rain-1")
    server.delays["rain-1"] = "not a number"
    assert "rain-1.xml could not be fetched" in station.poll().fault
    server.delays.clear()
    assert station.wait(5).taken == ["rain-1"]


@dataclass(frozen=True)
class EarlierProgress:
    """As the first release stores it."""

    fetched: dict[str, float] = field(default_factory=dict)
    read_until: float = 0.0
    gap_until: float = 0.0


def test_an_earlier_versions_progress_is_taken_up(station, server):
    server.issue("rain-1")
    stored = {"fetched": {f"{SITE}rain-1.xml": START}, "read_until": START, "gap_until": 0}
    station.wait(MINUTE).start(json.dumps(stored))
    assert (station.taken, station.watch.lacking, server.asked["extra_l"]) == ([], None, 0)
    assert station.watch.unbroken_since < START - 6 * DAY


def test_an_earlier_version_can_take_up_our_progress(station, server):
    earlier = TypeAdapter(EarlierProgress)
    server.issue("rain-1")
    progress = earlier.validate_json(station.poll().stop().stored)
    assert progress == EarlierProgress({f"{SITE}rain-1.xml": START}, START, 0)
    server.issue("wind-1")
    server.failing.add("wind-1")
    # With no `read_until`, it looks in the long feed for what waits.
    assert earlier.validate_json(station.start().stop().stored).read_until == 0


@pytest.mark.parametrize("seed", range(8))
def test_through_any_trouble_nothing_is_lost_and_the_watch_claims_no_more_than_it_has(
    station, server, seed
):
    dice = random.Random(seed)
    server.date_ahead = dice.choice([0, None])
    station.clock_ahead = dice.choice([0, -5 * HOUR, 5 * HOUR])
    is_on = True

    def missing():
        last = {name.partition("-")[0]: name for name in server.issued if "unwanted" not in name}
        return [name for name in last.values() if name not in station.taken]

    for step in range(300):
        station.wait(dice.choice([20, 60, 60, 300]))
        if dice.random() < 0.3:
            server.issue(name := f"{dice.choice(['rain', 'wind', 'wave', 'unwanted'])}-{step}")
            if dice.random() < 0.3:
                dice.choice([server.failing, server.cut]).add(name)
            server.delays[name] = dice.choice([0.05, 0.05, 3, 14])
        if dice.random() < 0.05:
            server.failing ^= {dice.choice(["extra", "extra_l"])}
        if dice.random() < 0.05:
            server.failing, server.cut = set(), set()
        if dice.random() < 0.05:
            station.stop() if is_on else station.start()
            is_on = not is_on
        if is_on and (watch := station.poll().watch).complete_until:
            # Without the server's date, only `lacking` is sure if our clock is behind.
            if server.date_ahead is None and station.clock_ahead < 0 and station.has_to_catch_up():
                continue
            until = watch.complete_until - station.clock_ahead
            since = watch.unbroken_since - station.clock_ahead
            assert not [name for name in missing() if since < server.issued[name] < until - 3]
    server.failing, server.cut = set(), set()
    if not is_on:
        station.start()
    assert station.run(80 * MINUTE)[-1]
    assert missing() == []
    assert len(station.taken) == len(set(station.taken))

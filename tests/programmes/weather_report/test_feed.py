import asyncio
import os
import time
from datetime import datetime, timedelta

import pytest

from broadcastd.errors import BroadcastError
from broadcastd.programmes.weather_report.bulletin.model import JST
from broadcastd.programmes.weather_report.feed import Feed, fetch_bulletin
from broadcastd.sources.local import LocalSource
from broadcastd.sources.web import WebSource
from tests.support.agency import FISHERY, Agency, bulletin, hours_ago, parts

TODAY = datetime(2031, 3, 10, 12, tzinfo=JST)
YESTERDAY, TOMORROW = TODAY - timedelta(days=1), TODAY + timedelta(days=1)
NOW = TODAY + timedelta(hours=4)


@pytest.fixture
def agency():
    site = Agency(day1=bulletin(TODAY), day2=bulletin(YESTERDAY))
    yield site
    site.close()


def feed_at(address, patience=10):
    source = WebSource(address, 0, patience) if "://" in str(address) else LocalSource(address, 0)
    return Feed(str(address), source)


def look(source, held=None, patience=10):
    feed = source if isinstance(source, Feed) else feed_at(source, patience)
    return asyncio.run(feed.look(NOW, held))


def test_the_newest_is_told_by_its_header_and_not_its_name(agency):
    agency.files = {"day1.txt": bulletin(YESTERDAY), "day7.txt": bulletin(TODAY)}
    found = look(agency.url)
    assert (found.bulletin.observed_at, found.fault) == (TODAY, None)


def test_the_later_hour_of_a_day_is_the_newer(agency):
    agency.files["morning.txt"] = bulletin(TODAY.replace(hour=6))
    assert look(agency.url).bulletin.observed_at == TODAY


def test_parts_in_two_files_are_joined(agency):
    agency.files["tsuho.txt"], agency.files["jikkyo.txt"] = reversed(parts(TODAY))
    del agency.files["day1.txt"]
    found = look(agency.url).bulletin
    assert (found.observed_at, len(found.stations), len(found.items)) == (TODAY, 54, 2)


def test_a_second_look_does_not_take_away_the_preview_of_the_first(agency):
    source, shown = WebSource(f"{agency.root}day1.txt", 0.5), []

    async def preview(files):
        shown.extend(files)

    async def look_twice():
        await asyncio.gather(source.files(preview), source.files())

    asyncio.run(look_twice())
    assert [file.body for file in shown] == [bulletin(TODAY)]


def test_an_unchanged_file_is_not_downloaded_again(agency):
    feed = feed_at(agency.url)
    look(feed)
    agency.requests.clear()
    assert look(feed).bulletin.observed_at == TODAY
    assert [status for _, status in agency.requests] == [304] * 3


def test_a_correction_is_noticed(agency):
    feed = feed_at(agency.url)
    held = look(feed).bulletin
    agency.files["day1.txt"] = bulletin(TODAY, force=7)
    assert look(feed, held).bulletin.stations[0].wind_force == 7


def test_links_to_another_server_are_not_followed(agency):
    other = Agency(newer=bulletin(TODAY.replace(hour=15)))
    agency.files[f"{other.root}newer.txt"] = b""
    assert look(agency.url).bulletin.observed_at == TODAY
    assert other.requests == []
    other.close()


def test_some_other_text_beside_the_bulletins_is_no_fault(agency):
    agency.files["readme.txt"] = b"Terms of use"
    assert look(agency.url).fault is None


def test_a_redirect_on_the_same_site_is_followed(agency):
    agency.files["old"] = lambda request: request.answer(301, headers={"Location": "/day1.txt"})
    assert look(f"{agency.root}old").bulletin.observed_at == TODAY


def test_a_redirect_to_another_site_is_named_and_not_followed(agency):
    other = Agency(day1=bulletin(TODAY))
    agency.files["index.html"] = lambda r: r.answer(302, headers={"Location": other.url})
    assert f"redirects to another site, {other.url}" in look(agency.url).fault
    assert other.requests == []
    other.close()


def _changing():
    copies = iter([bulletin(TODAY, fishery=FISHERY[:1]), bulletin(TODAY)])
    return lambda request: request.answer(200, next(copies))


WHOLE = bulletin(TODAY)
FAULTS = {
    "404": (lambda r: r.answer(404), "answers 404"),
    "500": (lambda r: r.answer(500), "answers 500"),
    "hang-up": (lambda r: None, "disconnected"),
    "endless redirect": (lambda r: r.answer(302, headers={"Location": r.path}), "without end"),
    "error page": (b"<html><body><h1>Maintenance</h1></body></html>", "a web page"),
    "empty": (b"", "empty"),
    "enormous": (b" " * 2**21, "over 1 MiB"),
    "broken transfer": (lambda r: r.answer(200, WHOLE[:99], {"Content-Length": 999}), "complete"),
    "half of part 1": (WHOLE[:1000], "Part 2"),
    "mid-sentence": (WHOLE[:-21], "mid-sentence"),
    "parts of two days": (parts(TODAY)[0] + parts(YESTERDAY)[1], "both parts of one bulletin"),
    "future": (bulletin(TOMORROW), "in the future"),
    "second fetch disagrees": (_changing(), "changed between two downloads"),
}


@pytest.mark.parametrize("name", FAULTS)
def test_a_bad_file_is_named_and_the_one_before_it_is_used(agency, name):
    agency.files["day1.txt"], cause = FAULTS[name]
    found = look(agency.url)
    assert found.bulletin.observed_at == YESTERDAY
    assert "day1.txt" in found.fault
    assert cause in found.fault


@pytest.mark.parametrize("answer", [lambda r: time.sleep(2), lambda r: r.trickle()])
def test_a_slow_or_trickling_server_is_given_up(agency, answer):
    agency.files["index.html"] = answer
    assert "did not arrive within 0.2 s" in look(agency.url, patience=0.2).fault


def test_a_refused_connection_is_told_without_the_password(agency):
    agency.close()
    fault = look(agency.url.replace("//", "//user:secret@")).fault
    assert fault.startswith(f"Cannot fetch {agency.url}")
    assert "secret" not in fault


def test_parts_from_different_days_are_not_joined(agency):
    agency.files = {"one.txt": parts(TODAY)[0], "two.txt": parts(YESTERDAY)[1]}
    found = look(agency.url)
    assert found.bulletin is None
    assert "is missing" in found.fault


@pytest.mark.parametrize(
    ("offered", "cause"),
    [(bulletin(YESTERDAY), "gone back"), (bulletin(TODAY, fishery=FISHERY[:1]), "stops short")],
    ids=["older", "prefix"],
)
def test_what_is_held_is_not_replaced_by_less(agency, offered, cause):
    held = look(agency.url).bulletin
    agency.files["day1.txt"] = offered
    found = look(agency.url, held)
    assert found.bulletin is None
    assert cause in found.fault


def test_of_two_copies_in_a_folder_the_one_saved_last_is_used(tmp_path):
    for name, force, saved in (("a", 5, 2000), ("b", 3, 1000)):
        (tmp_path / name).write_bytes(bulletin(TODAY, force=force))
        os.utime(tmp_path / name, (saved, saved))
    assert look(tmp_path).bulletin.stations[0].wind_force == 5


def test_a_local_feed_that_is_missing_or_a_pipe_is_told(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    assert "No such file" in look(tmp_path / "absent").fault
    assert "not a file" in look(tmp_path / "pipe").fault


def test_a_command_gets_one_files_bulletin_or_one_sentence(agency):
    agency.files["day1.txt"] = bulletin(hours_ago(500))
    assert len(fetch_bulletin(f"{agency.root}day1.txt").stations) == 54
    with pytest.raises(BroadcastError, match="answers 404"):
        fetch_bulletin(f"{agency.root}absent.txt")


def test_a_command_reads_a_folder_without_waiting(tmp_path, monkeypatch):
    monkeypatch.delattr(asyncio, "sleep")
    (tmp_path / "day").write_bytes(bulletin(hours_ago(1)))
    assert fetch_bulletin(str(tmp_path)).observed_at == hours_ago(1)


def test_the_daemon_waits_and_passes_over_a_file_that_is_still_growing(tmp_path, monkeypatch):
    async def meanwhile(_):
        (tmp_path / "day").write_bytes(bulletin(TODAY))

    monkeypatch.setattr(asyncio, "sleep", meanwhile)
    (tmp_path / "day").write_bytes(bulletin(TODAY, fishery=FISHERY[:1]))
    assert "still being written" in look(Feed(str(tmp_path))).fault

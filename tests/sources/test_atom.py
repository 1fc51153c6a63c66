import asyncio
import gzip
import re
import tracemalloc

import httpx
import pytest

from broadcastd.sources import Want, atom
from broadcastd.sources.atom import AtomFeed, feed_urls
from broadcastd.sources.listing import parse_feed
from broadcastd.sources.web import Download
from tests.support.servers.atom import AtomSite, entry
from tests.support.shared import shared

NOW = 1_900_000_000
HOUR = 3600


def wants(title, path, author):
    return None if "unwanted" in path else Want(title)


class Reader:
    """Takes every file that ends in a full stop, as a parser takes only a whole one."""

    def __init__(self, site, progress=None):
        self.feed = AtomFeed(f"{site.url}extra.xml", wants, progress, seconds=0.5)
        self.taken = []

    def poll(self, now=NOW):
        return asyncio.run(self.feed.poll(self._receive, now))

    async def _receive(self, files):
        self.taken += [file.body.decode() for file in files if file.body.endswith(b".")]
        return {file.name: "It is cut short." for file in files if not file.body.endswith(b".")}


@pytest.fixture
def site():
    site = AtomSite()
    site.list("extra_l", NOW)
    yield site
    site.close()


def test_only_what_is_wanted_is_fetched_and_only_once_however_it_is_listed(site):
    a, b, c = (site.publish(f"{name}.xml", f"{name}.".encode(), NOW) for name in "abc")
    unwanted = site.publish("unwanted.xml", b"unwanted.", NOW)
    reader = Reader(site)
    for listed in ((a, a, unwanted), (a, a, unwanted), (b, a), (a,), (a, c, b, c)):
        site.list("extra", NOW, *listed)
        assert reader.poll() is None
    assert reader.taken == ["a.", "b.", "c."]
    assert site.fetched() == ["a.xml", "b.xml", "c.xml"]
    assert site.answers("extra") == [200, 304, 200, 200, 200]


def test_a_restart_fetches_nothing_again(site):
    site.list("extra", NOW, site.publish("a.xml", b"a.", NOW))
    first = Reader(site)
    first.poll()
    assert Reader(site, first.feed.progress).poll(NOW + 60) is None
    assert (site.fetched(), site.answers("extra_l")) == (["a.xml"], [200])


def test_the_first_start_reads_the_long_feed_newest_first(site):
    hours = (30, 2, 500, 9)
    old = [site.publish(f"{n}.xml", f"{n}.".encode(), NOW - n * HOUR) for n in hours]
    site.list("extra_l", NOW, *old)
    site.list("extra", NOW, site.publish("0.xml", b"0.", NOW))
    reader = Reader(site)
    assert reader.poll() is None
    assert reader.taken == ["0.", "2.", "9.", "30."]


def test_after_an_outage_the_long_feed_is_read_until_it_covers_the_gap(site):
    site.list("extra", NOW)
    reader = Reader(site)
    reader.poll()
    early = site.publish("early.xml", b"early.", NOW + HOUR)
    late = site.publish("late.xml", b"late.", NOW + 2.2 * HOUR)
    site.list("extra_l", NOW + 2 * HOUR, early)
    for minutes in range(150, 200, 5):
        if minutes == 180:
            assert reader.taken == ["early."]
            site.list("extra_l", NOW + 3 * HOUR, late, early)
        site.list("extra", NOW + 60 * minutes)
        assert reader.poll(NOW + 60 * minutes) is None
    assert reader.taken == ["early.", "late."]
    assert site.answers("extra_l") == [200, 200, 304, 304, 304, 304, 304, 200]


def test_a_file_that_trickles_holds_back_the_older_of_its_title_and_no_other(site):
    lifting = site.publish("lifting.xml", lambda request: request.trickle(), NOW)
    warning = site.publish("warning.xml", b"warning.", NOW - 60)
    tsunami = site.publish("tsunami.xml", b"tsunami.", NOW - 120, title="津波")
    site.list("extra", NOW, warning, tsunami, lifting)
    reader = Reader(site)
    assert "lifting.xml: it did not arrive within 0.5 s" in reader.poll()
    assert reader.taken == ["tsunami."]
    site.files["data/lifting.xml"] = b"lifting."
    assert reader.poll() is None
    assert reader.taken == ["tsunami.", "lifting.", "warning."]


def test_a_download_that_fails_ten_times_is_still_missing_and_still_tried(site):
    site.list("extra", NOW, site.publish("lifting.xml", None, NOW))
    reader = Reader(site)
    for _ in range(15):
        assert "404" in reader.poll()
    assert "lifting.xml is listed, but has not been received" in reader.feed.watch.lacking
    site.files["data/lifting.xml"] = b"lifting."
    assert reader.poll() is None
    assert (reader.taken, reader.feed.watch.lacking) == (["lifting."], None)


def test_a_file_that_was_still_wanted_at_a_crash_is_found_in_the_long_feed(site):
    listed = site.publish("a.xml", None, NOW)
    site.list("extra", NOW, listed)
    first = Reader(site)
    assert "404" in first.poll()
    site.files["data/a.xml"] = b"a."
    site.list("extra", NOW + 60)
    site.list("extra_l", NOW + 60, listed)
    second = Reader(site, first.feed.progress)
    second.poll(NOW + 60)
    assert second.taken == ["a."]


def test_a_feed_that_is_unchanged_for_107_minutes_is_current(site):
    site.list("extra", NOW)
    running = Reader(site)
    running.poll()
    later = NOW + 107 * 60
    for reader in (running, Reader(site, running.feed.progress), Reader(site)):
        assert reader.poll(later) is None
        watch = reader.feed.watch
        assert (watch.answered, watch.lacking, watch.complete_until) == (True, None, later)


def compressed(body):
    def answer(request):
        if "gzip" in request.headers["Accept-Encoding"]:
            request.answer(200, body, {"Content-Encoding": "gzip"})
        else:
            request.answer(406)

    return answer


def test_feeds_and_files_are_fetched_with_gzip(site):
    site.list("extra", NOW)
    site.list("extra_l", NOW, site.publish("a.xml", b"a.", NOW - HOUR))
    site.files = {name: compressed(gzip.compress(body)) for name, body in site.files.items()}
    reader = Reader(site)
    assert (reader.poll(), reader.taken) == (None, ["a."])


def test_a_feed_that_swells_is_not_inflated_past_the_limit(site, monkeypatch):
    monkeypatch.setattr(atom, "MAX_FEED_BYTES", 2**20)
    reader = Reader(site)
    reader.poll()  # what it imports must not count
    site.files["feed/extra.xml"] = compressed(gzip.compress(bytes(50 * 2**20)))
    tracemalloc.start()
    fault = reader.poll()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert "it is over 1 MiB" in fault
    assert peak < 10 * 2**20


def test_a_link_to_another_site_is_not_followed(site):
    other = AtomSite()
    site.list("extra", NOW, other.publish("a.xml", b"a.", NOW), entry("../data/b.xml", NOW))
    site.files["data/b.xml"] = b"b."
    reader = Reader(site)
    fault = reader.poll()
    other.close()
    assert "links to another site" in fault
    assert (reader.taken, other.requests) == (["b."], [])


def test_entities_are_not_expanded(site, tmp_path):
    (tmp_path / "title").write_text("from the disk")
    site.list("extra", NOW, entry("a.xml", NOW, title="&title;"))
    declared = f'?><!DOCTYPE feed [<!ENTITY title SYSTEM "{(tmp_path / "title").as_uri()}">]>'
    body = site.files["feed/extra.xml"].replace(b"?>", declared.encode())
    entries = []
    parse_feed(Download(body, httpx.URL(site.url), {}, 0), entries.append)
    assert [each.title for each in entries] == [""]


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (b"<html><body>Sorry</body></html>", "is not an Atom feed"),
        (b'<feed xmlns="http://www.w3.org/2005/Atom"><entry>', "is not well-formed XML"),
        (b"", "is not well-formed XML"),
        (b" " * (2**20 + 1), "it is over 1 MiB"),
        (lambda request: request.trickle(), "did not arrive"),
        (compressed(gzip.compress(b"<feed/>")[:-4]), "it is cut short"),
        (compressed(b"<feed/>"), "incorrect header"),
    ],
    ids=["page", "half", "empty", "huge", "trickle", "half of gzip", "not gzip"],
)
def test_a_bad_feed_is_named_with_its_cause(site, monkeypatch, body, cause):
    monkeypatch.setattr(atom, "MAX_FEED_BYTES", 2**20)
    site.files["feed/extra.xml"] = body
    assert re.search(f"extra.xml.*{cause}", Reader(site).poll())


def test_the_agencys_own_feed_is_understood():
    body = shared("jma-xml/feed/retyped_extra_20260926_first8.xml").read_bytes()
    entries = []
    listing = parse_feed(Download(body, httpx.URL("https://feed.invalid/"), {}, 0), entries.append)
    assert listing.updated_at == 1790396663  # the feed's id ends in this number
    assert [each.id for each in entries] == re.findall(r"<id>(.*/data/.*)</id>", body.decode())
    assert entries[2].url.path.endswith("20260926042339_0_VPWW55_410000.xml")


def test_an_address_is_a_folder_of_feeds_or_one_feed():
    assert feed_urls("http://a/feed", ["x", "y"]) == ["http://a/feed/x.xml", "http://a/feed/y.xml"]
    assert feed_urls("http://a/all.xml", ["x", "y"]) == ["http://a/all.xml"]


def test_a_later_drill_does_not_make_a_missing_telegram_needless(site):
    real, drill = site.publish("real.xml", b"real", NOW - 60), site.publish("d.xml", b"drill.", NOW)
    site.list("extra", NOW, real, drill)
    reader = Reader(site)
    url = f"{site.url}extra.xml"
    reader.feed = AtomFeed(url, wants, supersedes=lambda body: b"drill" not in body)
    assert "cut short" in reader.poll()
    site.publish("real.xml", b"real.", NOW - 60)
    site.list("extra", NOW + 60, real, drill)
    assert reader.poll(NOW + 60) is None
    assert reader.taken == ["drill.", "real."]

"""An idle station with every feed on: its download in a day, and its share of a core.

The site is made up, at the sizes of the agency's: a snapshot of 1.6 MB every ten minutes, and
other offices' entries, which keep every feed changing. Nothing is compressed.

The long feeds and snapshots have the sizes of real ones. The short feeds' sizes are assumed: 170 kB
for `regular` and 84 kB for `extra`. They are most of the download. The share of a core is that of
the real daemon and its children over 200 s, in which one snapshot falls due.
"""

import argparse
import math
import tempfile
import time
from collections import Counter
from collections.abc import AsyncIterator
from email.utils import formatdate
from pathlib import Path
from unittest.mock import patch

import httpx
import structlog

from benchmarks import report
from tests.support.daemon import Daemon
from tests.support.jma.made_up import AREAS
from tests.support.jma.snapshots import SENT_AFTER_SECONDS, snapshot
from tests.support.servers.atom import AtomSite, entry
from tests.support.simulated import Studio

# How often each feed changes, and the entries of its short and its long form.
FEEDS = {
    "regular": (60, 300, 8000),
    "extra": (60, 150, 5500),
    "eqvol": (300, 30, 1500),
    "other": (300, 30, 1500),
}
ENTRY_BYTES = 560  # so the long feeds have the 4.5 and 3 MB of real ones
SNAPSHOT_SECONDS = 600
SLOTS = ", ".join(
    f'{{start = "03:{minute}0", duration = 60, programme = "{name}"}}'
    for minute, name in enumerate(("forecast", "marine", "warnings"))
)


def settings(address: str) -> str:
    areas = ", ".join(f'"{name}"' for name in AREAS)
    return f'jma = {{feed = "{address}", areas = [{areas}]}}\nslots = [{SLOTS}]\n'


def built_at(name: str, now: float) -> float:
    every = 3600 if name.endswith("_l") else FEEDS[name][0]
    return now // every * every


def feed(root: str, name: str, at: float) -> bytes:
    is_long = name.endswith("_l")
    count, seconds = FEEDS[name.removesuffix("_l")][1 + is_long], 7 * 86400 if is_long else 3600
    times = (at - n * seconds // count for n in range(count))
    others = (entry(f"{root}data/{each:.0f}_0_VPZZ50_990000.xml", each) for each in times)
    entries = [each + " " * (ENTRY_BYTES - len(each.encode())) for each in others]
    if name.startswith("regular"):
        last = int(at - SENT_AFTER_SECONDS) // SNAPSHOT_SECONDS * SNAPSHOT_SECONDS
        for each in range(last, last - seconds, -SNAPSHOT_SECONDS):
            url = f"{root}data/{each}_0_VPWS50_010000.xml"
            entries.append(entry(url, each + SENT_AFTER_SECONDS))
    updated = time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(at))
    start = f'<feed xmlns="http://www.w3.org/2005/Atom"><updated>{updated}</updated>'
    return f"{start}{''.join(entries)}</feed>".encode()


def answer(
    root: str, path: str, now: float, known: str | None
) -> tuple[int, bytes, dict[str, str]]:
    name, headers = Path(path).stem, {"Date": formatdate(now, usegmt=True)}
    if "VPWS50" in name:
        return 200, snapshot(int(name.partition("_")[0])), headers
    headers["ETag"] = f'"{built_at(name, now):.0f}"'
    if known == headers["ETag"]:
        return 304, b"", headers
    return 200, feed(root, name, built_at(name, now)), headers


def download(hours: float) -> None:
    """On the simulated clock, from a first start."""
    root, sizes, counts = "http://agency.invalid/", Counter[str](), Counter[str]()

    async def stream(body: bytes) -> AsyncIterator[bytes]:
        yield body

    def handle(request: httpx.Request) -> httpx.Response:
        path = request.url.path
        status, body, headers = answer(root, path, studio.now, request.headers.get("If-None-Match"))
        what = "Snapshots" if "VPWS" in path else "Long feeds" if "_l." in path else "Short feeds"
        sizes[what] += len(body)
        counts[what] += bool(body)
        return httpx.Response(status, headers=headers, content=stream(body))

    async def client() -> httpx.AsyncClient:
        return httpx.AsyncClient(transport=httpx.MockTransport(handle), trust_env=False)

    with (
        tempfile.TemporaryDirectory() as folder,
        patch("broadcastd.sources.atom.http_client", client),
        structlog.testing.capture_logs(),
    ):
        studio = Studio(Path(folder), "2031-03-10T04:00:30+09:00", step=30)
        studio.head, studio.tick_seconds = 'state_dir = "state"\n', 30
        studio.start(settings(f"{root}feed/")).after(3600 * hours).close()
    rows = [(what, counts[what], size / 1e6) for what, size in sizes.items()]
    rows.append(("All", counts.total(), sizes.total() / 1e6))
    report.table(f"Download in {hours:g} hours", ("What", "Files", "MB"), rows)


def made_up_site() -> AtomSite:
    """On the real clock."""
    site = AtomSite()

    class Files(dict[str, object]):
        def get(self, name: str, default: object = None) -> object:
            return lambda request: request.answer(
                *answer(site.root, name, time.time(), request.headers["If-None-Match"])
            )

    site.files = Files()
    return site


def processor(seconds: float) -> None:
    """The real daemon and all its children, once the start is over."""
    site = made_up_site()
    own = f'{settings(site.url)}voice.path = "{report.voice()}"\naudio.device = "file:air.wav"\n'
    with tempfile.TemporaryDirectory() as folder, Daemon(Path(folder), own) as daemon:

        def used() -> float:
            return math.fsum(sum(each.cpu_times()[:4]) for each in daemon.family())

        daemon.wait_for(lambda status: status["sources"] and not status["preparing"])
        time.sleep(60)
        before, requests = used(), len(site.requests)
        time.sleep(seconds)
        share = 100 * (used() - before) / seconds
        names = [name for name, _ in site.requests[requests:]]
    site.close()
    row = (seconds, len(names), sum("VPWS50" in name for name in names), share)
    report.table("An idle station", ("Seconds", "Requests", "Snapshots", "% of a core"), [row])


def main(hours: float = 24, seconds: float = 600) -> None:
    if hours:
        download(hours)
    if seconds:
        processor(seconds)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=float, default=24, help="of downloading, simulated")
    parser.add_argument("--seconds", type=float, default=600, help="of idling, real")
    main(**vars(parser.parse_args()))

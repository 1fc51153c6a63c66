"""From a tap on Send, in Chromium, to the chime that is heard on the null sink.

The station is idle, and the target is 3 s. Send is tapped after the reading is shown, and also at
once, while the preview is being made.
"""

import os
import random
import statistics
import tempfile
import time
from pathlib import Path

from playwright.sync_api import expect

from benchmarks import report
from tests.support.browser import chromium
from tests.support.pulse import null_sink
from tests.support.town_hall import TownHallDaemon, phone, review, write

DISTRICTS = ("一丁目", "吉佐美", "白浜", "須崎", "田牛", "蓮台寺", "柿崎", "敷根", "箕作", "横川")
# Whether the officer waits for the reading. If not, its job is still running at the tap.
WAYS = {"After the reading is shown": True, "At once, with the sound being made": False}
_NOTE_THE_TAP = "document.addEventListener('pointerdown', () => (window.tapped = Date.now()), true)"


def _seconds_to_chime(daemon: TownHallDaemon, sink, page, district: str, waits: bool) -> float:
    time.sleep(random.uniform(3, 5))
    write(page, random.choice(("level3", "level4", "level5")), district)
    with sink.listen() as heard:
        review(page)
        if waits:
            expect(page.locator("#desk-script ruby").first).to_be_visible()
        else:
            page.click("#desk-listen")
        page.click("#desk-send")
        tapped = page.evaluate("window.tapped") / 1000
        daemon.wait_for(lambda status: status["break_in"] and status["sentence"])
    chime = heard.sounds(min_gap=0.1)[0]
    assert chime[0] > tapped and chime[1] - chime[0] < 1.1, "the chime was not heard"
    daemon.end_all()
    daemon.wait_for(lambda status: not status["break_in"] and not daemon.child("console.jobs"))
    return chime[0] - tapped


def main() -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        null_sink() as sink,
        TownHallDaemon(Path(folder), report.voice(), "pulse", env=sink.env) as daemon,
        chromium() as browser,
        phone(browser, daemon.urls()[1]) as page,
    ):
        daemon.wait_for(lambda status: not status["preparing"])
        page.evaluate(_NOTE_THE_TAP)
        rows = []
        for at, (way, waits) in enumerate(WAYS.items()):
            runs = [_seconds_to_chime(daemon, sink, page, d, waits) for d in DISTRICTS[at::2]]
            rows.append([way, len(runs), statistics.median(runs), max(runs), os.getloadavg()[0]])
    header = ["Send is tapped", "Trials", "Median", "Worst", "Load average"]
    report.table("The town hall's page: seconds from Send to the chime, when idle", header, rows)


if __name__ == "__main__":
    main()

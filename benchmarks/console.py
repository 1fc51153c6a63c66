"""Ten consoles in Chromium, and charts being drawn, while a slot goes out through PortAudio."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks import report
from benchmarks.on_air import cpu_seconds
from tests.support.browser import chromium
from tests.support.daemon import Daemon
from tests.support.pulse import null_sink

PAGES = 10


def main(duration: int = 120) -> None:
    settings = f"""
        voice.path = "{report.voice()}"
        audio.device = "pulse"
        console.listen = "127.0.0.1:0"
    """
    with (
        tempfile.TemporaryDirectory() as folder,
        null_sink() as sink,
        Daemon(Path(folder), settings, "--practice", env=sink.env) as daemon,
        chromium() as browser,
    ):
        url = daemon.ready()["console"]
        pages = [browser.new_page() for _ in range(PAGES)]
        for page in pages:
            page.goto(url)
        for page in pages:
            page.wait_for_selector("#sheet", timeout=600_000)
        daemon.do("play", duration=duration)
        shown, charts = time.time(), 0
        cpu = cpu_seconds(daemon.family()[:1])
        while daemon.do("status")["state"] == "on_air":
            chart = ["-m", "broadcastd", "chart", "practice", "-o", f"{folder}/chart.png"]
            subprocess.run([sys.executable, *chart], check=True)
            charts += 1
        load = (cpu_seconds(daemon.family()[:1]) - cpu) / (time.time() - shown)
        error, (slot,) = daemon.finished()["end_error"], daemon.do("slots")
        faults = len(daemon.as_run("fault"))
    header = ["Charts drawn", "Underruns", "Faults"]
    row = [charts, slot["underruns"], faults, 1000 * error, 100 * load]
    title = f"{PAGES} consoles open during a slot of {duration} s"
    report.table(title, [*header, "End error, ms", "Daemon's CPU, % of a core"], [row])


if __name__ == "__main__":
    main()

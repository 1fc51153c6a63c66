"""Makes docs/images from the practice bulletin: python -m tools.readme_images"""

import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks import report
from tests.support.browser import chromium
from tests.support.daemon import Daemon

IMAGES = Path(__file__).parents[1] / "docs" / "images"


def chart() -> None:
    command = ["-m", "broadcastd", "chart", "practice", "-o", IMAGES / "chart.png"]
    subprocess.run([sys.executable, *command], check=True)


def console() -> None:
    """A slot so short that it soon reaches the typhoon, with items dropped around it."""
    settings = f"""
        voice.path = "{report.voice()}"
        audio.device = "file:air.wav"
        console.listen = "127.0.0.1:0"
        slots = [{{start = "16:00:00"}}]
    """
    with (
        tempfile.TemporaryDirectory() as folder,
        Daemon(Path(folder), settings, "--practice") as daemon,
        chromium() as browser,
    ):
        page = browser.new_page(viewport={"width": 1440, "height": 900}, locale="en-GB")
        page.goto(daemon.ready()["console"])
        page.wait_for_selector("#sheet", timeout=120_000)
        daemon.do("play", duration=150)
        page.wait_for_selector("li[aria-current]:has-text('最大風速')", timeout=120_000)
        daemon.wait_for(lambda status: status["level_dbfs"] > -12)
        page.screenshot(path=IMAGES / "console.png")


if __name__ == "__main__":
    chart()
    console()

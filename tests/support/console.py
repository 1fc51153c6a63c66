"""A real daemon with its console, for Chromium to drive."""

from playwright.sync_api import expect

from tests.support.agency import FISHERY, bulletin, hours_ago
from tests.support.browser import free_port
from tests.support.daemon import Daemon

expect.set_options(timeout=30_000)

TOKEN = "a-token-for-these-tests"
MARKUP = "<img/src='x'/onerror='spoilt=true'><b>太字</b>に注意してください。"


class ConsoleDaemon(Daemon):
    def __init__(self, folder, voice):
        self.proxy_port = free_port()
        (folder / "feed.txt").write_bytes(bulletin(hours_ago(1), fishery=(*FISHERY, MARKUP)))
        settings = f"""
            feed.url = "feed.txt"
            voice.path = "{voice}"
            audio.device = "file:air.wav"
            alarms.silence_seconds = 4.5
            console.listen = "127.0.0.1:{free_port()}"
            console.token = "{TOKEN}"
            console.hosts = ["localhost:{self.proxy_port}"]
        """
        super().__init__(folder, settings)

    def sign_in(self, page):
        page.fill("#token", TOKEN)
        page.keyboard.press("Enter")

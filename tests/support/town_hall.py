"""A real daemon with the town hall's page, and an officer's taps on it."""

from contextlib import contextmanager

from playwright.sync_api import expect

from broadcastd.daemon.records.as_run import read_log
from tests.support.console import TOKEN as CONSOLE_TOKEN
from tests.support.daemon import Daemon, epoch

TOKEN = "the-town-hall's-own-token"
PHONE = {"viewport": {"width": 360, "height": 740}, "is_mobile": True, "has_touch": True}
SETTINGS = f"""
    jma = {{feed = "telegrams", areas = ["下田市"]}}
    notices.token = "{TOKEN}"
    notices.listen = "127.0.0.1:0"
"""


class TownHallDaemon(Daemon):
    def __init__(self, folder, voice, device="file:air.wav", more="", env=None):
        (folder / "telegrams").mkdir()
        settings = f"""{SETTINGS}
            voice.path = "{voice}"
            audio.device = "{device}"
            console = {{listen = "127.0.0.1:0", token = "{CONSOLE_TOKEN}"}}
            {more}
        """
        super().__init__(folder, settings, env=env)

    def urls(self):
        """The console's, and the page's on its own listener."""
        status = self.wait_for(lambda status: status["town_hall"])
        return status["console"], status["town_hall"]

    def live(self):
        return [each for each in self.do("notices") if each["state"] in ("standing", "waiting")]

    def end_all(self):
        for notice in self.live():
            assert self.ask("end-notice", id=notice["id"])["ok"]


def logged(daemon, event, since=0):
    """From all the as-run logs, in order."""
    events = (each for log in (daemon.state / "as-run").glob("*.jsonl") for each in read_log(log))
    wanted = (each for each in events if each["event"] == event and epoch(each["at"]) >= since)
    return sorted(wanted, key=lambda each: epoch(each["at"]))


@contextmanager
def phone(browser, url, **options):
    """Signed in. A script error fails the test."""
    faults = []
    with browser.new_context(locale="en-GB", **PHONE, **options) as context:
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(error))
        page.goto(url)
        page.fill("#token", TOKEN)
        page.keyboard.press("Enter")
        expect(page.locator("#desk-new")).to_be_visible()
        yield page
    assert not faults


def write(page, model, *districts, text=None):
    page.click("#desk-new")
    page.click(f"#desk-{model}")
    pick(page, *districts)
    if text:
        page.fill("#desk-text", text)


def pick(page, *districts):
    for name in districts:
        page.locator("#desk-districts").get_by_text(name, exact=True).click()


def review(page):
    page.click("#desk-review")
    expect(page.locator("#desk-send")).to_be_enabled()


def send(page):
    review(page)
    page.click("#desk-send")
    expect(page.locator("#desk-sent")).to_be_visible()


def end(page):
    page.locator("#desk-live .end").first.click()
    page.click("#desk-end-now")
    expect(page.locator("#desk-end-dialog")).to_be_hidden()

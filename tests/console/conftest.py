import httpx
import pytest
from playwright.sync_api import expect

from tests.support.browser import CHROMIUM, chromium
from tests.support.console import TOKEN, ConsoleDaemon
from tests.support.shared import require


@pytest.fixture(scope="module")
def daemon(tmp_path_factory, default_voice):
    with ConsoleDaemon(tmp_path_factory.mktemp("console"), default_voice) as daemon:
        daemon.url = daemon.ready()["console"]
        yield daemon


@pytest.fixture(scope="module")
def browser():
    require(CHROMIUM, "needs Chromium on the PATH, or in $CHROMIUM")
    with chromium() as browser:
        yield browser


@pytest.fixture
def page(daemon, browser):
    """Signed in. A script error, or a request to anywhere else, fails the test."""
    faults = []
    daemon.ready()
    with browser.new_context(locale="en-GB") as context:
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", lambda r: r.url.startswith((daemon.url, "data:")) or faults.append(r))
        page.goto(daemon.url)
        daemon.sign_in(page)
        expect(page.locator("#lamp")).to_have_text("READY")
        yield page
    daemon.ask("stop")
    assert not faults


@pytest.fixture
def client(daemon):
    with httpx.Client(base_url=daemon.url, trust_env=False, timeout=120) as client:
        yield client


@pytest.fixture
def operator(client):
    client.post("api/session", json={"token": TOKEN}).raise_for_status()
    return client

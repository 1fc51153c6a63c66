"""The example for nginx, and the usual mistakes in it, in real nginx and Chromium."""

from contextlib import contextmanager
from pathlib import Path

import pytest
import trustme
from playwright.sync_api import expect

from tests.support.browser import free_port
from tests.support.servers.proxies import NGINX, nginx
from tests.support.shared import require

pytestmark = pytest.mark.realtime

EXAMPLE = Path(__file__).parents[2] / "config" / "nginx.conf"
WITHOUT_PORT = {"Host $http_host": "Host $host"}


@pytest.fixture
def through_nginx(daemon, browser, tmp_path):
    require(NGINX, "needs nginx")
    pem = tmp_path / "studio.pem"
    trustme.CA().issue_cert("localhost").private_key_and_cert_chain_pem.write_to_path(pem)

    @contextmanager
    def open_page(port, mistakes):
        config = EXAMPLE.read_text()
        for old, new in {
            "listen 8443": f"listen 127.0.0.1:{port}",
            "http://127.0.0.1:8642/": daemon.url,
            "/etc/ssl/certs/studio.pem": str(pem),
            "/etc/ssl/private/studio.key": str(pem),
            **mistakes,
        }.items():
            assert old in config
            config = config.replace(old, new)
        with nginx(tmp_path, config, port), browser.new_context(ignore_https_errors=True) as tabs:
            page = tabs.new_page()
            page.goto(f"https://localhost:{port}/weather/")
            yield page

    return open_page


@pytest.mark.parametrize("listed", [False, True], ids=["the example", "Host without its port"])
def test_the_console_works_behind_nginx(daemon, through_nginx, listed):
    with through_nginx(*(daemon.proxy_port, WITHOUT_PORT) if listed else (free_port(), {})) as page:
        daemon.sign_in(page)
        expect(page.locator("#lamp")).to_have_text("READY")
        expect(page.locator("#script")).to_contain_text("石垣島")


def test_the_page_says_what_to_set_when_the_port_is_lost(through_nginx):
    with through_nginx(port := free_port(), WITHOUT_PORT) as page:
        expect(page.locator("#lost")).to_contain_text(f"localhost:{port} may not use the console")
        expect(page.locator("#lost")).to_contain_text("console.hosts")
        expect(page.locator("#pause")).to_contain_text("Pause")


def test_the_page_says_so_when_websockets_are_not_passed_on(daemon, through_nginx):
    with through_nginx(free_port(), {"proxy_set_header Upgrade $http_upgrade;": ""}) as page:
        daemon.sign_in(page)
        expect(page.locator("#lost")).to_contain_text("pass on WebSockets")

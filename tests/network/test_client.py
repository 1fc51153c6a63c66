"""Proxies and private CAs, as the feed, the webhook and the commands meet them."""

import asyncio
import os
import ssl

import httpx
import pytest
import trustme

from broadcastd.clock import Clock
from broadcastd.config.settings import Settings
from broadcastd.daemon.alarms import Alarms, Code
from broadcastd.network.client import proxy_variable
from broadcastd.programmes.weather_report.feed import Feed
from tests.support.agency import Agency, bulletin, hours_ago
from tests.support.browser import free_port
from tests.support.servers.proxies import forward_proxy


@pytest.fixture(autouse=True)
def environment(monkeypatch):
    for name in list(os.environ):
        if name.lower().endswith("_proxy") or name.startswith("SSL_CERT_"):
            monkeypatch.delenv(name)
    return lambda **variables: [monkeypatch.setenv(*each) for each in variables.items()]


@pytest.fixture
def site():
    site = Agency(day=bulletin(hours_ago(1)))
    yield site
    site.close()


@pytest.fixture
def chart(cli, site, tmp_path):
    return lambda root=site.root: cli("chart", f"{root}day.txt", "-o", tmp_path / "chart.geojson")


@pytest.mark.parametrize(
    ("no_proxy", "url", "direct"),
    [
        ("fe80::/10", "http://[fe80::1]/", True),
        ("fe80::/10", "http://feed.example/", False),
        ("a.example, 10.0.0.0/8", "http://10.2.3.4/", True),
        ("10.0.0.0/8", "http://11.2.3.4/", False),
        ("[::1]", "http://[::1]:81/", True),
        ("[::1]:81", "http://[::1]:81/", True),
        (".Example.org", "https://feed.example.org/", True),
        ("example.org", "https://badexample.org/", False),
        ("example.org:443", "https://example.org/", True),
        ("example.org:8080", "https://example.org/", False),
        ("<local>,,;*", "https://example.org/", False),
        ("*", "https://example.org/", True),
    ],
)
def test_no_proxy_takes_names_addresses_and_ranges(environment, no_proxy, url, direct):
    environment(ALL_PROXY="127.0.0.1:1", NO_PROXY=no_proxy)
    assert proxy_variable(httpx.URL(url)) == (None if direct else "ALL_PROXY")


@pytest.mark.parametrize("scheme", ["http://", "socks5://", "socks5h://", ""])
def test_a_command_goes_through_the_proxy(environment, chart, scheme):
    with forward_proxy() as proxy:
        environment(ALL_PROXY=scheme + proxy.address, NO_PROXY="fe80::/10")
        assert chart().exit_code == 0
        assert proxy.ports


@pytest.mark.parametrize("variables", [{"NO_PROXY": "fe80::/10"}, {}], ids=["a range", "alone"])
def test_the_feed_goes_through_a_socks_proxy(environment, site, variables):
    with forward_proxy() as proxy:
        environment(ALL_PROXY=f"socks5://{proxy.address}", **variables)
        look = asyncio.run(Feed(site.url).look(hours_ago(0)))
    assert (look.fault, bool(look.bulletin), bool(proxy.ports)) == (None, True, True)


def test_a_range_in_no_proxy_is_harmless_without_a_proxy(environment, site, chart):
    environment(NO_PROXY="fe80::/10")
    look = asyncio.run(Feed(site.url).look(hours_ago(0)))
    assert (look.fault, bool(look.bulletin), chart().exit_code) == (None, True, 0)


def test_the_webhook_goes_through_the_proxy(environment, site):
    site.files["hook"] = lambda post: (post.body(), post.answer(200))
    settings = Settings(alarms={"webhook": f"{site.root}hook"})

    async def raise_alarm():
        alarms = Alarms(lambda: settings, Clock(), lambda: None)
        delivery = asyncio.create_task(alarms.deliver())
        alarms.sound(Code.DISK, "Full.")
        async with asyncio.timeout(10):
            while not site.requests:
                await asyncio.sleep(0.01)
        delivery.cancel()

    with forward_proxy() as proxy:
        environment(ALL_PROXY=f"socks5://{proxy.address}", NO_PROXY="fe80::/10")
        asyncio.run(raise_alarm())
    assert (len(proxy.ports), site.requests) == (1, [("hook", 200)])


@pytest.mark.parametrize("proxy", ["socks5://{}", "http://{}", "socks4://{}", "http://{}99999"])
def test_a_proxy_that_fails_is_named_without_its_password(environment, chart, proxy):
    environment(http_proxy=proxy.format(f"user:secret@127.0.0.1:{free_port()}"))
    result = chart()
    assert (result.exit_code, "http_proxy" in result.stderr) == (1, True)
    assert "secret" not in result.stderr


@pytest.mark.parametrize(
    ("variable", "content"), [("SSL_CERT_FILE", None), ("SSL_CERT_FILE", "x"), ("SSL_CERT_DIR", "")]
)
def test_unreadable_certificates_are_named(environment, chart, tmp_path, variable, content):
    if content is not None:
        (tmp_path / "ca.pem").write_text(content)
    environment(**{variable: str(tmp_path / "ca.pem")})
    assert f"{variable} names {tmp_path}/ca.pem" in chart().stderr


def test_a_private_ca_is_trusted_once_it_is_named(environment, chart, tmp_path):
    authority, tls = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(tls)
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    site = Agency(tls, day=bulletin(hours_ago(1)))
    assert "name that CA's file in SSL_CERT_FILE" in chart(site.root).stderr
    with forward_proxy() as proxy:
        environment(SSL_CERT_FILE=str(tmp_path / "ca.pem"), HTTPS_PROXY=proxy.address)
        assert (chart(site.root).exit_code, bool(proxy.ports)) == (0, True)
    site.close()

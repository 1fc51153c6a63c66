"""The page's token opens the page, and nothing else."""

import asyncio
import hmac
import re
from contextlib import AsyncExitStack, contextmanager

import httpx
import pytest

from broadcastd.config.settings import Settings, load_settings
from broadcastd.console.notices.access import COOKIE
from broadcastd.console.pages import Pages
from broadcastd.console.server import console_application
from broadcastd.console.serving import PAGE
from tests.console.test_access import Idle
from tests.support.browser import free_port
from tests.support.town_hall import CONSOLE_TOKEN, TOKEN, TownHallDaemon

pytestmark = pytest.mark.realtime

ORDER = {"text": "一丁目に、避難指示を発令しました。全員避難してください。", "level": 4}
LATER = {"from": "+86400"}  # so that nothing need be spoken


@pytest.fixture(scope="module")
def station(tmp_path_factory, default_voice):
    with TownHallDaemon(tmp_path_factory.mktemp("town-hall"), default_voice) as daemon:
        daemon.console, daemon.page = daemon.urls()
        yield daemon


@contextmanager
def client_of(url, token=None, **headers):
    with httpx.Client(base_url=url, trust_env=False, headers=headers, timeout=60) as client:
        if token:
            client.post("api/session", json={"token": token}).raise_for_status()
        yield client


def routes_of(app):
    for route in app.router.routes():
        yield route.method, re.sub(r"\{.*?\}", "0", route.resource.canonical)


def applications(station):
    """As the daemon makes them, so that a route that is added later is walked too."""
    settings = load_settings(station.config)
    pages = Pages(Idle(), lambda: settings, None, None)
    console = console_application(Idle(), settings.console, None, None, pages.console_routes())
    return console, pages.town_hall.application()


def is_a_pages_file(reply):
    return any(reply.content == path.read_bytes() for path in PAGE.parent.rglob("page/**/*.*"))


def test_no_route_of_the_console_takes_the_pages_token_or_cookie(station):
    with client_of(station.console + "notices/", TOKEN) as officer:
        cookie = officer.cookies[COOKIE]
    as_the_console_would = hmac.new(TOKEN.encode(), b"console", "sha256").hexdigest()
    body = {"token": TOKEN, "command": "announce", **ORDER}
    routes = [each for each in routes_of(applications(station)[0]) if each[0] != "HEAD"]
    assert {("POST", "/api/command"), ("POST", "/api/notices/send")} <= set(routes)
    for value in (cookie, TOKEN, as_the_console_would):
        cookies = f"broadcastd={value}; {COOKIE}={cookie}"
        with client_of(station.console, Cookie=cookies, Authorization=f"Bearer {TOKEN}") as client:
            for method, path in routes:
                if not path.startswith("/notices"):
                    reply = client.request(method, path, json=body, params={"token": TOKEN})
                    assert reply.status_code == 401 or is_a_pages_file(reply), path
    assert station.do("notices") == station.do("slots") == []


def test_the_pages_routes_reach_only_the_commands_for_notices(station):
    console, own = (set(routes_of(app)) for app in applications(station))
    assert {each for each in console if each[1].startswith("/notices")} == {
        each for each in own if each[1] != "/"
    }
    with client_of(station.page, TOKEN) as officer, client_of(station.page) as stranger:
        root = station.page.removesuffix("/notices/")
        for method, path in sorted(console - own):
            reply = officer.request(method, root + path, json={"command": "status"})
            assert reply.status_code == 404, path
        for method, path in sorted(own, key=lambda route: "sign-out" in route[1]):
            if method == "GET":
                assert is_a_pages_file(stranger.get(root + path, follow_redirects=True)), path
            elif method == "POST":
                assert stranger.post(root + path, json=ORDER).status_code == 401, path
                reply = officer.post(root + path, json={"command": "announce", "text": "はい。"})
                assert "status" not in reply.json(), path
        assert officer.post("api/notices/list", json={}).status_code == 401  # it has signed out
    assert station.do("notices") == station.do("slots") == []


def test_the_consoles_token_does_not_open_the_page(station):
    with client_of(station.console, CONSOLE_TOKEN) as operator:
        assert operator.post("notices/api/session", json={"token": CONSOLE_TOKEN}).is_error
        assert operator.post("notices/api/notices/list", json={}).status_code == 401
        assert operator.post("api/notices/list", json={}).json()["ok"]


@pytest.mark.parametrize(
    ("more", "headers", "status"),
    [
        ({"issuer": "静岡県警察"}, {}, 400),
        ({"via": "ctl"}, {}, 400),
        ({"text": "あ。" * 501}, {}, 400),
        ({"text": "あ" * 20000}, {}, 413),
        ({"text": ["あ"], "level": {}}, {}, 400),
        ({}, {"Sec-Fetch-Site": "same-site"}, 403),
        ({}, {"Content-Type": "text/plain"}, 400),
    ],
)
def test_what_a_signed_in_phone_may_not_send(station, more, headers, status):
    with client_of(station.page, TOKEN) as officer:
        reply = officer.post("api/notices/send", json=ORDER | more, headers=headers)
    assert (reply.status_code, station.live()) == (status, [])


def test_wrong_tokens_hold_up_only_new_sign_ins_from_that_address(station):
    guesser = {"X-Forwarded-For": "192.0.2.1"}
    with (
        client_of(station.page, TOKEN, **guesser) as officer,
        client_of(station.page, **guesser) as stranger,
    ):
        tries = [stranger.post("api/session", json={"token": str(n)}) for n in range(14)]
        assert [tries[9].status_code, tries[13].status_code] == [401, 429]
        claimed = {"X-Forwarded-For": "192.0.2.9, 192.0.2.1"}
        right = stranger.post("api/session", json={"token": TOKEN}, headers=claimed)
        assert right.status_code == 429  # or guessing could go on
        assert officer.post("api/notices/list", json={}).json()["ok"]
    with client_of(station.page, TOKEN, **{"X-Forwarded-For": "192.0.2.2"}):
        pass


def test_a_flood_of_other_requests_leaves_an_order_sendable_and_endable(station):
    with client_of(station.page, TOKEN) as officer:

        def statuses(route, count):
            bodies = ({"text": f"第{n + 1}便は欠航します。", **LATER} for n in range(count))
            return [officer.post(f"api/notices/{route}", json=body).status_code for body in bodies]

        assert statuses("send", 12)[::11] == [200, 429]
        assert 429 in statuses("check", 60)
        assert officer.post("api/notices/send", json=ORDER | LATER).json()["notice"]["level"] == 4
        for notice in station.live():
            assert officer.post("api/notices/end", json={"id": notice["id"]}).json()["ok"]
    assert station.live() == []


def test_a_reload_changes_the_token_and_signs_everyone_out(station):
    settings, new = station.config.read_text(), TOKEN.upper()
    with client_of(station.page, TOKEN) as officer:
        station.config.write_text(settings.replace(TOKEN, new))
        station.do("reload")
        assert officer.post("api/notices/list", json={}).status_code == 401
        assert officer.post("api/session", json={"token": TOKEN}).status_code == 401
        assert officer.post("api/session", json={"token": new}).status_code == 200
    station.config.write_text(settings.replace('listen = "127.0.0.1:0"', 'listen = "[::1]:0"', 1))
    assert "needs a restart" in station.ask("reload")["error"]["message"]
    station.config.write_text(settings)
    station.do("reload")
    assert TOKEN not in station.log


def test_the_page_never_shares_a_listener_with_a_console_that_has_no_token():
    def settings(**tables):
        return Settings.model_validate({"notices": {"token": TOKEN}} | tables)

    assert str(settings().town_hall_listen) == "127.0.0.1:8643"
    assert str(settings(console={}).town_hall_listen) == "127.0.0.1:8643"
    assert settings(console={"token": CONSOLE_TOKEN}).town_hall_listen is None
    assert settings(notices={}).town_hall_listen is None
    with pytest.raises(ValueError, match=r"must differ from notices\.token"):
        settings(console={"token": TOKEN})
    with pytest.raises(ValueError, match=r"needs notices\.token"):
        settings(notices={"listen": "127.0.0.1:0"})

    async def ask():
        own = {"token": TOKEN, "listen": f"127.0.0.1:{free_port()}"}
        both = settings(notices=own, console={"listen": "127.0.0.1:0"})
        pages = Pages(Idle(), lambda: both, None, None)
        async with AsyncExitStack() as stack, httpx.AsyncClient(trust_env=False) as client:
            await pages.serve(stack)
            urls = pages.urls["console"] + "notices/", pages.urls["town_hall"]
            return [(await client.get(url)).status_code for url in urls]

    assert asyncio.run(ask()) == [404, 200]

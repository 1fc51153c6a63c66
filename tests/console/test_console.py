"""The console in real Chromium, against the real daemon."""

import json
import re
import signal
import time

import pytest
from playwright.sync_api import expect

from broadcastd.console.server import PAGE
from broadcastd.daemon.alarms import Code
from broadcastd.daemon.records.recorder import Outcome
from broadcastd.programmes import PROGRAMMES
from tests.support.agency import Agency
from tests.support.console import MARKUP, TOKEN
from tests.support.daemon import Daemon, epoch, eventually
from tests.support.jma.made_up import forecast

pytestmark = pytest.mark.realtime

STATUS = {"command": "status"}


def test_an_operator_runs_a_slot_and_loses_the_daemon_and_gets_it_back(daemon, page):
    lamp, on_air = page.locator("#lamp"), page.locator("#script li[aria-current] .text")
    page.get_by_role("button", name="Go on air").click()
    expect(lamp).to_have_text("ON AIR")
    expect(page.locator("#meter")).to_have_attribute("aria-valuenow", re.compile(r"-[12]?\d$"))
    expect(on_air).to_contain_text("石垣島")
    page.keyboard.press("n")
    expect(on_air).to_contain_text("那覇")
    expect(page.locator("#script li.cut")).to_contain_text("石垣島")

    end = epoch(daemon.do("status")["ends_at"])
    page.keyboard.press("]")
    daemon.wait_for(lambda status: epoch(status["ends_at"]) == pytest.approx(end + 30, abs=0.01))
    page.fill("#end-time", "soon")
    page.keyboard.press("Enter")
    expect(page.locator("#refusal")).to_contain_text("That time cannot be used")
    page.fill("#end-time", "-1100")
    page.keyboard.press("Enter")
    expect(page.locator("#to-end")).to_have_text(re.compile("0[12]:"))
    expect(page.locator("#script li.dropped").first).to_contain_text("Dropped")

    page.keyboard.press("h")
    expect(lamp).to_have_text("PAUSED")
    expect(page.locator("#alarms")).to_contain_text("Silence on air")
    page.get_by_role("button", name="Resume").click()
    expect(page.locator("#alarms")).not_to_contain_text("Silence on air")

    daemon.stop(signal.SIGKILL)
    expect(lamp).to_have_text("NO CONTACT", timeout=1500)
    expect(page.locator("#pause")).to_be_disabled()
    daemon.start()
    expect(lamp).to_have_text("ON AIR")
    expect(on_air).to_be_visible()

    page.keyboard.press("y")
    page.dblclick("#stop")
    time.sleep(0.3)
    assert daemon.do("status")["state"] == "on_air"
    page.keyboard.press("y")
    expect(lamp).to_have_text("READY")

    page.click("#slots-tab")
    page.locator("#slots summary", has_text="Stopped").first.click()
    expect(page.locator("#slots tr", has_text="Cut short").first).to_contain_text("石垣島")
    expect(page.locator("#slots audio")).to_have_js_property("readyState", 4)


def test_an_operator_breaks_in_and_dismisses_it(daemon, page):
    page.keyboard.press("a")
    page.keyboard.type("pp")  # no shortcut works while typing
    page.fill("#announce-text", "あ" * 3000)
    expect(page.locator("#announce-problem")).to_contain_text("1000 characters at most")
    assert daemon.do("status")["state"] == "ready"
    page.fill("#announce-text", "港の船を固定してください。" * 20)
    for key in ("Tab", "Tab", "Enter"):  # past Listen
        page.keyboard.press(key)
    expect(page.locator("#lamp")).to_have_text("BREAK-IN")
    expect(page.locator("#break-in")).to_contain_text(re.compile("Announcement.*港の船", re.DOTALL))
    assert page.locator("#script li[aria-current]").count() == 0
    page.locator("#dismiss").press("Enter")
    expect(page.locator("#sounding")).to_be_hidden()
    assert daemon.as_run("break_in_end")[-1]["outcome"] == "dismissed"


def test_a_daemon_that_hangs_is_noticed(daemon, page):
    daemon.process.send_signal(signal.SIGSTOP)
    try:
        expect(page.locator("#lost")).to_be_visible(timeout=3500)
    finally:
        daemon.process.send_signal(signal.SIGCONT)
    expect(page.locator("#lamp")).to_have_text("READY")


def test_before_the_slot_a_sentence_can_be_heard_and_found_on_the_chart(page):
    row = page.locator("#script li", has_text="994hPa")
    with page.expect_response("**/api/sentences/*") as sound:
        row.locator(".listen").click()
    assert int(sound.value.headers["content-length"]) > 3 * 96_000
    expect(row.locator(".kana")).to_contain_text("キューヒャク")
    expect(page.locator("#picked")).to_have_attribute("d", re.compile("^M"), timeout=120_000)
    expect(page.locator("#picture")).to_have_js_property("complete", True)


def test_a_sentence_that_airs_in_its_short_wording_is_shown_so(tmp_path, default_voice, browser):
    (tmp_path / "feed").mkdir()
    (tmp_path / "feed/forecast.xml").write_bytes(forecast(time.time() - 600))
    settings = f"""
        jma = {{feed = "feed", areas = ["八丈町"]}}
        voice.path = "{default_voice}"
        audio.device = "file:air.wav"
        console.listen = "127.0.0.1:0"
    """
    with Daemon(tmp_path, settings) as daemon, browser.new_context(locale="en-GB") as context:
        page = context.new_page()
        page.goto(daemon.ready()["console"])
        daemon.do("play", duration=25)
        # Which sentences are shortened depends on the hour.
        shortened = page.locator("#script li", has=page.locator(".wording:visible"))
        look = """rows => rows.map(row => [
            row.hasAttribute("aria-current"),
            ...[".text", ".wording"].map(part => row.querySelector(part).textContent),
        ])"""
        ((is_on_air, long, shown),) = eventually(lambda: shortened.evaluate_all(look))
        short = shown.removeprefix("On air as: ")
        assert is_on_air
        assert len(short) < len(long)
        eventually(lambda: short in [each["text"] for each in daemon.as_run("sentence")])
        daemon.do("stop")
        expect(page.locator("#script .wording:visible")).to_have_count(0)


def test_markup_in_a_bulletin_stays_text(page, operator):
    row = page.locator("#script li", has_text="太字")
    expect(row.locator(".text")).to_have_text(MARKUP)
    expect(row.locator(".engine")).to_contain_text("Fallback")
    assert page.locator("#script img, #script b").count() == 0
    picture = operator.get("api/chart.svg")
    assert "&lt;img/src" in picture.text
    assert "<img" not in picture.text
    assert "sandbox" in picture.headers["content-security-policy"]
    assert page.evaluate("window.spoilt") is None


def test_it_speaks_japanese_and_fits_a_phone(page):
    page.set_viewport_size({"width": 360, "height": 740})
    page.click("#language")
    expect(page.locator("#lamp")).to_have_text("待機中")
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_the_details_of_a_refusal_and_an_alarm_follow_the_language(daemon, page):
    page.click("#language")
    settings = daemon.config.read_text()
    try:
        daemon.config.write_text("zone = 9\n" + settings)
        daemon.ask("reload")
        expect(page.locator("#alarms")).to_contain_text("次の設定項目は存在しません: zone")
        page.click("#language")
        expect(page.locator("#alarms")).to_contain_text("there is no key zone")
    finally:
        daemon.config.write_text(settings)
        daemon.do("acknowledge")
    reply = page.evaluate(
        """async () => {
            const { send } = await import("./daemon.js");
            const { localised, switchLanguage } = await import("./language.js");
            const { error } = await send("skip");
            switchLanguage();
            return [error.message, localised(error.message)];
        }"""
    )
    assert reply[0].startswith("Nothing is on air.")
    assert reply[1].startswith("いまは放送していません。")


def test_every_alarm_and_outcome_has_words_in_both_languages():
    words = json.loads((PAGE / "words.json").read_bytes())
    assert {*(f"alarm.{c}" for c in Code), *(f"outcome.{o}" for o in Outcome)} <= set(words)
    assert {f"programme.{name}" for name in PROGRAMMES} <= set(words)
    assert set(re.findall(r'data-say="(.+?)"', (PAGE / "index.html").read_text())) <= set(words)
    assert all(len(pair) == 2 and all(pair) for pair in words.values())


def test_without_the_token_nothing_is_shown_or_done(daemon, client):
    assert client.post("api/session", json={"token": TOKEN[:-1]}).status_code == 401
    for cookie in ({}, {"Cookie": "broadcastd=0123"}):
        play = client.post("api/command", json={"command": "play"}, headers=cookie)
        assert play.json()["error"]["code"] == "token_needed"
        for path in ("live", "chart", "chart.svg", "sentences/0", "airchecks/any"):
            assert client.get(f"api/{path}", headers=cookie).status_code == 401
    assert daemon.do("status")["state"] == "ready"


def test_another_sites_page_cannot_press_the_buttons(daemon, page):
    """Another port of the same host is the hardest case: the browser sends it the cookie."""
    site = Agency()
    other = page.context.new_page()
    other.goto(site.url)
    opened = other.evaluate(
        """async (url) => {
            const body = JSON.stringify({command: "play"}), how = {method: "POST", body, credentials: "include"};
            await fetch(`${url}api/command`, {...how, mode: "no-cors"}).catch(() => {});
            await fetch(`${url}api/command`, {...how, headers: {"Content-Type": "application/json"}}).catch(() => {});
            const socket = new WebSocket(`${url.replace("http", "ws")}api/live`);
            return new Promise((tell) => { socket.onopen = () => tell(true); socket.onerror = () => tell(false); });
        }""",  # noqa: E501
        daemon.url,
    )
    site.close()
    assert not opened
    assert daemon.do("status")["state"] == "ready"


@pytest.mark.parametrize(
    ("headers", "code"),
    [
        ({"Origin": "http://elsewhere.invalid"}, "foreign_origin"),
        ({"Origin": "null"}, "foreign_origin"),
        ({"Host": "elsewhere.invalid", "Origin": "http://elsewhere.invalid"}, "foreign_host"),
        ({"Content-Type": "text/plain"}, "bad_request"),
    ],
)
def test_a_foreign_request_is_refused_even_with_the_token(daemon, operator, headers, code):
    reply = operator.post("api/command", json={"command": "play"}, headers=headers)
    assert reply.json()["error"]["code"] == code
    assert daemon.do("status")["state"] == "ready"


def test_no_file_but_an_aircheck_can_be_read(daemon, operator):
    for name in (
        "..%2Fstate.json",
        "..%2F..%2Fstation.toml",
        str(daemon.config).replace("/", "%2F"),
    ):
        assert operator.get(f"api/airchecks/{name}").status_code == 404
        assert operator.get(name).status_code == 404
    assert not operator.post("api/command", json={"command": "as-run", "slot": "../x"}).json()["ok"]


@pytest.mark.parametrize("body", [b"", b"[]", b"\xff", b'{"command": ["play"]}', b"[" * 4000])
def test_rubbish_gets_a_reply(operator, body):
    reply = operator.post("api/command", content=body, headers={"Content-Type": "application/json"})
    assert (reply.status_code, reply.json()["ok"]) == (400, False)
    assert operator.post("api/command", json=STATUS).json()["ok"]

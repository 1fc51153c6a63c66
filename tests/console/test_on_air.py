"""What the console shows of the air, in real Chromium, from stations on the simulated clock.

Most tests run in English at a desk, and in Japanese on a phone.
"""

import json
import re
from contextlib import ExitStack
from datetime import datetime

import pytest
from playwright.sync_api import expect

from broadcastd.console.server import PAGE
from tests.support.agency import bulletin
from tests.support.console import TOKEN
from tests.support.jma.made_up import JMA, rain, tsunami
from tests.support.simulated import Studio
from tests.support.simulated_console import CONSOLE, InItsThread, served
from tests.support.simulated_pair import SimulatedPair

START, NOON = "2031-03-10T15:59:40+09:00", datetime.fromisoformat("2031-03-10T12:00:00+09:00")
SLOT = 'slots = [{start = "16:00:00", duration = 1200}]\n'
RAIN, TSUNAMI, TEXT = "レベル3大雨警報", "津波警報", "公民館を避難所として開きました。"
RED = "rgb(229, 34, 45)"
NO_CHART = {"ok": False, "error": {"code": "no_bulletin"}}  # drawing one takes seconds
WORDS = json.loads((PAGE / "words.json").read_bytes())
VIEWS = {"en": {"width": 1366, "height": 768}, "ja": {"width": 360, "height": 740}}


@pytest.fixture(params=VIEWS)
def language(request):
    return request.param


@pytest.fixture
def say(language):
    return lambda key, value="": WORDS[key][list(VIEWS).index(language)].replace("{}", value)


@pytest.fixture
def studio(tmp_path):
    studio = InItsThread(Studio(tmp_path, START, step=0.25))
    studio.feed.write_bytes(bulletin(NOON))
    yield studio
    studio.close()


@pytest.fixture
def local(studio):
    studio.target.head = 'state_dir = "state"\n'
    return studio


@pytest.fixture
def console(studio, browser, language):
    """Opens a station's page. A script error fails the test, and so does too wide a page."""
    faults, pages = [], []

    def open_page(station, name="console"):
        url = stack.enter_context(served(station))[name]
        context = browser.new_context(locale=language, viewport=VIEWS[language])
        pages.append(page := stack.enter_context(context).new_page())
        page.on("pageerror", lambda error: faults.append(error))
        page.route("**/api/chart", lambda route: route.fulfill(json=NO_CHART))
        page.goto(url)
        return page

    with ExitStack() as stack:
        yield open_page
        for page in pages:
            assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert not faults


def until(studio, holds):
    for _ in range(400):
        if holds(status := studio.status):
            return status
        studio.after(0.5)
    raise AssertionError("it never happened")


def on_air(kind):
    return lambda status: (status["break_in"] or {}).get("kind") == kind and status["sentence"]


def test_the_lamp_is_red_exactly_while_sound_goes_out(studio, console, say):
    def lamp_is(state, *, red):
        expect(page.locator("#lamp")).to_have_text(say(f"state.{state}"))
        colour = page.locator("#lamp").evaluate("lamp => getComputedStyle(lamp).backgroundColor")
        assert (colour == RED) == red

    page = console(studio.start(JMA + SLOT + CONSOLE).after(5).target)
    lamp_is("ready", red=False)
    if page.viewport_size == VIEWS["en"]:  # a second row would move the buttons as labels change
        assert page.locator("#controls").bounding_box()["height"] < 60
    studio.until("16:00:10").do("pause")
    lamp_is("paused", red=False)
    studio.drop(rain(studio.now - 60))
    until(studio, on_air(RAIN))
    lamp_is("break_in", red=True)
    expect(page.locator("#break-in")).to_have_class("on-air")
    expect(page.locator("#meter")).not_to_have_attribute("aria-valuenow", "-60")
    until(studio, lambda status: status["filling"] and not status["break_in"])
    lamp_is("fill", red=True)
    studio.do("play")
    studio.after(10)
    lamp_is("on_air", red=True)
    studio.do("stop")
    studio.after(10)
    lamp_is("ready", red=False)

    studio.do("announce", text=TEXT * 5)  # outside a slot; a warning cuts it, and it resumes
    studio.after(4).drop(tsunami(studio.now))
    until(studio, on_air(TSUNAMI))
    studio.drop(rain(studio.now, change="解除"))
    until(studio, lambda status: any(each["lifted"] for each in status["waiting"]))
    expect(page.locator("#waiting .lifting")).to_contain_text(say("lifted", RAIN))
    studio.do("dismiss")
    until(studio, on_air("announcement"))
    lamp_is("break_in", red=True)
    until(studio, on_air(RAIN))
    lamp_is("lifting", red=True)
    expect(page.locator("#break-in")).to_have_class("lifting")
    expect(page.locator("#break-in-title")).to_contain_text(say("lifted", RAIN))

    stream = {"name": "air", "type": "icecast", "ok": False}
    studio.station.status.add(lambda: {"outputs": [stream]})
    lamp_is("lifting", red=True)  # the card still has it
    studio.station.status.add(lambda: {"device": "none"})
    lamp_is("silent", red=False)
    page.click("#slots-tab")
    expect(page.locator("#past summary").first).to_contain_text(say("state.silent"))
    until(studio, lambda status: not status["break_in"])
    lamp_is("silent", red=False)  # it is not ready either
    page.locator("#past summary").last.click()
    expect(page.locator("#past tr", has_text=say("event.command")).first).to_contain_text(
        say("pause")
    )


def test_two_presses_of_dismiss_stop_one_thing_and_it_can_be_brought_back(local, console, say):
    def dismissed():
        status = local.status
        warnings = (each for each in status["alerts"] if each["dismissed"])
        return [each["kind"] for each in (*warnings, *status["dismissed"])]

    page = console(local.start(JMA + CONSOLE).after(5).target)
    title = page.locator("#break-in-title")
    local.drop(tsunami(local.now), rain(local.now))
    until(local, on_air(TSUNAMI))
    expect(title).to_contain_text(TSUNAMI)
    page.dblclick("#dismiss")
    stopped = page.locator("#alerts .tag", has_text=say("dismissed"))
    expect(stopped).to_contain_text(TSUNAMI)
    until(local, on_air(RAIN))
    expect(title).to_contain_text(RAIN)
    assert dismissed() == [TSUNAMI]

    # Two presses that no browser counts as a double click, and the button changes between them.
    stopped.get_by_text(say("undismiss")).evaluate(
        """async (button) => {
            while (button.closest("[aria-disabled]")) await new Promise(requestAnimationFrame);
            button.click();
            await new Promise((resolve) => setTimeout(resolve, 900));
            document.getElementById("dismiss").click();
        }"""
    )
    expect(stopped).to_have_count(0)
    assert dismissed() == []

    local.do("announce", text=TEXT)
    waiting = page.locator("#waiting .tag", has_text=f"{say('announcement')} · {TEXT}")
    waiting.get_by_text(say("withdraw")).click()
    expect(page.locator("#dismissed")).to_contain_text(TEXT)
    assert TEXT not in local.after(120).said()
    page.locator("#dismissed").get_by_text(say("undismiss")).click()
    expect(page.locator("#dismissed .tag")).to_have_count(0)
    until(local, on_air("announcement"))
    expect(title).to_contain_text(say("announcement"))
    page.click("#dismiss")  # what is told only once has a way back too
    expect(page.locator("#dismissed").get_by_text(say("undismiss"))).to_be_visible()


def test_an_announcement_can_be_cancelled_and_its_refusal_is_no_alarm(local, console, language):
    page = console(local.start(JMA + CONSOLE).after(5).target)
    page.route("**/api/announcement/*", lambda route: None)  # nothing waits for a preview
    problem = page.locator("#announce-problem")
    page.click("#announce")
    page.fill("#announce-text", "あ" * 30000)
    expect(problem).to_contain_text("1000")
    expect(page.locator("#announce-now")).to_be_disabled()
    assert len(page.input_value("#announce-text")) == 30000

    page.fill("#announce-text", TEXT)
    page.click("#announce-now")
    expect(page.locator("#waiting")).to_contain_text(TEXT)  # its speech is being made
    page.click("#announce-cancel")
    expect(page.locator("#dismissed")).to_contain_text(TEXT)
    assert local.after(30).break_ins == []

    page.click("#announce")
    page.fill("#announce-text", "水位は1★5メートルです。")
    page.click("#announce-now")
    expect(page.locator("#waiting")).to_contain_text("水位")
    local.after(2)
    refusal = {"en": "That was not announced", "ja": "アナウンスは放送されませんでした"}
    expect(problem).to_contain_text(re.compile(f"{refusal[language]}.*★"))
    assert "break_in" not in local.alarms
    assert [each["text"] for each in local.status["dismissed"]] == [TEXT]


@pytest.mark.parametrize("language", ["ja"])
def test_an_announcement_shows_its_reading_and_can_be_heard(local, console, default_voice):
    settings = f'{JMA}{CONSOLE}voice.path = "{default_voice}"'
    page = console(local.start(settings).after(5).target)
    page.click("#announce")
    page.fill("#announce-text", "鷽ヶ淵の橋は通れません。" + TEXT * 3)
    expect(page.locator("#announce-reading p").first).to_be_visible(timeout=120_000)
    expect(page.locator("#announce-reading mark", has_text="淵")).to_be_visible()
    expect(page.locator("#announce-reading")).to_contain_text("こーみんかん")
    listen = page.locator("#announce-listen")
    listen.click()
    expect(page.locator("#announce-listen[aria-busy=false]")).to_have_attribute(
        "aria-pressed", "true", timeout=120_000
    )
    page.click("#announce-cancel")
    expect(listen).to_have_attribute("aria-pressed", "false", timeout=2000)
    assert local.after(30).break_ins == []


def test_a_dead_feed_says_that_warnings_are_missed_and_stays_in_sight(
    local, console, language, say
):
    slots = """slots = [
        {start = "17:00", duration = 60, programme = "forecast"},
        {start = "18:00", duration = 60, programme = "week"},
    ]"""
    page = console(local.start(JMA + CONSOLE + slots).after(5).target)
    expect(page.locator("#version")).to_have_text(local.status["version"])
    expect(page.locator("#chart-tab")).to_be_hidden()
    expect(page.locator(".slot")).to_have_count(14)
    expect(page.locator("#sources")).to_be_hidden()
    local.telegrams.rmdir()
    assert local.after(60).alarms["jma_feed"].startswith("Warnings are being missed. ")
    missed = {"en": "Warnings are being missed", "ja": "警報を受信できていません"}
    expect(page.locator("#alarms")).to_contain_text(missed[language])
    expect(page.locator("#sources")).to_contain_text(say("source.eqvol"))
    for top in (0, 300, 10000):
        page.evaluate("top => scrollTo({top})", top)
        title = page.locator("strong:visible", has_text=say("alarm.jma_feed")).last
        expect(title).to_be_in_viewport(ratio=1)
    if language == "ja":
        expect(page.locator("#alarms")).to_contain_text("天気予報、週間天気予報の有効な電文")
        page.click("#alarm-bar")
        expect(page.get_by_text(missed[language])).to_be_in_viewport()
    local.telegrams.mkdir()
    local.after(60)
    expect(page.locator("#sources")).to_be_hidden()


def test_a_standby_shows_what_the_active_member_airs(tmp_path, console, say):
    pair = InItsThread(SimulatedPair(tmp_path, START))
    pair.publish(bulletin(NOON))
    try:
        active, standby = pair.start(JMA + SLOT + CONSOLE).until("16:00:20").active, pair.standby
        page, machine = console(standby), InItsThread(active)
        expect(page.locator("#lamp")).to_have_text(say("state.standby"))
        shown = page.locator("#active-state")
        expect(shown).to_contain_text(say("activeMember", active.name))
        expect(shown).to_contain_text(f"{say('state.on_air')} · {say('programme.weather-report')}")
        expect(page.locator("#active-sentence")).to_contain_text("石垣島")
        expect(page.locator("#end")).to_have_text("16:20:00")
        machine.deliver(tsunami(pair.clock.now()))
        pair.after(8)
        expect(shown).to_contain_text(say("state.break_in"))
        expect(page.locator("#break-in-title")).to_contain_text(TSUNAMI)
        expect(page.locator("#dismiss")).to_be_disabled()
        standby.cut_off = True
        pair.after(6)
        expect(shown).to_have_text(say("activeUnknown"))
        page.goto("about:blank")
    finally:
        pair.close()


@pytest.mark.parametrize("language", ["en"])
def test_any_control_is_a_few_keys_away(studio, console, say):
    def focused():
        return page.evaluate("document.activeElement.id || document.activeElement.className")

    def tabs_to(id):
        for presses in range(1, 40):
            page.keyboard.press("Tab")
            if focused() == id:
                return presses
        raise AssertionError(id)

    page = console(studio.start(JMA + SLOT + CONSOLE).until("16:00:10").target)
    expect(page.locator("#script li[aria-current]")).to_have_count(1)
    assert page.locator("#script li").count() > 30
    assert tabs_to("chart-tab") <= 20
    page.keyboard.press("End")
    expect(page.get_by_role("tab", selected=True)).to_have_id("slots-tab")
    expect(page.get_by_role("tabpanel")).to_have_id("slots")

    page.keyboard.press("l")
    assert tabs_to("listen") <= 3
    expect(page.locator("#script li[aria-current] .listen")).to_be_focused()
    for key in ("Home", "ArrowDown", "ArrowDown", "ArrowRight"):
        page.keyboard.press(key)
    expect(page.locator("#script li .edit").nth(2)).to_be_focused()
    assert tabs_to("slots-tab") == 1
    page.keyboard.press("c")
    assert focused() == "pause"

    studio.drop(rain(studio.now))
    until(studio, on_air(RAIN))
    expect(page.locator("#break-in-title")).to_contain_text(RAIN)
    for key in ("w", "Tab", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("#alerts .tag")).to_contain_text(say("dismissed"))
    expect(page.locator("#alerts button")).to_be_focused()  # though it is a new button

    # A field that the page's code has never heard of takes its keys, and has a limit.
    page.evaluate("document.querySelector('header').append(document.createElement('input'))")
    page.locator("header input").press_sequentially("hash")
    expect(page.locator("header input")).to_have_value("hash")
    assert studio.status["state"] == "on_air"
    page.fill("#end-time", "1" * 5000)
    page.keyboard.press("Enter")
    assert "200" in page.locator("#end-time").evaluate("field => field.validationMessage")
    assert len(page.input_value("#end-time")) == 5000


@pytest.mark.parametrize("language", ["ja"])
def test_a_pasted_token_signs_in_and_a_long_paste_is_told_its_limit(local, console):
    notices = f'notices = {{token = "{TOKEN[::-1]}", listen = "127.0.0.1:0"}}\n'
    station = local.start(f'{JMA}{CONSOLE}{notices}console.token = "{TOKEN}"').after(5).target
    for name, token in (("console", TOKEN), ("town_hall", TOKEN[::-1])):
        page = console(station, name)
        page.fill("#token", "x" * 20000)
        page.keyboard.press("Enter")
        expect(page.locator("#wrong-token")).to_contain_text("16 KiB")
        page.fill("#token", f"\u3000{token}\u200b ")
        page.keyboard.press("Enter")
        expect(page.locator("#sign-in")).to_be_hidden()
    page.click("#desk-new")
    page.click("#desk-level4")
    page.fill("#desk-district", "あ" * 300)
    page.click("#desk-add")
    assert "200" in page.locator("#desk-district").evaluate("field => field.validationMessage")
    assert len(page.input_value("#desk-district")) == 300


def test_no_field_cuts_a_text_and_no_words_hide_others():
    for path in (*PAGE.parent.rglob("*.js"), *PAGE.parent.rglob("*.html")):
        assert not re.search("maxlength[=:]", path.read_text(), re.IGNORECASE), path
    for path in PAGE.parent.rglob("words.json"):
        keys = [key for key, _ in json.loads(path.read_bytes(), object_pairs_hook=list)]
        assert len(keys) == len(set(keys)), path

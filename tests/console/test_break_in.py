"""The bar of break-ins in real Chromium: each button acts on what it was shown for."""

import re
import time

import pytest
from playwright.sync_api import expect

from tests.support.daemon import Daemon
from tests.support.jma.made_up import rain, tsunami

pytestmark = pytest.mark.realtime

RAIN, TSUNAMI = "レベル3大雨警報", "津波警報"


@pytest.fixture
def station(tmp_path, default_voice):
    (tmp_path / "feed").mkdir()
    settings = f"""
        jma = {{feed = "feed", areas = ["八丈町"]}}
        voice.path = "{default_voice}"
        audio.device = "file:air.wav"
        console.listen = "127.0.0.1:0"
    """
    with Daemon(tmp_path, settings) as daemon:
        yield daemon


@pytest.fixture
def page(station, browser):
    faults = []
    with browser.new_context(locale="en-GB") as context:
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(error))
        page.goto(station.wait_for(lambda status: status["console"])["console"])
        yield page
    assert not faults


def dismissed(station):
    return [alert["kind"] for alert in station.do("status")["alerts"] if alert["dismissed"]]


def test_a_double_click_dismisses_one_warning_and_it_can_be_brought_back(station, page, tmp_path):
    sent, title = [], page.locator("#break-in-title")
    page.on("request", lambda r: "dismiss" in (r.post_data or "") and sent.append(r.post_data_json))
    (tmp_path / "feed/1.xml").write_bytes(tsunami(time.time()))
    expect(title).to_contain_text(TSUNAMI)
    (tmp_path / "feed/2.xml").write_bytes(rain(time.time()))
    expect(page.locator("#alerts .tag")).to_have_count(2)
    shown = station.do("status")["break_in"]["id"]
    page.dblclick("#dismiss")
    expect(title).to_contain_text(RAIN)
    assert sent == [{"command": "dismiss", "id": shown}]
    assert dismissed(station) == [TSUNAMI]

    page.locator("#alerts .tag", has_text=TSUNAMI).get_by_text("Bring it back").dblclick(delay=300)
    expect(title).to_contain_text(TSUNAMI)
    assert dismissed(station) == []

    page.locator("#alerts .tag", has_text=RAIN).get_by_text("Stop repeats").click()
    expect(page.locator("#alerts .tag", has_text=RAIN)).to_contain_text("not repeated")
    assert dismissed(station) == [RAIN]
    page.set_viewport_size({"width": 360, "height": 740})
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_a_lifting_on_air_does_not_look_like_a_new_warning(station, page, tmp_path):
    bar, title = page.locator("#break-in"), page.locator("#break-in-title")
    (tmp_path / "feed/1.xml").write_bytes(rain(time.time() - 5))
    expect(page.locator("#break-in-sentence")).to_contain_text(RAIN)
    expect(title).to_have_text(re.compile(f"^{RAIN}"))
    expect(bar).to_have_class("on-air")
    (tmp_path / "feed/2.xml").write_bytes(rain(time.time(), change="解除"))
    expect(page.locator("#break-in-sentence:visible")).to_contain_text("解除")
    expect(title).to_contain_text(f"Lifted or lowered: {RAIN}")
    expect(bar).not_to_have_class("on-air")

"""Editing and listening at a local station whose settings file is read-only, in real Chromium."""

import re
import time
from datetime import datetime, timedelta

import pytest
from playwright.sync_api import expect

from broadcastd.config.settings import load_settings
from broadcastd.programmes.weather_report.bulletin.model import JST
from tests.support.daemon import Daemon, eventually
from tests.support.jma.made_up import forecast, rain
from tests.support.tones import OUTRO, write_tone

pytestmark = pytest.mark.realtime

SPONSOR = "みなと商店の提供です。"
HOUR = (datetime.now(JST).hour + 6) % 24  # far from now, so that nothing goes on air
SPONSORED = f"""
[[slots]]
start = "{HOUR}:10"
duration = 150
programme = "forecast"
intro = {{ text = "{SPONSOR}" }}
outro = {{ file = "jingle.wav" }}
bed = {{ file = "jingle.wav" }}
"""


class LocalStation(Daemon):
    def by_hand(self, more):
        self.config.unlink()
        self.config.write_text(self._settings + more)
        self.config.chmod(0o440)
        self.do("reload", keep_voice=True)

    @property
    def settings(self):
        return load_settings(self.config)


@pytest.fixture(scope="module")
def station(tmp_path_factory, default_voice):
    folder = tmp_path_factory.mktemp("local")
    (folder / "feed").mkdir()
    (folder / "feed/forecast.xml").write_bytes(forecast(time.time()))
    write_tone(folder / "jingle.wav", OUTRO, 2)
    settings = f"""
        jma = {{feed = "feed", areas = ["八丈町"]}}
        voice.path = "{default_voice}"
        audio.device = "file:air.wav"
        console.listen = "127.0.0.1:0"
    """
    with LocalStation(folder, settings) as station:
        station.url = station.ready()["console"]
        yield station


@pytest.fixture(scope="module")
def tab(browser):
    with browser.new_context(locale="en-GB") as context:
        context.add_init_script("localStorage.clear()")
        yield context.new_page()


@pytest.fixture
def page(station, tab):
    (station.state / "edited.toml").unlink(missing_ok=True)
    station.by_hand(SPONSORED)
    faults = []
    tab.on("pageerror", lambda error: faults.append(error))
    tab.set_viewport_size({"width": 360, "height": 740})
    tab.goto(station.url)
    tab.click("#schedule-tab")
    expect(tab.locator(".slot")).to_have_count(7)
    yield tab
    assert tab.evaluate("document.documentElement.scrollWidth") <= tab.viewport_size["width"]
    assert not faults


def fill_slot(page, **fields):
    for name, value in fields.items():
        page.fill(f"#slot-{name}", value)


def save_slot(page, **fields):
    fill_slot(page, **fields)
    page.click("#slot-save")
    expect(page.locator("#slot-form")).to_be_hidden()


def double_click(page, selector):
    """Slowly, so that the first click has been answered before the second."""
    with page.expect_response(re.compile("api/settings/(save|undo)")):
        page.click(selector)
    page.wait_for_timeout(100)
    page.mouse.down(click_count=2)
    page.mouse.up(click_count=2)
    page.wait_for_timeout(200)
    expect(page.locator("#edit-error")).to_be_empty()


def test_a_new_slot_is_the_forecast_and_a_bad_value_is_told_by_its_field(station, page):
    page.click("#add-slot")
    expect(page.locator("#slot-programme")).to_have_value("forecast")
    offered = page.locator("#slot-programme option").all_text_contents()
    assert offered == ["Forecast", "Warnings", "Week", "Typhoons", "Notices"]
    good = {
        "start": f"{HOUR}:30",
        "minutes": "2",
        "seconds": "",
        "from": "",
        "until": "",
        "intro": "",
    }
    for bad, field, told in [
        ({"start": "25:00"}, "start", "Start: Give a time from 0:00"),
        ({"minutes": "999"}, "minutes", "Length: A slot lasts from 1 second to 6 hours."),
        ({"seconds": "x"}, "seconds", "Length: Give a number"),
        ({"from": "2097-02-01", "until": "2097-01-01"}, "until", "Last day: It is before"),
        ({"intro": "😀"}, "intro", "Intro: There is nothing to say"),
        ({"intro": "あ" * 301}, "intro", "Intro: Give at most 300"),
    ]:
        fill_slot(page, **(good | bad))
        page.click("#slot-save")
        expect(page.locator("#slot-problem")).to_contain_text(told)
        expect(page.locator("#slot-form [aria-invalid]")).to_have_id(f"slot-{field}")
        expect(page.locator(f"#slot-{field}")).to_be_focused()
    page.click("#language")
    expect(page.locator("#slot-problem")).to_have_text(
        "前クレジット：300文字以内で入力してください。"
    )
    fill_slot(page, **good)
    page.select_option("#slot-repeat", "hourly")
    fill_slot(page, hours=str(HOUR))
    page.dblclick("#slot-save")
    expect(page.locator("#slot-form")).to_be_hidden()  # until then, the draft is in the week
    expect(page.locator(".slot")).to_have_count(14)
    expect(page.locator("#edit-error")).to_be_empty()
    assert [(str(s.start), s.programme) for s in station.settings.slots[1:]] == [
        ("*:30", "forecast")
    ]
    assert station.do("status")["alarms"] == []

    assert page.locator("#week button[tabindex='0']").count() == 1
    page.focus("#slot-at-mon-0")
    for width, keys, reached in [(360, "Down Right", "tue-1"), (1280, "Right Up", "wed-0")]:
        page.set_viewport_size({"width": width, "height": 740})
        for key in keys.split():
            page.keyboard.press(f"Arrow{key}")
        expect(page.locator(f"#slot-at-{reached}")).to_be_focused()
    page.keyboard.press("Tab")
    expect(page.locator("#edit-test")).to_be_focused()


def test_credits_are_shown_edited_and_not_lost_unasked(station, page):
    expect(page.locator("#slot-at-mon-0")).to_contain_text("+intro +outro +bed")
    page.click("#slot-at-mon-0")
    expect(page.locator("#slot-intro")).to_have_value(SPONSOR)
    expect(page.locator("#slot-outro")).not_to_be_editable()
    fill_slot(page, minutes="0", seconds="14")
    expect(page.locator("#slot-warning")).to_contain_text("no room for: Intro.")
    page.click("#slot-save")
    expect(page.locator("#question")).to_contain_text("air without: Intro.")
    page.keyboard.press("Escape")
    fill_slot(page, seconds="150")

    page.click("#slot-copy")
    expect(page.locator("#slot-copied")).to_be_visible()
    page.dblclick("#slot-outro-remove")
    save_slot(page, start=f"{HOUR}:20", intro="島の宿の提供です。")
    original, copy = station.settings.slots
    assert (original.duration, original.intro.text) == (150, SPONSOR)
    assert (copy.intro.text, copy.outro, copy.bed) == ("島の宿の提供です。", None, original.bed)
    for entry in ({"intro": {"file": "a.wav"}}, {"bed": {"text": "a"}}, {"intro.file": "a.wav"}):
        edit = {"name": "slots", "index": 0, "entry": entry}
        assert not page.request.post(f"{station.url}api/settings/check", data={"edit": edit}).ok


def test_a_slot_that_has_begun_is_asked_about_and_a_removed_one_is_gone(station, page):
    def answer(words):
        page.get_by_role("button", name=words).click()
        expect(page.locator("#question-dialog")).to_be_hidden()

    def add_begun(seconds_ago):
        page.click("#add-slot")
        fill_slot(page, start=f"{datetime.now(JST) - timedelta(seconds=seconds_ago):%H:%M:%S}")
        page.click("#slot-save")
        expect(page.locator("#question")).to_contain_text("would go on air at once")

    station.ready()
    add_begun(20)
    answer("Air it from next time")
    expect(page.locator(".slot")).to_have_count(14)
    status = station.do("status")
    assert (status["slot"], status["next_slot"][11:16]) == (None, f"{HOUR:02}:10")
    double_click(page, "#undo")
    add_begun(10)
    answer("Air it now")
    station.wait_for(lambda status: status["slot"])
    station.do("end-at", time="+60")
    page.click("#slot-at-mon-1")
    page.click("#slot-remove")
    answer("Remove it, and stop now")
    station.wait_for(lambda status: not status["slot"])

    station.do("move-next", time="+600")
    page.click("#slot-at-mon-0")
    double_click(page, "#slot-remove")
    assert station.do("status")["next_slot"] is None


def test_the_week_and_a_later_edit_by_hand_are_both_kept_or_asked_about(station, page):
    page.click("#slot-at-mon-0")
    save_slot(page, minutes="3")
    page.click("#add-slot")
    save_slot(page, start=f"{HOUR}:30")
    other = f'[[slots]]\nstart = "{HOUR}:50"\nduration = 60\nprogramme = "warnings"\n'
    station.by_hand(SPONSORED.replace("150", "100") + other)
    expect(page.locator(".slot")).to_have_count(21)
    expect(page.locator("#conflicts")).to_contain_text(
        f"Edited here: {HOUR:02}:10–\u200b{HOUR:02}:13:30"
    )
    page.get_by_role("button", name="Use the edit").click()
    expect(page.locator("#conflicts")).to_be_empty()
    assert [slot.duration for slot in station.settings.slots] == [210, 60, 150]


def test_any_word_is_added_heard_and_keeps_its_accent(station, page):
    def words():
        return [each.word for each in station.settings.readings]

    accent = page.locator("#accents input:checked")
    station.by_hand(
        SPONSORED + "".join(f'[[readings]]\nword="{w}"\nreading="ア"\n' for w in "甲乙")
    )
    page.click("#readings-tab")
    page.click("#add-word")
    page.fill("#word-written", "3丁目")
    page.fill("#word-kana", "かしたて")
    page.click("#word-save")
    expect(page.locator("#word-problem")).to_contain_text("Word: Numbers are read by rule")
    expect(page.locator("#word-written")).to_be_focused()
    page.fill("#word-written", "樫立")
    page.check("#accents input[value='3']")
    page.fill("#word-kana", "")
    page.keyboard.type("カシタテ")
    expect(accent).to_have_value("3")
    with page.expect_response("**/api/preview/word?*", timeout=120_000) as sound:
        page.click("#word-listen")
    assert int(sound.value.headers["content-length"]) > 48_000
    page.dblclick("#word-save")
    page.get_by_role("button", name="Change 樫立").click()
    expect(accent).to_be_visible()
    expect(accent).to_have_value("3")
    page.keyboard.press("Escape")

    assert page.locator("#corrections button[tabindex='0']").count() == 1
    for key in ("ArrowUp", "ArrowRight"):
        page.keyboard.press(key)
    expect(page.get_by_role("button", name="Remove 乙")).to_be_focused()
    page.set_viewport_size({"width": 1280, "height": 740})  # the next row comes under the pointer
    double_click(page, "#reading-0-remove")
    assert words() == ["乙", "樫立"]
    double_click(page, "#undo")
    assert words() == ["甲", "乙", "樫立"]


def test_a_later_slot_is_heard_in_its_own_wording_and_an_edit_does_not_stop_that(station, page):
    rows, texts = page.locator("#script li"), page.locator("#script .text")
    page.click("#slot-at-mon-0")
    save_slot(page, start="0:10" if 1 <= datetime.now(JST).hour < 23 else "5:10")
    station.ready()
    now = [each["text"] for each in station.do("script")["sentences"]]
    tomorrow = f"{datetime.now(JST) + timedelta(days=1):%m-%d}"
    option = page.locator("#listen-to option", has_text=tomorrow)
    page.select_option("#listen-to", option.get_attribute("value"))
    expect(texts.first).to_have_text(SPONSOR, timeout=120_000)
    expect(rows.last).to_contain_text("Outro: a sound file")
    then = texts.all_text_contents()
    assert [any(text.startswith("あす") for text in each) for each in (now, then)] == [True, False]
    assert station.do("status")["state"] == "ready"

    (station.config.parent / "feed/rain.xml").write_bytes(rain(time.time(), "レベル２大雨注意報"))
    expect(page.locator("#script")).to_contain_text("大雨注意報", timeout=120_000)

    page.select_option("#listen-to", label="Typhoons")
    expect(page.locator("#listen-note")).to_contain_text("only once it has a slot")

    sounds = []
    page.on("response", lambda r: "/api/sentences/" in r.url and r.ok and sounds.append(r.url))
    for choice in (option.get_attribute("value"), ""):
        page.select_option("#listen-to", choice)
        expect(texts.first).to_have_text(SPONSOR if choice else now[0])
        sounds.clear()
        page.click("#listen-all")
        page.click("#readings-tab")
        page.click("#add-word")
        page.fill("#word-written", "気象庁")
        page.fill("#word-kana", "キショーチョー" if choice else "キショチョー")
        page.click("#word-save")
        eventually(lambda: page.wait_for_timeout(50) or len({u.split("?")[1] for u in sounds}) > 1)
        assert "/0?" not in sounds[-1]
        expect(page.locator("#listen-all")).to_have_attribute("aria-pressed", "true")

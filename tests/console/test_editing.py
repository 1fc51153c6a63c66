"""Moving slots, correcting readings and listening before air, in real Chromium."""

import base64
import io
from datetime import time

import numpy as np
import pytest
import soundfile
from playwright.sync_api import expect

from broadcastd.config.settings import load_settings
from tests.support.agency import bulletin, hours_ago
from tests.support.daemon import eventually

pytestmark = pytest.mark.realtime


def assert_fits_a_phone(page):
    too_wide = "e => e.getBoundingClientRect().right > innerWidth"
    names = f"[...document.querySelectorAll('body *')].filter({too_wide}).map(e => e.id)"
    assert page.evaluate("document.documentElement.scrollWidth") == 360, page.evaluate(names)


def add_slot(page, start, minutes):
    page.locator("#add-slot").press("Enter")
    page.keyboard.type(start)
    page.keyboard.press("Tab")
    page.keyboard.type(minutes)


def test_slots_are_added_moved_and_removed_by_keyboard_on_a_phone(daemon, page):
    page.set_viewport_size({"width": 360, "height": 740})
    original = daemon.config.read_text()
    page.locator("#schedule-tab").press("Enter")
    expect(page.locator("#zone")).to_contain_text("Asia/Tokyo")
    # Hours away from now, so that nothing goes on air.
    hour = (int(daemon.do("status")["now"][11:13]) + 6) % 24
    add_slot(page, f"{hour}:00", "20")
    page.keyboard.press("Enter")
    expect(page.locator("#last-edit")).to_contain_text("Added")
    assert daemon.do("status")["next_slot"][11:19] == f"{hour:02}:00:00"

    add_slot(page, f"{hour}:15", "1")
    expect(page.locator("#slot-problem")).to_contain_text(f"overlap Mon {hour:02}:00")
    expect(page.locator(".slot.clash")).to_have_count(14)
    expect(page.locator("#slot-save")).to_be_disabled()
    assert_fits_a_phone(page)
    page.keyboard.press("Escape")

    page.locator("#slot-at-wed-0").press("Enter")
    page.keyboard.type(f"{hour}：30")
    page.get_by_label("Sun", exact=True).press("Space")
    page.locator("#slot-save").press("Enter")
    expect(page.locator(".slot")).to_have_count(6)
    expect(page.locator("#last-edit")).to_contain_text("Changed")
    (slot,) = load_settings(daemon.config).slots
    assert (slot.start, "sun" in slot.days) == (time(hour, 30), False)
    assert daemon.do("status")["next_slot"][11:19] == f"{hour:02}:30:00"

    page.locator("#slot-at-mon-0").press("Enter")
    page.locator("#slot-remove").press("Enter")
    expect(page.locator(".slot")).to_have_count(0)
    for count in (6, 7, 0):
        page.locator("#undo").press("Enter")
        expect(page.locator(".slot")).to_have_count(count)
    assert (daemon.config.read_text(), daemon.do("status")["next_slot"]) == (original, None)
    assert (daemon.log.count("settings edited"), daemon.log.count("edit undone")) == (3, 3)


def likeness(sound, longer):
    """The best normalised correlation of `sound` with any stretch of `longer`."""
    longer = np.pad(longer, len(sound))
    size = len(sound) + len(longer)
    products = np.fft.irfft(np.fft.rfft(longer, size) * np.fft.rfft(sound, size).conj(), size)
    at = products[: len(longer) - len(sound)].argmax()
    return products[at] / np.linalg.norm(sound) / np.linalg.norm(longer[at : at + len(sound)])


def test_a_reading_is_heard_corrected_and_goes_into_the_next_programme(daemon, page, operator):
    def heard(press):
        with page.expect_response("**/api/preview/**", timeout=120_000) as response:
            press()
        return soundfile.read(io.BytesIO(operator.get(response.value.url).content))[0]

    def coming_sentence():
        script = daemon.do("script")
        index, sentence = next(e for e in enumerate(script["sentences"]) if "那覇" in e[1]["text"])
        wav = operator.get(f"api/sentences/{index}", params={"programme": script["programme"]})
        return sentence["kana"], soundfile.read(io.BytesIO(wav.content))[0]

    page.set_viewport_size({"width": 360, "height": 740})
    page.locator("#script li", has_text="那覇").locator(".edit").press("Enter")
    page.locator(".chosen .word", has_text="那覇").press("Enter")
    expect(page.locator("#word-kana")).to_have_value("ナハ")
    old = heard(lambda: page.locator("#word-listen").press("Enter"))
    assert likeness(old, coming_sentence()[1]) > 0.95

    page.fill("#word-kana", "naha")
    expect(page.locator("#word-problem")).to_contain_text("Reading: Write it in katakana")
    page.fill("#word-kana", "なーふぁ")
    page.keyboard.press("Tab")
    page.keyboard.press("ArrowRight")
    page.keyboard.press("ArrowRight")
    assert_fits_a_phone(page)
    expect(page.locator("#word-listen")).to_have_attribute("aria-pressed", "false")
    new = heard(lambda: page.locator("#word-listen").press("Enter"))
    page.locator("#word-save").press("Enter")
    expect(page.locator("#corrections")).to_contain_text("ナハ → なーふぁ'")

    daemon.ready()
    kana, sound = coming_sentence()
    assert kana.startswith("ナーファデワ")
    assert likeness(new, sound) > 0.95
    assert likeness(old, sound) < 0.8

    expect(page.locator("#script li", has_text="那覇")).to_contain_text("ナーファ")
    page.locator("#script li", has_text="那覇").locator(".edit").press("Enter")
    page.locator(".chosen .word", has_text="那覇").press("Enter")
    expect(page.locator("#accents input:checked")).to_have_value("3")
    page.locator("#word-after").press("Enter")
    expect(page.locator("#word-kana")).to_have_value("なーふぁデワ")
    expect(page.locator("#accents input:checked")).to_have_value("3")
    page.keyboard.press("Escape")

    page.get_by_role("button", name="Remove 那覇").press("Enter")
    eventually(lambda: daemon.ready() and coming_sentence()[0].startswith("ナハデワ"))


def test_the_whole_programme_plays_in_the_browser_and_not_on_air(daemon, page):
    rows = page.locator("#script li")
    rows.nth(3).locator(".text").click()
    page.locator("#listen-all").press("Enter")
    expect(rows.nth(4)).to_have_class("starts-item chosen")
    page.locator("#listen-all").press("Enter")
    expect(page.locator("#listen-all")).to_have_attribute("aria-pressed", "false")
    assert daemon.do("status")["state"] == "ready"


def test_an_edit_from_a_stale_page_or_beside_a_broken_file_changes_nothing(daemon, operator):
    edit = {"name": "slots", "entry": {"start": "03:00", "duration": 1}}
    original, revision = daemon.config.read_text(), operator.get("api/settings").json()["revision"]

    def save(**body):
        return operator.post("api/settings/save", json=body).json()["error"]["code"]

    assert save(edit=edit, revision="old") == "stale"
    assert save(edit={"name": "hooks", "entry": {}}, revision=revision) == "bad_request"
    assert daemon.config.read_text() == original
    daemon.config.write_text(needs_restart := f'metrics.listen = "127.0.0.1:0"\n{original}')
    assert save(edit=edit, revision=revision) == "bad_settings"
    assert daemon.config.read_text() == needs_restart
    daemon.config.write_text(original)
    daemon.do("reload")


def test_editing_needs_the_same_token_as_play(client):
    for path in ("settings", "words/0", "preview/0/0", "preview/word", "previews"):
        assert client.get(f"api/{path}").status_code == 401
    for action in ("check", "save", "undo", "decide"):
        assert client.post(f"api/settings/{action}", json={}).status_code == 401


def test_an_edit_is_made_by_the_worker_that_has_the_voice_open(daemon, operator):
    """A new worker can take longer to start than there is until the slot."""

    def send(action, **body):
        revision = operator.get("api/settings").json()["revision"]
        assert operator.post(
            f"api/settings/{action}", json=body | {"revision": revision}
        ).is_success
        daemon.ready()
        return eventually(lambda: daemon.child("daemon.preparation.worker"))

    plain = base64.b64encode(bulletin(hours_ago(1))).decode()  # needs no speech model
    daemon.do("load", base64=plain)
    daemon.ready()
    first = send("save", edit={"name": "readings", "entry": {"word": "名瀬", "reading": "ナセ"}})
    assert "ナセデワ" in str(daemon.do("script"))
    assert send("undo") == first
    assert "ナセデワ" not in str(daemon.do("script"))
    daemon.do("unload")

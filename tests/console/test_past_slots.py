"""Past slots and the month's report, in a real browser."""

import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.support import eventful_day as day


@pytest.fixture(scope="module")
def past(daemon, tmp_path_factory):
    """The records of a simulated 10 March 2031, with 70 more logs after it."""
    with ThreadPoolExecutor(1) as thread:  # the browser's event loop has this one
        studio, _ = thread.submit(day.eventful_day, tmp_path_factory.mktemp("past")).result()
    logs = shutil.copytree(studio.state / "as-run", daemon.state / "as-run", dirs_exist_ok=True)
    for n in range(70):
        copy = logs / f"20310311-{n // 60:02}{n % 60:02}00.jsonl"
        shutil.copy(logs / "20310310-160000.jsonl", copy)
    (daemon.state / "airchecks").mkdir(exist_ok=True)
    (daemon.state / "airchecks/20310310-160000.wav").write_bytes(b"RIFF")


def test_what_is_on_air_is_shown_as_it_is_heard(daemon, page):
    page.click("#slots-tab")
    expect(page.locator("#past-note")).to_have_text("There is no record of this day.")
    daemon.do("announce", text="港の船を固定してください。" * 20)
    row = page.locator("#past details").first
    expect(row.locator("summary")).to_contain_text("AnnouncementOn air")
    row.locator("summary").click()
    said = row.locator("tr", has_text="港の船")
    expect(said.first).to_be_visible()
    expect(said.nth(said.count())).to_be_visible()
    expect(row.locator("summary")).to_contain_text("On air")
    daemon.do("dismiss")
    expect(row.locator("summary")).to_contain_text("Stopped")
    expect(row.locator("tr").last).to_contain_text("Stopped")


def test_any_day_is_listed_by_name_and_its_month_is_saved(past, page):
    page.click("#slots-tab")
    page.fill("#past-day", "2031-03-11")
    expect(page.locator("#past summary")).to_have_count(70)
    page.click("#past-before")
    expect(page.locator("#past summary", has_text="Forecast")).to_have_count(3)
    names = "津波注意報 伊豆諸島, レベル3大雨警報 八丈町, レベル3土砂災害警報 八丈町"
    expect(page.locator("#past summary", has_text=names)).to_have_count(2)
    assert page.request.get(f"{page.url}api/airchecks/20310310-160000").body() == b"RIFF"

    page.locator("#report-html").focus()
    for key in ("Tab", "End", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("#past tr", has_text=day.NOTICE)).to_contain_text(["Sent", "Ended"])
    expect(page.locator("#past tr", has_text=day.UNHEARD)).to_contain_text(["Sent", "Expired"])
    assert page.locator("#past b").count() == 0
    assert page.locator("#past :is(summary, button):not([tabindex='-1'])").count() == 1

    page.click("#language")
    page.set_viewport_size({"width": 360, "height": 740})
    expect(page.locator("#past tr", has_text=day.UNHEARD)).to_contain_text(["送信", "期限切れ"])
    expect(page.locator("#past summary", has_text="天気予報")).to_have_count(3)
    assert page.evaluate("slots.scrollWidth <= slots.clientWidth")
    for form, start in (("csv", "\ufeff日付,"), ("html", "<!DOCTYPE html>")):
        with page.expect_download() as saving:
            page.click(f"#report-{form}")
        assert saving.value.suggested_filename == f"report-2031-03.{form}"
        saved = Path(saving.value.path()).read_bytes().decode()
        assert saved.startswith(start) and day.UNHEARD in saved and "\r\r" not in saved
    page.fill("#report-month", "2999-01")
    page.click("#report-csv")
    expect(page.locator("#report-note")).to_contain_text("2999-01 はまだ始まっていません。")


def test_a_report_needs_the_token(client):
    assert client.get("api/report?month=2031-03").status_code == 401

"""Hourly and dated slots and the monthly test, edited in real Chromium."""

import tomllib
from datetime import date

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.realtime


def written(daemon):
    return tomllib.loads(daemon.config.read_text())


def test_an_hourly_slot_is_added_with_dates_copied_and_made_daily(daemon, page):
    page.set_viewport_size({"width": 360, "height": 740})
    page.click("#schedule-tab")
    expect(page.locator("#zone")).to_contain_text("Asia/Tokyo")
    page.click("#add-slot")
    page.select_option("#slot-repeat", "hourly")
    page.get_by_label("Minutes past").fill("55")
    page.fill("#slot-hours", "7-25")
    expect(page.locator("#slot-problem")).to_contain_text("hours from 0 to 23")
    page.fill("#slot-hours", "７-１９")
    page.fill("#slot-minutes", "61")
    expect(page.locator("#slot-problem")).to_contain_text("its own next start")
    page.fill("#slot-minutes", "2")
    page.fill("#slot-from", "2097-01-07")  # a Monday
    page.fill("#slot-until", "2097-03-31")
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    page.press("#slot-save", "Enter")
    expect(page.locator("#last-edit")).to_have_text("Added *:55")
    expect(page.locator("#slot-at-mon-0")).to_contain_text("hours 7-19 for 2 min")
    rule = {"start": "*:55", "hours": "7-19", "duration": 120, "programme": "weather-report"}
    winter = rule | {"from": date(2097, 1, 7), "until": date(2097, 3, 31)}
    assert written(daemon)["slots"] == [winter]
    assert daemon.do("status")["next_slot"] == "2097-01-07T07:55:00+09:00"

    page.click("#slot-at-mon-0")
    page.press("#slot-copy", "Enter")
    page.fill("#slot-until", "2097-04-02")
    page.fill("#slot-from", "2097-03-31")
    expect(page.locator("#slot-problem")).to_have_text(
        "Minutes past: It would overlap 2097/3/31 Sun 07:55–07:57"
    )
    page.fill("#slot-from", "2097-04-01")
    expect(page.locator(".slot.draft")).to_have_count(2)
    page.press("#slot-save", "Enter")
    expect(page.locator("#slot-form")).to_be_hidden()
    spring = rule | {"from": date(2097, 4, 1), "until": date(2097, 4, 2)}
    assert written(daemon)["slots"] == [winter, spring]

    page.click("#slot-at-tue-1")
    page.select_option("#slot-repeat", "daily")
    expect(page.locator("#slot-start")).to_have_value("7:55")
    page.fill("#slot-from", "")
    page.fill("#slot-until", "2020-01-01")
    page.press("#slot-save", "Enter")
    expect(page.locator("#slot-form")).to_be_hidden()
    expect(page.locator(".slot.expired")).to_have_count(7)
    over = {"start": "7:55", "duration": 120, "programme": "weather-report"}
    assert written(daemon)["slots"] == [winter, over | {"until": date(2020, 1, 1)}]
    page.click("#language")
    expect(page.locator("#slot-at-mon-0")).to_contain_text("毎時55分7-19時台 2分間")


def test_the_monthly_test_is_moved_to_a_weekday_and_turned_off(daemon, page):
    def change(week, **fields):
        page.click("#edit-test")
        page.select_option("#test-week", week)
        for name, value in fields.items():
            page.select_option(f"#test-{name}", value)

    page.click("#schedule-tab")
    expect(page.locator("#test-now")).to_have_text("No test")
    change("date", date="15")
    page.fill("#test-time", "25:00")
    page.click("#test-save")
    expect(page.locator("#test-problem")).to_contain_text("Time: Give a time from 0:00")
    hour = (int(daemon.do("status")["now"][11:13]) + 6) % 24  # so that nothing goes on air
    page.fill("#test-time", at := f"{hour:02}:30")
    page.click("#test-save")
    expect(page.locator("#test-now")).to_have_text(f"Day 15 {at}")
    change("1st", weekday="wed")
    page.click("#test-save")
    expect(page.locator("#test-now")).to_have_text(f"First Wed {at}")
    assert written(daemon)["break_in"] == {"test_day": "1st wed", "test_time": at}
    change("none")
    page.locator("#test-week").press("a")  # outside a form, the key for Announce
    expect(page.locator("#announce-dialog")).to_be_hidden(timeout=1000)
    page.click("#test-save")
    expect(page.locator("#test-now")).to_have_text("No test")
    page.click("#undo")
    page.click("#language")
    expect(page.locator("#test-now")).to_have_text(f"第1水曜日 {at}")


def test_a_late_check_of_a_closed_form_does_not_touch_the_next_one(daemon, page):
    held = []
    page.route("**/api/settings/check", lambda route: held.append(route))
    page.click("#schedule-tab")
    expect(page.locator("#zone")).to_contain_text("Asia/Tokyo")
    page.click("#add-slot")
    page.fill("#slot-start", "*:55")
    with page.expect_request("**/api/settings/check"):
        page.fill("#slot-hours", "99")
    page.click("#slot-cancel")
    page.click("#add-slot")
    with page.expect_response("**/api/settings/check"):
        for route in held:
            route.continue_()
    page.wait_for_timeout(300)
    assert page.locator("#slot-problem").text_content() == ""

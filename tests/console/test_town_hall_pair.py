"""An order from a phone, on two real daemons with real etcd and real sound servers."""

import re
import time

import pytest
from playwright.sync_api import expect

from tests.support.daemon import epoch, eventually, sleep_until
from tests.support.pair import running_pair
from tests.support.pulse import sink  # noqa: F401 (it skips where there is no PulseAudio)
from tests.support.servers.etcd import etcd_cluster
from tests.support.town_hall import SETTINGS, end, logged, phone, review, write

pytestmark = [pytest.mark.realtime, pytest.mark.usefixtures("sink")]

ORDER = "一丁目に、避難指示を発令しました。全員避難してください。東小学校を開けています。"
REPEAT_SECONDS = 30


def timeless(text):
    """The minute may turn between the check and the sending."""
    return re.sub(r"^(午[前後]|正午)[\d時分ちょうど]*、", "", text)


def test_an_order_outlasts_its_slot_a_kill_and_a_takeover(tmp_path, default_voice, browser):
    with (
        etcd_cluster(tmp_path) as cluster,
        running_pair(tmp_path, cluster, default_voice, SETTINGS) as pair,
    ):
        first, second = pair.settled()
        with phone(browser, first.status["town_hall"]) as page:
            write(page, "level4", text=ORDER)
            page.click("summary")
            page.fill("#desk-every", str(REPEAT_SECONDS / 60))
            with page.expect_response("**/check") as checked:
                review(page)
            words = checked.value.json()["check-notice"]
            call = list(map(timeless, words["call"]))
            promised = [*call, *words["details"]]
            expect(page.locator("#desk-script ruby").first).to_be_visible()

            def whole(machine, since):
                lines = logged(machine.daemon, "sentence", since)
                said = [each | {"text": timeless(each["text"])} for each in lines]
                return [each for each in said if each["text"] in promised and not each.get("cut")]

            def has_said(machine, sentences, since):
                return set(sentences) <= {each["text"] for each in whole(machine, since)}

            slot_end = epoch(first.daemon.do("play", duration=8)["ends_at"])
            sleep_until(slot_end - 3)
            page.click("#desk-send")
            (order,) = eventually(lambda: first.daemon.do("notices"))
            assert epoch(order["sent_at"]) < slot_end
            eventually(lambda: has_said(first, promised, slot_end - 3))
            aired = whole(first, slot_end - 3)
            assert [each["text"] for each in aired][: len(promised)] == promised
            expect(page.locator("#desk-live .aired")).to_be_visible()
            # The sound server, and not only the log, has each sentence after the slot's end.
            silence, _, last = pair.heard(slot_end, epoch(aired[-1]["end"]))
            assert silence < 3 and last == pytest.approx(epoch(aired[-1]["end"]), abs=0.5)

            first.kill()
            killed = time.time()
            expect(page.locator("#desk-lost")).to_be_visible()
            eventually(lambda: has_said(second, call, killed))

        first.daemon.start()
        assert pair.settled() == [second, first]
        with phone(browser, first.status["town_hall"]) as page:  # which is now the standby
            expect(page.locator("#desk-live .aired")).to_be_visible()
            end(page)
        eventually(lambda: second.daemon.do("notices")[0]["state"] == "ended")
        second.daemon.wait_for(lambda status: not status["break_in"])
        ended = time.time()
        second.kill()
        first.daemon.wait_for(lambda status: status["role"] == "active")
        due = max(epoch(each["at"]) for each in logged(second.daemon, "break_in")) + REPEAT_SECONDS
        sleep_until(max(due, time.time()) + 4)
        assert first.said(ended) == [] and not first.status["alerts"]
        assert [sound for sound in first.sounds() if sound[0] > ended] == []

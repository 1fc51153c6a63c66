"""The consoles of two real daemons on real etcd."""

import pytest
from playwright.sync_api import expect

from tests.support.pair import running_pair
from tests.support.pulse import sink  # noqa: F401 (it skips where there is no PulseAudio)
from tests.support.servers.etcd import etcd_cluster

pytestmark = [pytest.mark.realtime, pytest.mark.usefixtures("sink")]

SETTINGS = 'console.listen = "127.0.0.1:0"\noutputs = [{type = "folder", path = "drop"}]'


def test_the_air_is_handed_over_from_the_console(tmp_path, default_voice, browser):
    with (
        etcd_cluster(tmp_path) as cluster,
        running_pair(tmp_path, cluster, default_voice, SETTINGS) as pair,
        browser.new_context(locale="en-GB", viewport={"width": 360, "height": 740}) as tabs,
    ):
        active, standby = pair.settled()
        page = tabs.new_page()
        page.goto(active.status["console"])
        expect(page.locator("#members")).to_contain_text(f"{standby.name}: standby")
        expect(page.locator("#outputs")).to_have_text("Drop folder: ok")
        page.locator("#handover").press("Enter")
        page.keyboard.press("Enter")  # on Cancel, so a second press hands nothing over
        expect(page.locator("#handover-dialog")).to_be_hidden()
        assert active.status["role"] == "active"
        page.locator("#handover").press("Enter")
        page.locator("#handover-now").press("Enter")
        expect(page.locator("#lamp")).to_have_text("STANDBY")
        expect(page.locator("#members")).to_contain_text(f"{standby.name}: active")
        expect(page.locator("#play")).to_be_disabled()
        assert page.evaluate("document.documentElement.scrollWidth") == 360

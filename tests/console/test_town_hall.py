"""The desk for notices in real Chromium: on the town hall's page, and in the console."""

import base64
import io
import json
import re
import time
from pathlib import Path

import psutil
import pytest
import soundfile
import trustme
from playwright.sync_api import expect

from broadcastd.console.serving import PAGE
from tests.support.browser import free_port
from tests.support.console import MARKUP
from tests.support.daemon import eventually
from tests.support.servers.proxies import NGINX, nginx
from tests.support.shared import require
from tests.support.town_hall import (
    CONSOLE_TOKEN,
    TownHallDaemon,
    end,
    logged,
    phone,
    pick,
    review,
    send,
    write,
)

pytestmark = pytest.mark.realtime

EXAMPLE = Path(__file__).parents[2] / "config" / "nginx-town-hall.conf"
READINGS = 'readings = [{word = "蓮台寺", reading = "ハスダイジ"}]'


@pytest.fixture(scope="module")
def station(tmp_path_factory, default_voice):
    folder = tmp_path_factory.mktemp("town-hall")
    with TownHallDaemon(folder, default_voice, more=READINGS) as daemon:
        daemon.console, daemon.page = daemon.urls()
        yield daemon


@pytest.fixture
def page(station, browser):
    with phone(browser, station.page) as page:
        yield page
    station.end_all()


def text_of(page):
    return page.input_value("#desk-text")


def test_an_order_is_sent_corrected_and_lifted(station, page):
    began = time.time()
    expect(page.locator("h1")).to_have_text("ラジオ放送の依頼")  # on a phone that is set to English
    write(page, "level3")
    page.click("#desk-review")
    expect(page.locator("#desk-form-problem")).to_contain_text("（地区名）")
    pick(page, "下田市全域", "一丁目")
    page.fill("#desk-text", text_of(page) + "\n東小学校を開けています。")
    page.fill("#desk-district", "きさ")
    pick(page, "吉佐美")
    page.fill("#desk-district", "港団地")
    page.click("#desk-review")
    expect(page.locator("#desk-form-problem")).to_contain_text("追加されていません")
    page.click("#desk-add")
    page.reload()  # as a phone does after a call
    expect(page.locator("#desk-districts [aria-pressed=true]")).to_have_count(3)
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    send(page)
    (first,) = station.live()
    assert first["text"].startswith("一丁目、吉佐美、港団地に、高齢者等避難を発令しました。")
    assert first["text"].endswith("東小学校を開けています。")
    assert (first["level"], first["via"], first["issuer"]) == (3, "page", "下田市")
    expect(page.locator("#desk-live .aired")).to_be_visible()
    (first,) = station.live()
    expect(page.locator("#desk-live .aired")).to_contain_text(first["first_aired_at"][11:19])

    station.do("dismiss", id=first["id"])
    expect(page.locator("#desk-live")).to_contain_text("繰り返しを止めています")

    page.click("#desk-live .correct")
    expect(page.locator("#desk-free")).to_be_hidden()  # with no level it would lift the order
    page.once("dialog", lambda dialog: dialog.accept())
    page.click("#desk-level4")
    pick(page, "港団地")
    send(page)
    (second,) = station.live()
    assert (second["level"], second["replaces"]) == (4, first["id"])

    write(page, "lifting")
    assert text_of(page) == "一丁目、吉佐美に発令していた避難指示を、解除しました。"
    page.fill("#desk-text", "吉佐美の避難指示を解除しました。一丁目は、避難を続けてください。")
    review(page)
    expect(page.locator("#desk-warnings")).to_contain_text("繰り返し放送されます")
    page.click("#desk-back")
    page.fill("#desk-text", "先ほどの避難指示は誤りでした。取り消します。")  # as in the guide
    send(page)
    assert [(each["lifts"], each["replaces"]) for each in station.live()] == [(True, second["id"])]
    eventually(lambda: any("誤り" in each["text"] for each in logged(station, "sentence", began)))


@pytest.mark.parametrize("model", ["level3", "level4", "level5"])
def test_each_model_puts_its_districts_and_its_action_into_the_call(page, model):
    write(page, model, "須崎")
    with page.expect_response("**/check") as checked:
        page.click("#desk-review")
    where, action, _ = text_of(page).splitlines()
    assert {where, action} <= set(checked.value.json()["check-notice"]["call"])
    expect(page.locator("#desk-script ruby").first).to_be_visible()
    assert page.locator("#desk-script mark").all_inner_texts() == []


def test_a_double_tap_and_lost_replies_send_it_once(station, page):
    keys, known = [], len(station.do("notices"))

    def lose_the_reply(route):
        keys.append(route.request.post_data_json["key"])
        notice = route.fetch().json()["notice"]
        station.ask("end-notice", id=notice["id"])  # so only the key can tell that it is a retry
        route.abort()

    write(page, "level4", "白浜")
    page.check("#desk-drill")
    page.route("**/send", lose_the_reply)
    review(page)
    expect(page.locator("#desk-send")).to_have_text("訓練として放送する")
    expect(page.locator("#desk-script")).to_contain_text("訓練")
    page.dblclick("#desk-send")
    expect(page.locator("#desk-send-problem")).to_contain_text("届いたかどうか分かりません")
    assert (len(keys), len(set(keys))) == (3, 1)
    page.unroute("**/send")
    page.click("#desk-back")
    send(page)
    assert (len(station.do("notices")), station.live()) == (known + 1, [])
    write(page, "level4")
    expect(page.locator("#desk-drill")).not_to_be_checked()


def test_the_reading_and_the_sound_are_the_stations(station, page):
    write(page, "free", text="田牛と蓮台寺で断水します。鳳来閣へどうぞ。https://example.org/a")
    page.click("#desk-review")
    script, place = page.locator("#desk-script"), page.locator("#desk-send").bounding_box()
    expect(script.locator("ruby", has_text="田牛").locator("rt")).to_have_text(re.compile("と.じ"))
    expect(script.locator("ruby", has_text="蓮台寺").locator("rt")).to_have_text("はすだいじ")
    expect(script.locator("mark").first).to_be_visible()
    expect(script.locator("mark", has_text="断水")).to_have_count(0)
    expect(script.locator("del")).to_have_text("https://example.org/a")
    assert page.locator("#desk-send").bounding_box() == place  # it has not moved under a finger
    with page.expect_response("**/sound", timeout=120_000) as made:
        page.click("#desk-listen")
    sound, rate = soundfile.read(io.BytesIO(base64.b64decode(made.value.json()["mp3"])))
    assert 3 < len(sound) / rate < 20 and abs(sound).max() > 0.1
    eventually(lambda: page.evaluate("document.getElementById('desk-audio').currentTime") > 0.2)
    assert station.live() == []


def test_an_order_is_sent_while_its_preview_hangs_and_after_it_dies(station, page):
    write(page, "level5", "柿崎")
    eventually(lambda: not station.child("console.jobs"))
    page.click("#desk-review")
    job = eventually(lambda: station.child("console.jobs"))
    eventually(lambda: job.nice() >= psutil.Process(station.process.pid).nice() + 10)
    job.suspend()
    try:
        page.click("#desk-send")
        expect(page.locator("#desk-live .on-air")).to_be_visible()
    finally:
        job.kill()
    eventually(lambda: not job.is_running())
    end(page)
    write(page, "level5", "須原")
    page.click("#desk-review")
    eventually(lambda: station.child("console.jobs")).kill()
    expect(page.locator("#desk-notes")).to_contain_text("このまま送信はできます")
    page.click("#desk-send")
    expect(page.locator("#desk-live")).to_contain_text("須原")


def test_a_refusal_is_shown_in_japanese_before_anything_is_sent(station, page):
    write(page, "shelter", "下田市全域")
    page.fill("#desk-shelter-name", "東小学校")
    assert re.match("下田市全域の皆さん.*\n東小学校に、避難所を開設", text_of(page))
    page.click("summary")
    page.fill("#desk-until", "2020-01-01T09:00")
    page.click("#desk-review")
    expect(page.locator("#desk-send-problem")).to_have_text(re.compile("^[^a-z]+$"))
    expect(page.locator("#desk-send")).to_be_disabled()
    page.click("#desk-back")
    page.fill("#desk-until", tomorrow := time.strftime("%Y-%m-%dT09:00", _in_days(2)))
    send(page)
    assert station.live()[0]["until"].startswith(tomorrow)
    assert station.live()[0]["until"].endswith("+09:00")


def _in_days(days):
    return time.gmtime(time.time() + days * 86400)


def test_the_operators_desk_and_text_stays_text_in_both_pages(station, page, browser):
    with browser.new_context(locale="en-GB") as context:
        console, commands = context.new_page(), []
        console.goto(station.console)
        console.fill("#token", CONSOLE_TOKEN)
        console.keyboard.press("Enter")
        console.click("#notices-tab")
        write(console, "level4", text=f"{MARKUP}避難指示を発令しました。")
        console.on("request", lambda r: r.url.endswith("command") and commands.append(r))
        expect(console.locator("#desk-issuer")).to_be_visible()  # once the desk has its setup
        console.locator("#desk-issuer").press_sequentially("<b>pan</b>")  # P, A and N are keys
        assert not commands and not console.locator("#announce-dialog").is_visible()
        review(console)
        expect(console.locator("#desk-script ruby").first).to_be_visible()
        assert console.locator("#desk :is(img, b)").count() == 0
        console.click("#desk-send")
        expect(console.locator("#alerts")).to_contain_text("<b>pan</b>")
        assert station.live()[0]["via"] == "console"
        for each in (page, console):
            expect(each.locator("#desk-live")).to_contain_text(MARKUP)
            expect(each.locator("#desk-live")).to_contain_text("<b>pan</b>")
            each.click("#desk-live .end")
            expect(each.locator("#desk-end-dialog")).to_contain_text(MARKUP)
            each.click("#desk-keep")
            each.click("#desk-live .correct")
            expect(each.locator("#desk-replaced")).to_contain_text(MARKUP)
            assert each.locator("b, img:not(#picture)").count() == 0
            each.click("#desk-cancel")
        end(console)
        assert station.live() == []
        console.click("#slots-tab")
        console.locator("#slots summary").first.click()
        expect(console.locator("#slots table")).to_contain_text("<b>pan</b>")
        assert console.locator("b, img:not(#picture)").count() == 0


def test_the_page_works_behind_nginx_with_tls_and_the_console_is_out_of_reach(
    station, browser, tmp_path
):
    require(NGINX, "needs nginx")
    pem, port, config = tmp_path / "notices.pem", free_port(), EXAMPLE.read_text()
    trustme.CA().issue_cert("localhost").private_key_and_cert_chain_pem.write_to_path(pem)
    for old, new in {
        "listen 443": f"listen 127.0.0.1:{port}",
        "server 127.0.0.1:8643": f"server 127.0.0.1:{free_port()}",  # a member that is down
        "# server 192.0.2.2:8643": f"server {station.page.split('/')[2]}",
        "/etc/ssl/certs/notices.pem": str(pem),
        "/etc/ssl/private/notices.key": str(pem),
    }.items():
        assert old in config
        config = config.replace(old, new)
    url = f"https://localhost:{port}/"
    with nginx(tmp_path, config, port), phone(browser, url, ignore_https_errors=True) as page:
        (cookie,) = page.context.cookies()
        assert (cookie["secure"], cookie["httpOnly"], cookie["path"]) == (
            True,
            True,
            "/notices/api",
        )
        write(page, "free", text="フェリーは欠航します。")
        send(page)
        assert [each["text"] for each in station.live()] == ["フェリーは欠航します。"]
        end(page)
        assert page.goto(f"{url}api/settings").status == 404


def test_every_word_of_the_desk_is_there_in_both_languages():
    words = json.loads((PAGE / "desk/words.json").read_bytes())
    source = "".join(path.read_text() for path in PAGE.glob("desk/*.js"))
    used = re.findall(r'(?:"desk\.|\b(?:button|field)\("|\bwords\("\w+", ")([\w.]+)"', source)
    assert len(used) > 40 and {f"desk.{key}" for key in used} <= set(words)
    assert all(len(pair) == 2 and all(pair) for pair in words.values())

"""Who is told what, and how often, on the simulated clock."""

import pytest

from broadcastd.daemon.alarms import Code
from broadcastd.daemon.notify.sending import Result
from tests.support.jma.made_up import JMA, rain, tsunami
from tests.support.notices import send

NIGHT, CHAT = "mailto://user:secret@mail.invalid", "json://chat.invalid/secret"
SETTINGS = f'{JMA}alarms.notify = ["{NIGHT}", "{CHAT}"]\n'


@pytest.fixture
def studio(studio):
    return studio.start(SETTINGS).after(10)


def letters(studio, url=NIGHT):
    return [each for _, to, each, result in studio.mail if (to, result) == (url, Result.DONE)]


def told(studio, url=NIGHT):
    return [(n.event, n.name or n.subject) for each in letters(studio, url) for n in each.news]


def set_alarm(studio, message):
    studio.loop.call_soon(studio.station.alarms.set, Code.FILL, message)


def test_an_alarm_and_its_end_are_told_in_both_languages(studio):
    assert studio.mail == []
    studio.missing.add(None)
    studio.after(700).missing.clear()
    raised, cleared = letters(studio.after(60))
    assert "アラーム発生（device）" in raised.title() and "八丈町" in raised.title()
    assert "It is unplugged." in raised.body() and "Alarms that stand now: device" in raised.body()
    assert "Alarm cleared (device)" in cleared.body() and "現在のアラーム：なし" in cleared.body()


def test_a_warning_is_told_once_through_repeats_and_a_restart_and_so_is_its_lifting(studio):
    arrived = studio.drop(tsunami(studio.now))
    studio.after(12).crash()
    studio.start().after(900).drop(tsunami(studio.now, "津波警報解除", "津波警報"))
    first, lifting = letters(studio.after(60))
    assert studio.mail[0][0] - arrived < 10 and len(studio.calls) > 10
    assert "割り込み放送：津波警報" in first.title() and "伊豆諸島に、津波警報が" in first.body()
    assert "解除" in lifting.title()


def test_an_alarm_that_comes_and_goes_makes_no_flood_and_holds_up_no_other_news(studio):
    for _ in range(180):
        set_alarm(studio, "It is gone.")
        set_alarm(studio.after(10), None)
        studio.after(10)
    assert len(letters(studio)) <= 3 + 2 * 6  # in each ten minutes, one end and one return
    arrived = studio.drop(rain(studio.now))
    assert studio.after(20).mail[-1][0] - arrived < 10
    studio.after(600)
    news = [each for letter in letters(studio) for each in letter.news if each.subject == "fill"]
    assert sum(each.untold_raises + (each.event == "raised") for each in news) == 180
    assert news[-1].event == "cleared"


def test_an_alarm_that_returns_after_its_end_was_told_is_told_at_once(studio):
    for message in ("It is gone.", None, "It is gone again."):
        set_alarm(studio, message)
        studio.after(10)
    told = [each.event for letter in letters(studio) for each in letter.news]
    assert told == ["raised", "cleared", "raised"]


def test_a_day_of_news_is_paced_and_none_of_it_is_lost(studio):
    for number in range(120):
        studio.after(30).do("announce", text=f"{number}番です。")
    assert 10 < len(letters(studio)) <= 10 + 12
    bodies = "".join(each.body() for each in letters(studio.after(330)))
    assert all(f" {number}番です。" in bodies for number in range(120))


def test_a_crash_loop_tells_of_its_alarm_once_and_of_its_end_after_a_restart(studio):
    studio.missing.add(None)
    for _ in range(20):
        studio.crash()
        studio.start().after(20)
    studio.crash()
    studio.missing.clear()
    assert told(studio.start().after(200)) == [("raised", "device"), ("cleared", "device")]


def test_a_dead_server_delays_nobody_else_and_gets_the_news_when_it_is_back(studio):
    studio.mail_results[NIGHT] = Result.UNREACHABLE
    studio.drop(rain(studio.now))
    assert told(studio.after(20), CHAT) == [("break_in", "レベル3大雨警報")]
    assert "alarms.notify[1] (mailto). Its server cannot" in studio.after(300).alarms["notify"]
    assert ("raised", "notify") in told(studio, CHAT)
    studio.crash()
    studio.mail_results.clear()
    assert ("break_in", "レベル3大雨警報") in told(studio.start().after(60))
    assert "secret" not in (studio.state / "notify.json").read_text()


def test_a_message_that_one_recipient_refuses_is_not_sent_to_the_others_for_ever(studio):
    studio.mail_results[NIGHT] = Result.REFUSED
    studio.drop(rain(studio.now))
    assert "refuses the message" in studio.after(7200).alarms["notify"]
    assert len([each for each in studio.mail if each[1] == NIGHT]) <= 6


def test_a_wrong_address_is_an_alarm_before_it_is_needed_and_a_reload_mends_it(studio):
    studio.mail_results["nosuch://x"] = Result.BAD_ADDRESS
    studio.configure(SETTINGS.replace(CHAT, "nosuch://x"))
    studio.do("reload")
    assert "alarms.notify[2] (nosuch)" in studio.after(5).alarms["notify"]
    studio.configure(SETTINGS)
    studio.do("reload")
    assert studio.after(5).alarms == {}


def test_an_orders_words_can_mention_nobody(studio):
    send(studio, "<!channel> @everyone\n全員避難してください。", level=4)
    (letter,) = letters(studio.after(20))
    assert "everyone" in letter.body() and not set("<>@") & set(letter.body())


def test_a_name_that_is_not_unicode_blocks_nothing(studio):
    set_alarm(studio, "The file \udc82.wav is gone.")
    (letter,) = letters(studio.after(20))
    assert "The file ?.wav" in letter.model_dump_json() and list(studio.alarms) == ["fill"]

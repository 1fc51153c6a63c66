"""The pair on simulated clocks. The real daemons and etcd have their turn in test_real_pair."""

from datetime import datetime

import pytest

from broadcastd.playout import events
from tests.support.agency import bulletin
from tests.support.jma.made_up import JMA, rain

FOUR = '[[slots]]\nstart = "16:00:00"\nduration = 150\n'
YIELD = 'standby.when_cut_off = "yield"\n'
NOON = datetime.fromisoformat("2031-03-10T12:00:00+09:00")


def spoken(machine):
    return [event for _, event in machine.heard if isinstance(event, events.Speaking)]


def ends_at(pair, time):
    last = max(cue.end for cue in pair.until(time).after(2).events(events.Cue) if cue.end)
    return last == pytest.approx(pair.active.moment(time), abs=0.01)


FAULTS = {
    "kill": lambda machine: machine.crash(),
    "stop": lambda machine: machine.stop(),
    "freeze": lambda machine: setattr(machine, "frozen", True),
    "lost card": lambda machine: machine.missing.add(None),
    "lost network": lambda machine: setattr(machine, "cut_off", True),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_the_standby_goes_on_from_the_sentence_that_was_cut_and_keeps_the_air(pair, fault):
    first, second = pair.start(YIELD + FOUR).until("16:00:50").active, pair.standby
    assert (second.heard, first.alarms, second.alarms) == ([], {}, {})
    FAULTS[fault](first)
    assert pair.after(6).active is second
    cut, unshared = spoken(first)[-1].index, fault == "lost network"  # it spoke on for 3 s
    assert 0 < cut - unshared <= spoken(second)[0].index <= cut
    first.frozen = first.cut_off = False
    first.missing.clear()
    if not first.is_up:
        first.start()
    assert ends_at(pair, "16:02:30")
    gap, both = pair.coverage()
    assert (pair.active, gap <= 5, both, second.outcomes) == (second, True, 0, ["aired"])


def test_what_the_operator_did_is_shared(pair):
    later = '[[slots]]\nstart = "17:00:00"\n'
    first, second = pair.start(FOUR + later).until("16:00:50").active, pair.standby
    skipped = pair.ask("skip")["status"]["sentence"]["index"]
    for command, values in [("pause", {}), ("end-at", {"time": "-30"}), ("cancel-next", {})]:
        assert pair.ask(command, **values)["ok"]
    assert pair.load(bulletin(NOON, force=9))["ok"]
    first.crash()
    status = pair.after(5).active.status
    assert (status["state"], status["by_hand"]) == ("paused", True)
    assert status["next_slot"].startswith("2031-03-11")
    pair.ask("play")
    assert ends_at(pair, "16:02:00")
    assert skipped not in [each.index for each in spoken(second)]
    assert not [each for each in spoken(second) if "風力3" in each.info["text"]]


def test_a_correction_that_only_the_active_daemon_has_fetched_is_the_one_that_airs(pair):
    first, second = pair.start(FOUR).until("16:00:50").active, pair.standby
    second.feed.unlink()
    first.feed.write_bytes(bulletin(NOON, force=9))
    pair.ask("fetch")
    first.crash()
    said = "".join(each.info["text"] for each in spoken(pair.after(20).active))
    assert ("風力9" in said, "風力3" in said) == (True, False)


def test_a_slot_that_was_stopped_is_not_taken_up(pair):
    first = pair.start(FOUR).until("16:00:20").active
    pair.ask("stop")
    first.crash()
    assert pair.after(10).active.heard == []


def test_a_handover_comes_between_sentences(pair):
    first, second = pair.start(FOUR).until("16:00:50").active, pair.standby
    assert pair.ask("pause", second)["error"]["code"] == "standby"
    assert pair.ask("handover")["status"]["role"] == "standby"
    assert ends_at(pair, "16:02:30")
    assert not first.as_run("sentence")[-1].get("cut")
    assert spoken(second)[0].index > spoken(first)[-1].index
    assert (first.outcomes, pair.coverage()[0] < 1) == (["handed_over"], True)


def test_with_no_standby_there_is_an_alarm_and_no_handover(pair):
    pair.start(FOUR).after(3).standby.stop()
    assert "no standby" in pair.after(8).active.alarms["standby"]
    assert pair.ask("handover")["error"]["code"] == "no_standby"


def test_settings_and_clocks_that_differ_are_told(pair):
    other = pair.start(FOUR).after(3).standby
    other.config.write_text(other.config.read_text().replace("150", "160"))
    pair.ask("reload", other)
    other.step_clock(4)
    told = pair.after(3).active.alarms["standby"]
    assert f"settings of {other.name} differ in slots." in told
    assert f"clock of {other.name} differs by +4 s" in told


@pytest.mark.parametrize(
    ("rule", "state"), [("", "on_air"), (YIELD, "ready")], ids=["keep", "yield"]
)
def test_without_etcd_the_active_daemon_keeps_or_yields_and_the_standby_waits(pair, rule, state):
    first, second = pair.start(rule + FOUR).until("16:00:20").active, pair.standby
    first.cut_off = second.cut_off = True
    pair.after(30)
    assert (first.status["state"], "etcd" in first.alarms, second.heard) == (state, True, [])
    second.cut_off = False
    pair.after(0.5)
    first.cut_off = False
    assert ends_at(pair, "16:02:30")
    assert pair.coverage()[1] == 0
    assert rule or second.heard == []


def test_a_daemon_that_kept_the_air_gives_way_when_it_finds_another_on_it(pair):
    first, second = pair.start(FOUR).until("16:00:20").active, pair.standby
    first.cut_off = True
    pair.after(10)
    first.cut_off = False
    assert (pair.after(2).active, first.status["role"]) == (second, "standby")


def test_a_frozen_daemon_that_wakes_without_etcd_makes_no_sound(pair):
    first = pair.start(FOUR).until("16:00:20").active
    first.frozen = first.cut_off = True
    pair.after(10)
    first.frozen, before = False, len(first.heard)
    pair.after(20)
    assert (len(first.heard), first.status["role"]) == (before, "standby")


def test_after_a_restart_without_etcd_only_the_daemon_that_was_active_goes_on_air(pair):
    first, second = pair.start(FOUR).until("16:00:20").active, pair.standby
    for machine in pair.machines:
        machine.cut_off = True
        machine.crash()
        machine.start()
    assert (pair.after(6).active, second.status["role"]) == (first, "standby")
    assert ends_at(pair, "16:02:30")


@pytest.mark.parametrize("what", ["paused", "apology", "off air"])
def test_a_handover_does_not_wait_for_a_sentence_that_is_not_being_read(pair, what):
    if what == "apology":
        pair.publish(b"")
    first = pair.start(FOUR).until("15:59:50" if what == "off air" else "16:00:40").active
    if what == "paused":
        pair.ask("pause")
    state, asked_at = first.status["state"], pair.clock.now()
    assert pair.ask("handover")["ok"]
    assert pair.clock.now() - asked_at < 15
    assert (pair.after(1).standby, pair.active.status["state"]) == (first, state)


def test_a_dismissed_warning_stays_dismissed_and_one_that_was_cut_is_said_again(pair):
    def warnings(machine):
        inner = (getattr(event, "event", None) for _, event in machine.heard)
        return [each for each in inner if isinstance(each, events.Speaking)]

    first, second = pair.start(JMA + "break_in.repeat_minutes = 1\n").after(3).active, pair.standby
    for machine in pair.machines:
        machine.deliver(rain(pair.clock.now()))
    pair.after(4).active.crash()
    assert "大雨警報" in warnings(pair.after(8).active)[0].info["text"]
    first.start().heard.clear()
    assert pair.after(1).ask("dismiss")["ok"]
    second.crash()
    assert (pair.after(90).active, warnings(first)) == (first, [])

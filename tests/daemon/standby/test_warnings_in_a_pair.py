"""Rules 7 and 11 on simulated clocks: members that receive different telegrams, and one router."""

import pytest

from tests.support.jma.made_up import JMA, rain, tsunami
from tests.support.router import HOOKS, Router

RAIN, MAJOR = "レベル3大雨警報", "大津波警報"
OFTEN = JMA + "break_in.repeat_minutes = 1\n"


def started(pair, settings=OFTEN):
    for machine in pair.machines:
        machine.folder_seconds = 1
    return pair.start(settings).after(3).active, pair.standby


def test_the_standby_goes_on_from_a_raise_that_only_the_active_received(pair):
    first, second = started(pair)
    for machine in pair.machines:
        machine.deliver(tsunami(pair.clock.now(), "津波注意報", metres=1))
    pair.after(20)
    first.deliver(tsunami(pair.clock.now(), MAJOR, "津波注意報", metres=10))
    pair.after(6)
    first.crash()
    struck_at = pair.clock.now()
    pair.after(130)
    assert second.logged("break_in")[0]["at"] - struck_at < 5
    assert set(second.calls) == {MAJOR}


def test_the_standby_does_not_air_a_warning_whose_lifting_only_the_active_received(pair):
    first, second = started(pair)
    for machine in pair.machines:
        machine.deliver(rain(pair.clock.now()))
    pair.after(20)
    first.deliver(rain(pair.clock.now(), change="解除"))
    pair.after(20)
    first.crash()
    assert pair.after(130).active is second
    assert (second.said(), second.status["alerts"]) == ([], [])


def test_a_warning_that_only_the_standby_receives_airs_at_once(pair):
    first, second = started(pair)
    second.deliver(rain(arrived := pair.clock.now()))
    pair.after(20)
    assert first.calls == [RAIN] and first.logged("break_in")[0]["at"] - arrived < 2


def test_a_deaf_member_passes_the_air_on_unless_the_other_is_deaf_too(pair):
    first, second = started(pair)
    for machine in pair.machines:
        machine.telegrams.rmdir()
    assert pair.after(40).active is first
    second.telegrams.mkdir()
    assert pair.after(15).active is second
    assert "may be missing warnings" in second.alarms["standby"]
    first.telegrams.mkdir()
    assert pair.after(40).active is second and "standby" not in second.alarms


def test_etcd_keeps_only_the_telegrams_that_matter(pair):
    first, _ = started(pair, JMA)
    now = pair.clock.now()
    for seconds in (3560, 3550, 3540):
        first.deliver(rain(now - seconds, change="継続"))
    first.deliver(rain(now, status="訓練"))
    assert len(pair.after(3).etcd.telegrams) == 3
    ((_, kept),) = pair.after(130).etcd.telegrams.values()
    assert kept == rain(now - 3540, change="継続")


@pytest.mark.parametrize("fault", ["kill", "freeze", "network"])
def test_a_member_that_comes_back_does_not_switch_the_other_off_the_air(pair, monkeypatch, fault):
    router = Router(monkeypatch, lambda: max(each.clock.now() for each in pair.machines))
    first, second = started(pair, JMA + HOOKS)
    first.deliver(rain(pair.clock.now()))
    pair.after(3)
    if fault == "kill":
        first.crash()
    first.frozen, first.cut_off = fault == "freeze", fault == "network"
    pair.after(6)
    if fault == "kill":
        first.start()
    first.frozen = first.cut_off = False
    pair.after(40)
    sentences = second.logged("sentence")
    assert router.is_ours_from(sentences[0]["at"], sentences[-1]["end"]) and not router.is_ours


def test_the_standby_releases_the_router_that_a_dead_member_held(pair, monkeypatch):
    router = Router(monkeypatch, pair.clock.now)
    first, _ = started(pair, JMA + HOOKS)
    first.deliver(rain(pair.clock.now()))
    first.step = 1000  # so that its player never finishes
    pair.after(3).ask("dismiss")
    first.crash()
    assert router.is_ours
    pair.after(6)
    assert not router.is_ours


@pytest.mark.parametrize("leaving", ["handover", "stop"])
def test_a_member_that_leaves_during_a_warning_does_not_switch_the_router(
    pair, monkeypatch, leaving
):
    router = Router(monkeypatch, lambda: max(each.clock.now() for each in pair.machines))
    router.seconds["on_end"] = 3
    first, second = started(pair, JMA + HOOKS)
    first.deliver(tsunami(pair.clock.now(), MAJOR, metres=10))
    pair.after(5)
    first.stop() if leaving == "stop" else pair.ask("handover")
    pair.after(8)
    assert second.status["break_in"]
    assert [is_ours for _, is_ours in router.switches] == [True, True]


def test_the_member_on_air_takes_the_router_back_after_a_slow_end_of_the_other(pair, monkeypatch):
    router = Router(monkeypatch, lambda: max(each.clock.now() for each in pair.machines))
    router.seconds["on_end"] = 6
    first, second = started(pair, JMA + HOOKS)
    first.deliver(rain(pair.clock.now()))
    pair.after(3).ask("dismiss")
    pair.after(4).ask("handover")
    second.deliver(tsunami(pair.clock.now(), MAJOR, metres=10))
    pair.after(8)
    assert second.status["break_in"]
    assert [is_ours for _, is_ours in router.switches][-3:] == [True, False, True]

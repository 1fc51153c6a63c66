"""The router is ours whenever we sound, and is released afterwards."""

import pytest

from tests.support.jma.made_up import JMA, rain
from tests.support.router import HOOKS, Router

SLOTS = 'slots = [{start = "16:00:00", duration = 60}, {start = "16:01:03", duration = 60}]\n'


@pytest.fixture
def router(studio, monkeypatch):
    return Router(monkeypatch, lambda: studio.now)


def test_the_router_is_released_after_a_crash_in_a_break_in(studio, router):
    studio.start(JMA + HOOKS).after(5).drop(rain(studio.now))
    studio.after(4).do("dismiss")
    studio.crash()
    assert router.is_ours
    studio.start().after(1)
    assert not router.is_ours
    count = len(router.switches)
    studio.stop()
    studio.start().after(30)
    assert len(router.switches) == count


def test_a_rejoined_slot_is_not_switched_away(studio, router):
    studio.start(SLOTS + HOOKS).until("16:00:20").crash()
    studio.after(2).start().after(10)
    assert [is_ours for _, is_ours in router.switches] == [True, True]


@pytest.mark.parametrize("slow", ["on_end", "on_break_in", "on_break_in_end"])
def test_a_slow_hook_does_not_make_the_next_start_late(studio, router, slow):
    router.seconds[slow] = 9
    studio.start(JMA + SLOTS + HOOKS).until("16:00:45").do(
        "announce", text="給水車が来ています。" * 5
    )
    studio.until("16:01:50")
    assert router.is_ours_from(studio.moment("16:01:03") + 0.7, studio.now)
    studio.until("16:02:20")
    assert not router.is_ours


def test_an_end_that_waited_behind_a_hung_start_does_not_cut_a_warning(studio, router):
    router.seconds["on_break_in"] = 40
    studio.start(JMA + HOOKS + "hooks.timeout_seconds = 60").after(5).do(
        "announce", text="給水です。"
    )
    arrived = studio.after(30).drop(rain(studio.now))
    last_sound = studio.after(120).logged("sentence")[-1]["end"]
    assert router.is_ours_from(arrived + 1, last_sound) and not router.is_ours

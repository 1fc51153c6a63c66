import pytest

from broadcastd.console.notices.limits import MAX_CALLERS, RateLimit
from broadcastd.daemon.protocol import Refusal
from broadcastd.programmes import districts_for


def is_allowed(limit, caller=""):
    try:
        limit.take(caller)
    except Refusal:
        return False
    return True


def test_hammering_does_not_lengthen_the_wait():
    now = 100.0
    limit = RateLimit(3, 5, lambda: now)
    assert [is_allowed(limit) for _ in range(500)] == [True] * 3 + [False] * 497
    now += 3.5
    with pytest.raises(Refusal, match="in 2 s"):
        limit.take()
    now += 1.5
    assert [is_allowed(limit), is_allowed(limit)] == [True, False]
    now += 3600
    assert sum(is_allowed(limit) for _ in range(9)) == 3


def test_callers_are_counted_apart_and_only_so_many_are_remembered():
    limit = RateLimit(1, 60, lambda: 0.0)
    assert [is_allowed(limit, each) for each in "aab"] == [True, False, True]
    assert all(is_allowed(limit, str(number)) for number in range(MAX_CALLERS))
    assert is_allowed(limit, "a")


def test_the_districts_that_are_offered():
    towns = districts_for(["下田市", "八丈町", "伊豆諸島"])
    assert list(towns) == ["下田市", "八丈町"]
    assert [name for name, _ in towns["八丈町"]] == ["大賀郷", "樫立", "末吉", "中之郷", "三根"]
    names = [name for name, _ in towns["下田市"]]
    assert (names[:3], "下田市" in names) == (["一丁目", "二丁目", "三丁目"], False)
    assert districts_for([]) == {}

"""The tsunami of 9 October 2023 and the rain in Fukui, at their own times and in any order."""

import random
from itertools import pairwise

import pytest

from tests.support.jma.made_up import sent_at
from tests.support.shared import shared

ADVISORY = "津波注意報"
LEVELS = {3: "レベル3大雨警報", 4: "レベル4大雨危険警報", 5: "レベル5大雨特別警報"}


def series(pattern):
    return [path.read_bytes() for path in sorted(shared("jma-xml").glob(pattern))]


def replay(studio, areas, telegrams, order, restart_after=None):
    """Each arrives at its own time, or as soon after it as the order allows. When each came."""
    studio.head = 'state_dir = "state"\n'
    studio.clock.origin = sent_at(telegrams[0]) - 60
    studio.start(f'jma = {{feed = "telegrams", areas = {list(areas)}}}\n'.replace("'", '"'))
    arrivals = {}
    for place, number in enumerate(order):
        studio.after(max(1, sent_at(telegrams[number]) + 20 - studio.now))
        arrivals[number] = studio.drop(telegrams[number])
        studio.after(8)
        if place == restart_after:  # in the middle of its break-in, if it has one
            studio.crash()
            for path in studio.telegrams.iterdir():
                path.unlink()
            studio.after(30).start()
        studio.after(120)
    studio.after(1500)
    return arrivals


def news(studio):
    """Each call that was heard to its end, but only the first time."""
    calls = (e for e in studio.logged("sentence") if e["part"] == "call" and not e.get("cut"))
    told, is_lifted = {}, False
    for each in calls:
        is_lifted |= "解除" in each["text"]
        if each["text"].endswith("の発表です。"):
            told[each["kind"], each["area"], is_lifted], is_lifted = None, False
    return list(told)


@pytest.fixture
def slow(studio):
    studio.step, studio.tick_seconds, studio.folder_seconds = 5, 20, 60
    return studio


@pytest.mark.parametrize("restart_after", [None, 0, 2, 5])
def test_the_tsunami_in_order(slow, restart_after):
    telegrams = series("VTSE41/real_2023*")
    arrivals = replay(slow, ["伊豆諸島", "宮崎県"], telegrams, range(6), restart_after)
    first, second, *others = news(slow)
    assert first == (ADVISORY, "伊豆諸島", False)
    assert second[0] == ADVISORY and "宮崎県" in second[1] and not second[2]
    liftings = [each for each in others if each[2]]
    assert [(kind, set(area.split("、")), lifted) for kind, area, lifted in liftings] == [
        (ADVISORY, {"伊豆諸島", "宮崎県"}, True)
    ]
    chimes = [each["at"] for each in slow.logged("break_in") if "伊豆諸島" in each["area"]]
    assert max(b - a for a, b in pairwise(chimes)) < 11 * 60
    assert all("解除" in text for text in slow.said(since=arrivals[5] + 6) if ADVISORY in text)
    assert not any("高知" in text or "小笠原諸島" in text for text in slow.said())
    assert slow.status["alerts"] == []


@pytest.mark.parametrize("seed", range(4))
def test_the_tsunami_shuffled(slow, seed):
    order = random.Random(seed).sample(range(6), 6)
    telegrams = series("VTSE41/real_2023*")
    arrivals = replay(slow, ["伊豆諸島", "宮崎県"], telegrams, order, restart_after=seed + 1)
    assert all("解除" in text for text in slow.said(since=arrivals[5] + 6) if ADVISORY in text)
    liftings = [each for each in news(slow) if each[2]]
    assert len(liftings) == (order[0] != 5)
    assert slow.status["alerts"] == []


@pytest.mark.parametrize(("order", "restart_after"), [((0, 1), None), ((0, 1), 0), ((1, 0), 0)])
def test_fukui(slow, order, restart_after):
    telegrams = series("VPWW55-61/retyped_*fukui*")
    towns = ["福井市", "大野市", "越前市", "敦賀市"]
    arrivals = replay(slow, towns, telegrams, order, restart_after)
    later = [(LEVELS[4], "福井市、大野市", False), (LEVELS[3], "越前市", False)]
    assert news(slow) == [(LEVELS[5], "福井市、大野市", False)] * (order[0] == 0) + later
    standing = {(alert["kind"], alert["area"]) for alert in slow.status["alerts"]}
    assert standing == {(LEVELS[4], "福井市"), (LEVELS[4], "大野市"), (LEVELS[3], "越前市")}
    naming = [text for text in slow.said(since=arrivals[1] + 6) if "特別警報" in text]
    assert all("切り替" in text for text in naming)
    assert not any("敦賀" in text for text in slow.said())

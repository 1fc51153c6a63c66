"""Whole days of a pair, in which the judge must find no rule broken."""

import pytest

from tests.judge import judge
from tests.judge.record import Fault, Trouble
from tests.support.disaster.pair_days import generate, run
from tests.support.disaster.removals import without


def findings(day, folder):
    assert run(day, folder) == []
    return judge(day.record).findings


@pytest.mark.parametrize("seed", [0, 1, 7, 24, 26, 41, 74, 89, 98])
def test_a_generated_day_breaks_no_rule(seed, tmp_path):
    """`python -m benchmarks.disaster_days --pair --show SEED` prints the day."""
    assert list(map(str, findings(generate(seed), tmp_path))) == []


def deaf_day():
    """The first member, which has the air, loses every feed for good."""
    day = generate(1)
    start, end = day.record.start + 60, day.record.end
    feeds = ("eqvol", "extra", "regular")
    day.record.faults = [Fault(Trouble.FEED_DOWN, start, end, feed, "a") for feed in feeds]
    return day


@pytest.mark.parametrize(
    ("part", "complaint"),
    [
        ("sharing", "waited"),
        ("passing on", "kept the air"),
        ("taking the router", "router was not ours"),
        ("releasing the router", "router stayed ours"),
    ],
)
def test_the_judge_notices_when_a_part_of_the_pair_is_taken_out(part, complaint, tmp_path):
    day = deaf_day()
    with without("passing on" if part == "sharing" else part), without(part):
        assert any(complaint in each.sentence for each in findings(day, tmp_path))

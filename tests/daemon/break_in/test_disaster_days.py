"""Whole days, made up and real, in which the judge must find no rule broken."""

import pytest

from tests.judge import judge
from tests.support.disaster.days import generate
from tests.support.disaster.real_days import real_day
from tests.support.disaster.removals import without
from tests.support.disaster.running import run

SHOWN_BY = {
    1: 9,
    2: 1,
    3: 2,
    4: 5,
    5: 5,
    6: 62,
    7: 0,
    8: 7,
    9: 20,
    10: 110,
    12: 5,
}  # a seed for each


def complaints(day, folder):
    tracebacks = run(day, folder)
    return [*tracebacks, *map(str, judge(day.record).findings)]


@pytest.mark.parametrize("seed", [*range(14), 411, 593, 598, 689, 782, 805, 920, 938])
def test_a_generated_day_breaks_no_rule(seed, tmp_path):
    """`python -m benchmarks.disaster_days --show SEED` prints the day."""
    assert complaints(generate(seed), tmp_path) == []


@pytest.mark.parametrize(("rule", "seed"), SHOWN_BY.items())
def test_the_judge_finds_a_rule_broken_when_its_code_is_taken_out(rule, seed, tmp_path):
    with without(rule):
        run(day := generate(seed), tmp_path)
    assert rule in {finding.rule for finding in judge(day.record).findings}


@pytest.mark.parametrize(
    ("part", "seed", "rule"), [("orders", 1, 1), ("ending", 7, 7), ("storing", 1, 1)]
)
def test_the_judge_finds_it_when_a_part_of_notices_is_taken_out(part, seed, rule, tmp_path):
    with without(part):
        run(day := generate(seed), tmp_path)
    assert rule in {each.rule for each in judge(day.record).findings if "番街" in each.sentence}


@pytest.mark.parametrize(
    ("series", "town", "intensity"),
    [
        ("2011-03-11", "宮古市", "5-"),
        ("2011-03-11", "石巻市", "5-"),
        ("2011-03-11", "盛岡市", "5-"),
        ("2011-03-11", "田原市", "3"),
        ("2011-03-11", "八丈町", "5-"),
        ("2024-01-01", "輪島市", "5-"),
        ("2024-01-01", "珠洲市", "3"),
        ("2024-01-01", "上越市", "5-"),
        ("no-tsunami", "鹿屋市", "3"),
        ("no-tsunami", "西之表市", "4"),
        ("no-tsunami", "宮崎市", "3"),
        ("two-event-ids", "釜石市", "3"),
        ("two-event-ids", "宮古市", "3"),
        ("two-event-ids", "盛岡市", "4"),
    ],
)
def test_a_real_day_breaks_no_rule(series, town, intensity, tmp_path):
    day = real_day(series, town, intensity=intensity)
    assert complaints(day, tmp_path) == []
    assert judge(day.record).trials[1], "nothing in this series concerns the town"

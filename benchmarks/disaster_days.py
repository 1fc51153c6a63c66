"""Runs generated disaster days on a simulated daemon, and has the judge read what aired.

The published figures for `--pair` come from days with only weather warnings, earthquakes and
tsunamis. When graver new calls and calls to flee fill the air, rules 3, 4 and 5 cannot all hold.
"""

import argparse
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from tests.judge import RULES, judge
from tests.support.disaster import days as lone_days
from tests.support.disaster import pair_days, running
from tests.support.disaster.timeline import timeline


def live_through(seed, is_pair):
    """The day, its verdict, and what the daemon logged with a traceback."""
    day = (pair_days if is_pair else lone_days).generate(seed)
    with tempfile.TemporaryDirectory() as folder:
        tracebacks = (pair_days if is_pair else running).run(day, Path(folder))
    return day, judge(day.record), tracebacks


def _try(is_pair, seed):
    started = time.process_time()
    try:
        _, verdict, tracebacks = live_through(seed, is_pair)
    except Exception as error:
        error.add_note(f"The seed was {seed}.")
        raise
    return verdict, tracebacks, time.process_time() - started


def main(days, first, jobs, is_pair):
    """The result is how many days went wrong."""
    seeds = range(first, first + days)
    trials, days_tried, findings, bad_days, seconds = Counter(), Counter(), Counter(), 0, 0
    with ProcessPoolExecutor(jobs) as pool:
        results = pool.map(partial(_try, is_pair), seeds)
        for seed, (verdict, tracebacks, cpu) in zip(seeds, results, strict=True):
            firsts = {finding.rule: finding for finding in reversed(verdict.findings)}.values()
            for line in (*firsts, *(f"traceback: {each}" for each in set(tracebacks))):
                print(f"seed {seed}, {line}", flush=True)
            trials += verdict.trials
            days_tried.update(verdict.trials.keys())
            findings.update(finding.rule for finding in verdict.findings)
            bad_days += bool(verdict.findings or tracebacks)
            seconds += cpu
    print("| Rule | Put to the test | On days | Broken |\n| --- | --- | --- | --- |")
    for rule in RULES:
        print(f"| {rule} | {trials[rule]} | {days_tried[rule]} | {findings[rule]} |")
    print(f"{bad_days} of {days} days went wrong. A day took {seconds / days:.2f} s of CPU.")
    return bad_days


def show(seed, is_pair):
    day, verdict, tracebacks = live_through(seed, is_pair)
    print(timeline(day, verdict.findings), *tracebacks, sep="\n")
    return len(verdict.findings) + len(tracebacks)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=1000)
    parser.add_argument("--first", type=int, default=0, metavar="SEED")
    parser.add_argument("--jobs", type=int, default=2, help="how many days run at once")
    parser.add_argument("--show", type=int, metavar="SEED", help="print one day's timeline")
    parser.add_argument("--pair", action="store_true", help="an active daemon and its standby")
    given = parser.parse_args()
    if given.show is not None:
        sys.exit(show(given.show, given.pair) > 0)
    sys.exit(main(given.days, given.first, given.jobs, given.pair) > 0)

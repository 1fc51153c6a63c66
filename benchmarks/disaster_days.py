"""Runs generated disaster days on a simulated daemon, and has the judge read what aired."""

import argparse
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from tests.judge import RULES, judge
from tests.support.disaster.days import generate
from tests.support.disaster.running import run
from tests.support.disaster.timeline import timeline


def live_through(day):
    """The verdict, and what the daemon logged with a traceback."""
    with tempfile.TemporaryDirectory() as folder:
        tracebacks = run(day, Path(folder))
    return judge(day.record), tracebacks


def _try(seed):
    started = time.process_time()
    try:
        verdict, tracebacks = live_through(generate(seed))
    except Exception as error:
        error.add_note(f"The seed was {seed}.")
        raise
    return verdict, tracebacks, time.process_time() - started


def main(days, first, jobs):
    """The result is how many days went wrong."""
    seeds = range(first, first + days)
    trials, days_tried, findings, bad_days, seconds = Counter(), Counter(), Counter(), 0, 0
    with ProcessPoolExecutor(jobs) as pool:
        for seed, (verdict, tracebacks, cpu) in zip(seeds, pool.map(_try, seeds), strict=True):
            for line in (*verdict.findings, *(f"traceback: {each}" for each in set(tracebacks))):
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


def show(seed):
    day = generate(seed)
    verdict, tracebacks = live_through(day)
    print(timeline(day, verdict.findings), *tracebacks, sep="\n")
    return len(verdict.findings) + len(tracebacks)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=1000)
    parser.add_argument("--first", type=int, default=0, metavar="SEED")
    parser.add_argument("--jobs", type=int, default=2, help="how many days run at once")
    parser.add_argument("--show", type=int, metavar="SEED", help="print one day's timeline")
    given = parser.parse_args()
    wrong = main(given.days, given.first, given.jobs) if given.show is None else show(given.show)
    sys.exit(wrong > 0)

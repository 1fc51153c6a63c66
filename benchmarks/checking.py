"""How many spoiled takes `voice check` finds, and how many good ones it accuses.

    python -m benchmarks.checking [TAKES ...]

The default is the stand-in's takes. benchmarks.subset makes Kokoro's.
"""

import sys
import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import cycle, islice
from pathlib import Path

import numpy as np

from benchmarks import report
from benchmarks.alignment import standin_takes
from broadcastd.data import NEUTRAL
from broadcastd.voice.checks.folder import check, examine
from broadcastd.voice.takes import Take, Takes
from broadcastd.voice.workers import Workers
from tests.support.spoiling import WAYS, WRONG_DIGIT, can_spoil, spoiled

GOOD = "good"
# The ways, how many takes to spoil in all, and the share of a folder that is spoiled at a time.
TRIALS = {"5% spoiled": (WAYS, 64, 0.05), "one wrong digit": ((WRONG_DIGIT,), 100, 0.2)}


def verdicts(
    good: Takes, ways: Sequence[str], count: int, share: float
) -> Iterator[tuple[str, bool]]:
    """For each take of each round: how it was spoiled, and whether it was flagged."""
    chance = np.random.default_rng(0)
    coming = islice(cycle(ways), count)
    while batch := list(islice(coming, round(share * len(good.takes)))):
        chosen: dict[Take, str] = {}
        for way in batch:
            shuffled = (good.takes[at] for at in chance.permutation(len(good.takes)))
            chosen[next(t for t in shuffled if t not in chosen and can_spoil(t.line, way))] = way
        with tempfile.TemporaryDirectory() as scratch, Workers() as workers:
            takes = spoiled(good, Path(scratch, "takes"), chosen, chance)
            flagged = {problem.id for problem in check(examine(takes, workers), workers)}
        yield from ((chosen.get(take, GOOD), take.id in flagged) for take in good.takes)


def main(folders: Sequence[str] = ()) -> None:
    rows = []
    for takes in [Takes.open(Path(folder)) for folder in folders] or [standin_takes()]:
        good = replace(takes, takes=tuple(t for t in takes.recorded() if t.style == NEUTRAL))
        for trial, plan in TRIALS.items():
            tally = Counter(verdicts(good, *plan))
            missed = {way: tally[way, False] for way in WAYS if tally[way, False]}
            found = f"{plan[1] - sum(missed.values())} of {plan[1]}"
            accused = f"{tally[GOOD, True]} of {tally[GOOD, True] + tally[GOOD, False]}"
            rows.append((takes.speaker, trial, found, accused, ", ".join(missed) or "none"))
    report.table("Checking takes", ("Speaker", "Trial", "Found", "Good accused", "Missed"), rows)


if __name__ == "__main__":
    main(sys.argv[1:])

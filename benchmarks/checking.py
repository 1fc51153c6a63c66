"""How many misread takes the check finds, and how many good ones it rejects.

    python -m benchmarks.checking [human] [standin]

The errors are made in the sound. The words and lines are the half that the check was not tuned on.

About a quarter to a third of a folder's takes get an error. A human take is five single words, with
breaths, clicks and room noise, dealt afresh in each of six rounds. The prompter is judged after 30
takes. The targets are to catch 95% of wrong words and 98% of wrong digits, and to reject at most 1%
of good takes (3% in the prompter).

The counts are small: on the other half of the words, `voice check` catches 54 of 60 changed ones.
Most words that it misses have two or three moras.
"""

import sys
import tempfile
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from benchmarks import report
from benchmarks.alignment import standin_takes
from broadcastd.voice.workers import Workers
from tests.support.voice.human import HELD_OUT
from tests.support.voice.misreading import (
    ERRORS,
    GOOD,
    human_readings,
    prompter_verdicts,
    synthetic_readings,
    verdicts,
)

HUMAN_ROUNDS = 6  # each deals the words into other takes, and spoils a third of them
STANDIN_ERRORS = 120
TRIALS = {"`voice check`": verdicts, "Prompter, after 30 takes": prompter_verdicts}


def main(speakers: Sequence[str] = ()) -> None:
    rows = []
    for speaker in speakers or ("human", "standin"):
        tallies = {trial: Counter() for trial in TRIALS}
        for seed in range(HUMAN_ROUNDS if speaker == "human" else 1):
            chance = np.random.default_rng(seed)
            readings = list(
                human_readings(HELD_OUT, chance, 1 / 3)
                if speaker == "human"
                else synthetic_readings(standin_takes(), HELD_OUT, chance, STANDIN_ERRORS)
            )
            for trial, judge in TRIALS.items():
                with tempfile.TemporaryDirectory() as scratch, Workers() as workers:
                    tallies[trial] += judge(readings, Path(scratch, "takes"), workers)
        for trial, tally in tallies.items():
            counts = (
                f"{tally[e, True]} of {tally[e, True] + tally[e, False]}" for e in (GOOD, *ERRORS)
            )
            rows.append((speaker, trial, *counts))
    report.table("Takes that the check flags", ("Speaker", "By", GOOD, *ERRORS), rows)


if __name__ == "__main__":
    main(sys.argv[1:])

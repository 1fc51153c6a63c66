"""How near the aligner comes to the known edges of a person's words, and of the stand-in's phones.

The stand-in's true times come from Debian's htsengine, which runs the same voice file.

A human word's true edge is where it falls 35 dB under its peak. Beside a pause the aligner adds 30
ms on purpose, so as not to cut a faint consonant. That allowance was chosen against the stand-in's
true times, and leaves few human edges there within 25 ms.
"""

import shutil
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks import report
from broadcastd.data import NEUTRAL
from broadcastd.voice.checks.folder import examine
from broadcastd.voice.speakers.reading import read_missing
from broadcastd.voice.takes import Takes
from broadcastd.voice.workers import Workers
from tests.support.true_boundaries import errors_ms
from tests.support.voice.human import HELD_OUT, edge_errors_ms


def standin_takes() -> Takes:
    """Those from which the default voice was built, read again into the benchmarks' cache."""
    script = Takes.open(report.voice().resolve().parent / "takes")
    takes = replace(script, folder=report.CACHE / f"takes-of-{report.voice().name}")
    takes.folder.mkdir(parents=True, exist_ok=True)
    with Workers() as workers:
        read_missing(takes, workers)
    return takes


def main() -> None:
    if not shutil.which("hts_engine"):
        raise SystemExit("This benchmark needs the true times: apt install htsengine")
    with Workers() as workers:
        aligned = examine(standin_takes(), workers).aligned
        neutral = [take for take in aligned if take.take.style == NEUTRAL]
        errors = np.concatenate(list(workers.map(errors_ms, neutral)))
    limits = (10, 25, 50)
    header = ("Takes", "Boundaries", *(f"Within {ms} ms" for ms in limits), "Median, ms")
    shares = (f"{np.mean(errors <= ms):.1%}" for ms in limits)
    row = (len(neutral), len(errors), *shares, float(np.median(errors)))
    report.table("Phone boundaries in the stand-in's takes", header, [row])

    with tempfile.TemporaryDirectory() as scratch:
        edges = edge_errors_ms(Path(scratch), HELD_OUT, np.random.default_rng(0))
    rows = [
        (
            kind,
            len(each),
            *(f"{np.mean(np.less_equal(each, ms)):.1%}" for ms in limits),
            np.median(each),
        )
        for kind, each in edges.items()
    ]
    report.table("Word edges in a person's takes", ("At a", *header[1:]), rows)


if __name__ == "__main__":
    main()

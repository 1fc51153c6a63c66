"""Many slots on simulated clocks, with faults and commands at any moment of a slot.

The daemon, the pacer and the player's logic are the real ones; cards, voice and etcd are simulated.
With --sound the player also runs PICOLA on every block, and the end is measured in its samples.
The verdicts come from what the players put out, and not from the daemon's records.

A slot lasts 24 s, and is early if it ends over 10 ms before its time. With no real workers, the
trial cannot show a leak of processes.
"""

import gc
import sys
import tempfile
import time
from pathlib import Path

import psutil
import structlog

from benchmarks import report
from benchmarks.soak.trial import SLOTS_A_DAY, Trial
from benchmarks.soak.verdicts import Verdicts


def _resources():
    gc.collect()
    me = psutil.Process()
    return [me.memory_info().rss / 1e6, len(gc.get_objects()), me.num_threads(), me.num_fds()]


def main(slots=10_000, seconds=24, lone=False, sound=False, seed=2013, first=0):
    tracebacks, usage = [], []

    def keep_tracebacks(logger, method, entry):
        if entry.get("exc_info"):
            tracebacks.append(structlog.processors.format_exc_info(logger, method, entry))
            print(tracebacks[-1]["exception"])
        raise structlog.DropEvent

    structlog.configure(processors=[keep_tracebacks])
    gc.set_threshold(50_000)
    memory = "/dev/shm" if Path("/dev/shm").is_dir() and not sound else None  # fsync is slow
    with tempfile.TemporaryDirectory(dir=memory) as folder:
        trial = Trial(Path(folder), seed, seconds, lone, sound)
        verdicts = Verdicts(trial)
        for number in range(slots):
            trial.may_restart = number < slots // 2 or not lone  # a restart would hide a leak
            trial.run(first + number)
            verdicts.judge(first + number)
            if (number + 1) % SLOTS_A_DAY == 0:
                print(f"\r{number + 1} slots", end="", file=sys.stderr, flush=True)
            if (number + 1) % max(1, slots // 10) == 0:
                usage.append([number + 1, *_resources()])
        trial.pair.close()
    figures = {"Tracebacks": len(tracebacks), "CPU, s": time.process_time()}
    report.table(
        "Soak", ["Measure", "Result"], {**verdicts.counts, **verdicts.worst, **figures}.items()
    )
    report.table("What befell it", ["Mishap", "Times"], trial.mishaps.most_common())
    report.table("Resources", ["After slot", "RSS, MB", "Objects", "Threads", "Open files"], usage)
    return verdicts.counts

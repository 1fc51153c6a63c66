"""From `run --practice --now` with an empty cache to the first speech at the sound card."""

import tempfile
import time
from itertools import pairwise
from pathlib import Path

from benchmarks import report
from tests.support.daemon import Daemon
from tests.support.pulse import null_sink

SHORTEST_PAUSE = 0.5  # seconds; a shorter one is not counted


def measure(listen_seconds: float = 25) -> tuple[float, float]:
    """Seconds to the first sound, and the longest silence in the time after it."""
    with tempfile.TemporaryDirectory() as folder, null_sink() as sink, sink.listen() as heard:
        began = time.time()
        options = "--practice", "--now"
        with Daemon(Path(folder), 'audio.device = "pulse"', *options, env=sink.env) as daemon:
            daemon.wait_for(lambda status: status["sentence"])
            time.sleep(listen_seconds)
            sounds = heard.sounds(min_gap=SHORTEST_PAUSE)
    gaps = (after[0] - before[1] for before, after in pairwise(sounds))
    return sounds[0][0] - began, max(gaps, default=0.0)


def main() -> None:
    header = "First speech, s", "Longest pause in the next 25 s"
    report.table("A first rehearsal", header, [measure()])


if __name__ == "__main__":
    main()

"""A new bulletin in the feed, to ready for air in the running daemon, beside pyopenjtalk.

The time includes both downloads, and the half second between them that guards against half a file.
"""

import statistics
import time

from benchmarks import report
from benchmarks.on_air import station

BULLETINS = 7


def measure() -> tuple[float, float]:
    """Our median seconds, and pyopenjtalk's for the bulletin of median length."""
    import pyopenjtalk

    first, *later = report.bulletins()[: BULLETINS + 1]
    ours, scripts = [], []
    with station(first) as (daemon, _, agency):
        for path in later:
            time.sleep(3)  # bulletins come far apart, to a worker that is standing by
            before = daemon.do("status")["programme"]
            agency.files["day1.txt"], began = path.read_bytes(), time.perf_counter()
            daemon.do("fetch")
            while daemon.do("status")["programme"] in (before, None):
                time.sleep(0.01)
            ours.append(time.perf_counter() - began)
            scripts.append([each["text"] for each in daemon.do("script")["sentences"]])
    texts = sorted(scripts, key=lambda texts: sum(map(len, texts)))[len(scripts) // 2]
    peer = report.cost(lambda: [len(pyopenjtalk.tts(text)[0]) for text in texts])
    return statistics.median(ours), peer.wall


def main() -> None:
    ours, theirs = measure()
    header = "Ours, s", "pyopenjtalk, s", "Times as fast"
    report.table("A bulletin in the feed, to ready", header, [(ours, theirs, theirs / ours)])


if __name__ == "__main__":
    main()

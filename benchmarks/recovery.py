"""How soon sound is back after each part of the machine fails on air.

Each figure is the median of 5. The daemon's counts from the start of the new process.
"""

import signal
import statistics
import time

from benchmarks import report
from benchmarks.on_air import station

REPEATS = 5


def main() -> None:
    with station(report.bulletins()[0]) as (daemon, sink, _):

        def restart() -> float:
            daemon.stop(signal.SIGKILL)
            time.sleep(0.5)  # for what was already in the card
            daemon.start()
            return time.time()

        def kill_player() -> float:
            daemon.child("playout.player.child").kill()
            return time.time()

        def gap(fault) -> float:
            daemon.wait_for(lambda status: status["level_dbfs"] > -30)
            with sink.listen() as heard:
                since = fault()
                time.sleep(1)
                daemon.wait_for(lambda status: status["level_dbfs"] > -30)
                time.sleep(0.5)
            return next(a for a, _ in heard.sounds() if a > since + 0.1) - since

        daemon.do("play")
        faults = {
            "kill -9 of the daemon, from the new process's start": restart,
            "kill -9 of the player": kill_player,
        }
        gaps = {name: [gap(fault) for _ in range(REPEATS)] for name, fault in faults.items()}
    rows = [(name, statistics.median(each), max(each)) for name, each in gaps.items()]
    report.table("Sound is back after", ["Fault", "Median, s", "Worst, s"], rows)


if __name__ == "__main__":
    main()

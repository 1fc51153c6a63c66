"""`ctl status` as a whole process, beside a Python that does nothing."""

import subprocess
import sys
from pathlib import Path

from benchmarks import report
from benchmarks.on_air import station
from broadcastd.config.paths import find_socket


def seconds(*command: object) -> float:
    words = list(map(str, command))
    return report.cost(lambda: subprocess.run(words, check=True, capture_output=True), 30).wall


def main() -> None:
    ctl = Path(sys.executable).with_name("broadcastd"), "ctl"
    with station(report.bulletins()[0]) as (daemon, _, _):
        bare = seconds(sys.executable, "-c", "pass")
        ways = {
            "--socket": seconds(*ctl, "--socket", find_socket(daemon.config), "status"),
            "--config": seconds(*ctl, "--config", daemon.config, "status"),
        }
    rows = [(way, taken, bare, taken - bare) for way, taken in ways.items()]
    report.table("ctl status", ["Found by", "Seconds", "python -c pass", "More"], rows)


if __name__ == "__main__":
    main()

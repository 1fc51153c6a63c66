"""How soon the bulletin with a postscript is ready, with its template and without."""

import subprocess
import sys
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import report
from tests.support.postscript import without_its_template

BULLETIN = "20260921-12.txt"

_PREPARE = """
import sys
from pathlib import Path
from broadcastd.programmes.weather_report.bulletin.source import load_bulletin
from broadcastd.programmes.weather_report.script.compose import compose
from broadcastd.synthesis.announcer import Announcer
from broadcastd.synthesis.production import produce

announcer, bulletin = Announcer.open(Path(sys.argv[1])), load_bulletin(sys.argv[2])
script = compose(bulletin, announcer.repertoire, bulletin.observed_at)
produce(script, announcer.router, Path(sys.argv[3]))
"""


def main() -> None:
    (bulletin,) = (path for path in report.bulletins() if path.name == BULLETIN)
    rows = []
    with TemporaryDirectory() as folder:
        whole = report.voice()
        voices = {"with": whole, "without": without_its_template(whole, Path(folder) / "voice")}
        for name, voice in voices.items():
            command = [sys.executable, "-c", _PREPARE, voice, bulletin, Path(folder) / name]
            cost = report.cost(partial(subprocess.run, command, check=True), repeats=3)
            rows.append((name, cost.wall, cost.cpu))
    report.table(
        f"{BULLETIN}, from the start of a process to a programme on disk",
        ("The postscript's template", "Seconds", "CPU seconds"),
        rows,
    )


if __name__ == "__main__":
    main()

"""A whole slot of a real bulletin through PortAudio: its timing, and what it costs.

The sink's monitor hears about 10 ms early. `--duration 1200` gives a long slot.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import psutil

from benchmarks import report
from tests.support.agency import Agency
from tests.support.daemon import Daemon, epoch, sleep_until
from tests.support.pulse import null_sink

LONGEST_PAUSE = 4.1  # seconds; the pacer makes none over 4
BUSY = "import time\nend = time.time() + {}\nwhile time.time() < end: pass"


@contextmanager
def station(bulletin: Path):
    """The daemon, ready for air, with its feed on loopback and a null sink for a card."""
    agency = Agency(day1=bulletin.read_bytes())
    settings = f"""
        feed = {{url = "{agency.url}", max_age_hours = 1e6}}
        voice.path = "{report.voice()}"
        audio.device = "pulse"
    """
    with (
        tempfile.TemporaryDirectory() as folder,
        null_sink() as sink,
        Daemon(Path(folder), settings, env=sink.env) as daemon,
    ):
        daemon.ready()
        yield daemon, sink, agency
    agency.close()


def megabytes(processes) -> float:
    """Summed PSS, mapped audio aside."""
    total = 0
    for process in processes:
        with suppress(psutil.Error):
            maps = process.memory_maps()
            total += sum(m.pss for m in maps if not m.path.endswith(("audio.pcm", "audio.npy")))
    return total / 1e6


def cpu_seconds(processes) -> float:
    """Children that have ended are counted with their parent."""
    return sum(sum(process.cpu_times()[:4]) for process in processes)


def whole_slot(duration: int, busy: bool) -> list[object]:
    """With `busy`, every core has a hog, and each minute brings a later bulletin to prepare."""
    first, *later = report.bulletins()[1:]
    with station(first) as (daemon, sink, agency), sink.listen() as heard, ExitStack() as hogs:
        start, end = daemon.schedule(duration, lead=15)
        for _ in range(psutil.cpu_count() if busy else 0):
            hog = subprocess.Popen([sys.executable, "-c", BUSY.format(duration + 20)])
            hogs.enter_context(hog)
            hogs.callback(hog.kill)
        sleep_until(start + 2)
        cpu, since, memory = cpu_seconds(daemon.family()), time.time(), []
        for n, moment in enumerate(range(start + 5, end - 5, 10)):
            sleep_until(moment)
            if busy and n % 6 == 0 and later:
                agency.files["day1.txt"] = later.pop(0).read_bytes()
                daemon.do("fetch")
            memory.append(megabytes(daemon.family()))
        load = (cpu_seconds(daemon.family()) - cpu) / (time.time() - since)
        sleep_until(end + 2)
        sounds, (slot,) = heard.sounds(min_gap=LONGEST_PAUSE), daemon.do("slots")
        return [
            "cores busy" if busy else "as is",
            *(1000 * error for error in (sounds[0][0] - start, sounds[-1][1] - end)),
            1000 * slot["end_error"],
            *(slot["underruns"], len(daemon.as_run("fault")), len(sounds) - 1),
            daemon.log.partition("on air")[2].count("bulletin ready"),
            *(100 * load, max(memory)),
        ]


def operated_slot() -> list[object]:
    """A scheduled minute with five pauses and a skip."""
    answers, pauses = [], []

    def timed(command):
        asked = time.time()
        daemon.do(command)
        answers.append(time.time() - asked)
        return asked

    with station(report.bulletins()[0]) as (daemon, sink, _), sink.listen() as heard:
        start, end = daemon.schedule(60, lead=6)
        for n in range(5):
            sleep_until(start + 1.3 + 4 * n)
            daemon.wait_for(lambda status: status["level_dbfs"] > -30)
            paused = timed("pause")
            time.sleep(1)
            pauses.append((paused, timed("play")))
        timed("skip")
        sleep_until(end + 1.5)
        sounds, (slot,) = heard.sounds(), daemon.do("slots")
        assert epoch(slot["ends_at"]) == end
    lags = [max(b for a, b in sounds if a < resumed) - paused for paused, resumed in pauses]
    seconds = sounds[0][0] - start, sounds[-1][1] - end, max(answers), max(lags)
    return [*(1000 * each for each in seconds), slot["underruns"]]


def main(duration: int = 120, loads: tuple[bool, ...] = (False, True)) -> None:
    timing = ["Start heard, ms", "End heard, ms"]
    header = [*timing, "Slowest answer, ms", "Slowest pause heard, ms", "Underruns"]
    report.table("A slot with pauses and a skip", header, [operated_slot()])
    header = ["Machine", *timing, "End in the as-run log, ms", "Underruns", "Faults", "Silences"]
    header += ["Bulletins prepared on air", "CPU, % of a core", "Peak PSS, MB"]
    report.table(f"A slot of {duration} s", header, (whole_slot(duration, b) for b in loads))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--duration", type=int, default=1200)
    parser.add_argument("--only", choices=["as-is", "busy"])
    given = parser.parse_args()
    main(given.duration, (given.only == "busy",) if given.only else (False, True))

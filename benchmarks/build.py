"""Building the default voice for the weather report, beside the first release doing the same."""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path
from unittest import mock

from benchmarks import report
from broadcastd.data import VOICES
from broadcastd.voice.default import build_default_voice
from broadcastd.voice.speakers.standin import StandIn
from broadcastd.voice.takes import Takes
from broadcastd.voice.takes.sound import save_sound

RELEASE = "4ce8c87"
_BUILD_RELEASED = """
from broadcastd.data import VOICES
from broadcastd.voice.default import build_default_voice
build_default_voice(VOICES)
"""


def ours() -> list[dict[str, float]]:
    """The seconds of each step: from nothing, and then after one take was read again."""
    with tempfile.TemporaryDirectory() as cache, mock.patch.dict(os.environ, CACHE_DIRECTORY=cache):
        voice, first = report.in_new_process(_timed_build, time.perf_counter())
        voice.rename(voice.with_name(f"voice-{0:012}"))
        takes = Takes.open(Path(cache, "takes"))
        take = takes.takes[0]
        save_sound(takes.path(take), StandIn().read(take.line.phrases, pace=0.9))
        return [first, report.in_new_process(_timed_build, time.perf_counter())[1]]


def released() -> float | None:
    """Seconds; None outside a clone with the release in its history."""
    source = subprocess.run(["git", "archive", RELEASE], cwd=VOICES.parent, capture_output=True)
    if source.returncode:
        return None
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(source.stdout)) as archive:
            archive.extractall(folder, filter="data")
        env = os.environ | {"PYTHONPATH": folder, "CACHE_DIRECTORY": f"{folder}/cache"}
        command = [sys.executable, "-c", _BUILD_RELEASED]
        return report.cost(lambda: subprocess.run(command, cwd=folder, env=env, check=True)).wall


def measure() -> tuple[float, float, float | None]:
    first, again = (sum(steps.values()) for steps in ours())
    return first, again, released()


def _timed_build(began: float) -> tuple[Path, dict[str, float]]:
    ended = {"": began, "Starting": time.perf_counter()}
    voice = build_default_voice(
        VOICES, lambda step, *_: ended.update({step: time.perf_counter()}), lean=True
    )
    ended["Writing to disk"] = time.perf_counter()
    times = list(ended.values())
    return voice, {step: times[at] - times[at - 1] for at, step in enumerate(ended) if at}


def main() -> None:
    first, again = ours()
    rows = [(step, seconds, again.get(step, 0.0)) for step, seconds in first.items()]
    rows.append(("All", sum(first.values()), sum(again.values())))
    header = "Step", "From nothing, s", "After one new take, s"
    report.table(f"Building the default voice on {os.cpu_count()} cores", header, rows)


if __name__ == "__main__":
    main()

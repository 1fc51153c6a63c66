"""What a station takes of a small machine: memory when idle, the default voice, and the install.

The station is that of `idle`, with its console, and has just read four long feeds and a snapshot.
Its memory is the summed PSS of all its processes, mapped files included, once it is warm for a
call. Other programs take a share of the libraries' pages, so "alone" counts those in full. The peer
is three bare Pythons that import the libraries which the daemon, player and warm worker must have.

The voice is all that it leaves in the cache, beside its takes as WAV files. The install is a new
virtual environment, beside one with pyopenjtalk-plus alone. A MB is a million bytes.
"""

import argparse
import subprocess
import sys
import tempfile
import time
import venv
from collections import Counter
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

import psutil

from benchmarks import idle, report
from broadcastd import processes
from broadcastd.data import VOICES
from broadcastd.dsp.features import HOP
from broadcastd.voice.checks.earlier import EarlierWork
from broadcastd.voice.store import SAMPLE
from tests.support.daemon import Daemon
from tests.support.pulse import null_sink
from tests.support.servers.etcd import free_ports

SETTLE_SECONDS = 75  # so the feeds have been polled a second time
BARE = (
    "import aiohttp.web, httpx, lxml.etree, numpy, pydantic.main, structlog",
    "import numpy",
    "import lxml.etree, pydantic.main, pyopenjtalk; pyopenjtalk.tts('晴れ')",
)
PARTS = ("memory", "voice", "install")


def resident(family: Sequence[psutil.Process]) -> tuple[float, float]:
    """Summed PSS: as it is, and with each file counted at least as its largest reader holds it."""
    shares, largest = Counter[str](), Counter[str]()
    for mapping in (each for process in family for each in process.memory_maps()):
        shares[mapping.path] += mapping.pss
        largest[mapping.path] = max(largest[mapping.path], mapping.rss - mapping.anonymous)
    anonymous = sum(each.anonymous for process in family for each in process.memory_maps())
    return shares.total() / 1e6, (anonymous + largest.total()) / 1e6


def memory() -> None:
    site = idle.made_up_site()
    settings = f"""{idle.settings(site.url)}
        voice.path = "{report.voice()}"
        audio.device = "pulse"
        console.listen = "127.0.0.1:{free_ports(1)[0]}"
    """
    with (
        tempfile.TemporaryDirectory() as folder,
        null_sink() as sink,
        Daemon(Path(folder), settings, env=sink.env) as daemon,
    ):
        daemon.wait_for(lambda status: status["sources"] and not status["preparing"])
        time.sleep(SETTLE_SECONDS)
        assert daemon.child("daemon.preparation.worker"), "no worker is warm for a call"
        rows = [("An idle local station", len(daemon.family()), *resident(daemon.family()))]
    site.close()
    rows.append(("Bare Pythons with its libraries", len(BARE), *_bare()))
    report.table("Memory", ("", "Processes", "PSS, MB", "Alone, MB"), rows)


def _bare() -> tuple[float, float]:
    with ExitStack() as stack:
        family = []
        for code in BARE:
            command = [sys.executable, "-c", f"{code}; print('ready', flush=True); input()"]
            pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
            child = stack.enter_context(
                subprocess.Popen(command, env=processes.environment(), **pipes)
            )
            stack.callback(child.kill)
            assert b"ready\n" in child.stdout
            family.append(psutil.Process(child.pid))
        return resident(family)


def on_disk(*folders: Path) -> float:
    paths = (path for folder in folders for path in folder.rglob("*"))
    return sum(path.lstat().st_blocks for path in paths) * 512 / 1e6


def voice() -> None:
    path = report.voice()
    takes = path.parent / "takes"
    frames = sum(len(analysis.frames) for analysis, _ in EarlierWork.open(takes).aligned.values())
    rows = [
        ("The default voice, with what a rebuild needs", on_disk(path, takes)),
        ("Its takes alone, as WAV", frames * HOP * SAMPLE.itemsize / 1e6),
    ]
    report.table("The voice on disk", ("", "MB"), rows)


def install() -> None:
    def size_after(folder: str, *arguments: object) -> float:
        subprocess.run([f"{folder}/bin/pip", "-qq", *arguments], env=environment, check=True)
        return on_disk(Path(folder))

    environment = processes.environment() | {"PYTHONPATH": ""}
    with tempfile.TemporaryDirectory() as folder:
        venv.create(folder, with_pip=True)
        peer = size_after(folder, "install", "pyopenjtalk-plus")
        rows = [
            ("broadcastd", size_after(folder, "install", VOICES.parent)),
            ("Without sudachidict-core", size_after(folder, "uninstall", "-y", "sudachidict-core")),
            ("pyopenjtalk-plus alone", peer),
        ]
    report.table("The install", ("", "MB"), rows)


def main(parts: Sequence[str] = PARTS) -> None:
    for measure in (memory, voice, install):
        if measure.__name__ in parts:
            measure()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    main(**vars(parser.parse_args()))

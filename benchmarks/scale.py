"""Whether time and memory grow faster than the job, at ten times the size."""

import multiprocessing
import re
import resource
import shutil
import tempfile
import unicodedata
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

from benchmarks import report
from benchmarks.alignment import standin_takes
from broadcastd.data import VOICES
from broadcastd.playout.render import render
from broadcastd.programmes.weather_report.bulletin.parse import parse
from broadcastd.programmes.weather_report.bulletin.source import practice_bulletin
from broadcastd.programmes.weather_report.script.compose import compose
from broadcastd.script.repertoire import Repertoire
from broadcastd.synthesis.announcer import Announcer
from broadcastd.synthesis.production import produce
from broadcastd.voice.build import build_voice
from broadcastd.voice.script.recording import recording_script
from broadcastd.voice.workers import Workers

_SYLLABLES = "アカサタナハマヤラワ"

Job = Callable[[int, Path], Callable[[], object]]  # makes the input, and returns the work


def bulletin(times: int, folder: Path) -> Callable[[], object]:
    """Each copy of the fishery weather lies a degree further south, so little is spoken twice."""
    practice, announcer = practice_bulletin(), Announcer.open(report.voice())
    head, link, _ = unicodedata.normalize("NFKC", practice.text).partition("漁業気象です。\n")
    fishery = "".join(f"  {''.join(item)}\n" for item in practice.items)
    copies = [
        re.sub(r"(?<=緯)\d+|(?<=\()\d+", lambda found, n=n: str(int(found[0]) - n), fishery)
        for n in range(times)
    ]

    def work() -> None:
        read = parse(head + link + "".join(copies))
        read = read.model_copy(update={"stations": read.stations * times})
        script = compose(read, announcer.repertoire, read.observed_at)
        programme = produce(script, announcer.router, folder / "programme")
        render(programme, folder / "slot.wav", 1200 * times)

    return work


def templates(times: int, folder: Path) -> Callable[[], object]:
    """Each copy of a template or a name starts with a word of its own."""
    shutil.copytree(VOICES, folder, dirs_exist_ok=True)
    for path in folder.glob("templates/*.txt"):
        rules = re.findall(r"^(\w+):(.*(?:\n[ \t]+.*)*)", path.read_text(), re.MULTILINE)
        with path.open("a") as file:
            for mark in _SYLLABLES[1:times]:
                file.writelines(f"\n{n}_{ord(mark)}: {mark}{{{mark}}}、{b}\n" for n, b in rules)
    for path in (folder / "lists/sea.txt", folder / "lists/land.txt"):
        names = re.findall(r"^([^#\s]\S*) (\S+)", path.read_text(), re.MULTILINE)
        with path.open("a") as file:
            for mark in _SYLLABLES[1:times]:
                file.writelines(f"{mark}{text} {mark}{kana}\n" for text, kana in names)
    return lambda: recording_script(Repertoire.load(folder))


def takes(times: int, folder: Path) -> Callable[[], object]:
    """A tenth of the default voice's takes, and all of them."""
    whole = standin_takes()
    some = replace(whole, takes=whole.takes[:: 10 // times])
    return lambda: build_voice(some, folder / "voice", VOICES, Workers(count=1))


def _measured(job: Job, times: int) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        seconds = report.cost(job(times, Path(folder))).cpu
    return seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def _in_new_process(job: Job, times: int) -> tuple[float, float]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measured, job, times).result()


def _row(name: str, job: Job) -> list[object]:
    small, large = _in_new_process(job, 1), _in_new_process(job, 10)
    return [name, *(x for a, b in zip(small, large, strict=True) for x in (a, b, b / a))]


def main() -> None:
    jobs = {"Bulletin to file": bulletin, "Templates to script": templates, "Takes to voice": takes}
    header = "Job", "CPU s", "Ten times", "Ratio", "Peak MB", "Ten times", "Ratio"
    report.table("Ten times the size", header, map(_row, jobs, jobs.values()))


if __name__ == "__main__":
    main()

"""Whether time and memory grow faster than the job, at ten times the size.

python -m benchmarks.scale [JOB]...

Start-up is included. The takes go from a tenth of the default voice to all of it.
"""

import re
import resource
import shutil
import sys
import tempfile
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

from benchmarks import report
from benchmarks.alignment import standin_takes
from broadcastd.clock import Clock
from broadcastd.config.settings import load_settings
from broadcastd.daemon.records import as_run
from broadcastd.daemon.records.retention import Retention
from broadcastd.data import VOICES
from broadcastd.playout.render import render
from broadcastd.programmes import TELEGRAM_KIND, kind_named, subscribe
from broadcastd.programmes.jma_xml.nodes import JST
from broadcastd.programmes.jma_xml.practice import practice_telegrams
from broadcastd.programmes.kind import Occasion
from broadcastd.programmes.subscription import Thresholds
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
_TOWNS = (
    "青森市 盛岡市 秋田市 山形市 水戸市 前橋市 千葉市 新潟市 富山市 金沢市 "
    "福井市 甲府市 岐阜市 津市 大津市 鳥取市 松江市 徳島市 高松市 佐賀市"
)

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
    some = replace(whole, folder=folder, takes=whole.takes[:: 10 // times])
    for take in some.takes:  # a new folder has no earlier work to go by
        some.path(take).symlink_to(whole.path(take))
    return lambda: build_voice(some, folder / "voice", VOICES, Workers(count=1))


def areas(times: int, folder: Path) -> Callable[[], object]:
    """Two towns or twenty, each with its own office, which has issued every 3 hours for 2 days."""
    kind, repertoire = kind_named(TELEGRAM_KIND), Repertoire.load(VOICES)
    towns, now = tuple(_TOWNS.split()[: 2 * times]), datetime(2031, 3, 10, 6, tzinfo=JST)
    raws = [
        raw
        for town in towns
        for hours in range(0, 48, 3)
        for raw in practice_telegrams(now - timedelta(hours=hours), [town], "通常").values()
    ]
    kind.write(kind.practice(now), Occasion(now), repertoire)  # loads the wording
    subscription = subscribe(towns)

    def work() -> None:
        held = subscription.still_needed(list(map(kind.parse, raws)), now)
        subscription.alerts(held, Occasion(now, None, towns), Thresholds())
        for programme in ("forecast", "warnings"):
            occasion = Occasion(now, programme, towns)
            documents = kind.select(held, occasion)
            kind.wording_key(documents, occasion)
            kind.write(documents, occasion, repertoire)

    return work


def days(times: int, folder: Path) -> Callable[[], object]:
    """A slot every hour for 40 days, or for the 400 that are kept. The oldest day is pruned."""
    kept, clock, log = 40 * times, Clock(), folder / "log"
    (folder / "station.toml").write_text(f'state_dir = "."\nrecords.as_run_days = {kept - 1}')
    settings = load_settings(folder / "station.toml")
    for index in range(150):
        as_run.append(log, {"event": "sentence", "index": index, "text": "晴れ、" * 12})
    (folder / as_run.FOLDER).mkdir()
    for hours in range(24 * kept):
        at = datetime.now(settings.zone) - timedelta(hours=hours)
        as_run.log_path(folder, f"{at:%Y%m%d-%H}0000").hardlink_to(log)

    def work() -> None:
        retention = Retention(clock)
        retention.prune(settings)  # at start-up
        retention.prune(settings)  # and every ten minutes
        newest = as_run.past_slots(folder, None)[0]
        as_run.read_log(as_run.log_path(folder, newest["id"]))

    return work


def _measured(job: Job, times: int) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        seconds = report.cost(job(times, Path(folder))).cpu
    return seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def _row(name: str, job: Job) -> list[object]:
    small, large = (report.in_new_process(_measured, job, times) for times in (1, 10))
    return [name, *(x for a, b in zip(small, large, strict=True) for x in (a, b, b / a))]


def main(names: Sequence[str] = ()) -> None:
    jobs = {
        "Bulletin to file": bulletin,
        "Templates to script": templates,
        "Takes to voice": takes,
        "Areas' telegrams to scripts": areas,
        "Days of as-run logs": days,
    }
    jobs = {title: job for title, job in jobs.items() if not names or job.__name__ in names}
    header = "Job", "CPU s", "Ten times", "Ratio", "Peak MB", "Ten times", "Ratio"
    report.table("Ten times the size", header, map(_row, jobs, jobs.values()))


if __name__ == "__main__":
    main(sys.argv[1:])

"""`report` on a year of logs, beside `json.loads` of every line of the same files.

A simulated station airs one day: a sponsored forecast every hour, and a warning that repeats for
two hours. Its records are copied to each day of 2031. The peer only parses, and neither checks,
joins nor writes. Times are CPU seconds, with the files in the page cache.
"""

import json
import logging
import subprocess
import sys
import tempfile
from datetime import date, datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import structlog

from benchmarks import report
from broadcastd.report import write_report
from tests.support.eventful_day import sponsored
from tests.support.jma.made_up import JMA, forecast, rain
from tests.support.simulated import Studio

DAYS = [date(2031, 1, 1) + timedelta(days=n) for n in range(365)]
MONTHS = [f"2031-{n:02}" for n in range(1, 13)]
FOLDERS = ("as-run", "plans")
ZONE = ZoneInfo("Asia/Tokyo")


def air_a_day(folder: Path) -> Studio:
    studio = Studio(folder, "2031-03-10T00:00:00+09:00")
    studio.head, studio.tick_seconds = 'state_dir = "state"\n', 10
    studio.drop(forecast(studio.now))
    studio.start(f"{JMA}slots = [{sponsored('*:55')}]").until("09:00:00").drop(rain(studio.now))
    studio.until("11:00:00").drop(rain(studio.now, change="解除"), forecast(studio.now))
    studio.until("23:59:59").close()
    return studio


def copy_to_a_year(state: Path) -> list[Path]:
    written = []
    for path in [path for folder in FOLDERS for path in (state / folder).iterdir()]:
        text = path.read_text()
        for day in DAYS:
            written.append(path.with_name(f"{day:%Y%m%d}{path.name[8:]}"))
            dated = text.replace("2031-03-10", str(day)).replace("20310310", f"{day:%Y%m%d}")
            written[-1].write_text(dated)
    return written


def parse(paths: list[Path]) -> int:
    return sum(len([json.loads(line) for line in path.read_bytes().splitlines()]) for path in paths)


def main() -> None:
    structlog.configure(wrapper_class=structlog.make_filtering_bound_logger(logging.ERROR))
    with tempfile.TemporaryDirectory() as folder:
        studio = air_a_day(Path(folder))
        paths, now = copy_to_a_year(studio.state), datetime(2032, 1, 2, tzinfo=ZONE).timestamp()

        def year(form: str) -> list[bytes]:
            return [write_report([studio.state], month, ZONE, now, form, "ja") for month in MONTHS]

        command = [sys.executable, "-m", "broadcastd", "report", "--config", studio.config]
        command += ["--month", "2031-07", "-o", studio.folder / "report.html"]
        peer = report.cost(lambda: parse(paths), 3).cpu
        costs = {
            "json.loads of every line": peer,
            "12 months as CSV": report.cost(lambda: year("csv"), 3).cpu,
            "12 months as pages": report.cost(lambda: year("html"), 3).cpu,
            "The command, for one month's page": report.cost(
                lambda: subprocess.run(command, check=True), 3
            ).cpu,
        }
        rows = sum(each.count(b"\r\n") - 1 for each in year("csv"))
        megabytes = sum(path.stat().st_size for path in paths) / 1e6
        title = f"{len(paths)} files, {parse(paths)} lines, {megabytes:.0f} MB, {rows} rows"
    figures = [(name, cpu, cpu / peer) for name, cpu in costs.items()]
    report.table(f"A year's reports: {title}", ["Work", "CPU seconds", "Times the peer"], figures)


if __name__ == "__main__":
    main()

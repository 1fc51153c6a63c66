"""From a telegram's arrival in the folder to the air, through PortAudio.

Every time is that of a sound heard on the null sink. The as-run log only says which sound it is.

Two trials in three are tsunami warnings, and the station has 3 areas unless it is given more. The
target for the call to flee is 7 s when idle and 9 s in a slot. In a slot, the value on air is
finished first, for up to 2.5 s.
"""

import argparse
import json
import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

from benchmarks import report
from broadcastd.daemon.records.as_run import read_log
from tests.support.agency import bulletin, hours_ago
from tests.support.daemon import Daemon, epoch, sleep_until
from tests.support.jma.made_up import AREAS, forecast, rain, redated, tsunami
from tests.support.pulse import null_sink

SLOT_SECONDS = 120
FLEE = "ただちに避難してください。"
GAP_SECONDS = 0.1  # a longer silence ends a sound: the chime, or a clause
LONG_WARNING = report.SHARED / "jma-xml/VTSE41/sample_32-39_11_02_250206_VTSE41.xml"


def major_tsunami(now: float) -> bytes:
    """The agency's sample of 11 March 2011, a minute and a half of speech, for our coast."""
    text = LONG_WARNING.read_text().replace("伊豆諸島", "他の沿岸").replace(">320<", ">999<")
    return redated(text.replace("岩手県", "伊豆諸島").replace(">210<", ">320<").encode(), now)


# Each is news after those before it.
WARNINGS = (
    major_tsunami,
    tsunami,
    lambda now: rain(now, "レベル４大雨危険警報"),
    major_tsunami,
    tsunami,
    lambda now: rain(now, "レベル５大雨特別警報"),
)
MORE_AREAS = """
大島町 利島村 新島村 神津島村 三宅村 御蔵島村 青ヶ島村 小笠原村 下田市 熱海市 伊東市 沼津市
焼津市 館山市 勝浦市 銚子市 鴨川市 三浦市 鎌倉市 小田原市 田原市 尾鷲市
新宮市 室戸市 日南市 宮古市 石巻市
""".split()  # noqa: SIM905
CONDITIONS = ("usual", "busy", "files", "areas")
_TITLES = {"busy": ", both cores busy", "files": ", 50,000 old files", "areas": ", 30 areas"}


class Trials:
    def __init__(self, daemon: Daemon, sink) -> None:
        self._daemon, self._sink, self._count = daemon, sink, 0

    def idle(self, count: int) -> list[dict[str, float]]:
        with self._sink.listen() as heard:
            moments = [self._warn() for _ in range(count)]
        return [_delays(heard, *each) for each in moments]

    def in_slot(self, programme: str) -> list[dict[str, float]]:
        start, end = self._daemon.schedule(SLOT_SECONDS, lead=15, programme=programme)
        with self._sink.listen() as heard:
            sleep_until(start + 2)
            moments = []
            while time.time() < end - 35:
                moments.append(self._warn())
            sleep_until(end + 2)
        error = {"end": 1000 * abs(heard.sounds()[-1][1] - end)}
        return [_delays(heard, *each) | error for each in moments]

    def _warn(self) -> tuple[float, float, float | None]:
        """When the telegram arrived; and by the log its chime, and the end of any call to flee."""
        daemon, warning = self._daemon, WARNINGS[self._count % len(WARNINGS)]
        self._count += 1
        time.sleep(random.uniform(2, 6))
        (daemon.config.parent / f"telegrams/{self._count}.xml").write_bytes(warning(time.time()))
        arrived = time.time()
        daemon.wait_for(lambda status: status["break_in"] and status["sentence"])
        time.sleep(4)
        daemon.do("dismiss")
        daemon.wait_for(lambda status: not status["break_in"])
        # Other coasts may have rounds of their own afterwards.
        logs = (daemon.state / "as-run").glob("*.jsonl")
        events = [each for log in logs for each in read_log(log) if epoch(each["at"]) > arrived]
        chime = min(epoch(each["at"]) for each in events if each["event"] == "break_in")
        said = (each for each in events if each["event"] == "sentence")
        fled = min((epoch(each["end"]) for each in said if each["text"] == FLEE), default=None)
        return arrived, chime, fled if warning in (major_tsunami, tsunami) else None


def _delays(heard, arrived: float, logged: float, fled: float | None) -> dict[str, float]:
    """The first sound after the chime is the hazard's name."""
    sounds = heard.sounds(min_gap=GAP_SECONDS)
    chime = min(sounds, key=lambda sound: abs(sound[0] - logged))
    assert abs(chime[0] - logged) < 0.5 and chime[1] - chime[0] < 1.1, "the chime was not heard"
    delays = {"chime": chime[0] - arrived, "named": sounds[sounds.index(chime) + 1][1] - arrived}
    if fled:
        end = min((end for _, end in sounds), key=lambda end: abs(end - fled))
        assert abs(end - fled) < 0.5, "the call to flee was not heard"
        delays["flee"] = end - arrived
    return delays


def _add_old_files(folder: Path, count: int) -> None:
    """A relay's month of warnings for another town."""
    for number in range(count):
        at, path = time.time() - 3600 - 50 * number, folder / f"old-{number}.xml"
        path.write_bytes(
            rain(at).replace(b"1340100", b"0120200").replace("八丈町".encode(), "函館市".encode())
        )
        os.utime(path, (at, at))


def _try(condition: str, idle: int) -> dict[str, list[dict[str, float]]]:
    areas = [*AREAS, *(MORE_AREAS if condition == "areas" else ())]
    settings = f"""
        jma = {{feed = "telegrams", areas = {json.dumps(areas, ensure_ascii=False)}}}
        feed.url = "feed.txt"
        voice.path = "{report.voice()}"
        audio.device = "pulse"
    """
    with tempfile.TemporaryDirectory() as scratch, null_sink() as sink, ExitStack() as stack:
        folder, title = Path(scratch), _TITLES.get(condition, "")
        (folder / "feed.txt").write_bytes(bulletin(hours_ago(1)))
        (folder / "telegrams").mkdir()
        _add_old_files(folder / "telegrams", 50_000 if condition == "files" else 0)
        (folder / "telegrams/forecast.xml").write_bytes(forecast(time.time(), areas=areas))
        daemon = stack.enter_context(Daemon(folder, settings, env=sink.env))
        daemon.ready()
        for _ in range(os.cpu_count() if condition == "busy" else 0):
            stack.callback(subprocess.Popen([sys.executable, "-c", "while True: pass"]).kill)
        trials = Trials(daemon, sink)
        results = {f"Idle{title}": trials.idle(idle)}
        for programme in ("weather-report", "forecast")[condition != "usual" :]:
            results[f"In a {programme} slot{title}"] = trials.in_slot(programme)
    return results


def main(idle: int = 6, conditions: tuple[str, ...] = CONDITIONS) -> None:
    if not LONG_WARNING.exists():
        raise SystemExit(f"This benchmark needs the agency's sample {LONG_WARNING}.")
    results = {name: runs for each in conditions for name, runs in _try(each, idle).items()}
    report.table(
        "Break-in: seconds from the telegram's arrival, median and worst",
        ["", "Trials", "Chime", "Hazard named", "Call to flee said", "End error, ms"],
        [
            [name, len(runs), *(_spread(runs, key) for key in ("chime", "named", "flee", "end"))]
            for name, runs in results.items()
        ],
    )


def _spread(runs: list[dict[str, float]], key: str) -> str:
    values = [run[key] for run in runs if key in run]
    return f"{statistics.median(values):.2f}, {max(values):.2f}" if values else ""


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--idle", type=int, default=6, help="trials outside a slot")
    parser.add_argument("--conditions", nargs="+", choices=CONDITIONS, default=CONDITIONS)
    main(**vars(parser.parse_args()))

"""From a telegram's arrival in the folder to the air, through PortAudio.

Every time is that of a sound heard on the null sink. The as-run log only says which sound it is.
"""

import argparse
import random
import statistics
import tempfile
import time
from pathlib import Path

from benchmarks import report
from tests.support.agency import bulletin, hours_ago
from tests.support.daemon import Daemon, epoch, eventually, sleep_until
from tests.support.jma.made_up import JMA, forecast, rain, tsunami
from tests.support.pulse import null_sink

SLOT_SECONDS = 60
GAP_SECONDS = 0.1  # a longer silence ends a sound: the chime, or a clause
# Each is news after the one before it.
WARNINGS = (
    lambda now: rain(now, "レベル４大雨危険警報"),
    lambda now: tsunami(now, "大津波警報", metres=5),
    lambda now: rain(now, "レベル５大雨特別警報"),
    lambda now: tsunami(now, "津波警報", "大津波警報"),
)


class Trial:
    def __init__(self, daemon: Daemon, sink) -> None:
        self._daemon, self._sink, self._count = daemon, sink, 0

    def idle(self) -> dict[str, float]:
        time.sleep(2 + random.random())
        with self._sink.listen() as heard:
            arrived = self._warn()
            self._daemon.wait_for(lambda status: len(self._daemon.as_run("sentence")) > 0)
            time.sleep(1)
            self._daemon.do("dismiss")
            self._daemon.wait_for(lambda status: not status["break_in"])
            time.sleep(1.5)
        return self._delays(heard, arrived)

    def in_slot(self, programme: str) -> dict[str, float]:
        start, end = self._daemon.schedule(SLOT_SECONDS, lead=10, programme=programme)
        with self._sink.listen() as heard:
            sleep_until(start + random.uniform(5, 15))
            arrived = self._warn()
            sleep_until(end + 2)
        last_sound = heard.sounds()[-1][1]
        return self._delays(heard, arrived) | {"end": 1000 * abs(last_sound - end)}

    def _warn(self) -> float:
        self._count += 1
        telegram = WARNINGS[self._count % len(WARNINGS)](time.time())
        (self._daemon.config.parent / f"telegrams/{self._count}.xml").write_bytes(telegram)
        arrived = time.time()
        self._daemon.wait_for(lambda status: status["break_in"])
        return arrived

    def _delays(self, heard, arrived: float) -> dict[str, float]:
        """The first sound after the chime is the hazard's name."""
        logged = epoch(eventually(lambda: self._daemon.as_run("break_in"))[0]["at"])
        sounds = heard.sounds(min_gap=GAP_SECONDS)
        chime = min(sounds, key=lambda sound: abs(sound[0] - logged))
        assert abs(chime[0] - logged) < 0.5 and chime[1] - chime[0] < 1.1, "the chime was not heard"
        begins, ends = sounds[sounds.index(chime) + 1]
        return {"chime": chime[0] - arrived, "begins": begins - arrived, "named": ends - arrived}


def main(idle: int = 8, slots: int = 2) -> None:
    settings = f'{JMA}feed.url = "feed.txt"\nvoice.path = "{report.voice()}"\naudio.device = "pulse"'
    with tempfile.TemporaryDirectory() as scratch, null_sink() as sink:
        folder = Path(scratch)
        (folder / "feed.txt").write_bytes(bulletin(hours_ago(1)))
        (folder / "telegrams").mkdir()
        (folder / "telegrams/forecast.xml").write_bytes(forecast(time.time()))
        with Daemon(folder, settings, env=sink.env) as daemon:
            daemon.ready()
            time.sleep(12)  # past the first probe of the card
            trial = Trial(daemon, sink)
            results = {"Idle": [trial.idle() for _ in range(idle)]}
            for programme in ("weather-report", "forecast"):
                results[f"In a {programme} slot"] = [trial.in_slot(programme) for _ in range(slots)]
    report.table(
        "Break-in: seconds from the telegram's arrival, median and worst",
        ["", "Trials", "Chime", "Hazard's name begins", "It has been said", "End error, ms"],
        [
            [name, len(runs), *(_spread(runs, key) for key in ("chime", "begins", "named", "end"))]
            for name, runs in results.items()
            if runs
        ],
    )


def _spread(runs: list[dict[str, float]], key: str) -> str:
    values = [run[key] for run in runs if key in run]
    return f"{statistics.median(values):.2f}, {max(values):.2f}" if values else ""


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--idle", type=int, default=8, help="trials outside a slot")
    parser.add_argument("--slots", type=int, default=2, help="slots of each programme")
    main(**vars(parser.parse_args()))

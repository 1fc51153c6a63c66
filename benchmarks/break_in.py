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
from tests.support.daemon import Daemon, epoch, sleep_until
from tests.support.jma.made_up import JMA, forecast, rain, redated, tsunami
from tests.support.pulse import null_sink

SLOT_SECONDS = 150
GAP_SECONDS = 0.1  # a longer silence ends a sound: the chime, or a clause
LONG_WARNING = report.SHARED / "jma-xml/VTSE41/sample_32-39_11_02_250206_VTSE41.xml"


def major_tsunami(now: float) -> bytes:
    """The agency's sample of 11 March 2011, a minute and a half of speech, for our coast."""
    text = LONG_WARNING.read_text().replace("伊豆諸島", "他の沿岸").replace(">320<", ">999<")
    return redated(text.replace("岩手県", "伊豆諸島").replace(">210<", ">320<").encode(), now)


# Each is news after those before it.
WARNINGS = (
    lambda now: rain(now, "レベル４大雨危険警報"),
    major_tsunami,
    lambda now: rain(now, "レベル５大雨特別警報"),
    tsunami,
)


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
            while time.time() < end - 45:
                moments.append(self._warn())
            sleep_until(end + 2)
        error = {"end": 1000 * abs(heard.sounds()[-1][1] - end)}
        return [_delays(heard, *each) | error for each in moments]

    def _warn(self) -> tuple[float, float]:
        """When the telegram arrived, and its chime by the log. It is dismissed once it is named."""
        daemon, self._count = self._daemon, self._count + 1
        time.sleep(random.uniform(3, 9))
        telegram = WARNINGS[self._count % len(WARNINGS)](time.time())
        (daemon.config.parent / f"telegrams/{self._count}.xml").write_bytes(telegram)
        arrived = time.time()
        daemon.wait_for(lambda status: status["break_in"] and status["sentence"])
        time.sleep(2.5)
        daemon.do("dismiss")
        daemon.wait_for(lambda status: not status["break_in"])
        return arrived, epoch(daemon.as_run("break_in")[-1]["at"])


def _delays(heard, arrived: float, logged: float) -> dict[str, float]:
    """The first sound after the chime is the hazard's name."""
    sounds = heard.sounds(min_gap=GAP_SECONDS)
    chime = min(sounds, key=lambda sound: abs(sound[0] - logged))
    assert abs(chime[0] - logged) < 0.5 and chime[1] - chime[0] < 1.1, "the chime was not heard"
    begins, ends = sounds[sounds.index(chime) + 1]
    return {"chime": chime[0] - arrived, "begins": begins - arrived, "named": ends - arrived}


def main(idle: int = 8) -> None:
    if not LONG_WARNING.exists():
        raise SystemExit(f"This benchmark needs the agency's sample {LONG_WARNING}.")
    settings = f"""{JMA}
        feed.url = "feed.txt"
        voice.path = "{report.voice()}"
        audio.device = "pulse"
    """
    with tempfile.TemporaryDirectory() as scratch, null_sink() as sink:
        folder = Path(scratch)
        (folder / "feed.txt").write_bytes(bulletin(hours_ago(1)))
        (folder / "telegrams").mkdir()
        (folder / "telegrams/forecast.xml").write_bytes(forecast(time.time()))
        with Daemon(folder, settings, env=sink.env) as daemon:
            daemon.ready()
            trials = Trials(daemon, sink)
            results = {"Idle": trials.idle(idle)}
            for programme in ("weather-report", "forecast"):
                results[f"In a {programme} slot"] = trials.in_slot(programme)
    report.table(
        "Break-in: seconds from the telegram's arrival, median and worst",
        ["", "Trials", "Chime", "Hazard's name begins", "It has been said", "End error, ms"],
        [
            [name, len(runs), *(_spread(runs, key) for key in ("chime", "begins", "named", "end"))]
            for name, runs in results.items()
        ],
    )


def _spread(runs: list[dict[str, float]], key: str) -> str:
    values = [run[key] for run in runs if key in run]
    return f"{statistics.median(values):.2f}, {max(values):.2f}" if values else ""


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--idle", type=int, default=8, help="trials outside a slot")
    main(**vars(parser.parse_args()))

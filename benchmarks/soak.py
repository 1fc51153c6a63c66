"""The paper's trial, 750 slots, on a simulated clock with random faults and commands.

The station and the pacer are the real ones. The card and the voice's audio are simulated.
"""

import argparse
import gc
import random
import tempfile
import threading
from collections import Counter
from datetime import timedelta
from pathlib import Path

import psutil
import structlog

from benchmarks import report
from broadcastd.programmes.weather_report.bulletin.model import JST
from broadcastd.programmes.weather_report.bulletin.parse import parse
from broadcastd.programmes.weather_report.bulletin.source import practice_bulletin
from tests.support.agency import bulletin
from tests.support.simulated import Studio

SETTINGS = 'audio = {device = "USB", backup_device = "HDA"}\n' + "".join(
    f'[[slots]]\nstart = "{hour:02}:{minute}:00"\n' for hour in range(24) for minute in (10, 40)
)


class Trial:
    def __init__(self, folder: Path, seed: int) -> None:
        self.studio = Studio(folder, "2031-03-10T12:00:00+09:00", step=5)
        self.random = random.Random(seed)
        self.done: Counter[str] = Counter()
        self._items = ["".join(item) for item in parse(practice_bulletin().text).items]
        self.studio.start(SETTINGS)

    def slot(self) -> tuple[str, float | None]:
        """Live through the next slot, to its outcome and its end error."""
        studio, chance = self.studio, self.random
        start = studio.moment(studio.status["next_slot"])
        if chance.random() < 0.3 or not self.done:
            self._do(self.new_bulletin)
        studio.player.ppm = chance.uniform(-200, 200)
        for offset in sorted(chance.uniform(-100, 1050) for _ in range(chance.randrange(7))):
            studio.after(max(0, start + offset - studio.clock.now()))
            self._do(chance.choice(self._mishaps()))
        studio.after(start + 1500 - studio.clock.now()).missing.clear()
        name = f"{studio.clock.local(start):%Y%m%d-%H%M%S}"
        finished = studio.as_run("finished", name)[-1]
        last = max((each["end"] for each in studio.as_run("sentence", name)), default=None)
        return finished["outcome"], last and last - studio.moment(finished["ends_at"])

    def _mishaps(self):
        commands = [self.pause, self.skip, self.move_end, self.reload]
        feed = [self.new_bulletin, self.bad_feed]
        machine = [self.restart, self.kill_player, self.hang_card, self.lose_card]
        return commands * 2 + feed + machine + [self.step_clock, self.kill_worker]

    def _do(self, mishap) -> None:
        self.done[mishap.__name__] += 1
        mishap()

    def new_bulletin(self) -> None:
        hour = self.studio.clock.local().astimezone(JST) - timedelta(minutes=5)
        items = self.random.sample(self._items, self.random.randint(3, len(self._items)))
        saved = bulletin(hour, force=self.random.randint(1, 12), fishery=items)
        self.studio.feed.write_bytes(saved)

    def bad_feed(self) -> None:
        half = self.studio.feed.read_bytes()[:1500]
        self.studio.feed.write_bytes(self.random.choice([half, b"", b"<html>Oops</html>"]))

    def pause(self) -> None:
        if self.studio.ask("pause")["ok"]:
            self.studio.after(self.random.choice([1, 5, 15, 40])).do("play")

    def skip(self) -> None:
        self.studio.ask("skip")

    def move_end(self) -> None:
        self.studio.ask("end-at", time=self.random.randint(-20, 40))

    def reload(self) -> None:
        self.studio.do("reload")

    def restart(self) -> None:
        self.studio.crash()
        self.studio.after(2).start()

    def kill_player(self) -> None:
        self.studio.player.crash()

    def hang_card(self) -> None:
        self.studio.player.hang()

    def lose_card(self) -> None:
        self.studio.missing.add("USB")

    def step_clock(self) -> None:
        self.studio.step_clock(self.random.uniform(-10, 10))

    def kill_worker(self) -> None:
        self.studio.voice.deaths = 1


def resources() -> list[object]:
    gc.collect()
    me = psutil.Process()
    return [
        me.memory_info().rss / 1e6,
        len(gc.get_objects()),
        threading.active_count(),
        me.num_fds(),
    ]


def main(slots: int = 750, seed: int = 2013) -> None:
    structlog.configure(processors=[_only_tracebacks])
    results, usage = [], []
    with tempfile.TemporaryDirectory() as folder:
        trial = Trial(Path(folder), seed)
        for n in range(1, slots + 1):
            if n > slots // 2:  # a restart would hide a leak, so the second half has none
                trial.restart = trial.kill_player
            results.append(trial.slot())
            if n % max(1, slots // 10) == 0:
                usage.append([n, *resources()])
        trial.studio.close()
    errors = [error for outcome, error in results if outcome == "aired"]
    counts = {
        "Slots": len(results),
        "Not aired": len(results) - len(errors),
        "Overrun by over 10 ms": sum(error > 0.010 for error in errors),
        "Ended within 10 ms": sum(abs(error) <= 0.010 for error in errors),
        "Ended early": sum(error < -0.010 for error in errors),
        "Latest end, ms": 1000 * max(errors),
        "Tracebacks": len(_tracebacks),
    }
    report.table("Soak", list(counts), [list(counts.values())])
    report.table("What befell it", ["Mishap", "Times"], trial.done.most_common())
    report.table("Resources", ["After slot", "RSS, MB", "Objects", "Threads", "Open files"], usage)


_tracebacks = []


def _only_tracebacks(logger, method, entry):
    if entry.get("exc_info"):
        _tracebacks.append(structlog.processors.format_exc_info(logger, method, entry))
        print(_tracebacks[-1]["exception"])
    raise structlog.DropEvent


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--slots", type=int, default=750)
    parser.add_argument("--seed", type=int, default=2013)
    main(**vars(parser.parse_args()))

"""Two real daemons on real etcd, each with a sound server of its own that we listen to."""

import math
import signal
import time
from contextlib import ExitStack, contextmanager, suppress
from datetime import datetime

import psutil

from broadcastd.daemon.records.as_run import read_log
from broadcastd.errors import BroadcastError
from broadcastd.programmes.weather_report.bulletin.model import JST
from tests.support.agency import bulletin, hours_ago
from tests.support.daemon import Daemon, epoch, eventually
from tests.support.pulse import null_sink
from tests.support.servers.etcd import Link


class Machine:
    def __init__(self, stack, folder, cluster, settings):
        self.telegrams = folder / "telegrams"
        self.telegrams.mkdir(parents=True)
        self.name, self._stack = folder.name, stack
        self.sink, self.link = stack.enter_context(null_sink()), Link(cluster.ports)
        stack.callback(self.link.close)
        self._recordings = [stack.enter_context(self.sink.listen())]
        self.settings = f"""{settings}
            {"" if "audio.device" in settings else 'audio.device = "pulse"'}
            standby.etcd = {self.link.urls}
            standby.name = "{self.name}"
        """
        self.daemon = stack.enter_context(Daemon(folder, self.settings, env=self.sink.env))
        self._frozen = []
        stack.callback(self.thaw)

    @property
    def status(self):
        return self.daemon.do("status")

    def said(self, since=0):
        events = (
            e for log in (self.daemon.state / "as-run").glob("*.jsonl") for e in read_log(log)
        )
        said = sorted((epoch(e["at"]), e["text"]) for e in events if e["event"] == "sentence")
        return [text for at, text in said if at >= since]

    def sounds(self):
        return [sound for each in self._recordings for sound in each.sounds(min_gap=0.05)]

    def kill(self):
        self.daemon.stop(signal.SIGKILL)

    def freeze(self, *, whole):
        """The daemon alone, whose player then runs on; or the whole machine."""
        self._frozen = self.daemon.family()[: None if whole else 1]
        for process in self._frozen:
            with suppress(psutil.NoSuchProcess):
                process.suspend()

    def thaw(self):
        while self._frozen:
            with suppress(psutil.NoSuchProcess):
                self._frozen.pop().resume()

    def replace_card(self):
        self.sink.start()
        self._recordings.append(self._stack.enter_context(self.sink.listen()))


class Pair:
    def __init__(self, machines):
        self.machines = machines

    def settled(self):
        """The active machine and the standby, once each knows that the other is ready."""

        def look():
            with suppress(BroadcastError):
                statuses = [machine.status for machine in self.machines]
                ready = [member["ready"] for status in statuses for member in status["members"]]
                roles = [status["role"] for status in statuses]
                made = all(status["programme"] and not status["preparing"] for status in statuses)
                if made and ready == [True] * 4 and sorted(roles) == ["active", "standby"]:
                    return self.machines[:: 1 if roles[0] == "active" else -1]
            return None

        return eventually(look, patience=120)

    def schedule(self, duration, lead=5):
        start = math.ceil(time.time() + lead)
        slot = f'start = "{datetime.fromtimestamp(start, JST):%H:%M:%S}", duration = {duration}'
        for machine in self.machines:
            head = f'state_dir = "state"\n{machine.settings}\n'
            machine.daemon.config.write_text(f"{head}slots = [{{{slot}}}]\n")
            machine.daemon.do("reload")
        return start, start + duration

    def heard(self, start, end):
        """Between those times: the longest silence, the time both sounded, and the last sound."""
        first, second = (
            [(a, b) for a, b in machine.sounds() if start - 1 < b and a < end + 2]
            for machine in self.machines
        )
        both = sum(max(0, min(b, d) - max(a, c)) for a, b in first for c, d in second)
        silence, until = 0, start
        for a, b in sorted(first + second):
            silence, until = max(silence, a - until), max(until, b)
        return max(silence, end - until), both, until


@contextmanager
def running_pair(folder, cluster, voice, settings="", own=("", "")):
    """`own` has each machine's further settings."""
    (folder / "feed.txt").write_bytes(bulletin(hours_ago(1)))
    settings = f'feed.url = "{folder}/feed.txt"\nvoice.path = "{voice}"\n{settings}'
    with ExitStack() as stack:
        yield Pair(
            [
                Machine(stack, folder / name, cluster, f"{settings}\n{more}")
                for name, more in zip("ab", own, strict=True)
            ]
        )

"""The real `broadcastd run`, in a process of its own."""

import json
import math
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from datetime import datetime

import psutil

from broadcastd.config.paths import find_socket
from broadcastd.daemon.control.client import replies
from broadcastd.errors import BroadcastError
from broadcastd.programmes.weather_report.bulletin.model import JST


def epoch(iso):
    return datetime.fromisoformat(iso).timestamp()


def sleep_until(moment):
    time.sleep(max(0, moment - time.time()))


def eventually(look, patience=60):
    """What `look` returns, once that is something."""
    deadline = time.monotonic() + patience
    while not (found := look()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return found


class Daemon:
    """`settings` is TOML with dotted keys. Use it as a context, which ends the process."""

    def __init__(self, folder, settings, *options, env=None):
        self.config, self.state = folder / "station.toml", folder / "state"
        self._settings, self._log = f'state_dir = "state"\n{settings}\n', folder / "daemon.log"
        self._env = os.environ | {"CACHE_DIRECTORY": str(folder / "cache")} | (env or {})
        self.config.write_text(self._settings)
        self.start(*options)

    def __enter__(self):
        return self

    def __exit__(self, failure, *_):
        self.stop()
        if failure:
            print(self.log)
        assert "Traceback" not in self.log, self.log

    def start(self, *options):
        command = [sys.executable, "-m", "broadcastd", "run", "--config", self.config, *options]
        with self._log.open("a") as log:
            self.process = subprocess.Popen(command, env=self._env, stdout=log, stderr=log)

    def stop(self, how=signal.SIGTERM):
        self.process.send_signal(how)
        return self.process.wait(30)

    @property
    def log(self):
        return self._log.read_text()

    def family(self):
        daemon = psutil.Process(self.process.pid)
        return [daemon, *daemon.children(recursive=True)]

    def child(self, module):
        for process in self.family():
            with suppress(psutil.Error):
                if process.cmdline()[1:4] == ["-P", "-m", f"broadcastd.{module}"]:
                    return process
        return None

    def ask(self, command, **values):
        return json.loads(next(replies(find_socket(self.config), {"command": command} | values)))

    def do(self, command, **values):
        reply = self.ask(command, **values)
        assert reply["ok"], reply
        return reply.get("status") or reply.get("events") or reply[command]

    def wait_for(self, holds, patience=120):
        def look():
            assert self.process.poll() is None, self.log
            with suppress(BroadcastError):
                return holds(status := self.do("status")) and status
            return None

        return eventually(look, patience)

    def ready(self):
        return self.wait_for(lambda status: status["state"] == "ready" and not status["preparing"])

    def schedule(self, duration, lead=4, programme="weather-report", more=""):
        """Add a slot a few seconds from now. The result is its start and its end."""
        start = math.ceil(time.time() + lead)
        slot = f'start = "{datetime.fromtimestamp(start, JST):%H:%M:%S}", duration = {duration}'
        slot += f', programme = "{programme}"' + (more and f", {more}")
        self.config.write_text(f"{self._settings}slots = [{{{slot}}}]\n")
        self.do("reload")
        return start, start + duration

    def as_run(self, event):
        """Of the latest slot."""
        slots = self.do("slots")
        events = self.do("as-run", slot=slots[0]["id"]) if slots else []
        return [each for each in events if each["event"] == event]

    def finished(self):
        return eventually(lambda: self.as_run("finished"))[-1]

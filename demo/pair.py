"""`make demo-pair`: etcd, Icecast and two daemons on loopback, rehearsing until Ctrl-C.

Kill the active daemon and hear the other go on. One that was killed is started again.
"""

import json
import os
import pickle
import secrets
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, suppress
from pathlib import Path

from broadcastd.daemon.control.client import replies
from broadcastd.errors import BroadcastError
from broadcastd.outputs.stream import StreamTarget

RESTART_SECONDS = 10

# Icecast drops listeners when a source goes, unless it can move them to a fallback mount.
ICECAST = """<icecast>
  <limits><sources>4</sources><burst-size>16384</burst-size></limits>
  <authentication><source-password>{password}</source-password></authentication>
  <listen-socket><port>{port}</port><bind-address>127.0.0.1</bind-address></listen-socket>
  <mount><mount-name>/weather.mp3</mount-name><charset>UTF-8</charset>
    <fallback-mount>/silence.mp3</fallback-mount><fallback-override>1</fallback-override></mount>
  <paths><logdir>{logs}</logdir><webroot>/usr/share/icecast2/web</webroot>
    <adminroot>/usr/share/icecast2/admin</adminroot></paths>
</icecast>"""

STATION = """state_dir = "{name}"
audio.device = "none"
console.listen = "127.0.0.1:0"
standby = {{etcd = ["{etcd}"], name = "{name}"}}
outputs = [{{type = "icecast", url = "{stream}", password_file = "icecast.password"}}]
"""


class Demo:
    def __init__(self, folder: Path, stack: ExitStack) -> None:
        self._folder, self._stack = folder, stack
        self._daemons: dict[str, subprocess.Popen[bytes]] = {}
        self._died_at: dict[str, float] = {}
        etcd, icecast = self._start_etcd(), self._start_icecast()
        self.stream = f"{icecast}/weather.mp3"
        for name in ("rack-a", "rack-b"):
            settings = STATION.format(name=name, etcd=etcd, stream=self.stream)
            (folder / f"{name}.toml").write_text(settings)
            self._start_daemon(name)

    def run(self) -> None:
        told = None
        while True:
            time.sleep(0.5)
            self._restart_the_dead()
            statuses = {name: self._ask(name, "status") for name in self._daemons}
            active = next((n for n, s in statuses.items() if s.get("role") == "active"), None)
            if active is None:
                continue
            status = statuses[active]
            if status["state"] == "ready":
                self._ask(active, "play")
            is_paired = [member["ready"] for member in status["members"]] == [True, True]
            if status["sentence"] and (news := (self._daemons[active].pid, is_paired)) != told:
                told = news
                self._tell(active, status["console"], is_paired)

    def _tell(self, name: str, console: str, is_paired: bool) -> None:
        pid, config = self._daemons[name].pid, self._folder / f"{name}.toml"
        lines = [f"\n{name} is on air.", f"  Listen:     {self.stream}", f"  Console:    {console}"]
        if is_paired:
            lines += [
                f"  Kill it:    kill -9 {pid}",
                f"  Freeze it:  kill -STOP {pid}; sleep 10; kill -CONT {pid}",
                f"  Hand over:  {sys.executable} -m broadcastd ctl --config {config} handover",
            ]
        else:
            lines.append("  Its standby is not ready yet.")
        print(*lines, sep="\n", flush=True)

    def _restart_the_dead(self) -> None:
        for name, process in self._daemons.items():
            if (status := process.poll()) is None:
                continue
            if status > 0:
                sys.exit(f"{name} has failed:\n{(self._folder / f'{name}.log').read_text()}")
            if (
                time.monotonic() - self._died_at.setdefault(name, time.monotonic())
                > RESTART_SECONDS
            ):
                del self._died_at[name]
                self._start_daemon(name)

    def _ask(self, name: str, command: str) -> dict:
        path = self._folder / name / "control.sock"
        with suppress(BroadcastError):
            return json.loads(next(replies(path, {"command": command}))).get("status", {})
        return {}

    def _start_daemon(self, name: str) -> None:
        config = self._folder / f"{name}.toml"
        command = [sys.executable, "-m", "broadcastd", "run", "--practice", "--config", config]
        self._daemons[name] = self._start(name, command)

    def _start_etcd(self) -> str:
        client, peer = (f"http://127.0.0.1:{_free_port()}" for _ in range(2))
        command = [
            "etcd",
            "--data-dir",
            self._folder / "etcd",
            "--initial-cluster",
            f"default={peer}",
        ]
        command += ["--listen-client-urls", client, "--advertise-client-urls", client]
        command += ["--listen-peer-urls", peer, "--initial-advertise-peer-urls", peer]
        self._wait_for(client, "etcd", self._start("etcd", command))
        return client

    def _start_icecast(self) -> str:
        port, password = _free_port(), secrets.token_hex(8)
        home, password_file = self._folder / "icecast", self._folder / "icecast.password"
        password_file.touch(0o600)
        password_file.write_text(password)
        home.mkdir(0o700)
        (home / "icecast.xml").write_text(ICECAST.format(password=password, port=port, logs=home))
        user = {}
        if os.geteuid() == 0:  # Icecast refuses to run as root
            user = {"user": "nobody", "group": "nogroup"}
            self._folder.chmod(0o711)
            shutil.chown(home, **user)
        server = self._start("icecast", ["icecast2", "-c", home / "icecast.xml"], **user)
        self._wait_for(url := f"http://127.0.0.1:{port}", "icecast", server)
        # A stream process that is given no sound sends silence.
        command = [sys.executable, "-m", "broadcastd.outputs.stream"]
        silence = self._start("silence", command, stdin=subprocess.PIPE)
        target = StreamTarget(f"{url}/silence.mp3", "source", password_file, "mp3", 96, "silence")
        pickle.dump(target, silence.stdin)
        silence.stdin.flush()
        return url

    def _start(self, name: str, command: list, **how) -> subprocess.Popen[bytes]:
        with (self._folder / f"{name}.log").open("a") as log:
            process = subprocess.Popen(command, stdout=log, stderr=log, **how)
        self._stack.callback(process.wait)
        self._stack.callback(process.kill)  # a daemon's own children end when it does
        return process

    def _wait_for(self, url: str, name: str, process: subprocess.Popen[bytes]) -> None:
        while process.poll() is None:
            with suppress(OSError), socket.create_connection(("127.0.0.1", url.rpartition(":")[2])):
                return
            time.sleep(0.1)
        sys.exit(f"{name} did not start:\n{(self._folder / f'{name}.log').read_text()}")


def _free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def main() -> None:
    if not (shutil.which("etcd") and shutil.which("icecast2")):
        sys.exit("The demo needs etcd and Icecast: apt install etcd-server icecast2")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt), ExitStack() as stack:
        scratch = tempfile.TemporaryDirectory(prefix="broadcastd-", ignore_cleanup_errors=True)
        folder = Path(stack.enter_context(scratch))
        print(f"Starting etcd, Icecast and two daemons. Their logs are in {folder}.", flush=True)
        print("The first run takes a minute or so to speak. Ctrl-C ends it all.", flush=True)
        Demo(folder, stack).run()


if __name__ == "__main__":
    main()

"""A real Icecast server and a real Liquidsoap on loopback, and a listener for them."""

import io
import json
import os
import shutil
import signal
import socket
import subprocess
import tempfile
import threading
import time
import urllib.request
from contextlib import contextmanager, suppress
from pathlib import Path

import av
import numpy as np

from tests.support.daemon import eventually
from tests.support.shared import require

PASSWORD = "open-sesame-7f3a"
_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))
_CONFIG = """<icecast>
  <limits><sources>4</sources><burst-size>0</burst-size></limits>
  <authentication><source-password>{password}</source-password></authentication>
  <listen-socket><port>{port}</port><bind-address>127.0.0.1</bind-address></listen-socket>
  <mount type="default"><charset>UTF-8</charset></mount>
  <paths><logdir>{home}</logdir><webroot>/usr/share/icecast2/web</webroot>
    <adminroot>/usr/share/icecast2/admin</adminroot></paths>
</icecast>"""


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def _start(command, port, home):
    """Neither server runs as root."""
    as_nobody = {"user": "nobody", "group": "nogroup"} if os.geteuid() == 0 else {}
    with (home / "output.log").open("a") as log:
        process = subprocess.Popen(
            command, stdout=log, stderr=log, env=os.environ | {"HOME": str(home)}, **as_nobody
        )

    def listens():
        assert process.poll() is None, (home / "output.log").read_text()
        with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
            return True

    try:
        eventually(listens, patience=120)
    except BaseException:
        process.kill()
        process.wait()
        raise
    return process


@contextmanager
def _home():
    with tempfile.TemporaryDirectory(prefix="server-") as folder:
        Path(folder).chmod(0o777)
        yield Path(folder)


class Icecast:
    def __init__(self, home):
        self._home, self._port = home, free_port()
        self.url = f"http://127.0.0.1:{self._port}"
        config = _CONFIG.format(password=PASSWORD, port=self._port, home=home)
        (home / "icecast.xml").write_text(config)
        self.start()

    def start(self):
        command = ["icecast2", "-c", self._home / "icecast.xml"]
        self._process = _start(command, self._port, self._home)
        # Icecast 2.4 listens before it is ready, and a source that comes at once can crash it.
        time.sleep(0.5)

    def kill(self):
        self._process.kill()
        self._process.wait()

    def freeze(self):
        self._process.send_signal(signal.SIGSTOP)

    def thaw(self):
        self._process.send_signal(signal.SIGCONT)

    def source(self, mount):
        """What the server says of that mount, if it has a source."""
        with _DIRECT.open(f"{self.url}/status-json.xsl", timeout=10) as reply:
            status = reply.read()
        # With no source, Icecast 2.4 may write JSON that does not parse.
        sources = json.loads(status)["icestats"]["source"] if b'"listenurl"' in status else []
        sources = sources if isinstance(sources, list) else [sources]
        return next((each for each in sources if each["listenurl"].endswith(mount)), None)

    @contextmanager
    def listen(self, mount):
        """Yields the bytes received so far, which keep growing."""
        received, done = bytearray(), threading.Event()
        eventually(lambda: self.source(mount))
        with _DIRECT.open(self.url + mount, timeout=10) as reply:

            def read():
                while not done.is_set() and (chunk := reply.read1()):
                    received.extend(chunk)

            (reader := threading.Thread(target=read)).start()
            try:
                yield received
            finally:
                done.set()
                reader.join()


@contextmanager
def icecast():
    require(shutil.which("icecast2"), "needs icecast2")
    with _home() as home:
        server = Icecast(home)
        try:
            yield server
        except Exception:
            print(server._process.poll(), (home / "output.log").read_text()[-2000:])
            raise
        finally:
            server.kill()


@contextmanager
def liquidsoap(script):
    """Runs the script, with HOME_FOLDER and PORT filled in. It must listen on that port."""
    require(shutil.which("liquidsoap"), "needs liquidsoap")
    with _home() as home:
        port = free_port()
        script = script.replace("HOME_FOLDER", str(home)).replace("PORT", str(port))
        (home / "station.liq").write_text(
            f'settings.harbor.bind_addrs.set(["127.0.0.1"])\n{script}'
        )
        process = _start(["liquidsoap", home / "station.liq"], port, home)
        try:
            yield home, port
        finally:
            process.kill()
            process.wait()


def decoded(stream):
    """Mono samples at 48 kHz, from bytes that may begin and end anywhere."""
    pieces = []
    with av.open(io.BytesIO(stream)) as container:
        for packet in container.demux(audio=0):
            with suppress(av.InvalidDataError):
                pieces += [frame.to_ndarray()[0] for frame in packet.decode()]
    return np.concatenate(pieces)

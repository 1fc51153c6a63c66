"""Real PortAudio with no card: a PulseAudio server of our own, whose null sink we can listen to."""

import os
import shutil
import signal
import subprocess
import tempfile
import threading
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

from tests.support.shared import require

RATE = 48_000
SOUND = 32768 * 10 ** (-50 / 20)


class Recording:
    """Two channels, timed by when they arrived."""

    def __init__(self):
        self._chunks, self._origins = [], []

    def take(self, stream):
        size = 0
        while chunk := os.read(stream.fileno(), 1 << 16):
            size += len(chunk)
            self._origins.append((size // 4, time.time() - size / 4 / RATE))
            self._chunks.append(chunk)

    @property
    def channels(self):
        raw = b"".join(self._chunks)
        return np.frombuffer(raw, np.int16, len(raw) // 4 * 2).reshape(-1, 2)

    @property
    def pcm(self):
        return self.channels[:, 0]

    def time_of(self, frame):
        """A chunk can only be late, so the promptest of those around tells the time."""
        frames, origins = np.array(self._origins).T
        return origins[(frames >= frame) & (frames < frame + RATE)].min() + frame / RATE

    def sounds(self, min_gap=0.2, channel=0):
        """(start, end) of each sound above -50 dBFS, in seconds since the epoch."""
        pcm = self.channels[:, channel]
        loud = np.flatnonzero((pcm > SOUND) | (pcm < -SOUND))
        if not len(loud):
            return []
        gaps = np.flatnonzero(np.diff(loud) > min_gap * RATE)
        starts, ends = loud[np.r_[0, gaps + 1]], loud[np.r_[gaps, -1]]
        return [(self.time_of(a), self.time_of(b)) for a, b in zip(starts, ends, strict=True)]


class NullSink:
    """Give `env` to a process, and it finds the device "pulse"."""

    def __init__(self, home):
        self._socket = Path(home, "native")
        self._own = {"HOME": home, "XDG_RUNTIME_DIR": home, "XDG_CONFIG_HOME": home}
        self.env = {"PULSE_SERVER": f"unix:{self._socket}", "PULSE_COOKIE": f"{home}/cookie"}
        self._server = None

    def start(self):
        self._socket.unlink(missing_ok=True)
        command = [
            *("pulseaudio", "-n", "--daemonize=no", "--exit-idle-time=-1", "--use-pid-file=no"),
            *("--disable-shm=yes", "-L"),
            f"module-null-sink sink_name=air rate={RATE} channels=2 norewinds=1",
            *("-L", f"module-native-protocol-unix socket={self._socket} auth-anonymous=1"),
        ]
        env = os.environ | self._own
        self._server = subprocess.Popen(command, env=env, stderr=subprocess.DEVNULL)
        deadline = time.monotonic() + 20
        while not self._socket.exists():
            assert self._server.poll() is None and time.monotonic() < deadline, "no PulseAudio"
            time.sleep(0.02)

    def stop(self):
        """As if the card were unplugged."""
        if self._server:
            self._server.kill()
            self._server.wait()

    def freeze(self):
        """As if its driver hung."""
        self._server.send_signal(signal.SIGSTOP)

    def thaw(self):
        self._server.send_signal(signal.SIGCONT)

    @contextmanager
    def listen(self):
        command = ["parec", "-d", "air.monitor", "--format=s16le", "--channels=2"]
        command += [f"--rate={RATE}", "--latency-msec=10"]
        env = os.environ | self._own | self.env
        recording = Recording()
        with subprocess.Popen(
            command, env=env, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        ) as parec:
            reader = threading.Thread(target=recording.take, args=(parec.stdout,))
            reader.start()
            try:
                while not len(recording.pcm):
                    assert parec.poll() is None, "parec could not listen"
                    time.sleep(0.02)
                yield recording
            finally:
                parec.kill()
                reader.join()


@contextmanager
def null_sink():
    with tempfile.TemporaryDirectory(prefix="pulse-") as home:  # a socket's path must be short
        server = NullSink(home)
        try:
            server.start()
            yield server
        finally:
            server.stop()


@pytest.fixture
def sink():
    require(
        shutil.which("pulseaudio") and shutil.which("parec"),
        "needs libportaudio2, pulseaudio, pulseaudio-utils and libasound2-plugins",
    )
    with null_sink() as server:
        yield server

"""`make demo-pair`, as its user meets it: listen, kill the process that it names, and listen on."""

import os
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import httpx
import numpy as np
import pytest

from tests.support.daemon import eventually
from tests.support.servers.icecast import decoded
from tests.support.shared import require

pytestmark = pytest.mark.realtime


def test_a_listener_stays_connected_and_hears_the_standby_take_over(tmp_path, default_voice):
    require(shutil.which("etcd") and shutil.which("icecast2"), "needs etcd-server and icecast2")
    printed, received = tmp_path / "printed", bytearray()
    with printed.open("w") as out:
        script = Path(__file__).parents[3] / "demo" / "pair.py"
        demo = subprocess.Popen([sys.executable, script], stdout=out)
    try:
        told = eventually(
            lambda: re.search(r"(?s)Listen: +(\S+).*kill -9 (\d+)", printed.read_text())
        )
        with httpx.stream("GET", told[1], trust_env=False, timeout=10) as reply:
            began, victim = time.monotonic(), int(told[2])
            for chunk in reply.iter_bytes():
                received += chunk
                if victim and time.monotonic() > began + 1:
                    victim = os.kill(victim, signal.SIGKILL)
                if time.monotonic() > began + 10:
                    break
    finally:
        demo.terminate()
        demo.wait()
    sound = decoded(bytes(received))
    loud = np.flatnonzero(abs(sound) > 0.01) / 48000
    assert len(sound) / 48000 > 7
    assert 1.5 < np.diff(loud).max() < 5.5
    assert {"rack-a", "rack-b"} == set(re.findall(r"(\S+) is on air", printed.read_text()))

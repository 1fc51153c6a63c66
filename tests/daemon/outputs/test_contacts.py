"""The manual's recipes for contacts, with a pseudo-terminal in place of the relay."""

import os
import re
import select
import shlex
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.daemon import Daemon
from tests.support.shared import require

ROOT = Path(__file__).parents[3]
UNITS = ROOT / "systemd"
CLOSED, OPEN = bytes.fromhex("a00101a2"), bytes.fromhex("a00100a1")


def commands(unit, key):
    return re.findall(rf"(?m)^{key}=-?(.*)$", (UNITS / unit).read_text())


@pytest.mark.realtime
def test_a_contact_starts_the_air_and_the_relay_follows_even_through_a_crash(
    tmp_path, default_voice
):
    relay, port = os.openpty()

    def local(text):
        text = text.replace("/opt/broadcastd/bin/relay", str(UNITS / "relay"))
        text = text.replace("/opt/broadcastd/bin/broadcastd", f"{sys.executable} -m broadcastd")
        text = text.replace("/run/broadcastd/control.sock", str(tmp_path / "socket"))
        return text.replace("/dev/ttyUSB0", os.ttyname(port))

    def run(unit, key):
        (command,) = commands(unit, key)
        env = os.environ | {"PATH": f"{tmp_path}:{os.environ['PATH']}"}
        subprocess.run(shlex.split(local(command)), check=True, env=env)

    def switched():
        assert select.select([relay], [], [], 20)[0]
        return os.read(relay, 4)

    (tmp_path / "gpiomon").symlink_to(shutil.which("true"))  # the contact closes at once
    hooks = re.search(r"\[hooks\]\n[^`]*", (ROOT / "docs/outputs.md").read_text())[0]
    settings = f'voice.path = "{default_voice}"\naudio.device = "file:air.wav"\n'
    settings += f'control.socket = "socket"\n{local(hooks)}'
    run("relay.conf", "ExecStartPre")
    assert switched() == OPEN
    with Daemon(tmp_path, settings, "--practice") as daemon:
        daemon.ready()
        run("broadcastd-contact.service", "ExecStart")
        assert switched() == CLOSED
        daemon.do("stop")
        assert switched() == OPEN
        daemon.do("play")
        assert switched() == CLOSED
        daemon.stop(signal.SIGKILL)
        run("relay.conf", "ExecStopPost")
        assert switched() == OPEN


def test_the_units_are_sound_and_the_additions_keep_the_service_confined(tmp_path):
    require(shutil.which("systemd-analyze"), "needs systemd")
    manual = (ROOT / "docs/outputs.md").read_text()
    additions = re.findall(r"LoadCredential=\S+|ReadWritePaths=[/\w]+", manual)
    assert len(additions) == 2
    parts = [(UNITS / name).read_text() for name in ("broadcastd.service", "relay.conf")]
    unit = tmp_path / "broadcastd.service"
    unit.write_text(
        re.sub(r"/opt/broadcastd/bin/\w+", sys.executable, "\n".join(parts + additions))
    )
    contact = shutil.copy(UNITS / "broadcastd-contact.service", tmp_path)
    verify = subprocess.run(["systemd-analyze", "verify", unit, contact], capture_output=True)
    assert (verify.returncode, verify.stderr) == (0, b"")
    exposure = ["systemd-analyze", "security", "--offline=true", "--threshold=20", unit]
    result = subprocess.run(exposure, capture_output=True, text=True)
    print(result.stdout.splitlines()[-1])
    assert result.returncode == 0

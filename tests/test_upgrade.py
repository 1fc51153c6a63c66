"""The version that lets pip upgrade, and the manual's commands for a backup and a restore."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import structlog
from packaging.version import Version

from tests.support.jma.made_up import forecast, rain
from tests.support.notices import send, states
from tests.support.simulated import Studio

ROOT = Path(__file__).parents[1]
SETTINGS = """state_dir = "../../var/lib/broadcastd"
jma = {feed = "../../feed", areas = ["八丈町"]}
slots = [{start = "*:00", duration = 60, programme = "forecast"}]
"""


def test_each_commit_has_a_later_version_than_the_last_and_than_the_releases(tmp_path):
    def run(*command):
        return subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, text=True)

    def version_after_a_commit():
        run("git", "-c", "user.name=t", "-c", "user.email=t@t", "commit", "--allow-empty", "-m.")
        return Version(run(sys.executable, "-m", "hatchling", "version").stdout)

    for name in "pyproject.toml", "README.md":
        shutil.copy(ROOT / name, tmp_path)
    run("git", "init")
    first, second = version_after_a_commit(), version_after_a_commit()
    assert Version("0.1.0") < first < second
    assert run("git", "rev-parse", "HEAD").stdout.startswith(second.local[1:])


def test_the_unit_that_init_prints_starts_this_installation(cli):
    (program,) = re.findall(r"(?m)^ExecStart=(\S+)", cli("init", "--systemd").stdout)
    printed = subprocess.run([program, "--version"], capture_output=True, text=True).stdout
    assert printed.split()[-1] == cli("--version").stdout.split()[-1]


def machine_at(root, time):
    for folder in "etc/broadcastd", "feed":
        (root / folder).mkdir(parents=True, exist_ok=True)
    studio = Studio(root / "etc/broadcastd", f"2031-03-10T{time}+09:00")
    studio.head, studio.state, studio.telegrams = "", root / "var/lib/broadcastd", root / "feed"
    return studio


def test_a_backup_restores_on_an_empty_machine_and_brings_back_no_lifted_order(tmp_path):
    root, manual = tmp_path / "machine", (ROOT / "docs/unattended.md").read_text()
    backup, restore = (
        each.replace("-C /", f"-C {root}")
        for each in re.findall(r"(?s)```sh\n(tar .*?)```", manual)
    )
    japanese = (ROOT / "docs/ja/upgrade.md").read_text()
    assert all(each.replace(str(root), "/") in japanese for each in (backup, restore))
    with structlog.testing.capture_logs():
        old = machine_at(root, "15:58:00").start(SETTINGS)
        old.drop(forecast(old.now), rain(old.now))
        order = send(old.until("16:02:00"), level=4)
        old.after(60).do("cancel-next")
        past, said = old.after(1).do("slots"), old.said()
        subprocess.run(backup, shell=True, cwd=tmp_path, check=True)
        old.ask("end-notice", id=order)
        old.close()
        shutil.rmtree(root)

        root.mkdir()
        subprocess.run(restore, shell=True, cwd=tmp_path, check=True)
        new = machine_at(root, "16:30:00").start()
        assert [each["id"] for each in new.do("slots")] == [each["id"] for each in past]
        assert new.said() == said and states(new) == {}
        restored_at = new.now
        new.until("18:01:30")
        heard = "".join(new.said(restored_at))
        assert "大雨警報" in heard and "八丈町" in heard and "避難指示" not in heard
        slots = {each["id"]: each["outcome"] for each in new.do("slots")}
        assert slots["20310310-180000"] == "aired" and slots.get("20310310-170000") != "aired"
        assert new.alarms == {}
        new.close()

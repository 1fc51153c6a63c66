import json
import subprocess
import sys

from broadcastd.data import VOICES


def test_a_job_that_outlives_its_daemon_ends_without_a_word(tmp_path):
    (tmp_path / "empty.txt").touch()
    arguments = {"document": str(tmp_path / "empty.txt"), "folder": str(VOICES)}
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(
        [sys.executable, "-m", "broadcastd.console.jobs", "chart"], **pipes
    ) as job:
        job.stdout.close()
        job.stdin.write(json.dumps(arguments).encode())
        job.stdin.close()
        assert job.stderr.read() == b""

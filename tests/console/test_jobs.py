import json
import subprocess
import sys

from broadcastd.data import VOICES

CHART = [sys.executable, "-m", "broadcastd.console.jobs", "chart"]
ARGUMENTS = json.dumps({"document": "deleted.txt", "folder": str(VOICES)}).encode()


def test_a_chart_of_a_programme_that_has_been_deleted_is_refused():
    job = subprocess.run(CHART, input=ARGUMENTS, capture_output=True, check=True)
    assert json.loads(job.stdout)["error"]["code"] == "no_bulletin"


def test_a_job_that_outlives_its_daemon_ends_without_a_word():
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(CHART, **pipes) as job:
        job.stdout.close()
        job.stdin.write(ARGUMENTS)
        job.stdin.close()
        assert job.stderr.read() == b""

"""Two real daemons, real etcd and real PortAudio. `benchmarks.takeover` is the long run."""

import json
import time
from datetime import UTC, datetime

import pytest

from tests.support.daemon import eventually, sleep_until
from tests.support.pair import running_pair
from tests.support.pulse import sink  # noqa: F401 (it skips where there is no PulseAudio)
from tests.support.servers.etcd import etcd_cluster

pytestmark = [pytest.mark.realtime, pytest.mark.usefixtures("sink")]


def test_a_freeze_a_handover_and_a_kill_in_one_slot(tmp_path, default_voice, cli):
    with etcd_cluster(tmp_path) as cluster, running_pair(tmp_path, cluster, default_voice) as pair:
        first, second = pair.settled()
        assert second.daemon.ask("play")["error"]["code"] == "standby"
        checked = cli("check", "--json", "--config", second.daemon.config).stdout
        (finding,) = (each for each in json.loads(checked)["checks"] if each["name"] == "standby")
        assert (finding["result"], f"{first.name} (active)" in finding["message"]) == ("ok", True)

        start = time.time()
        first.daemon.do("play", duration=600)
        first.daemon.wait_for(lambda status: status["sentence"])
        first.freeze(whole=False)
        second.daemon.wait_for(lambda status: status["sentence"])
        first.thaw()
        assert pair.settled() == [second, first]

        assert second.daemon.do("handover")["role"] == "standby"
        first.daemon.wait_for(lambda status: status["sentence"])
        end = time.time() + 12
        first.daemon.do("end-at", time=datetime.fromtimestamp(end, UTC).isoformat())
        first.kill()
        sleep_until(end + 1.5)
        assert eventually(lambda: second.daemon.do("slots")[0]["outcome"] == "aired")
        silence, both, last = pair.heard(start, end)
    assert silence <= 5.5
    assert both <= 0.2
    assert last == pytest.approx(end, abs=0.5)

"""Two real daemons, real etcd and real PortAudio. `benchmarks.takeover` is the long run."""

import json
import time
from datetime import UTC, datetime

import pytest

from tests.support.daemon import eventually, sleep_until
from tests.support.jma.made_up import tsunami
from tests.support.pair import running_pair
from tests.support.pulse import sink  # noqa: F401 (it skips where there is no PulseAudio)
from tests.support.servers.etcd import etcd_cluster
from tests.support.servers.icecast import PASSWORD, free_port, icecast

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


def test_a_telegram_that_one_member_holds_airs_from_either(tmp_path, default_voice):
    jma = 'jma = {feed = "telegrams", areas = ["八丈町"]}'
    with (
        etcd_cluster(tmp_path) as cluster,
        running_pair(tmp_path, cluster, default_voice, jma) as pair,
    ):
        first, second = pair.settled()
        (second.telegrams / "1.xml").write_bytes(tsunami(time.time() - 60, "津波注意報", metres=1))
        assert first.daemon.wait_for(lambda status: status["sentence"])["break_in"]
        (first.telegrams / "2.xml").write_bytes(tsunami(time.time(), "大津波警報", metres=10))
        eventually(lambda: "大津波警報。" in first.said())
        first.kill()
        assert eventually(lambda: second.said()[1:])[0] == "ただちに避難してください。"
        assert second.said()[0] == "大津波警報。"


def test_a_member_that_cannot_reach_its_only_stream_passes_the_air_on(tmp_path, default_voice):
    (tmp_path / "password").write_text(PASSWORD)

    def stream_to(url):
        output = f'type = "icecast", url = "{url}/air", password_file = "{tmp_path}/password"'
        return f"outputs = [{{{output}}}]"

    with icecast() as server, etcd_cluster(tmp_path) as cluster:
        own = stream_to(server.url), stream_to(f"http://127.0.0.1:{free_port()}")
        with running_pair(tmp_path, cluster, default_voice, 'audio.device = "none"', own) as pair:
            able, unable = pair.machines
            able.daemon.ready()
            able.daemon.wait_for(lambda status: status["role"] == "active")
            able.daemon.wait_for(lambda s: [m["ready"] for m in s["members"]] == [True, True])
            able.daemon.do("play", duration=600)
            able.daemon.do("handover")
            able.daemon.wait_for(lambda s: s["role"] == "active" and s["sentence"], patience=20)
            assert eventually(lambda: server.source("/air"))
            assert [slot["outcome"] for slot in unable.daemon.do("slots")] == ["handed_over"]
            assert "Cannot reach" in str(able.status["alarms"])

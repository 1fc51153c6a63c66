"""No number of clients, however idle, takes the station off the air."""

import asyncio
import resource
import socket
from contextlib import ExitStack

import httpx
import psutil
import pytest
from aiohttp import web

from broadcastd.network import server
from tests.support.agency import bulletin, hours_ago
from tests.support.browser import free_port
from tests.support.daemon import Daemon

pytestmark = pytest.mark.realtime


@pytest.mark.parametrize(
    "sent",
    [
        b"",
        b"GET / HTTP/1.1\r\nHost",
        b"POST / HTTP/1.1\r\nHost: a\r\nContent-Length: 9\r\n\r\n{",
        b"GET / HTTP/1.1\r\nHost: a\r\n\r\n",
    ],
    ids=["nothing", "half a header", "half a body", "one request"],
)
def test_a_client_that_falls_silent_is_hung_up_on(monkeypatch, sent):
    monkeypatch.setattr(server, "IDLE_SECONDS", 0.1)

    async def wait_for_hang_up():
        async with server.serve_http(web.Application(), "127.0.0.1", 0, 8) as port:
            reader, writer = await asyncio.open_connection("127.0.0.1", port)
            writer.write(sent)
            await asyncio.wait_for(reader.read(), 5)
            writer.close()
            return reader.at_eof()

    assert asyncio.run(wait_for_hang_up())


def test_a_slot_airs_under_more_idle_connections_than_descriptors(tmp_path, default_voice):
    most = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (min(most, 8192), most))
    (tmp_path / "feed.txt").write_bytes(bulletin(hours_ago(1)))
    console, metrics = ("127.0.0.1", free_port()), ("127.0.0.1", free_port())
    settings = f"""
        feed.url = "feed.txt"
        voice.path = "{default_voice}"
        audio.device = "file:air.wav"
        console.listen = "127.0.0.1:{console[1]}"
        metrics.listen = "127.0.0.1:{metrics[1]}"
    """
    with Daemon(tmp_path, settings) as daemon, ExitStack() as clients:
        process = psutil.Process(daemon.process.pid)
        process.rlimit(psutil.RLIMIT_NOFILE, (1024, 1024))
        daemon.ready()
        for _ in range(1050):
            clients.enter_context(socket.create_connection(console, 20))
            clients.enter_context(socket.create_connection(metrics, 20))
            unix = clients.enter_context(socket.socket(socket.AF_UNIX))
            unix.connect(str(daemon.state / "control.sock"))
        clients.enter_context(socket.create_connection(console)).sendall(b"\x16\x03\x01 rubbish")
        daemon.schedule(duration=60, lead=1)
        daemon.wait_for(lambda status: status["level_dbfs"] > -40, patience=30)
        assert process.num_fds() < 512

        with httpx.Client(trust_env=False, timeout=20) as client:
            assert client.get(f"http://127.0.0.1:{console[1]}/").status_code == 200
            url = f"http://127.0.0.1:{metrics[1]}/metrics"
            plain = client.get(url, headers={"Accept": "text/plain;version=0.0.4"})
            assert "version=0.0.4" in plain.headers["content-type"]
            asked = {"Accept": "application/openmetrics-text;version=1.0.0,text/plain;q=0.5"}
            assert client.get(url, headers=asked).text.endswith("# EOF\n")
    assert len(daemon.log) < 10_000

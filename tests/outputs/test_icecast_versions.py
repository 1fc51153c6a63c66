"""Connecting to each kind of Icecast. Only 2.4 is the real server."""

import socket
import threading
from contextlib import contextmanager, suppress

import pytest

from broadcastd.config.outputs import OutputSettings
from broadcastd.errors import BroadcastError
from broadcastd.outputs.stream import MountInUseError, StreamTarget, connect
from tests.support.servers.icecast import PASSWORD, icecast

CONTINUE = b"HTTP/1.1 100 Continue\r\nServer: Icecast\r\nContent-Length: 0\r\n\r\n"


@pytest.fixture
def target(tmp_path):
    (tmp_path / "password").write_text(PASSWORD)

    def at(url):
        output = OutputSettings(type="icecast", url=url, password_file=str(tmp_path / "password"))
        return StreamTarget(output.url, output.user, output.password_file, "mp3", 64, "A")

    return at


@contextmanager
def imitation(reply_to):
    """A server on loopback. `reply_to` is given the request and the number of earlier sources."""
    sources = []

    def serve():
        with suppress(OSError):
            while True:
                sources.append(source := server.accept()[0])
                source.sendall(reply_to(source.recv(4096).lower(), len(sources) - 1))

    with socket.create_server(("127.0.0.1", 0)) as server:
        (thread := threading.Thread(target=serve)).start()
        try:
            yield f"http://127.0.0.1:{server.getsockname()[1]}/a", sources
        finally:
            server.shutdown(socket.SHUT_RDWR)
            thread.join()
            for source in sources:
                source.close()


def as_icecast_2_5(request, earlier_sources):
    """AN IMITATION, of `source_startup` in src/connection_handle.c and of src/errors.c.

    Both are in xiph/Icecast-Server. Debian 12 has no package of 2.5.
    """
    if earlier_sources:
        return b"HTTP/1.1 409 Conflict\r\nContent-Length: 17\r\n\r\nMountpoint in use"
    return CONTINUE if b"\r\nexpect: 100-continue\r\n" in request else b""


def test_an_imitation_of_icecast_2_5_takes_the_stream(target):
    with imitation(as_icecast_2_5) as (url, sources), connect(target(url)) as server:
        server.sendall(b"sound")
        assert sources[0].recv(5) == b"sound"


def test_an_imitation_of_icecast_2_5_says_that_the_mount_is_in_use(target):
    with (
        imitation(lambda request, _: as_icecast_2_5(request, 1)) as (url, _),
        pytest.raises(MountInUseError),
    ):
        connect(target(url))


def test_a_refusal_that_follows_continue_is_a_refusal(target):
    """An imitation of Icecast-KH, which sends 100 before it has checked the password."""
    refusal = CONTINUE + b"HTTP/1.1 401 Authentication Required\r\n\r\n"
    with imitation(lambda *_: refusal) as (url, _), pytest.raises(BroadcastError, match="password"):
        connect(target(url))


def test_real_icecast_2_4_takes_a_mount_named_slash_once(target):
    with icecast() as server, connect(target(f"{server.url}/")), pytest.raises(MountInUseError):
        connect(target(f"{server.url}/"))

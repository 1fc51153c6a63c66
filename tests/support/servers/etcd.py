"""A real etcd cluster on loopback, and a link to it that can be cut."""

import shutil
import socket
import socketserver
import subprocess
import threading
import time
from contextlib import ExitStack, contextmanager, suppress

import httpx

from tests.support.shared import require


def free_ports(count):
    with ExitStack() as held:
        servers = [held.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)]
        return [server.getsockname()[1] for server in servers]


class EtcdCluster:
    def __init__(self, folder, size, options=(), scheme="http", verify=True):
        self._folder, self._options = folder, options
        self._http = httpx.Client(trust_env=False, timeout=1, verify=verify)
        ports = free_ports(2 * size)
        self.ports, self._peers = ports[:size], [f"http://127.0.0.1:{p}" for p in ports[size:]]
        self.urls = [f"{scheme}://127.0.0.1:{port}" for port in self.ports]
        self.processes = [None] * size

    def start(self, number):
        url, peer = self.urls[number], self._peers[number]
        command = ["etcd", "--name", f"m{number}", "--data-dir", self._folder / f"etcd-{number}"]
        command += ["--listen-client-urls", url, "--advertise-client-urls", url]
        command += ["--listen-peer-urls", peer, "--initial-advertise-peer-urls", peer]
        command += ["--initial-cluster", ",".join(f"m{n}={p}" for n, p in enumerate(self._peers))]
        command += ["--auto-compaction-retention", "1", *self._options]
        with (self._folder / f"etcd-{number}.log").open("a") as log:
            self.processes[number] = subprocess.Popen(command, stdout=log, stderr=log)

    def kill(self, number):
        if process := self.processes[number]:
            process.kill()
            process.wait()

    def post(self, path, number=0, **body):
        return self._http.post(f"{self.urls[number]}/v3/{path}", json=body).json()

    def leader(self):
        """Its number, once every member knows of one."""
        deadline = time.monotonic() + 30
        while time.monotonic() < deadline:
            with suppress(httpx.HTTPError, KeyError, ValueError):
                states = [self.post("maintenance/status", n) for n in range(len(self.urls))]
                return [each["leader"] == each["header"]["member_id"] for each in states].index(
                    True
                )
            time.sleep(0.1)
        raise AssertionError(f"etcd did not start; see the logs in {self._folder}")


@contextmanager
def etcd_cluster(folder, size=1, **how):
    require(shutil.which("etcd"), "needs etcd-server")
    cluster = EtcdCluster(folder, size, **how)
    try:
        for number in range(size):
            cluster.start(number)
        cluster.leader()
        yield cluster
    finally:
        for number in range(size):
            cluster.kill(number)


class Link:
    """One machine's way to etcd. While it is cut, what is sent is lost without an answer."""

    def __init__(self, ports):
        self.is_cut = False
        self._servers = [self._relay_to(port) for port in ports]
        self.urls = [f"http://127.0.0.1:{server.server_address[1]}" for server in self._servers]

    def close(self):
        for server in self._servers:
            server.shutdown()
            server.server_close()

    def _relay_to(self, port):
        def relay(near, *_):
            with suppress(OSError), socket.create_connection(("127.0.0.1", port)) as far:
                threading.Thread(target=self._copy, args=(far, near), daemon=True).start()
                self._copy(near, far)

        server = socketserver.ThreadingTCPServer(("127.0.0.1", 0), relay)
        server.daemon_threads = True
        threading.Thread(target=server.serve_forever, daemon=True).start()
        return server

    def _copy(self, source, sink):
        with suppress(OSError):
            sink.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while chunk := source.recv(1 << 16):
                if not self.is_cut:
                    sink.sendall(chunk)
        with suppress(OSError):
            sink.shutdown(socket.SHUT_RDWR)

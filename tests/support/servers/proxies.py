"""Forward proxies (HTTP and SOCKS 5) and real nginx, all on loopback."""

import select
import shutil
import socket
import socketserver
import subprocess
import threading
from contextlib import contextmanager, suppress

from tests.support.daemon import eventually

NGINX = shutil.which("nginx") or shutil.which("/usr/sbin/nginx")


class _Relay(socketserver.StreamRequestHandler):
    rbufsize = 0

    def handle(self):
        is_socks = self.request.recv(1, socket.MSG_PEEK) == b"\x05"
        port, head = self._socks() if is_socks else self._http()
        self.server.ports.append(port)
        with socket.create_connection(("127.0.0.1", port)) as far, suppress(OSError):
            far.sendall(head)
            other = {far: self.request, self.request: far}
            while data := (ready := select.select(other, [], [])[0][0]).recv(65536):
                other[ready].sendall(data)

    def _socks(self):
        self.request.recv(99)
        self.wfile.write(b"\x05\x00")
        port = int.from_bytes(self.request.recv(300)[-2:])
        self.wfile.write(b"\x05\x00\x00\x01" + bytes(6))
        return port, b""

    def _http(self):
        method, target, version = self.rfile.readline().split()
        address, _, path = target.removeprefix(b"http://").partition(b"/")
        port = int(address.rpartition(b":")[2])
        if method != b"CONNECT":
            return port, b"%s /%s %s\r\n" % (method, path, version)
        while self.rfile.readline().strip():
            pass
        self.wfile.write(b"HTTP/1.1 200 OK\r\n\r\n")
        return port, b""


@contextmanager
def forward_proxy():
    """Speaks both protocols, and takes every host for loopback. `ports` lists where it went."""
    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), _Relay) as server:
        server.daemon_threads, server.ports = True, []
        server.address = f"127.0.0.1:{server.server_address[1]}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


@contextmanager
def nginx(folder, server_block, port):
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    paths = "".join(f"{kind}_temp_path {folder};" for kind in kinds)
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {folder}/nginx.pid; events {{}}\n"
        f"http {{ access_log off; {paths}\n{server_block}\n}}"
    )

    def listens():
        assert process.poll() is None
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    with subprocess.Popen([NGINX, "-e", "stderr", "-c", folder / "nginx.conf"]) as process:
        try:
            eventually(listens)
            yield
        finally:
            process.terminate()

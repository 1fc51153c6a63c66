"""The stream process: an Icecast source that follows the leading output.

It reads a `StreamTarget`, and then sound (bytes) and titles (str), as pickles on standard input.
On standard output it writes lines of JSON: true or false when it gains or loses the mount, and its
fault, or null, whenever that changes.
It is a process so that a slow server cannot hold up the daemon, and so that it gives up the mount
when the daemon hangs. FFmpeg's own Icecast client is not used: it takes the password in a URL,
which its errors repeat, and cannot set a title.
"""

import base64
import contextlib
import json
import os
import pickle
import socket
import ssl
import sys
import threading
import time
from dataclasses import dataclass
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any, Literal, NoReturn
from urllib.parse import quote, unquote, urlencode, urlsplit

from broadcastd.dsp.audio import SAMPLE_RATE
from broadcastd.errors import BroadcastError, install_advice
from broadcastd.files import read_text
from broadcastd.messages import msg, packed, term
from broadcastd.outputs.fence import Fence

_TICK_SECONDS = 0.2
_TIMEOUT_SECONDS = 3.0
_VERDICT_SECONDS = 0.25  # for a reply that follows "100 Continue"
_RETRY_SECONDS = 1.0
_STEADY_SECONDS = 3.0  # connected for this long, it has no fault: the alarm does not flicker
_MOUNT_RETRY_SECONDS = 0.2  # the daemon that had the air is about to let go of the mount
_MOUNT_PATIENCE_SECONDS = 5.0
_PATIENCE_SECONDS = 0.75  # for the leader's next frames, before silence is sent in their place
_SEND_BUFFER_BYTES = 16384  # small, so that a server that stalls is noticed in seconds
_CONTENT_TYPES = {"mp3": "audio/mpeg", "opus": "audio/ogg"}


class MountInUseError(BroadcastError):
    """The password was accepted, and another source has the mount."""


@dataclass(frozen=True)
class StreamTarget:
    url: str  # never with a password
    user: str
    password_file: Path
    format: Literal["mp3", "opus"]
    kbps: int
    name: str


def pyav() -> Any:
    try:
        import av
    except ImportError as error:
        raise BroadcastError(
            msg("A stream needs PyAV. {advice}", advice=install_advice("stream"))
        ) from error
    return av


def connect(target: StreamTarget) -> socket.socket:
    """A connection on which the server takes the stream."""
    headers = {
        "Content-Type": _CONTENT_TYPES[target.format],
        "Expect": "100-continue",  # without it, Icecast 2.5 takes the stream and does not reply
        "Ice-Name": " ".join(target.name.split()),
        "Ice-Public": "0",
        "Ice-Audio-Info": f"samplerate={SAMPLE_RATE};bitrate={target.kbps};channels=1",
    }
    server, status, reply = _request(target, f"PUT {quote(_mount(target))}", headers)
    if status in (100, 200):
        return server
    server.close()
    if status == 401:
        raise BroadcastError(
            msg(
                "{url} refused the password. Check the user and {password_file}.",
                url=target.url,
                password_file=target.password_file,
            )
        )
    if status == 409 or (status == 403 and (b"in use" in reply or b"already taken" in reply)):
        raise MountInUseError(
            msg("Another source holds {url}. Stop it, or use another mount.", url=target.url)
        )
    raise BroadcastError(
        msg(
            "{url} refused the stream with status {status}. Check the URL and the server's log.",
            url=target.url,
            status=status,
        )
    )


def _mount(target: StreamTarget) -> str:
    return unquote(urlsplit(target.url).path)


def _request(
    target: StreamTarget, line: str, headers: dict[str, str]
) -> tuple[socket.socket, int, bytes]:
    """The open connection, the status, and the reply so far."""
    password = read_text(target.password_file).strip("\n")
    secret = base64.b64encode(f"{target.user}:{password}".encode()).decode()
    url = urlsplit(target.url)
    headers = {"Host": url.netloc, "Authorization": f"Basic {secret}", **headers}
    head = f"{line} HTTP/1.0\r\nUser-Agent: broadcastd\r\n"
    head += "".join(f"{name}: {value}\r\n" for name, value in headers.items())
    port = url.port or (443 if url.scheme == "https" else 80)
    try:
        with contextlib.ExitStack() as on_failure:
            server = socket.create_connection((url.hostname, port), _TIMEOUT_SECONDS)
            on_failure.callback(server.close)
            server.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _SEND_BUFFER_BYTES)
            if url.scheme == "https":
                server = ssl.create_default_context().wrap_socket(
                    server, server_hostname=url.hostname
                )
                on_failure.callback(server.close)
            server.sendall(f"{head}\r\n".encode())
            status, reply = _read_reply(server)
            if status == 100:
                # Icecast 2.5 says no more. Others go on to accept or refuse the stream.
                server.settimeout(_VERDICT_SECONDS)
                with contextlib.suppress(TimeoutError):
                    status, reply = _read_reply(server, reply.partition(b"\r\n\r\n")[2])
                server.settimeout(_TIMEOUT_SECONDS)
            if status == 403:  # Icecast gives the reason in the body
                with contextlib.suppress(OSError):
                    reply += server.recv(4096)
            on_failure.pop_all()
    except OSError as error:
        cause = term(error.strerror or msg("no answer in time"))
        raise BroadcastError(
            msg("Cannot reach {url}: {cause}. Check the server.", url=target.url, cause=cause)
        ) from error
    except (ValueError, IndexError) as error:
        raise BroadcastError(
            msg("{url} does not answer as Icecast does. Check the URL.", url=target.url)
        ) from error
    return server, status, reply


def _read_reply(server: socket.socket, reply: bytes = b"") -> tuple[int, bytes]:
    while b"\r\n\r\n" not in reply and len(reply) < 8192 and (more := server.recv(4096)):
        reply += more
    return int(reply.split()[1]), reply


class _Encoder:
    """At a constant bit rate, so that silence too keeps listeners' buffers full."""

    def __init__(self, target: StreamTarget, title: str) -> None:
        self._av, self._encoded, self._frames = pyav(), bytearray(), 0
        options = {"flush_packets": "1"}
        if target.format == "mp3":
            options |= {"id3v2_version": "0", "write_xing": "0"}
            self._container = self._av.open(self, "w", "mp3", container_options=options)
            self._stream = self._container.add_stream("libmp3lame", SAMPLE_RATE, layout="mono")
            self._stream.options = {"compression_level": "7"}
        else:
            options |= {"page_duration": "100000"}
            self._container = self._av.open(self, "w", "ogg", container_options=options)
            self._stream = self._container.add_stream("libopus", SAMPLE_RATE, layout="mono")
            self._stream.options = {"vbr": "off", "compression_level": "5"}
            self._stream.metadata["title"] = title
        self._stream.bit_rate = 1000 * target.kbps

    def write(self, encoded: bytes) -> None:
        """Called by PyAV."""
        self._encoded += encoded

    def encode(self, pcm: bytes) -> bytes:
        frame = self._av.AudioFrame("s16", "mono", len(pcm) // 2)
        frame.planes[0].update(pcm)
        frame.sample_rate, frame.pts = SAMPLE_RATE, self._frames
        self._frames += frame.samples
        self._container.mux(self._stream.encode(frame))
        encoded, self._encoded = self._encoded, bytearray()
        return bytes(encoded)

    def finish(self) -> bytes:
        if self._frames:
            self._container.mux(self._stream.encode(None))
        self._container.close()
        return bytes(self._encoded)


class _Source:
    def __init__(self, target: StreamTarget) -> None:
        self._target, self._title = target, target.name
        self._fence = Fence.inherited()
        self._inbox: SimpleQueue[bytes | str] = SimpleQueue()
        self._titles: SimpleQueue[str] = SimpleQueue()
        self._reported: str | None = ""

    @property
    def _may_send(self) -> bool:
        return self._fence is None or self._fence.is_open

    def run(self) -> NoReturn:
        threading.Thread(target=self._read_daemon, daemon=True).start()
        threading.Thread(target=self._post_titles, daemon=True).start()
        had_mount_at = time.monotonic()
        while True:
            wait = _MOUNT_RETRY_SECONDS
            try:
                if self._may_send:
                    pyav()
                    with connect(self._target) as server:
                        try:
                            print("true", flush=True)
                            self._send(server)
                        finally:
                            print("false", flush=True)
                else:
                    self._report(None)  # a standby has no stream to lose
            except MountInUseError as error:
                if time.monotonic() - had_mount_at > _MOUNT_PATIENCE_SECONDS:
                    self._report(str(error))
                    wait = _RETRY_SECONDS
            except BroadcastError as error:
                self._report(str(error))
                wait = _RETRY_SECONDS
            except OSError as error:
                cause = term(error.strerror or msg("it takes no more sound"))
                self._report(
                    msg(
                        "The stream to {url} was lost: {cause}. Check the server.",
                        url=self._target.url,
                        cause=cause,
                    )
                )
                had_mount_at = time.monotonic()
            else:
                had_mount_at = time.monotonic()
            time.sleep(wait)
            self._drop_sound()

    def _send(self, server: socket.socket) -> None:
        """Sound goes out as it comes, so the leader sets the pace. Silence follows our clock."""
        encoder = _Encoder(self._target, self._title)
        self._titles.put(self._title)
        sent_until = connected_at = time.monotonic()
        last_sound_at = 0.0
        while True:
            try:
                message = self._inbox.get(timeout=_TICK_SECONDS)
            except Empty:
                message = b""
            now = time.monotonic()
            if not self._may_send:
                return
            if now - connected_at > _STEADY_SECONDS:
                self._report(None)
            if isinstance(message, str):
                self._title = message
                self._titles.put(message)
                if self._target.format == "opus":  # Ogg has a title only where a stream begins
                    server.sendall(encoder.finish())
                    encoder = _Encoder(self._target, message)
                continue
            if message:
                last_sound_at = now
            elif now - last_sound_at > _PATIENCE_SECONDS:
                sent_until = max(sent_until, now - _TIMEOUT_SECONDS)  # this process was held up
                message = bytes(2 * max(0, int((now - sent_until) * SAMPLE_RATE)))
            if message:
                server.sendall(encoder.encode(message))
                sent_until += len(message) / 2 / SAMPLE_RATE

    def _drop_sound(self) -> None:
        """What could not be sent is lost: listeners must not fall behind the air."""
        while not self._inbox.empty():
            if isinstance(message := self._inbox.get(), str):
                self._title = message

    def _post_titles(self) -> None:
        while self._target.format == "mp3":
            # No charset is named: Icecast would turn Japanese into &#…; for a Latin-1 mount.
            query = {"mode": "updinfo", "mount": _mount(self._target)}
            query["song"] = self._titles.get()
            for _ in range(3):  # just after connecting, the server may not know the mount yet
                if not self._titles.empty():
                    break  # Liquidsoap may switch by the title, so a newer one must not wait.
                with contextlib.suppress(BroadcastError):
                    path = f"/admin/metadata?{urlencode(query, quote_via=quote)}"
                    server, status, _ = _request(self._target, f"GET {path}", {})
                    server.close()
                    if status == 200:
                        break
                time.sleep(_RETRY_SECONDS)

    def _read_daemon(self) -> None:
        with contextlib.suppress(EOFError, pickle.UnpicklingError):
            while True:
                self._inbox.put(pickle.load(sys.stdin.buffer))
        os._exit(0)  # the daemon is gone

    def _report(self, fault: str | None) -> None:
        if fault != self._reported:
            self._reported = fault
            print(json.dumps(fault and packed(fault)), flush=True)


if __name__ == "__main__":
    _Source(pickle.load(sys.stdin.buffer)).run()

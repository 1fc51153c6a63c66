"""Telling systemd that we are ready and well (sd_notify). Elsewhere this does nothing."""

import contextlib
import os
import socket


class Notifier:
    def __init__(self) -> None:
        # Taken out of the environment, so that no hook or worker speaks in our name.
        address = os.environ.pop("NOTIFY_SOCKET", "")
        self._address = "\0" + address[1:] if address.startswith("@") else address
        watchdog = int(os.environ.pop("WATCHDOG_USEC", "0")) / 1e6
        self.interval = min(watchdog / 4, 5) if watchdog else 5  # seconds between signs of life

    def notify(self, *lines: str) -> None:
        if not self._address:
            return
        with contextlib.suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as out:
            out.sendto("\n".join(lines).encode(), socket.MSG_DONTWAIT, self._address)

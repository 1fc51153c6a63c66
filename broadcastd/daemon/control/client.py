"""Talking to the daemon. Only light imports here: `ctl` must start at once."""

import json
import socket
from collections.abc import Iterator, Mapping
from pathlib import Path

from broadcastd.errors import BroadcastError

PATIENCE_SECONDS = 10
_SLOW = {"fetch": 180, "load": 60, "watch": None}


def replies(path: Path, request: Mapping[str, object]) -> Iterator[str]:
    """The reply as it came; for `watch`, one after another until the daemon goes."""
    command = str(request["command"])
    try:
        with socket.socket(socket.AF_UNIX) as connection:
            connection.settimeout(PATIENCE_SECONDS)
            connection.connect(str(path))
            connection.sendall(json.dumps(request).encode() + b"\n")
            connection.settimeout(_SLOW.get(command, PATIENCE_SECONDS))
            for line in connection.makefile(encoding="utf-8", errors="replace"):
                if not line.startswith('{"ok"') or not line.endswith("\n"):
                    raise BroadcastError(
                        f"What answers at {path} is not broadcastd. Check the path."
                    )
                yield line.rstrip("\n")
                if command != "watch":
                    return
    except OSError as error:
        raise BroadcastError(_advice(error, path)) from error
    raise BroadcastError("The daemon has hung up. See its log, and start it again if it stopped.")


def _advice(error: OSError, path: Path) -> str:
    if isinstance(error, FileNotFoundError | ConnectionRefusedError):
        return (
            f"No daemon is running at {path}. Start one with `broadcastd run`, "
            "or name its socket with --socket or --config."
        )
    if isinstance(error, PermissionError):
        return f"You may not use {path}. Join the group that owns it, or use sudo."
    if isinstance(error, TimeoutError):
        return f"The daemon at {path} does not answer. See its log, or restart it."
    return f"Cannot talk to the daemon at {path}: {error.strerror or error}. Check the path."

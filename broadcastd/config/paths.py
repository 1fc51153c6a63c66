"""Where a station keeps its things. `ctl` finds the socket here, without loading pydantic."""

import os
import zlib
from pathlib import Path
from typing import Any

from broadcastd.errors import BroadcastError
from broadcastd.messages import msg

SERVICE_SOCKET = Path("/run/broadcastd/control.sock")
SERVICE_STATE = Path("/var/lib/broadcastd")
MAX_SOCKET_BYTES = 107  # sun_path on Linux


def default_state_dir() -> Path:
    if given := os.environ.get("STATE_DIRECTORY"):
        return Path(given.split(":")[0])
    import platformdirs

    return platformdirs.user_state_path("broadcastd")


def socket_in(state_dir: Path) -> Path:
    """The default socket: in the state folder, unless that path is too long for a socket."""
    path = state_dir / "control.sock"
    if len(os.fsencode(path)) <= MAX_SOCKET_BYTES:
        return path
    return Path(f"/tmp/broadcastd-{os.getuid()}-{zlib.crc32(os.fsencode(path)):08x}.sock")


def find_socket(config: Path | None) -> Path:
    """The socket that the settings name; without settings, this user's or else the service's."""
    if config is None:
        own = socket_in(default_state_dir())
        if own.exists() or not SERVICE_SOCKET.parent.exists():
            return own
        usual = socket_in(SERVICE_STATE)  # where the service has it, with no control.socket
        is_there = os.access(usual, os.F_OK) and not os.access(SERVICE_SOCKET, os.F_OK)
        return usual if is_there else SERVICE_SOCKET
    document, folder = read_toml(config), config.absolute().parent
    control = document.get("control")
    if isinstance(control, dict) and isinstance(control.get("socket"), str):
        return beside(folder, control["socket"])
    if isinstance(document.get("state_dir"), str):
        return socket_in(beside(folder, document["state_dir"]))
    return socket_in(default_state_dir())


def beside(folder: Path, written: str | Path) -> Path:
    """A path as written in the settings file that lies in `folder`."""
    return folder / os.path.expanduser(written)  # noqa: PTH111 (pathlib raises on ~nobody)


def read_toml(path: Path) -> dict[str, Any]:
    import tomllib

    from broadcastd.files import read_text, toml_fault

    try:
        return tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        raise BroadcastError(
            msg(
                "{path} is not valid TOML: {error}. Put text in plain double quotes, write paths "
                "with /, and keep full-width characters inside quotes.",
                path=path,
                error=toml_fault(error),
            )
        ) from error
    except (RecursionError, ValueError) as error:
        raise BroadcastError(
            msg(
                "{path} is nested too deeply or holds an enormous number. Is it the right file?",
                path=path,
            )
        ) from error

"""Talking to the daemon. Only light imports here: `ctl` must start at once."""

import json
import socket
from collections.abc import Iterator, Mapping
from pathlib import Path

from broadcastd.config.paths import find_socket
from broadcastd.daemon.control.replies import described
from broadcastd.errors import BroadcastError

# The one definition of `ctl`: each command, with its help. `cli/ctl.py` is built from it.
COMMANDS = {
    "status": "Show what is on air, what comes next, and any alarms.",
    "health": "Like status, but fail if the daemon has stalled or no frames go out.",
    "watch": "Print a status line at every change.",
    "play": "Go on air now, or resume after a pause.",
    "pause": "Fall silent. The slot's clock runs on.",
    "skip": "Go to the next sentence that makes sense without this one.",
    "stop": "Leave the air.",
    "end-at": "Move the end of the slot: ISO 8601, HH:MM:SS, or +30 and -30 in seconds.",
    "announce": "Break in with these words, after the chime.",
    "dismiss": "End a break-in and its repeats. `status` shows its ID. Default: the one on air.",
    "undismiss": "Take back a dismissal. A warning that stands breaks in again at once.",
    "cancel-next": "Leave out the next slot, this once.",
    "move-next": "Move the start of the next slot, this once. TIME is written as for end-at.",
    "restore-next": "Undo cancel-next and move-next.",
    "fetch": "Look at the feed now.",
    "load": "Air a bulletin corrected by hand, until the feed has a later one.",
    "unload": "Go back from a bulletin loaded by hand to the feed's.",
    "script": "List the sentences that are on air, or would go on air now.",
    "slots": "List past slots, newest first.",
    "as-run": "Print what was heard in a slot that `slots` lists.",
    "reload": "Read the settings again, without leaving the air.",
    "handover": "Pass the air to a standby, at the end of the sentence.",
    "acknowledge": "Clear the alarms that tell of something past.",
}
ARGUMENTS = {
    "end-at": "time",
    "move-next": "time",
    "load": "file",
    "as-run": "slot",
    "announce": "text",
    "undismiss": "id",
}
OPTIONAL_ARGUMENTS = {"dismiss": "id"}
SOCKET_OPTION, CONFIG_OPTION, JSON_OPTION = "--socket", "--config", "--json"

TIMEOUT_SECONDS = 10
_SLOW = {"play": 20, "announce": 40, "handover": 180, "fetch": 180, "load": 60, "watch": None}


def run_command(
    request: Mapping[str, object], socket_path: str | None, config: Path | None, as_json: bool
) -> None:
    """Send the request and print its reply. A refusal is raised."""
    for line in replies(Path(socket_path) if socket_path else find_socket(config), request):
        reply = json.loads(line)
        if as_json or reply["ok"]:
            briefly = request["command"] == "watch"
            print(line if as_json else described(reply, briefly=briefly), flush=True)
        if not reply["ok"]:
            raise BroadcastError(reply["error"]["message"])


def run_plain_command(arguments: list[str]) -> bool:
    """Run `ctl NAME` without importing click, which would take most of its time.

    It judges no command line. Unless the words are `ctl`, a name from COMMANDS that takes no
    argument, and the three options, it does nothing and returns False, and click takes over.
    """
    words: list[str] = []
    values, rest = {}, iter(arguments)
    for word in rest:
        if word == CONFIG_OPTION or (words and word == SOCKET_OPTION):
            values[word] = next(rest, "")
        elif words and word == JSON_OPTION:
            values[word] = word
        else:
            words.append(word)
    plain = [["ctl", name] for name in COMMANDS if name not in ARGUMENTS]
    if words not in plain or not all(values.values()):
        return False
    config = Path(values[CONFIG_OPTION]) if CONFIG_OPTION in values else None
    run_command({"command": words[1]}, values.get(SOCKET_OPTION), config, JSON_OPTION in values)
    return True


def replies(path: Path, request: Mapping[str, object]) -> Iterator[str]:
    """The reply as it came; for `watch`, one after another until the daemon goes."""
    command = str(request["command"])
    try:
        with socket.socket(socket.AF_UNIX) as connection:
            connection.settimeout(TIMEOUT_SECONDS)
            connection.connect(str(path))
            connection.sendall(json.dumps(request).encode() + b"\n")
            connection.settimeout(_SLOW.get(command, TIMEOUT_SECONDS))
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

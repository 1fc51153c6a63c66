"""Talking to the daemon. Only light imports here: `ctl` must start at once."""

import json
import socket
from collections.abc import Iterator, Mapping
from pathlib import Path

from broadcastd.config.paths import find_socket
from broadcastd.daemon.control.replies import described
from broadcastd.errors import BroadcastError
from broadcastd.messages import msg, restored, term
from broadcastd.translation import locale_is_japanese

# The one definition of `ctl`: each command, with its help. `cli/ctl.py` is built from it.
COMMANDS = {
    "status": msg("Show what is on air, what comes next, and any alarms."),
    "health": msg("Like status, but fail if the daemon has stalled or no frames go out."),
    "watch": msg("Print a status line at every change."),
    "play": msg("Go on air now, or resume after a pause."),
    "pause": msg("Fall silent. The slot's clock runs on."),
    "skip": msg("Go to the next sentence that makes sense without this one."),
    "stop": msg("Leave the air."),
    "end-at": msg("Move the end of the slot: ISO 8601, HH:MM:SS, or +30 and -30 in seconds."),
    "announce": msg("Break in with these words, after the chime."),
    "dismiss": msg(
        "End a break-in and its repeats. `status` shows its ID. Default: the one on air."
    ),
    "undismiss": msg("Take back a dismissal. A warning that stands breaks in again at once."),
    "notice": msg("Send a town's notice. With a level it is an order, and breaks in."),
    "notices": msg("List the notices that stand, and those that ended lately."),
    "end-notice": msg("End a notice, with no word on air. `notices` shows its ID."),
    "check-notice": msg("Show what a file in notices.folder would say, and send nothing."),
    "cancel-next": msg("Leave out the next slot, this once."),
    "move-next": msg("Move the start of the next slot, this once. TIME is written as for end-at."),
    "restore-next": msg("Undo cancel-next and move-next."),
    "fetch": msg("Look at the feed now."),
    "load": msg("Air a bulletin corrected by hand, until the feed has a later one."),
    "unload": msg("Go back from a bulletin loaded by hand to the feed's."),
    "script": msg("List the sentences that are on air, or would go on air now."),
    "slots": msg("List past slots, newest first."),
    "as-run": msg("Print what was heard in a slot that `slots` lists."),
    "reload": msg("Read the settings again, without leaving the air."),
    "handover": msg("Pass the air to a standby, at the end of the sentence."),
    "acknowledge": msg("Clear the alarms that tell of something past."),
}
ARGUMENTS = {
    "end-at": "time",
    "move-next": "time",
    "load": "file",
    "as-run": "slot",
    "announce": "text",
    "undismiss": "id",
    "notice": "text",
    "end-notice": "id",
    "check-notice": "file",
}
OPTIONAL_ARGUMENTS = {"dismiss": "id"}
SOCKET_OPTION, CONFIG_OPTION, JSON_OPTION = "--socket", "--config", "--json"

# After this line, a connection's replies have `message_ids`. A daemon of an earlier release
# refuses the line as an unknown command, and then answers as usual.
ASK_FOR_IDS = {"command": "message-ids"}

TIMEOUT_SECONDS = 10
_SLOW = {"play": 20, "announce": 40, "handover": 180, "fetch": 180, "load": 60, "watch": None}


def run_command(
    request: Mapping[str, object], socket_path: str | None, config: Path | None, as_json: bool
) -> None:
    """Send the request and print its reply. A refusal is raised."""
    path = Path(socket_path) if socket_path else find_socket(config)
    for line in replies(path, request, with_ids=locale_is_japanese()):
        reply = json.loads(line)
        if "message_ids" in reply:
            reply = restored(reply)
            line = json.dumps(reply, ensure_ascii=False)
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


def replies(path: Path, request: Mapping[str, object], *, with_ids: bool = False) -> Iterator[str]:
    """The reply as it came; for `watch`, one after another until the daemon goes."""
    command = str(request["command"])
    try:
        with socket.socket(socket.AF_UNIX) as connection:
            connection.settimeout(TIMEOUT_SECONDS)
            connection.connect(str(path))
            requests = [ASK_FOR_IDS, request] if with_ids else [request]
            connection.sendall("".join(json.dumps(each) + "\n" for each in requests).encode())
            connection.settimeout(_SLOW.get(command, TIMEOUT_SECONDS))
            lines = connection.makefile(encoding="utf-8", errors="replace")
            for number, line in enumerate(lines, 1):
                if not line.startswith('{"ok"') or not line.endswith("\n"):
                    raise BroadcastError(
                        msg("What answers at {path} is not broadcastd. Check the path.", path=path)
                    )
                if number < len(requests):
                    continue  # the answer to ASK_FOR_IDS
                yield line.rstrip("\n")
                if command != "watch":
                    return
    except OSError as error:
        raise BroadcastError(_advice(error, path)) from error
    raise BroadcastError(
        msg("The daemon has hung up. See its log, and start it again if it stopped.")
    )


def _advice(error: OSError, path: Path) -> str:
    if isinstance(error, FileNotFoundError | ConnectionRefusedError):
        return msg(
            "No daemon is running at {path}. "
            "Start one with `broadcastd run`, or name its socket with --socket or --config.",
            path=path,
        )
    if isinstance(error, PermissionError):
        return msg("You may not use {path}. Join the group that owns it, or use sudo.", path=path)
    if isinstance(error, TimeoutError):
        return msg("The daemon at {path} does not answer. See its log, or restart it.", path=path)
    return msg(
        "Cannot talk to the daemon at {path}: {cause}. Check the path.",
        path=path,
        cause=term(error.strerror or error),
    )

"""`ctl status` without the command-line library, whose import would be most of its time."""

import json
from pathlib import Path

from broadcastd.config.paths import find_socket
from broadcastd.daemon.control.client import replies
from broadcastd.daemon.control.replies import described
from broadcastd.errors import BroadcastError


def quick_status(arguments: list[str]) -> bool:
    """False for any other command line and for any failure: the full `ctl` deals with those."""
    words, paths, rest = [], {}, iter(arguments)
    for word in rest:
        if word in ("--socket", "--config"):
            paths[word] = Path(next(rest, ""))
        else:
            words.append(word)
    if words not in (["ctl", "status"], ["ctl", "--json", "status"], ["ctl", "status", "--json"]):
        return False
    if Path() in paths.values():
        return False
    try:
        socket = paths.get("--socket") or find_socket(paths.get("--config"))
        line = next(replies(socket, {"command": "status"}))
        if not (reply := json.loads(line))["ok"]:
            return False
        print(line if "--json" in words else described(reply), flush=True)
    except (BroadcastError, OSError, ValueError):
        return False
    return True

"""Edits that the settings file could not take, as under systemd, where /etc is read-only.

They are kept in the state folder, and each list there stands in for the file's own. It does so
only while the file's list is as it was at the edit, so whoever edited last wins.
"""

import hashlib
import logging
from functools import cache
from pathlib import Path
from typing import Any, Literal, get_args

from broadcastd.config.paths import read_toml
from broadcastd.errors import BroadcastError
from broadcastd.messages import msg

FILE = "edited.toml"
VERSION = 1
HEADING = f"""\
# Edits made in the console while the settings file could not be written.
# Each list here stands in for the settings file's own, until that one is changed.
# To go back to the settings file, delete this file and run `broadcastd ctl reload`.
version = {VERSION}
"""

EditableList = Literal["slots", "readings"]


@cache
def warn(message: str) -> None:
    """Once only, since the settings are read many times."""
    logging.getLogger("settings").warning(message)


def fingerprint(document: dict[str, Any], name: str) -> str:
    """Of the values alone: a new comment in the settings file changes nothing."""
    return hashlib.sha256(repr(document.get(name, [])).encode()).hexdigest()[:16]


def lists_in_force(state_dir: Path, document: dict[str, Any]) -> dict[str, Any]:
    """The lists that stand in for those of `document`, which is the settings file's content."""
    path = state_dir / FILE
    try:
        if not path.exists():
            return {}
    except OSError:  # a user other than the service's may not look there
        return {}
    overlay = read_toml(path)
    if overlay.get("version") != VERSION:
        raise BroadcastError(
            msg(
                "{path} is of version {found}, not {version}.",
                path=path,
                found=overlay.get("version"),
                version=VERSION,
            )
        )
    lists = {}
    for name in get_args(EditableList):
        if (based_on := overlay.get(f"{name}_based_on")) == fingerprint(document, name):
            lists[name] = overlay.get(name, [])
        elif based_on:
            warn(
                msg(
                    "[[{name}]] has been changed in the settings file, so the console's earlier "
                    "edits to it are not used. They are still in {path}.",
                    name=name,
                    path=path,
                )
            )
    return lists

"""Edits that the settings file could not take, as under systemd, where /etc is read-only.

They are kept in the state folder, and each list there stands in for the file's own. It does so
only while the file's list is as it was at the edit, so whoever edited last wins. Of
[break_in], only the keys of the monthly test are kept here, in the same way.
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

Editable = Literal["slots", "readings", "break_in"]
TEST_KEYS = ("test_day", "test_time")


@cache
def warn(message: str) -> None:
    """Once only, since the settings are read many times."""
    logging.getLogger("settings").warning(message)


def editable_part(document: dict[str, Any], name: str) -> Any:
    if name != "break_in":
        return document.get(name, [])
    table = document.get(name)
    return {key: table[key] for key in TEST_KEYS if isinstance(table, dict) and key in table}


def fingerprint(document: dict[str, Any], name: str) -> str:
    """Of the values alone: a new comment in the settings file changes nothing."""
    return hashlib.sha256(repr(editable_part(document, name)).encode()).hexdigest()[:16]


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
    for name in get_args(Editable):
        if (based_on := overlay.get(f"{name}_based_on")) == fingerprint(document, name):
            lists[name] = editable_part(overlay, name)
        elif based_on and name == "break_in":
            warn(
                msg(
                    "The monthly test has been changed in the settings file, so the console's "
                    "earlier edit to it is not used. It is still in {path}.",
                    path=path,
                )
            )
        elif based_on:
            warn(
                msg(
                    "[[{name}]] has been changed in the settings file, so the console's earlier "
                    "edits to it are not used. They are still in {path}.",
                    name=name,
                    path=path,
                )
            )
    if "break_in" in lists and isinstance(table := document.get("break_in"), dict):
        lists["break_in"] |= {key: table[key] for key in table if key not in TEST_KEYS}
    return lists

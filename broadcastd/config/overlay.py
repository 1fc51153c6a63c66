"""Edits that the settings file could not take, as under systemd, where /etc is read-only.

They are kept in the state folder, each as an entry before and after, and are applied to the file's
lists whenever it is read. [break_in] counts as a list of one entry, the keys of the monthly test.
"""

import hashlib
import logging
from collections.abc import Callable, Iterator, Mapping
from difflib import SequenceMatcher
from functools import cache, partial
from itertools import zip_longest
from pathlib import Path
from typing import Any, get_args

from pydantic import TypeAdapter

from broadcastd.config.merging import Change, Editable, Entry, Merged, merge, slot_of
from broadcastd.config.paths import read_toml
from broadcastd.errors import BroadcastError
from broadcastd.messages import msg

FILE = "edited.toml"
VERSION = 2
HEADING = f"""\
# Edits made in the console while the settings file could not be written.
# Each is an entry of the settings file, before and after. They are applied to that file's lists.
# To go back to the settings file, delete this file and run `broadcastd ctl reload`.
version = {VERSION}
"""

TEST_KEYS = ("test_day", "test_time")

Document = dict[str, Any]
Lists = Mapping[Editable, Merged]


@cache
def warn(message: str) -> None:
    """Once only, since the settings are read many times."""
    logging.getLogger("settings").warning(message)


def editable_part(document: Document, name: str) -> Any:
    if name != "break_in":
        return document.get(name, [])
    table = document.get(name)
    return {key: table[key] for key in TEST_KEYS if isinstance(table, dict) and key in table}


def fingerprint(document: Document, name: str) -> str:
    """Of the values alone: a new comment in the settings file changes nothing."""
    return hashlib.sha256(repr(editable_part(document, name)).encode()).hexdigest()[:16]


def read(state_dir: Path) -> Document:
    path = state_dir / FILE
    try:
        if not path.exists():
            return {}
    except OSError:  # a user other than the service's may not look there
        return {}
    stored = read_toml(path)
    if stored.get("version") not in (1, VERSION):
        raise BroadcastError(
            msg(
                "{path} is of version {found}, not {version}.",
                path=path,
                found=stored.get("version"),
                version=VERSION,
            )
        )
    return stored


def merged(stored: Document, document: Document, is_valid: Callable[[Document], bool]) -> Lists:
    """Each list of `document`, which is the settings file's content, with the stored edits."""

    def is_usable(name: Editable, entry: Entry) -> bool:
        others: Document = {"slots": [], "readings": []}  # they would only take time
        return is_valid(document | others | {name: _written(document, name, [entry])})

    lists = {}
    for name in get_args(Editable):
        try:
            entries, changes = _entries(document, name), _changes(stored, document, name)
            if changes:
                lists[name] = merge(name, entries, changes, partial(is_usable, name))
            else:
                lists[name] = Merged(name, tuple(Change(each, each) for each in entries))
        except (ValueError, TypeError) as error:
            raise BroadcastError(msg("Its {name} cannot be read.", name=name)) from error
    return lists


def applied(document: Document, lists: Lists) -> Document:
    edited = (each for each in lists.values() if each.changes)
    return document | {each.name: _written(document, each.name, each.entries) for each in edited}


def to_store(lists: Lists) -> Document:
    def table(change: Change) -> Entry:
        return {key: value for key, value in change._asdict().items() if value not in (None, False)}

    return {name: list(map(table, each.changes)) for name, each in lists.items() if each.changes}


def conflicts_in(lists: Lists, state_dir: Path) -> str | None:
    if not (count := sum(len(each.conflicts) for each in lists.values())):
        return None
    return msg(
        "Edits from the console that conflict with the settings file: {count}. They wait in "
        "{path}, unused. Decide on each in the console's Schedule.",
        count=count,
        path=state_dir / FILE,
    )


def _entries(document: Document, name: Editable) -> list[Entry]:
    part = editable_part(document, name)
    return [part] if name == "break_in" else part


def _written(document: Document, name: Editable, entries: list[Entry]) -> Any:
    if name != "break_in":
        return entries
    table = document.get(name, {})
    return {key: table[key] for key in table if key not in TEST_KEYS} | entries[0]


def _changes(stored: Document, document: Document, name: Editable) -> list[Change]:
    if stored.get("version") == 1:
        changes = list(_changes_of_version_1(stored, document, name))
    elif tables := stored.get(name):
        filled = [{"before": None, "after": None} | each for each in tables]
        changes = TypeAdapter(list[Change]).validate_python(filled)
    else:
        return []
    for change in changes if name == "slots" else ():
        slot_of(change.after or change.before or {})
    return changes


def _changes_of_version_1(stored: Document, document: Document, name: Editable) -> Iterator[Change]:
    """It held whole lists, each with only a fingerprint of the file's list at that time."""
    if not (based_on := stored.get(f"{name}_based_on")):
        return
    old, new = _entries(document, name), _entries(stored, name)
    if based_on != fingerprint(document, name):
        yield from (Change(None, each, ask=True) for each in new)
        return
    matcher = SequenceMatcher(None, list(map(repr, old)), list(map(repr, new)), autojunk=False)
    for how, start, stop, new_start, new_stop in matcher.get_opcodes():
        if how != "equal":
            pairs = zip_longest(old[start:stop], new[new_start:new_stop])
            yield from (Change(before, after) for before, after in pairs)

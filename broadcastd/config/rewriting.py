"""Writes an edit into the text of a settings file, and keeps its comments and layout.

It is imported at the first edit, since most daemons never make one and tomlkit is large.
"""

import tomllib
from contextlib import suppress
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import Array, Comment, Table, Whitespace

from broadcastd.config import overlay
from broadcastd.config.edits import Edit
from broadcastd.errors import BroadcastError
from broadcastd.messages import msg

_REMOVED = "this table is being removed"


def overlay_text(stored: dict[str, Any]) -> str:
    return f"{overlay.HEADING}\n{tomlkit.dumps(stored)}"


def edited_text(text: str, edit: Edit) -> str:
    """The result is read back by the daemon's own parser, and must differ by the edit alone."""
    expected = tomllib.loads(text)
    expected[edit.name] = edit.applied_to(expected)
    with suppress(TOMLKitError, tomllib.TOMLDecodeError):
        edited = _rewritten(text, edit)
        if {edit.name: {} if edit.name == "break_in" else []} | tomllib.loads(edited) == expected:
            return edited
    if edit.name == "break_in":
        raise BroadcastError(
            msg("[break_in] is written in a way that cannot be edited safely. Edit it by hand.")
        )
    raise BroadcastError(
        msg(
            "[[{name}]] is written in a way that cannot be edited safely. Edit the file by hand.",
            name=edit.name,
        )
    )


def _rewritten(text: str, edit: Edit) -> str:
    document = tomlkit.parse(text)
    entries: Any = document.get(edit.name)
    before, after = edit.before_and_after(tomllib.loads(text))
    is_inline = isinstance(entries, Array)  # slots = [{start = "16:00"}]
    if edit.name == "break_in" and entries is None:
        return f"{text.rstrip()}\n\n{tomlkit.dumps({edit.name: after})}"
    if before is not None and after is not None:
        for key in dict.fromkeys([*after, *before]):
            if before.get(key) != after.get(key):
                # It is looked up each time, as tomlkit loses track of scattered dotted keys.
                table: Any = document[edit.name]
                _set(table if edit.name == "break_in" else table[edit.index], key, after.get(key))
    elif after is not None and is_inline:
        entries.append(_inline(after))
    elif after is not None:
        added = {key: _inline(value) for key, value in after.items()}
        return f"{text.rstrip()}\n\n[[{edit.name}]]\n{tomlkit.dumps(added)}"
    elif is_inline:
        del entries[edit.index]
    else:
        # To tomlkit, the comments above the next table are part of this one. So it is emptied,
        # and only its heading is taken out.
        for key in list(table := entries[edit.index]):
            del table[key]
        table.comment(_REMOVED)
    lines = document.as_string().splitlines(keepends=True)
    return "".join(line for line in lines if not line.rstrip().endswith(f"# {_REMOVED}"))


def _set(table: Any, key: str, value: object) -> None:
    # Comments at a table's end are about the next table, so new keys go above them.
    body, tail = table.value.body if isinstance(table, Table) else [], []
    while body and isinstance(body[-1][1], Comment | Whitespace):
        tail.append(body.pop())
    if value is None:
        del table[key]
    elif isinstance(value, dict) and key in table:  # however its author wrote the table
        for inner in dict.fromkeys([*value, *table[key]]):
            _set(table[key], inner, value.get(inner))
    else:
        table[key] = _inline(value)
    body.extend(reversed(tail))


def _inline(value: Any) -> Any:
    if not isinstance(value, dict):
        return value
    table = tomlkit.inline_table()
    table.update({key: _inline(inner) for key, inner in value.items()})
    return table

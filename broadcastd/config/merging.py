"""Applies the console's changes to a list of the settings file, which may have been edited since.

Where the two disagree the file's entry is used, and the change waits for an operator's decision.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any, Literal, NamedTuple

from broadcastd.config.slots import SlotSettings, clashes

Editable = Literal["slots", "readings", "break_in"]
Entry = dict[str, Any]

_MOST_CLASHES = 1000  # that are looked at in one round


class Change(NamedTuple):
    before: Entry | None  # as the settings file had it; None for an addition
    after: Entry | None  # None for a removal
    ask: bool = False  # what it was made to is not known, so only an operator may apply it


@dataclass(frozen=True)
class Merged:
    name: Editable
    rows: tuple[Change, ...]  # one for each of the file's entries, and then the additions
    conflicts: tuple[Change, ...] = ()

    @property
    def entries(self) -> list[Entry]:
        return [row.after for row in self.rows if row.after is not None]

    @property
    def changes(self) -> list[Change]:
        """Oldest first. Those that the file has by now are not among them."""
        return [*self.conflicts, *(row for row in self.rows if row.before != row.after)]

    def edited(self, index: int | None, entry: Entry | None) -> "Merged":
        """With one of `entries` replaced or removed. With no index, one is added."""
        rows = list(self.rows)
        if index is None:
            rows.append(Change(None, entry))
        else:
            at = [at for at, row in enumerate(rows) if row.after is not None][index]
            rows[at] = Change(rows[at].before, entry)
        return Merged(self.name, tuple(rows), self.conflicts)

    def rivals(self, conflict: Change) -> list[int]:
        """The indices of the entries that would have to give way to it."""
        sides = (each for each in (conflict.before, conflict.after) if each is not None)
        return sorted({at for each in sides for at in _rivals(self.name, each, self.entries)})

    def decided(self, index: int, *, use_console: bool) -> "Merged":
        conflict = self.conflicts[index]
        merged = Merged(self.name, self.rows, self.conflicts[:index] + self.conflicts[index + 1 :])
        if not use_console:
            return merged
        rivals, after = self.rivals(conflict), conflict.after
        own = next((at for at in rivals if _is_about(conflict, self.entries[at])), None)
        if own is not None and after is not None:
            after = _combined(conflict, self.entries[own])
        for at in reversed(rivals):
            merged = merged.edited(at, after if at == own else None)
        return merged.edited(None, after) if own is None and after is not None else merged


def merge(
    name: Editable,
    entries: Sequence[Entry],
    changes: Sequence[Change],
    is_usable: Callable[[Entry], bool],
) -> Merged:
    """`entries` are the file's. `is_usable` says whether the rest of the file allows an entry."""
    aside: set[int] = set()
    while True:
        tried = {number: each for number, each in enumerate(changes) if number not in aside}
        rows, owners, refused = _applied(name, entries, tried)
        unusable = {
            number
            for at, number in owners.items()
            if (entry := rows[at].after) is not None and not is_usable(entry)
        }
        if not (more := unusable or (name == "slots" and _overlapping(rows, owners))):
            return Merged(name, tuple(rows), tuple(changes[n] for n in sorted(aside | refused)))
        aside |= more


def slot_of(entry: Entry) -> SlotSettings:
    """To compare with others, so it does not matter where its relative paths start."""
    return SlotSettings.model_validate(entry, context=Path("/"))


def _applied(
    name: Editable, entries: Sequence[Entry], changes: dict[int, Change]
) -> tuple[list[Change], dict[int, int], set[int]]:
    """The rows, the number of the change that made each changed row, and the refused changes."""
    rows, owners, refused = [Change(each, each) for each in entries], {}, set()
    untouched, rest = dict(enumerate(entries)), []
    for number, change in reversed(changes.items()):  # of two changes to one entry, the newer
        at = next((at for at, each in untouched.items() if each == change.before), None)
        if at is None:
            rest.append(number)
        else:
            rows[at], owners[at] = Change(untouched.pop(at), change.after), number
    for number in sorted(rest):
        before, after, ask = change = changes[number]
        subject, places = before if before is not None else after or {}, list(untouched)
        rivals = [places[at] for at in _rivals(name, subject, list(untouched.values()))]
        if after is None and not rivals:
            continue  # the file has lost it too
        if after is not None and _has(name, after, list(untouched.values())):
            continue
        if before is None and not rivals and not ask:
            owners[len(rows)] = number
            rows.append(change)
        elif len(rivals) == 1 and _can_combine(change, untouched[rivals[0]]):
            rival = untouched.pop(rivals[0])
            rows[rivals[0]], owners[rivals[0]] = Change(rival, _combined(change, rival)), number
        else:
            refused.add(number)
    return rows, owners, refused


def _overlapping(rows: list[Change], owners: dict[int, int]) -> set[int]:
    """The changes that overlap a slot of the file; or else the older of two that overlap."""
    slots = {at: slot_of(row.after) for at, row in enumerate(rows) if row.after is not None}
    places, found = list(slots), islice(clashes(list(slots.values())), _MOST_CLASHES)
    pairs = [{places[each.first], places[each.second]} & owners.keys() for each in found]
    changed = [{owners[at] for at in pair} for pair in pairs if pair]
    alone = {min(numbers) for numbers in changed if len(numbers) == 1}
    return alone or {min(numbers) for numbers in changed[:1]}


def _rivals(name: Editable, entry: Entry, others: Sequence[Entry]) -> list[int]:
    """The indices of the others that cannot stand beside it."""
    if name == "slots":
        found = clashes([*map(slot_of, others), slot_of(entry)])
        pairs = (sorted((each.first, each.second)) for each in found)
        return sorted({other for other, own in pairs if other < own == len(others)})
    keys = ("word", "replaces")  # the monthly test has neither, and there is only one
    return [
        at
        for at, other in enumerate(others)
        if all(other.get(key, "") == entry.get(key, "") for key in keys)
    ]


def _has(name: Editable, entry: Entry, others: Sequence[Entry]) -> bool:
    """A slot that was copied into the file by hand may be spelt another way."""
    return slot_of(entry) in map(slot_of, others) if name == "slots" else entry in others


def _is_about(change: Change, rival: Entry) -> bool:
    """Whether the rival is the entry that was changed, as it has been edited by hand."""
    return change.before is not None and change.before.get("start") == rival.get("start")


def _can_combine(change: Change, rival: Entry) -> bool:
    before, after, _ = change
    if before is None or after is None or not _is_about(change, rival):
        return False
    return all(rival.get(key) in (before.get(key), after.get(key)) for key in _keys_of(change))


def _combined(change: Change, rival: Entry) -> Entry:
    combined = rival | {key: (change.after or {}).get(key) for key in _keys_of(change)}
    return {key: value for key, value in combined.items() if value is not None}


def _keys_of(change: Change) -> list[str]:
    before, after = change.before or {}, change.after or {}
    return [key for key in before | after if before.get(key) != after.get(key)]

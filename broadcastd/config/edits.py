"""What the console may ask to change in the settings."""

from contextlib import suppress
from typing import Annotated, Any, Literal, Self

from pydantic import (
    Field,
    StrictFloat,
    StrictInt,
    StrictStr,
    model_validator,
)

from broadcastd.config import overlay
from broadcastd.config.merging import Editable, Entry
from broadcastd.config.times import calendar_date
from broadcastd.config.values import Section
from broadcastd.errors import BroadcastError
from broadcastd.messages import msg

_DATE_KEYS = ("from", "until")

SpokenCredit = dict[Literal["text"], StrictStr]  # the only table, so no edit can name a file
Changes = dict[str, StrictStr | StrictInt | StrictFloat | list[StrictStr] | SpokenCredit | None]
Index = Annotated[int, Field(ge=0, strict=True)]


class Edit(Section):
    """With no index it adds an entry, and with no entry it removes one.

    [break_in] is one table and not a list, so an edit of it has no index.
    """

    name: Editable
    index: Index | None = None
    copy_of: Index | None = None  # the entry that an added one starts from
    entry: Changes | None = None  # keys that it leaves out stay as they are, and None removes one

    @model_validator(mode="after")
    def _allowed(self) -> Self:
        if self.name == "break_in" and not set(self.entry or [""]) <= set(overlay.TEST_KEYS):
            raise ValueError(msg("of [break_in], only test_day and test_time can be edited here"))
        return self

    def applied_to(self, document: dict[str, Any]) -> Any:
        """The list or table of this name, as the edit leaves it."""
        if self.name == "break_in":
            table = document.get(self.name)
            return self._changed(table if isinstance(table, dict) else {})
        entries = document.get(self.name, [])
        _, after = self.before_and_after(document)
        at = len(entries) if self.index is None else self.index
        return [*entries[:at], *([] if after is None else [after]), *entries[at + 1 :]]

    def before_and_after(self, document: dict[str, Any]) -> tuple[Entry | None, Entry | None]:
        part = overlay.editable_part(document, self.name)
        if self.name == "break_in":
            return part, self._changed(part)
        if self.index is None and self.entry is not None:
            original = {} if self.copy_of is None else self._entry_at(self.copy_of, part)
            return None, self._changed(original)
        before = self._entry_at(self.index, part)
        return before, None if self.entry is None else self._changed(before)

    def _entry_at(self, index: int | None, entries: list[Entry]) -> Entry:
        if index is None or index >= len(entries):
            raise BroadcastError(
                msg("[[{name}]] has no such entry. Load the page again.", name=self.name)
            )
        return entries[index]

    def _changed(self, entry: Entry) -> Entry:
        changes: Entry = dict(self.entry or {})
        for key in changes.keys() & _DATE_KEYS:
            with suppress(ValueError):  # the settings' own check says what is wrong
                changes[key] = calendar_date(changes[key])  # JSON has no dates, and TOML has
        return {key: value for key, value in (entry | changes).items() if value is not None}


class Decision(Section):
    """On a stored edit that conflicts with the settings file."""

    name: Editable
    index: Index  # among the conflicts of that list
    use: Literal["console", "file"]

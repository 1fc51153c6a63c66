"""Changes one entry of [[slots]] or [[readings]]: checked, atomic, undoable, comments kept."""

import errno
import hashlib
import os
import stat
import tomllib
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

import tomlkit
from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    StrictFloat,
    StrictInt,
    StrictStr,
    ValidationError,
)
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import Array

from broadcastd.config import overlay
from broadcastd.config.overlay import EditableList
from broadcastd.config.paths import read_toml
from broadcastd.config.settings import Settings, load_settings
from broadcastd.config.values import Section, explain
from broadcastd.errors import BroadcastError
from broadcastd.files import read_text, replacing
from broadcastd.messages import msg

HISTORY_FILE = "edit-history.json"
MAX_UNDO = 50
_REMOVED = "this table is being removed"

Entry = dict[str, StrictStr | StrictInt | StrictFloat | list[StrictStr]]


class Edit(Section):
    """With no index it adds an entry, and with no entry it removes one."""

    name: EditableList
    index: Annotated[int, Field(ge=0, strict=True)] | None = None
    entry: Entry | None = None  # keys that it leaves out stay as they are

    def applied_to(self, entries: list[Entry]) -> list[Entry]:
        if self.index is None and self.entry is not None:
            return [*entries, self.entry]
        if self.index is None or self.index >= len(entries):
            raise BroadcastError(
                msg("[[{name}]] has no such entry. Load the page again.", name=self.name)
            )
        changed = [] if self.entry is None else [entries[self.index] | self.entry]
        return [*entries[: self.index], *changed, *entries[self.index + 1 :]]


class SavedEdit(BaseModel):
    model_config = ConfigDict(ser_json_bytes="base64", val_json_bytes="base64")

    name: EditableList
    before: dict[str, Any] | None
    after: dict[str, Any] | None
    file: Path
    content_before: bytes | None  # None if the edit made the file
    digest_after: str


class _History(BaseModel):
    version: Literal[1] = 1
    edits: list[SavedEdit] = []


@dataclass(frozen=True)
class SettingsEditor:
    """It keeps no state but its files. Its caller makes one change at a time."""

    path: Path | None  # None for a station that runs without a settings file
    state_dir: Path

    def load(self) -> Settings:
        return load_settings(self.path)

    def revision(self) -> str:
        """Changes whenever an editable list does, so that a page can tell that it is stale."""
        document = self._document()
        return overlay.fingerprint(document, "slots") + overlay.fingerprint(document, "readings")

    def overlaid(self) -> list[str]:
        """The lists that come from the state folder, and not from the settings file."""
        return list(self._overlay())

    def entries_after(self, edit: Edit) -> list[Entry]:
        return edit.applied_to(self._document().get(edit.name, []))

    def check(self, edit: Edit) -> None:
        document = self._document() | {edit.name: self.entries_after(edit)}
        try:
            Settings.model_validate(document, context=self.path and self.path.absolute().parent)
        except ValidationError as error:
            raise BroadcastError(explain(error, Settings)) from error

    def save(self, edit: Edit) -> SavedEdit:
        """Into the settings file if that can be written, and else into the state folder."""
        self.check(edit)
        if self.path and edit.name not in self.overlaid() and _is_writable(self.path):
            try:
                return self._write(edit, self.path, _edited(read_text(self.path), edit))
            except OSError as error:
                # EBUSY: the file alone is mounted into a container.
                if error.errno not in (errno.EROFS, errno.EACCES, errno.EPERM, errno.EBUSY):
                    raise
        return self._write(edit, self.state_dir / overlay.FILE, self._edited_overlay(edit))

    def last_edit(self) -> SavedEdit | None:
        """The edit that `undo` would take back. There is none once its file is changed by hand."""
        last = next(reversed(self._history()), None)
        return last if last and _digest(_content(last.file)) == last.digest_after else None

    def undo(self) -> SavedEdit:
        if (last := self.last_edit()) is None:
            raise BroadcastError(
                msg("There is no edit to undo, or the file has been changed since.")
            )
        if last.content_before is None:
            last.file.unlink()
        else:
            _replace_keeping_owner(last.file, last.content_before)
        self._store_history(self._history()[:-1])
        return last

    def _file_document(self) -> dict[str, Any]:
        return read_toml(self.path) if self.path else {}

    def _overlay(self) -> dict[str, Any]:
        document = self._file_document()
        try:
            return overlay.lists_in_force(self.state_dir, document)
        except BroadcastError:  # `load_settings` has said why
            return {}

    def _document(self) -> dict[str, Any]:
        return self._file_document() | self._overlay()

    def _edited_overlay(self, edit: Edit) -> str:
        """The overlay is written anew. The settings file's comments stay in the settings file."""
        lists = self._overlay() | {edit.name: self.entries_after(edit)}
        base = self._file_document()
        based_on = {f"{name}_based_on": overlay.fingerprint(base, name) for name in lists}
        return overlay.HEADING + tomlkit.dumps(based_on | lists)

    def _write(self, edit: Edit, file: Path, text: str) -> SavedEdit:
        entries, expected = self._document().get(edit.name, []), self.entries_after(edit)
        old = _content(file)
        content = (text.replace("\n", "\r\n") if old and b"\r\n" in old else text).encode()
        saved = SavedEdit(
            name=edit.name,
            before=None if edit.index is None else entries[edit.index],
            after=edit.entry and expected[-1 if edit.index is None else edit.index],
            file=file.absolute(),
            content_before=old,
            digest_after=_digest(content),
        )
        history = self._history()
        self._store_history([*history, saved][-MAX_UNDO:])  # first, so no edit lacks its undo
        try:
            _replace_keeping_owner(file, content)
        except OSError:
            self._store_history(history)
            raise
        return saved

    def _history(self) -> list[SavedEdit]:
        try:
            return _History.model_validate_json((self.state_dir / HISTORY_FILE).read_bytes()).edits
        except (OSError, ValueError):
            return []

    def _store_history(self, edits: list[SavedEdit]) -> None:
        self.state_dir.mkdir(parents=True, exist_ok=True)
        with replacing(self.state_dir / HISTORY_FILE) as draft:
            draft.touch(0o600)  # it holds copies of the settings, with their secrets
            draft.write_bytes(_History(edits=edits).model_dump_json().encode())


def _edited(text: str, edit: Edit) -> str:
    """The result is read back by the daemon's own parser, and must differ by the edit alone."""
    expected = tomllib.loads(text)
    expected[edit.name] = edit.applied_to(expected.get(edit.name, []))
    with suppress(TOMLKitError, tomllib.TOMLDecodeError):
        edited = _rewritten(text, edit)
        if {edit.name: []} | tomllib.loads(edited) == expected:
            return edited
    raise BroadcastError(
        msg(
            "[[{name}]] is written in a way that cannot be edited safely. Edit the file by hand.",
            name=edit.name,
        )
    )


def _rewritten(text: str, edit: Edit) -> str:
    document = tomlkit.parse(text)
    entries: Any = document.get(edit.name)
    is_inline = isinstance(entries, Array)  # slots = [{start = "16:00"}]
    if edit.index is None and not is_inline:
        return f"{text.rstrip()}\n\n{tomlkit.dumps({edit.name: [edit.entry]})}"
    if edit.index is None:
        entries.append(edit.entry)
    elif edit.entry is not None:
        table = entries[edit.index]
        table.update({key: value for key, value in edit.entry.items() if table.get(key) != value})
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


def _is_writable(path: Path) -> bool:
    """A file that is marked read-only is left alone, even by root."""
    return os.access(path, os.W_OK) and bool(path.stat().st_mode & 0o222)


def _replace_keeping_owner(path: Path, content: bytes) -> None:
    old = path.stat() if path.exists() else None
    with replacing(path) as draft:
        draft.touch(0o600 if old else 0o666)
        draft.write_bytes(content)
        if old:
            os.chown(draft, old.st_uid, old.st_gid)
            draft.chmod(stat.S_IMODE(old.st_mode))


def _content(path: Path) -> bytes | None:
    return path.read_bytes() if path.exists() else None


def _digest(content: bytes | None) -> str:
    return hashlib.sha256(content or b"").hexdigest()

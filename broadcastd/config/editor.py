"""Changes a slot, a reading or the monthly test: checked, atomic, undoable, comments kept."""

import errno
import hashlib
import os
import stat
import tempfile
import threading
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, get_args

from pydantic import (
    BaseModel,
    ConfigDict,
    ValidationError,
)

from broadcastd.config import overlay
from broadcastd.config.edits import Decision, Edit
from broadcastd.config.merging import Editable, Entry, Merged
from broadcastd.config.paths import read_toml
from broadcastd.config.settings import Settings, load_settings, settings_from, with_edits
from broadcastd.config.values import explain
from broadcastd.errors import BroadcastError
from broadcastd.files import read_text, replacing
from broadcastd.messages import msg

HISTORY_FILE = "edit-history.json"
MAX_UNDO = 50


_WRITING = threading.RLock()  # a reload tidies the stored edits, in a thread of its own


class RefusedEdit(BroadcastError):
    def __init__(self, faults: ValidationError) -> None:
        super().__init__(explain(faults, Settings))
        self.faults = faults


class SavedEdit(BaseModel):
    model_config = ConfigDict(ser_json_bytes="base64", val_json_bytes="base64")

    name: Editable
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
        document = self._document() | {"conflicts": [e.conflicts for e in self.lists().values()]}
        names = (*get_args(Editable), "conflicts")
        return "".join(overlay.fingerprint(document, name) for name in names)

    def lists(self) -> overlay.Lists:
        """Each editable list, with the edits that are stored in the state folder."""
        document = self._file_document()
        try:
            return with_edits(overlay.read(self.state_dir), document, self.path)
        except BroadcastError:  # `load_settings` has said why
            return {}

    def overlaid(self) -> list[str]:
        """The lists that have edits in the state folder."""
        return [name for name, each in self.lists().items() if each.changes]

    def entries_after(self, edit: Edit) -> Any:
        return edit.applied_to(self._document())

    def check(self, edit: Edit) -> Settings:
        """The settings as the edit would leave them."""
        document = self._document() | {edit.name: self.entries_after(edit)}
        try:
            return Settings.model_validate(
                document, context=self.path and self.path.absolute().parent
            )
        except ValidationError as error:
            raise RefusedEdit(error) from error

    def save(self, edit: Edit) -> SavedEdit:
        """Into the settings file if that can be written, and else into the state folder."""
        with _WRITING:
            self.check(edit)
            change = edit.name, *edit.before_and_after(self._document())
            if self.path and edit.name not in self.overlaid() and _is_writable(self.path):
                self.tidy()
                try:
                    return self._write(*change, self.path, _edited(self.path, edit))
                except OSError as error:
                    # EBUSY: the file alone is mounted into a container.
                    if error.errno not in (errno.EROFS, errno.EACCES, errno.EPERM, errno.EBUSY):
                        raise
            index = 0 if edit.name == "break_in" else edit.index
            return self._store(*change, self._stored_lists()[edit.name].edited(index, change[2]))

    def check_decision(self, decision: Decision) -> Settings:
        lists = {**self.lists(), decision.name: self._decided(decision)}
        return settings_from(overlay.applied(self._file_document(), lists), self.path)

    def decide(self, decision: Decision) -> SavedEdit:
        with _WRITING:
            self.check_decision(decision)
            before, after, _ = self.lists()[decision.name].conflicts[decision.index]
            if decision.use == "file":
                before, after = after, before
            return self._store(decision.name, before, after, self._decided(decision))

    def tidy(self) -> None:
        """Forget the stored edits that the file has by now, lest they undo a later change to it.

        Those of version 1 are stored anew, while it can still be told what they were made to.
        """
        file = self.state_dir / overlay.FILE
        with _WRITING, suppress(BroadcastError):  # `load_settings` says why
            self._tidy(file, overlay.read(self.state_dir))

    def last_edit(self) -> SavedEdit | None:
        """The edit that `undo` would take back. There is none once its file is changed by hand."""
        last = next(reversed(self._history()), None)
        return last if last and _digest(_content(last.file)) == last.digest_after else None

    def check_undo(self) -> Settings:
        """The settings as `undo` would leave them."""
        last = self._undoable()
        with tempfile.NamedTemporaryFile() as copy:
            Path(copy.name).write_bytes(last.content_before or b"")
            earlier = read_toml(Path(copy.name))
        if last.file == (self.state_dir / overlay.FILE).absolute():
            document = self._file_document()
            lists = with_edits(earlier, document, self.path)
        else:
            document, lists = earlier, self.lists()
            lists = {name: each for name, each in lists.items() if name != last.name}
        return settings_from(overlay.applied(document, lists), self.path)

    def undo(self) -> SavedEdit:
        with _WRITING:
            last = self._undoable()
            if last.content_before is None:
                last.file.unlink()
            else:
                _replace_keeping_owner(last.file, last.content_before)
            self._store_history(self._history()[:-1])
            return last

    def _undoable(self) -> SavedEdit:
        if last := self.last_edit():
            return last
        raise BroadcastError(msg("There is no edit to undo, or the file has been changed since."))

    def _file_document(self) -> dict[str, Any]:
        return read_toml(self.path) if self.path else {}

    def _document(self) -> dict[str, Any]:
        return overlay.applied(self._file_document(), self.lists())

    def _stored_lists(self) -> overlay.Lists:
        """For writing. Edits that cannot be read are not written over."""
        try:
            return with_edits(overlay.read(self.state_dir), self._file_document(), self.path)
        except BroadcastError as error:
            raise BroadcastError(
                msg(
                    "The earlier edits in {file} are damaged. Mend or delete that file. {error}",
                    file=self.state_dir / overlay.FILE,
                    error=error,
                )
            ) from error

    def _decided(self, decision: Decision) -> Merged:
        merged = self._stored_lists()[decision.name]
        if decision.index >= len(merged.conflicts):
            raise BroadcastError(msg("That has been decided already. Load the page again."))
        return merged.decided(decision.index, use_console=decision.use == "console")

    def _tidy(self, file: Path, stored: dict[str, Any]) -> None:
        if not stored:
            return
        settings_from(self._file_document(), self.path)  # a file with a slip in it proves nothing
        wanted = overlay.to_store(self._stored_lists())
        if stored == {"version": overlay.VERSION} | wanted:
            return
        old, content = _digest(_content(file)), _overlay_text(wanted).encode()
        _replace_keeping_owner(file, content)
        if stored["version"] != overlay.VERSION:  # they are the same edits, and can be undone
            history = self._history()
            for edit in history:
                if edit.digest_after == old:
                    edit.digest_after = _digest(content)
            self._store_history(history)

    def _store(
        self, name: Editable, before: Entry | None, after: Entry | None, merged: Merged
    ) -> SavedEdit:
        text = _overlay_text(overlay.to_store({**self._stored_lists(), name: merged}))
        return self._write(name, before, after, self.state_dir / overlay.FILE, text)

    def _write(
        self, name: Editable, before: Entry | None, after: Entry | None, file: Path, text: str
    ) -> SavedEdit:
        old = _content(file)
        content = (text.replace("\n", "\r\n") if old and b"\r\n" in old else text).encode()
        saved = SavedEdit(
            name=name,
            before=before,
            after=after,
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


def _edited(path: Path, edit: Edit) -> str:
    from broadcastd.config.rewriting import edited_text

    return edited_text(read_text(path), edit)


def _overlay_text(stored: dict[str, Any]) -> str:
    from broadcastd.config.rewriting import overlay_text

    return overlay_text(stored)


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

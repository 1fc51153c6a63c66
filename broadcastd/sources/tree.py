"""The names of the .xml files in a folder and below it, kept up to date at little cost."""

import asyncio
import os
import stat
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from broadcastd.sources.disk import DiskCalls, Stamp, stamp_of, unreadable

# A folder can change twice within one tick of its clock, which on some shares is 2 s. Its stamp
# is trusted only when it has stayed the same for this many listings and this many seconds.
DOUBT_LISTINGS = 15
DOUBT_SECONDS = 2.5
RELIST_SECONDS = 30  # some shares never change a folder's stamp, so each is listed this often
RELIST_FOLDERS = 20  # but only so many in one poll
FEW_NAMES = 100  # up to so many new names, asking about each is quicker than a second listing
SYSTEM_FOLDERS = ("lost+found", "#recycle", "$RECYCLE.BIN")


class _Contents(NamedTuple):
    stamp: Stamp  # from before the listing
    names: frozenset[str]
    new_files: list[str]
    new_folders: list[str]
    gone: list[str]


@dataclass
class _Folder:
    names: frozenset[str] = frozenset()
    stamp: Stamp | None = None
    doubts: int = DOUBT_LISTINGS  # listings that are still to be made
    changed_at: float = 0.0  # by the loop's clock
    due_at: float = 0.0  # it is then listed, whatever its stamp says


@dataclass
class Changes:
    added: list[str] = field(default_factory=list)  # to folders that were known
    found: list[str] = field(default_factory=list)  # in folders that are listed for the first time
    gone: list[str] = field(default_factory=list)
    fault: str | None = None


class Tree:
    def __init__(self, root: Path, calls: DiskCalls) -> None:
        self._root, self._calls = str(root), calls
        self._folders = {self._root: _Folder()}
        self._unreported = Changes()  # kept here, so that a call that is cancelled loses none

    async def changes(self, *, thorough: bool) -> Changes:
        """With `thorough`, every folder is listed whatever its stamp says."""
        changes, time = self._unreported, asyncio.get_running_loop().time()
        paths = list(self._folders) if thorough else await self._doubtful(time)
        while paths:
            listings, paths = await self._calls.run(self._list, paths), []
            for path, contents in listings.items():
                if path not in self._folders:
                    continue
                if isinstance(contents, OSError):
                    self._note_error(path, contents, changes)
                else:
                    self._note_contents(path, contents, changes, time)
                    paths += contents.new_folders
        self._unreported = Changes()
        return changes

    async def _doubtful(self, time: float) -> list[str]:
        folders = self._folders
        doubted = [path for path, folder in folders.items() if folder.doubts]
        trusted = [path for path, folder in folders.items() if not folder.doubts]
        stamps = await self._calls.run(stamp_of, trusted)
        changed = [path for path, stamp in stamps.items() if stamp != folders[path].stamp]
        due = [path for path in stamps if folders[path].due_at <= time]
        return list(dict.fromkeys([*changed, *doubted, *due[:RELIST_FOLDERS]]))

    def _list(self, path: str) -> _Contents | OSError:
        """Runs in a thread that may be left behind, so it changes nothing."""
        known = self._folders.get(path, _Folder()).names
        if isinstance(stamp := stamp_of(path), OSError):
            return stamp
        try:
            listed = os.listdir(path)  # noqa: PTH208 (a Path for each name is too slow)
            new = [name for name in listed if name not in known]
            if not new and len(listed) == len(known):
                return _Contents(stamp, known, [], [], [])
            shown = [name for name in new if not name.startswith(".")]
            folders = _folders_among(path, shown)
        except OSError as error:
            return error
        start = _inside(path)
        files = [start + n for n in shown if n[-4:].lower() == ".xml" and n not in folders]
        gone = known.difference(listed) if len(listed) - len(new) != len(known) else frozenset()
        names = (known - gone if gone else known).union(new)
        return _Contents(
            stamp, names, files, [start + n for n in folders], [start + n for n in gone]
        )

    def _note_contents(self, path: str, contents: _Contents, changes: Changes, time: float) -> None:
        folder = self._folders[path]
        (changes.added if folder.stamp else changes.found).extend(contents.new_files)
        if contents.stamp != folder.stamp or contents.names is not folder.names:
            folder.doubts, folder.changed_at = DOUBT_LISTINGS, time
        elif folder.doubts > 1 or time - folder.changed_at >= DOUBT_SECONDS:
            folder.doubts = max(folder.doubts - 1, 0)
        folder.stamp, folder.names = contents.stamp, contents.names
        folder.due_at = time + RELIST_SECONDS
        for each in contents.gone:
            self._remove(each, changes)
        for each in contents.new_folders:
            self._folders.setdefault(each, _Folder())

    def _note_error(self, path: str, error: OSError, changes: Changes) -> None:
        """A folder below may have just been removed, or belong to the system."""
        self._folders[path].doubts = DOUBT_LISTINGS
        is_gone = isinstance(error, FileNotFoundError | NotADirectoryError)
        if path == self._root or not (is_gone or path.endswith(SYSTEM_FOLDERS)):
            changes.fault = changes.fault or unreadable(Path(path), error).fault

    def _remove(self, path: str, changes: Changes) -> None:
        changes.gone.append(path)
        if folder := self._folders.pop(path, None):
            for name in folder.names:
                self._remove(_inside(path) + name, changes)


def _inside(path: str) -> str:
    return path.rstrip(os.sep) + os.sep


def _folders_among(path: str, names: list[str]) -> set[str]:
    """A link to a folder is not followed, since it may lead in a circle."""
    if len(names) > FEW_NAMES:
        with os.scandir(path) as entries:
            below = {entry.name for entry in entries if entry.is_dir(follow_symlinks=False)}
        return below.intersection(names)
    folders = set()
    for name in names:
        with suppress(FileNotFoundError):
            if stat.S_ISDIR(os.lstat(_inside(path) + name).st_mode):
                folders.add(name)
    return folders

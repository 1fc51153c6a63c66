"""The telegrams that are held, on disk: each as it came, and an index of what has been fetched."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any, Literal

import structlog
from pydantic import BaseModel, ValidationError

from broadcastd.daemon.writer import RecordWriter, save
from broadcastd.errors import BroadcastError
from broadcastd.programmes.kind import Document, ProgrammeKind
from broadcastd.programmes.subscription import Subscription
from broadcastd.sources import FeedProgress

log = structlog.get_logger()

FOLDER, INDEX_FILE = "telegrams", "index.json"


class TelegramIndex(BaseModel):
    version: Literal[1] = 1  # of the whole folder
    needs: list[str] = []  # the areas and programmes for which the feeds were read
    feeds: dict[str, FeedProgress] = {}  # by address, without its password


class TelegramStore:
    def __init__(self, kind: ProgrammeKind[Any], state_dir: Path, writer: RecordWriter) -> None:
        self._folder, self._writer = state_dir / FOLDER, writer
        self._unsaved: dict[str, Document[Any]] = {}
        self.documents, self.index = read_folder(kind, self._folder)

    def add(self, documents: Iterable[Document[Any]]) -> bool:
        """Whether any of them is new."""
        new = {each.digest: each for each in documents if each.digest not in self.documents}
        if new:
            self.documents |= new
            self._unsaved.update(new)
            self._writer.write_until_done(FOLDER, self._save)
        return bool(new)

    def set_index(self, index: TelegramIndex) -> None:
        if index != self.index:
            self.index = index
            self._writer.write_until_done(FOLDER, self._save)

    def prune(self, subscription: Subscription, now: datetime) -> None:
        """Age counts only up to the newest telegram, so a clock far ahead deletes nothing."""
        documents = list(self.documents.values())
        newest = max((each.issued_at for each in documents if each.issued_at), default=now)
        needed = {each.digest for each in subscription.still_needed(documents, min(now, newest))}
        paths = [self._path(each) for each in documents if each.digest not in needed]
        self.documents = {each.digest: each for each in documents if each.digest in needed}
        if paths:
            self._writer.write(lambda: _delete(paths))

    def _save(self) -> None:
        """Runs in the writer's thread. The index comes last: what it lists is not fetched again."""
        index = self.index
        for digest, document in list(self._unsaved.items()):
            if digest in self.documents:
                save(self._path(document), document.raw)
            del self._unsaved[digest]
        save(self._folder / INDEX_FILE, index.model_dump_json())

    def _path(self, document: Document[Any]) -> Path:
        return self._folder / f"{document.issued_at:%Y%m%d-%H%M}-{document.digest}.xml"


def _delete(paths: list[Path]) -> None:
    for path in paths:
        path.unlink(missing_ok=True)


def read_folder(
    kind: ProgrammeKind[Any], folder: Path
) -> tuple[dict[str, Document[Any]], TelegramIndex]:
    """The telegrams by their digests. If anything is damaged, the feeds are read afresh."""
    documents, is_whole = {}, True
    for path in folder.glob("[!.]*.xml"):
        try:
            document = kind.parse(path.read_bytes())
            documents[document.digest] = document
        except (BroadcastError, OSError) as error:
            log.warning("kept telegram is unreadable", path=str(path), cause=str(error))
            is_whole = False
            with suppress(OSError):
                path.rename(path.with_suffix(".damaged"))
    try:
        index = TelegramIndex.model_validate_json((folder / INDEX_FILE).read_bytes())
    except (FileNotFoundError, NotADirectoryError):
        index = TelegramIndex()
    except (OSError, ValidationError):
        log.warning("it is damaged or from a later version", path=str(folder / INDEX_FILE))
        index = TelegramIndex()
    return documents, index if is_whole else TelegramIndex()

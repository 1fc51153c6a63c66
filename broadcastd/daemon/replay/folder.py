"""The telegrams of a folder that concern a station, and what is wrong with its other files."""

from pathlib import Path
from typing import Any, NamedTuple

from broadcastd.errors import BroadcastError
from broadcastd.messages import msg
from broadcastd.programmes.kind import Document, ProgrammeKind
from broadcastd.programmes.subscription import Subscription
from broadcastd.sources import MAX_OFFERED_BYTES
from broadcastd.sources.disk import printable, read_file


class Unused(NamedTuple):
    file: str
    message: str


class Stored(NamedTuple):
    documents: list[Document[Any]]
    unused: list[Unused]  # broken, or no telegram that is read
    for_others: int = 0  # telegrams for other areas, or that the station has no use for


def read_stored(path: Path, kind: ProgrammeKind[Any], subscription: Subscription) -> Stored:
    """`path` is a folder, or one file."""
    if not path.exists():
        raise BroadcastError(
            msg("There is no {path}. Give a folder of telegrams, or the word practice.", path=path)
        )
    documents, unused, for_others = dict[str, Document[Any]](), [], 0
    for each in sorted(path.rglob("[!.]*")) if path.is_dir() else [path]:
        if each.is_dir():
            continue
        try:
            document = kind.parse(subscription.own_part(_read(each)))
        except BroadcastError as error:
            unused.append(Unused(printable(each), str(error)))
        except Exception as error:  # one strange file must not cost the others anything
            cause = msg("{error!r} was not expected. See the log, and report it.", error=error)
            unused.append(Unused(printable(each), cause))
        else:
            if subscription.concerns(document):
                documents[document.digest] = document
            else:
                for_others += 1
    return Stored(list(documents.values()), unused, for_others)


def _read(path: Path) -> bytes:
    if path.suffix.lower() != ".xml":
        raise BroadcastError(msg("Its name does not end in .xml."))
    file = read_file(path, MAX_OFFERED_BYTES)
    if file.fault:
        raise BroadcastError(file.fault)
    return file.body

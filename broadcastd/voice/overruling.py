"""Takes that the user has listened to and wants in the voice, whatever the check says."""

import hashlib
from collections.abc import Iterable
from pathlib import Path

from broadcastd.errors import BroadcastError
from broadcastd.voice.documents import read_document, refusing_damage, write_document
from broadcastd.voice.takes import Takes

_FILE = "accepted.json"
_FORMAT = "broadcastd accepted takes"
_VERSION = 1


def overrule(takes: Takes, ids: Iterable[str]) -> None:
    """It holds for this very recording: a retake is checked afresh."""
    paths = {take.id: takes.find(take) for take in takes.takes}
    accepted = _stored(takes)
    for name in ids:
        if not (path := paths.get(name)):
            raise BroadcastError(
                f"{takes.folder} has no recorded take {name!r}. Give an id from `voice check`."
            )
        accepted[name] = _digest(path)
    write_document(takes.folder / _FILE, _FORMAT, _VERSION, {"takes": accepted})


def overruled(takes: Takes) -> set[str]:
    accepted = _stored(takes)
    paths = {take.id: takes.find(take) for take in takes.takes if take.id in accepted}
    return {name for name, path in paths.items() if path and _digest(path) == accepted[name]}


def _stored(takes: Takes) -> dict[str, str]:
    path = takes.folder / _FILE
    if not path.exists():
        return {}
    with refusing_damage(path, "Delete it, and accept the takes again."):
        return dict(read_document(path, _FORMAT, _VERSION)["takes"])


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()

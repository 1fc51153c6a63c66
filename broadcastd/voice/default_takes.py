"""The takes of the default voice. Their sound is discarded after a build, as it can be read again.

What stays is the script, the measurements and a digest of each sound. With those, the next build
copies a take from the earlier voice, so an edit still costs only its new lines.
"""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path

from broadcastd.errors import BroadcastError
from broadcastd.messages import msg
from broadcastd.voice.checks.earlier import FILE as MEASURED
from broadcastd.voice.checks.earlier import EarlierWork, fingerprint_of
from broadcastd.voice.documents import read_document, refusing_damage, write_document
from broadcastd.voice.speakers.standin import StandIn
from broadcastd.voice.takes import SCRIPT, Takes, digest

_FILE = "discarded.json"
_FORMAT = msg("broadcastd discarded takes")
_VERSION = 1


def stored_takes(folder: Path) -> Takes:
    """As the last build left them. They can be examined, but not heard."""
    return replace(Takes.open(folder), discarded=_digests(folder) or {})


def begin_takes(folder: Path) -> Takes:
    """Another release's are dropped: a script that is added to at each upgrade only grows."""
    takes = Takes.begin(folder, StandIn.name, synthetic=True)  # it refuses a person's takes
    digests = _digests(folder)
    if digests is None:
        for path in (*map(takes.path, takes.takes), folder / MEASURED, folder / SCRIPT):
            path.unlink(missing_ok=True)
        _save(folder, {})
        return replace(takes, takes=())
    return replace(takes, discarded=digests)


def with_usable_discards(takes: Takes, needed: Collection[str] = ()) -> Takes:
    """A take whose measurements are lost, or whose sound is `needed`, is then missing again."""
    measured = EarlierWork.open(takes.folder).aligned
    usable = {
        take.id: sound
        for take in takes.takes
        if (sound := takes.discarded.get(take.id))
        and take.id not in needed
        and not takes.path(take).exists()
        and fingerprint_of(take, sound) in measured
    }
    return replace(takes, discarded=usable)


def discard_sound(takes: Takes) -> None:
    paths = {take.id: path for take in takes.takes if (path := takes.path(take)).exists()}
    _save(takes.folder, {**takes.discarded, **{id: digest(path) for id, path in paths.items()}})
    for path in paths.values():
        path.unlink()


def _digests(folder: Path) -> dict[str, str] | None:
    with suppress(BroadcastError), refusing_damage(folder, ""):
        stored = read_document(folder / _FILE, _FORMAT, _VERSION)
        if stored["release"] == version("broadcastd"):
            return dict(stored["takes"])
    return None


def _save(folder: Path, digests: dict[str, str]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    content = {"release": version("broadcastd"), "takes": digests}
    write_document(folder / _FILE, _FORMAT, _VERSION, content)

"""The default voice: the stand-in reads the script, and its takes are built like anyone's.

Their words are not checked, since the stand-in is given each phone and cannot misread.
"""

import fcntl
import hashlib
import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.metadata import version
from pathlib import Path

import platformdirs

from broadcastd.errors import BroadcastError
from broadcastd.messages import msg
from broadcastd.programmes import DEFAULT_PROGRAMME, PROGRAMMES
from broadcastd.voice.documents import read_document, refusing_damage, write_document
from broadcastd.voice.store import MANIFEST, VERSION, repertoire_files
from broadcastd.voice.workers import Progress, unreported

_LAYOUT = 2  # of the cache; raise it to have every default voice built again
_OTHERS_KEPT = 2  # voices of other repertoires, for stations that share the cache
_VOICE_NAME = re.compile(r"voice-[0-9a-f]{12}(-lean)?")
_ORIGIN, _ORIGIN_FORMAT = "origin.json", msg("broadcastd origin of a voice")


def default_voice_path(repertoire: Path, lean: bool = False) -> Path:
    """Where the voice for this repertoire is or will be. If the folder exists, it is whole.

    A `lean` voice has the default programme alone, and is quicker to build. The full one serves
    in its place if that is there already.
    """
    digest = hashlib.sha256(f"{version('broadcastd')} {VERSION} {_LAYOUT}".encode())
    for path in repertoire_files(repertoire):
        digest.update(f"\0{path.relative_to(repertoire)}\0".encode() + path.read_bytes())
    full = _cache() / f"voice-{digest.hexdigest()[:12]}"
    return full.with_name(f"{full.name}-lean") if lean and not full.exists() else full


def build_default_voice(
    repertoire: Path, progress: Progress = unreported, lean: bool = False
) -> Path:
    """At once if it is built. An interrupted or changed build reads only what it lacks."""
    path = default_voice_path(repertoire, lean)
    if not (path / MANIFEST).exists():
        with _only_builder(progress):
            if not (path / MANIFEST).exists():
                _build(repertoire, path, progress, lean)
    return path


def _build(folder: Path, path: Path, progress: Progress, lean: bool) -> None:
    # Imported here, so that asking for the path stays quick.
    from broadcastd.script.repertoire import Repertoire
    from broadcastd.voice.audio import SoundNeeded
    from broadcastd.voice.build import build_voice
    from broadcastd.voice.default_takes import begin_takes, discard_sound, with_usable_discards
    from broadcastd.voice.planning import planned
    from broadcastd.voice.speakers.reading import read_missing
    from broadcastd.voice.speakers.standin import STYLES
    from broadcastd.voice.workers import Workers

    earlier = _make_room(folder)
    progress(msg("Writing the script"), 0, 1)
    repertoire = Repertoire.load(folder)
    takes = begin_takes(_cache() / "takes")
    others = [name for name, kind in PROGRAMMES.items() if (folder / kind).is_dir() and not lean]
    for style in STYLES:
        takes = planned(takes, repertoire, style, programmes=[DEFAULT_PROGRAMME, *others])
    progress(msg("Writing the script"), 1, 1)
    takes = with_usable_discards(takes)
    with Workers(progress) as workers:
        while True:
            read_missing(takes, workers)
            try:
                # The stand-in cannot misread, so a doubt could only leave a gap.
                build_voice(
                    takes, path, folder, workers, earlier, check_words=False, whole_pauses=False
                )
                break
            except SoundNeeded as needed:
                takes = with_usable_discards(takes, needed.ids)
    write_document(path / _ORIGIN, _ORIGIN_FORMAT, 1, {"repertoire": str(folder.resolve())})
    discard_sound(takes)
    if earlier and _is_outdated(earlier, folder):
        shutil.rmtree(earlier, ignore_errors=True)


def _cache() -> Path:
    if given := os.environ.get("CACHE_DIRECTORY"):
        return Path(given.split(":")[0])
    return platformdirs.user_cache_path("broadcastd")


@contextmanager
def _only_builder(progress: Progress) -> Iterator[None]:
    _cache().mkdir(parents=True, exist_ok=True)
    with (_cache() / "voice.lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            progress(msg("Waiting for another build of the voice"), 0, 1)
            fcntl.flock(lock, fcntl.LOCK_EX)
            progress(msg("Waiting for another build of the voice"), 1, 1)
        yield


def _make_room(repertoire: Path) -> Path | None:
    """Returns the voice to follow. Each is hundreds of megabytes, as is a killed build's draft."""
    ours = (path for path in _cache().iterdir() if _VOICE_NAME.fullmatch(path.name))
    built = sorted(ours, key=lambda path: path.stat().st_mtime, reverse=True)
    outdated = [path for path in built if _is_outdated(path, repertoire)]
    others = [path for path in built if path not in outdated]
    drafts = (path for path in _cache().glob(".voice-*") if _VOICE_NAME.match(path.name[1:]))
    for path in (*outdated[1:], *others[_OTHERS_KEPT:], *drafts):
        shutil.rmtree(path, ignore_errors=True)
    return next(iter(outdated or others), None)


def _is_outdated(voice: Path, repertoire: Path) -> bool:
    """Unless it was built from another folder that is still there, which is another station's."""
    with suppress(BroadcastError), refusing_damage(voice, ""):
        origin = Path(read_document(voice / _ORIGIN, _ORIGIN_FORMAT, 1)["repertoire"])
        return origin == repertoire.resolve() or not origin.is_dir()
    return True

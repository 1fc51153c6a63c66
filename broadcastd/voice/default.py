"""The default voice: the stand-in reads the script, and its takes are built like anyone's.

Their words are not checked, since the stand-in is given each phone and cannot misread.
"""

import fcntl
import hashlib
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path

import platformdirs

from broadcastd.messages import msg
from broadcastd.programmes import DEFAULT_PROGRAMME, PROGRAMMES
from broadcastd.voice.store import MANIFEST, VERSION, repertoire_files
from broadcastd.voice.workers import Progress, unreported

_VOICES_KEPT = 3  # a daemon may still be on air with an earlier one


def default_voice_path(repertoire: Path, lean: bool = False) -> Path:
    """Where the voice for this repertoire is or will be. If the folder exists, it is whole.

    A `lean` voice has the default programme alone, and is quicker to build. The full one serves
    in its place if that is there already.
    """
    digest = hashlib.sha256(f"{version('broadcastd')} {VERSION}".encode())
    for path in repertoire_files(repertoire):
        digest.update(f"\0{path.relative_to(repertoire)}\0".encode() + path.read_bytes())
    full = _cache() / f"voice-{digest.hexdigest()[:12]}"
    return full.with_name(f"{full.name}-lean") if lean and not full.exists() else full


def build_default_voice(
    repertoire: Path, progress: Progress = unreported, lean: bool = False
) -> Path:
    """At once if it is built. Takes are kept, so an interrupted or changed build reads the rest."""
    path = default_voice_path(repertoire, lean)
    if not (path / MANIFEST).exists():
        with _only_builder(progress):
            if not (path / MANIFEST).exists():
                _build(repertoire, path, progress, lean)
    return path


def _build(folder: Path, path: Path, progress: Progress, lean: bool) -> None:
    # Imported here, so that asking for the path stays quick.
    from broadcastd.script.repertoire import Repertoire
    from broadcastd.voice.build import build_voice
    from broadcastd.voice.planning import planned
    from broadcastd.voice.speakers.reading import read_missing
    from broadcastd.voice.speakers.standin import STYLES, StandIn
    from broadcastd.voice.takes import Takes
    from broadcastd.voice.workers import Workers

    earlier = _remove_old_voices()
    progress(msg("Writing the script"), 0, 1)
    repertoire = Repertoire.load(folder)
    takes = Takes.begin(_cache() / "takes", StandIn.name, synthetic=True)
    others = [name for name, kind in PROGRAMMES.items() if (folder / kind).is_dir() and not lean]
    for style in STYLES:
        takes = planned(takes, repertoire, style, programmes=[DEFAULT_PROGRAMME, *others])
    progress(msg("Writing the script"), 1, 1)
    with Workers(progress) as workers:
        read_missing(takes, workers)
        # The stand-in is given each phone and cannot misread, so a doubt could only leave a gap.
        build_voice(takes, path, folder, workers, earlier, check_words=False)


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


def _remove_old_voices() -> Path | None:
    """Returns the newest. A voice is hundreds of megabytes, and so is a killed build's draft."""
    built = sorted(_cache().glob("voice-*"), key=lambda path: path.stat().st_mtime, reverse=True)
    for path in (*built[_VOICES_KEPT - 1 :], *_cache().glob(".voice-*")):
        shutil.rmtree(path, ignore_errors=True)
    return built[0] if built else None

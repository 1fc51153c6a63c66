"""From a folder of takes to a stored voice."""

import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from broadcastd.dsp.audio import to_pcm
from broadcastd.dsp.features import HOP
from broadcastd.dsp.loudness import limited
from broadcastd.errors import BroadcastError
from broadcastd.files import replacing
from broadcastd.voice.checks.folder import Problem, check
from broadcastd.voice.documents import phrase_to_json, write_document
from broadcastd.voice.examination import Aligned, examine
from broadcastd.voice.prosody.training import add_prosody
from broadcastd.voice.store import (
    FORMAT,
    MANIFEST,
    REPERTOIRE,
    SAMPLE,
    VERSION,
    Voice,
    repertoire_files,
)
from broadcastd.voice.tabulation import Placed, placed, tabulate
from broadcastd.voice.takes import NEUTRAL, Takes
from broadcastd.voice.takes.analysis import centred
from broadcastd.voice.takes.sound import load_sound
from broadcastd.voice.workers import Workers


class _Copy(NamedTuple):
    source: Path
    gain: float
    place: Placed
    target: Path
    header: int  # bytes before the first sample


def build_voice(takes: Takes, output: Path, repertoire: Path, workers: Workers) -> list[Problem]:
    """Returns the takes that were left out. A voice at `output` is replaced only on success."""
    _refuse_to_destroy(output, takes.folder)
    examination = examine(takes, workers)
    problems = check(examination, workers)
    flagged = {problem.id for problem in problems}
    good = [take for take in examination.aligned if take.take.id not in flagged]
    if not good:
        raise BroadcastError(
            f"{takes.folder} has no take that passes the check. See why with `voice check`."
        )
    output.parent.mkdir(parents=True, exist_ok=True)
    with replacing(output.resolve()) as draft:
        draft.mkdir()
        _write_audio(draft / "audio.npy", good, workers)
        _write_tables(draft, takes, good)
        _copy_repertoire(repertoire, draft / REPERTOIRE)
        workers.progress("Learning the intonation", 0, 1)
        add_prosody(Voice.open(draft))
        workers.progress("Learning the intonation", 1, 1)
    return problems


def _refuse_to_destroy(output: Path, takes: Path) -> None:
    if takes.resolve().is_relative_to(output.resolve()):
        raise BroadcastError(f"{output} holds the takes. Give the voice a folder of its own.")
    empty = output.is_dir() and not any(output.iterdir())
    if output.exists() and not empty and not (output / MANIFEST).exists():
        raise BroadcastError(f"{output} exists and is not a voice. Name a new folder.")


def _write_tables(folder: Path, takes: Takes, good: Sequence[Aligned]) -> None:
    styles = sorted({take.take.style for take in good}, key=lambda name: (name != NEUTRAL, name))
    for name, table in tabulate(good, styles).items():
        np.save(folder / f"{name}.npy", table)
    manifest = {
        "speaker": takes.speaker,
        "synthetic": takes.synthetic,
        "styles": styles,
        "takes": [take.take.id for take in good],
        "phrases": [phrase_to_json(phrase) for take in good for phrase in take.take.line.phrases],
    }
    write_document(folder / MANIFEST, FORMAT, VERSION, manifest)


def _write_audio(path: Path, takes: Sequence[Aligned], workers: Workers) -> None:
    """Each worker writes its takes into their places, so the sound is never all in memory."""
    places = placed(takes)
    samples = sum(place.stop - place.first for place in places) * HOP
    with path.open("wb") as file:
        layout = {"descr": SAMPLE.str, "fortran_order": False, "shape": (samples,)}
        np.lib.format.write_array_header_1_0(file, layout)
        header = file.tell()
    copies = [
        _Copy(take.path, take.analysis.gain, place, path, header)
        for take, place in zip(takes, places, strict=True)
    ]
    list(workers.map(_copy, copies, "Storing the voice"))


def _copy(job: _Copy) -> None:
    first, stop, at = (frames * HOP for frames in job.place)
    audio = limited(centred(load_sound(job.source))[first:stop] * np.float32(job.gain), 0)
    with job.target.open("r+b") as file:
        file.seek(job.header + at * SAMPLE.itemsize)
        file.write(to_pcm(np.pad(audio, (0, stop - first - len(audio)))).astype(SAMPLE).data)


def _copy_repertoire(source: Path, target: Path) -> None:
    target.mkdir()
    for path in repertoire_files(source):
        copy = target / path.relative_to(source)
        copy.parent.mkdir(exist_ok=True)
        shutil.copyfile(path, copy)

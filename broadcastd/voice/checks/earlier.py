"""What was measured and aligned in a folder last time, so that a new take costs only itself.

The file only saves time: one that is absent, damaged or from another release is done without.
"""

import hashlib
import json
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path
from typing import Any, Self
from uuid import uuid4
from zipfile import BadZipFile

import numpy as np

from broadcastd.errors import BroadcastError
from broadcastd.files import replacing
from broadcastd.voice.alignment import Aligner, Alignment
from broadcastd.voice.alignment.acoustics import Acoustics
from broadcastd.voice.documents import phrase_to_json, refusing_damage
from broadcastd.voice.takes import Take, digest
from broadcastd.voice.takes.analysis import Analysis
from broadcastd.voice.takes.hum import Hum

FILE = ".measured.npz"
_VERSION = 1  # raise it when the analysis or the aligner changes
_MOST_CHANGED = 0.05  # of the takes; with more, the aligner is trained again


def fingerprint(take: Take, path: Path) -> str:
    """Of a take's sound and its words. A file's date would not do: copying can keep it."""
    try:
        return fingerprint_of(take, digest(path))
    except OSError:
        return uuid4().hex  # it matches nothing, and measuring will name the fault


def fingerprint_of(take: Take, sound_digest: str) -> str:
    words = json.dumps([phrase_to_json(phrase) for phrase in take.line.phrases])
    return hashlib.sha256(f"{sound_digest} {words}".encode()).hexdigest()


@dataclass(frozen=True)
class EarlierWork:
    """Takes are named by their fingerprints."""

    aligner: Aligner | None = None
    trained_with: frozenset[str] = frozenset()  # what the folder held then
    aligned: Mapping[str, tuple[Analysis, Alignment]] = field(default_factory=dict)

    def suits(self, takes: Collection[str]) -> bool:
        """Whether the aligner and its alignments may stay."""
        return len(self.trained_with.symmetric_difference(takes)) <= _MOST_CHANGED * len(takes)

    @classmethod
    def open(cls, folder: Path) -> Self:
        path = folder / FILE
        with (
            suppress(BroadcastError, BadZipFile),
            refusing_damage(path, ""),
            path.open("rb") as file,
        ):
            arrays = np.load(file)
            index = json.loads(arrays["index"].tobytes())
            if index["version"] == _made_by():
                frames = np.split(arrays["frames"], index["frame_ends"])
                states = np.split(arrays["states"].astype(np.intp), index["frame_ends"])
                phones = np.split(arrays["phones"], index["phone_ends"])
                aligned = {
                    name: (_analysis(frames[at], stored), Alignment(phones[at], states[at]))
                    for at, (name, stored) in enumerate(index["takes"].items())
                }
                aligner = Aligner(Acoustics(arrays["weights"]))
                return cls(aligner, frozenset(index["trained_with"]), aligned)
        return cls()

    def save(self, folder: Path) -> None:
        if not (self.aligner and self.aligned):
            return
        frames = [analysis.frames for analysis, _ in self.aligned.values()]
        alignments = [alignment for _, alignment in self.aligned.values()]
        index = {
            "version": _made_by(),
            "trained_with": sorted(self.trained_with),
            "takes": {name: _to_json(analysis) for name, (analysis, _) in self.aligned.items()},
            "frame_ends": np.cumsum([len(each) for each in frames]).tolist(),
            "phone_ends": np.cumsum([len(each.phones) for each in alignments]).tolist(),
        }
        with suppress(OSError), replacing(folder / FILE) as draft:  # the folder may be read-only
            np.savez(
                draft,
                index=np.frombuffer(json.dumps(index).encode(), np.uint8),
                weights=self.aligner.acoustics.weights,
                frames=np.concatenate(frames),
                states=np.concatenate([each.states for each in alignments]).astype(np.int16),
                phones=np.concatenate([each.phones for each in alignments]),
            )


def _made_by() -> list[object]:
    return [_VERSION, version("broadcastd")]


def _to_json(analysis: Analysis) -> list[Any]:
    hum = analysis.hum and [analysis.hum.hertz, analysis.hum.harmonics.view(float).tolist()]
    return [analysis.loudness, analysis.peak, analysis.clipped, hum]


def _analysis(frames: Any, stored: list[Any]) -> Analysis:
    loudness, peak, clipped, hum = stored
    return Analysis(
        frames, loudness, peak, clipped, hum and Hum(hum[0], np.array(hum[1]).view(complex))
    )

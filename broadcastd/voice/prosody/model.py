"""Prosody targets from context-dependent HMMs (Sakai et al., 2.2).

A phone's model has two states, left to right, and a duration of its own. The states are its
half-phones. Each stream of observations has its own tree of tied states.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from broadcastd.dsp.features import CEPSTRA, Floats
from broadcastd.files import replacing
from broadcastd.voice.documents import read_document, refusing_damage, write_document
from broadcastd.voice.prosody.contexts import Contexts, Factor
from broadcastd.voice.prosody.trees import Tree
from broadcastd.voice.store import Voice
from broadcastd.voice.tables import Table

FOLDER = "prosody"
FORMAT = "broadcastd prosody"
VERSION = 1

FIRST_FRAME, FIRST_HALF, SECOND_HALF, LAST_FRAME = range(4)
# One for each row of Voice.phones.
MEASURES = np.dtype(
    [
        ("context", "u1", (len(Factor),)),
        ("cluster", "<i4"),  # its leaf of the spectrum tree: the clustered triphone
        ("pitch", "<f4", (2,)),  # of each half, in semitones, carried across what is unvoiced
        ("length", "<f4"),  # the logarithm of its samples
        ("spectrum", "<f4", (4, CEPSTRA)),  # c0 is the power
    ]
)


class Targets(NamedTuple):
    """A row for each phone, as in MEASURES."""

    style: int
    context: Contexts
    cluster: NDArray[np.int32]
    pitch: Floats
    length: Floats
    spectrum: Floats
    spectrum_variance: Floats


@dataclass(frozen=True)
class Prosody:
    measures: Table
    # `spectrum`, `pitch` and `length`; and for each style by number, how it differs: `pitch.1`.
    trees: Mapping[str, Tree]

    @classmethod
    def open(cls, voice: Voice) -> Self:
        folder = voice.path / FOLDER
        with refusing_damage(folder, "Build the voice again with `voice build`."):
            names = read_document(folder / "prosody.json", FORMAT, VERSION)["trees"]
            measures = np.asarray(np.load(folder / "measures.npy", mmap_mode="r"))
            if measures.dtype != MEASURES or len(measures) != len(voice.phones):
                raise ValueError("it was made for another voice")
            trees = {
                name: Tree(*(np.load(folder / f"{name}.{part}.npy") for part in Tree._fields))
                for name in names
            }
        return cls(measures, trees)

    def save(self, voice_folder: Path) -> None:
        with replacing(voice_folder / FOLDER) as folder:
            folder.mkdir()
            np.save(folder / "measures.npy", self.measures)
            for name, tree in self.trees.items():
                for part, array in tree._asdict().items():
                    np.save(folder / f"{name}.{part}.npy", array)
            write_document(folder / "prosody.json", FORMAT, VERSION, {"trees": list(self.trees)})

    def targets(self, context: Contexts, style: int) -> Targets:
        cluster = self.trees["spectrum"].leaves(context)
        return Targets(
            style,
            context,
            cluster,
            _likeliest_contour(*self._gaussians("pitch", context, style)),
            self._gaussians("length", context, style)[0][:, 0],
            *self.spectra(cluster),
        )

    def spectra(self, clusters: NDArray[np.int32]) -> tuple[Floats, Floats]:
        """The mean and the variance of each cluster, in the shape of MEASURES' spectrum."""
        tree, shape = self.trees["spectrum"], (len(clusters), *MEASURES["spectrum"].shape)
        return tree.mean[clusters].reshape(shape), tree.variance[clusters].reshape(shape)

    def _gaussians(self, stream: str, context: Contexts, style: int) -> tuple[Floats, Floats]:
        tree = self.trees[stream]
        leaves = tree.leaves(context)
        mean = tree.mean[leaves]
        if difference := self.trees.get(f"{stream}.{style}"):
            mean += difference.mean[difference.leaves(context)]
        return mean, tree.variance[leaves]


def _likeliest_contour(mean: Floats, variance: Floats) -> Floats:
    """Parameter generation: the pitches that best fit the states' levels and their slopes.

    A phone's row holds the level of each state, then each one's step from the state before.
    """
    levels, steps = mean[:, :2].ravel(), mean[:, 2:].ravel()[1:]
    level_weights, step_weights = 1 / variance[:, :2].ravel(), 1 / variance[:, 2:].ravel()[1:]
    delta = np.diff(np.eye(len(levels)), axis=0)
    weighted = delta.T * step_weights
    contour = np.linalg.solve(
        np.diag(level_weights) + weighted @ delta, level_weights * levels + weighted @ steps
    )
    return contour.reshape(-1, 2).astype(np.float32)

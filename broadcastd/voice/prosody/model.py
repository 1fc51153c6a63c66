"""Predicts each phone's pitch, length and spectrum from its context, with regression trees.

XIMERA has HMMs here (Sakai et al., 2.2). We keep their tied states and their parameter generation,
but the states are the halves of the aligner's phones and are never re-estimated.

Pitch, length and spectrum have a tree each, and the spectrum's leaves are the clustered triphones.
A style is learnt as a difference from the one with the most takes, so a few minutes suffice.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from broadcastd.dsp.features import CEPSTRA, HOP, Floats
from broadcastd.dsp.pitch import semitones
from broadcastd.files import replacing
from broadcastd.memory import mapped_array
from broadcastd.messages import msg
from broadcastd.voice.documents import read_document, refusing_damage, write_document
from broadcastd.voice.prosody.contexts import Contexts, Factor, contexts
from broadcastd.voice.prosody.sounds import SILENCE, SONORANT
from broadcastd.voice.prosody.trees import Tree
from broadcastd.voice.store import Voice
from broadcastd.voice.tables import PAUSE, Table

FOLDER = "prosody"
FORMAT = msg("broadcastd prosody")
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

_TRIPHONE = (Factor.SOUND, Factor.LEFT, Factor.RIGHT)
_SMALLEST_CLUSTER = 8
_SMALLEST_LEAF = 12
_SMALLEST_STYLE_LEAF = 60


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
        with refusing_damage(folder, msg("Build the voice again with `voice build`.")):
            names = read_document(folder / "prosody.json", FORMAT, VERSION)["trees"]
            measures = mapped_array(folder / "measures.npy")
            if measures.dtype != MEASURES or len(measures) != len(voice.phones):
                raise ValueError(msg("it was made for another voice"))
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

    def style_shift(self, style: int) -> Floats:
        """How a style differs from the main one: in semitones, and in the logarithm of length."""
        if f"pitch.{style}" not in self.trees:
            return np.zeros(2, np.float32)
        pitch, length = (self.trees[f"{name}.{style}"].mean[0] for name in ("pitch", "length"))
        return np.array([pitch[:2].mean(), length[0]])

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


def add_prosody(voice: Voice) -> None:
    """Measures every phone of a newly built voice, and trains its model."""
    measures = _measure(voice)
    context, styles = measures["context"], voice.phones["style"]
    spectra = measures["spectrum"].reshape(len(measures), -1)
    rows = _distinct(context, np.arange(len(context)))
    trees = {"spectrum": Tree.grow(context[rows], spectra[rows], _TRIPHONE, _SMALLEST_CLUSTER)}
    measures["cluster"] = trees["spectrum"].leaves(context)

    # A style may have minutes where the main one has an hour, so it learns only how it differs.
    main = np.bincount(styles).argmax()
    for stream, observed in ("pitch", _with_steps(measures)), ("length", measures["length"]):
        observed = observed.reshape(len(measures), -1)
        rows = _distinct(context, np.flatnonzero(styles == main))
        tree = trees[stream] = Tree.grow(context[rows], observed[rows], Factor, _SMALLEST_LEAF)
        differences = observed - tree.mean[tree.leaves(context)]
        for style in np.setdiff1d(styles, main):
            rows = _distinct(context, np.flatnonzero(styles == style))
            trees[f"{stream}.{style}"] = Tree.grow(
                context[rows], differences[rows], Factor, _SMALLEST_STYLE_LEAF
            )
    Prosody(measures, trees).save(voice.path)


def _distinct(context: Contexts, rows: NDArray[np.intp]) -> NDArray[np.intp]:
    """One row for each context, so that a word said hundreds of times counts once."""
    as_bytes = context[rows].view(f"V{len(Factor)}").ravel()  # they sort far faster than rows
    return rows[np.unique(as_bytes, return_index=True)[1]]


def _measure(voice: Voice) -> Table:
    phones = voice.phones
    measures = np.zeros(len(phones), MEASURES)
    context = measures["context"]
    context[:] = np.concatenate([contexts(phrase) for phrase in voice.said])
    context[phones["left"] == PAUSE, Factor.LEFT] = SILENCE  # the speaker's own pauses
    context[phones["right"] == PAUSE, Factor.RIGHT] = SILENCE
    measures["length"] = np.log(phones["end"] - phones["start"])

    first, last = phones["start"] // HOP, (phones["end"] - 1) // HOP
    halves = (first, (first + last) // 2), ((first + last + 1) // 2, last)
    mfcc = voice.frames["mfcc"]
    measures["spectrum"] = np.stack([mfcc[first], *_means(mfcc, halves), mfcc[last]], axis=1)
    contour = _unbroken_pitch(voice, SONORANT[context[:, Factor.SOUND]])
    measures["pitch"] = np.hstack(_means(contour[:, None], halves))
    return measures


def _means(frames: Floats, spans: tuple[tuple[NDArray[np.intp], ...], ...]) -> list[Floats]:
    sums = np.cumsum(frames, axis=0, dtype=np.float64)
    return [
        (sums[last] - sums[first] + frames[first]) / (last + 1 - first)[:, None]
        for first, last in spans
    ]


def _unbroken_pitch(voice: Voice, sonorant: NDArray[np.bool_]) -> Floats:
    """Semitones for each frame, interpolated between the sonorants of each phrase."""
    hertz = voice.frames["pitch"]
    phone = np.searchsorted(voice.phones["start"], np.arange(len(hertz)) * HOP, side="right") - 1
    steady = (hertz > 0) & sonorant[phone]
    contour = np.full(len(hertz), semitones(np.median(hertz[steady])), np.float32)
    for start, end in zip(voice.phrases["start"] // HOP, voice.phrases["end"] // HOP, strict=True):
        if len(known := start + np.flatnonzero(steady[start:end])):
            contour[start:end] = np.interp(np.arange(start, end), known, semitones(hertz[known]))
    return contour


def _with_steps(measures: Table) -> Floats:
    pitch = measures["pitch"]
    steps = np.diff(pitch.ravel(), prepend=pitch[0, 0]).reshape(-1, 2)
    steps[measures["context"][:, Factor.LEFT] == SILENCE, 0] = 0
    return np.hstack([pitch, steps])

"""Measures every phone of a voice and trains its prosody model, once, when it is built."""

import numpy as np
from numpy.typing import NDArray

from broadcastd.dsp.features import HOP, Floats
from broadcastd.dsp.pitch import semitones
from broadcastd.voice.prosody.contexts import Contexts, Factor, contexts
from broadcastd.voice.prosody.model import MEASURES, Prosody
from broadcastd.voice.prosody.sounds import SILENCE, SONORANT
from broadcastd.voice.prosody.trees import Tree
from broadcastd.voice.store import Voice
from broadcastd.voice.tables import PAUSE, Table

_TRIPHONE = (Factor.SOUND, Factor.LEFT, Factor.RIGHT)
_SMALLEST_CLUSTER = 8
_SMALLEST_LEAF = 12
_SMALLEST_STYLE_LEAF = 60


def add_prosody(voice: Voice) -> None:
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
    """A script says ヘクトパスカル hundreds of times, which tells no more of other words."""
    return rows[np.unique(context[rows], axis=0, return_index=True)[1]]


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
    """For each frame, in semitones: drawn from one sonorant to the next within a phrase."""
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

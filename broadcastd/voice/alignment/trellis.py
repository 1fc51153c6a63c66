"""The best path through a chain of states, for many takes at once.

One take is too small for NumPy, so the chains are laid end to end and advance together.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from broadcastd.dsp.features import Floats
from broadcastd.voice.alignment.transcript import SILENCE, Transcript

Path = NDArray[np.intp]  # for each frame, a place in the transcript's chain


def best_paths(likelihoods: Sequence[Floats], transcripts: Sequence[Transcript]) -> list[Path]:
    """Each take has a log-likelihood for each frame and state, and frames enough for its text."""
    order = np.argsort([-len(frames) for frames in likelihoods], kind="stable")
    paths = _longest_first([likelihoods[i] for i in order], [transcripts[i] for i in order])
    return [paths[rank] for rank in order.argsort()]


def _longest_first(likelihoods: list[Floats], transcripts: list[Transcript]) -> list[Path]:
    """So that the chains still running are always the first ones."""
    lengths = np.array([len(frames) for frames in likelihoods])
    sizes = np.array([len(transcript.states) for transcript in transcripts])
    ends = sizes.cumsum()
    firsts = ends - sizes
    states = np.concatenate([transcript.states for transcript in transcripts])
    costs = np.concatenate([transcript.costs for transcript in transcripts])
    costs[firsts] = np.inf  # no way leads from one take into the next
    pauses = np.setdiff1d(np.flatnonzero(states == SILENCE), [firsts, ends - 1])
    emissions = np.ascontiguousarray(np.concatenate(likelihoods))  # or each `take` copies it all
    cells = states + np.repeat(lengths.cumsum() - lengths, sizes) * emissions.shape[1]
    running = np.searchsorted(-lengths, -np.arange(lengths[0]))

    score = np.full(ends[-1], -np.inf, np.float32)
    score[firsts] = score[firsts + 1] = 0
    score += emissions.take(cells)
    arriving = np.full_like(score, -np.inf)
    steps = np.zeros((lengths[0], ends[-1]), np.uint8)  # how far the path moved to get here
    for frame in range(1, lengths[0]):
        size = ends[running[frame] - 1]
        inner = pauses[: pauses.searchsorted(size)]
        np.subtract(score[: size - 1], costs[1:size], out=arriving[1:size])
        passing = inner[score[inner - 1] > score[inner]] + 1
        arriving[passing] = score[passing - 2]
        np.greater(arriving[:size], score[:size], out=steps[frame, :size].view(bool))
        steps[frame, passing] *= 2
        np.maximum(arriving[:size], score[:size], out=score[:size])
        score[:size] += emissions[frame:].take(cells[:size])

    place = np.where(score[ends - 1] > score[ends - 2], ends - 1, ends - 2)
    places = np.empty((lengths[0], len(lengths)), np.intp)
    for frame in reversed(range(lengths[0])):
        places[frame] = place
        place -= steps[frame, place]
    return [places[:length, take] - firsts[take] for take, length in enumerate(lengths)]

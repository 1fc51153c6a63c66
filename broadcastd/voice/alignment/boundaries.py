"""From a path through the states to a table of phones."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from broadcastd.dsp.features import HOP, Floats
from broadcastd.voice.alignment.transcript import Transcript
from broadcastd.voice.alignment.trellis import Path
from broadcastd.voice.tables import PAUSE, Table

_SHORTEST_STRAY_PAUSE = 12  # frames; a shorter gap inside a phrase is the closure of a consonant
_FAINT_EDGE = 3  # frames


def timed_phones(transcript: Transcript, path: Path, frames: Table, fit: Floats) -> Table:
    phones = transcript.phones.copy()
    spoken = np.flatnonzero(transcript.owners[path] >= 0)
    owners, rows = transcript.owners[path[spoken]], np.arange(len(phones))
    starts = spoken[owners.searchsorted(rows)]
    ends = spoken[owners.searchsorted(rows, side="right") - 1] + 1
    one_phrase = phones["phrase"][1:] == phones["phrase"][:-1]
    touching = one_phrase & (starts[1:] - ends[:-1] < _SHORTEST_STRAY_PAUSE)
    starts[1:][touching] = ends[:-1][touching]
    _share_evenly(starts, ends, touching & (phones["symbol"][1:] == phones["symbol"][:-1]))

    def total(values: Floats | NDArray[np.bool_]) -> NDArray[np.float64]:
        running = np.concatenate([[0], values.cumsum(dtype=np.float64)])
        return np.asarray(running[ends] - running[starts])

    lengths, voiced = ends - starts, total(frames["pitch"] > 0)
    phones["start"], phones["end"] = (edge * HOP for edge in _widened(starts, ends, len(path)))
    phones["left"] = phones["right"] = PAUSE
    phones["left"][1:][touching] = phones["symbol"][:-1][touching]
    phones["right"][:-1][touching] = phones["symbol"][1:][touching]
    phones["pitch"] = total(frames["pitch"]) / np.maximum(voiced, 1) * (2 * voiced >= lengths)
    phones["power"] = 10 * np.log10(total(10 ** (frames["power"] / 10)) / lengths + 1e-12)
    phones["score"] = total(fit) / lengths
    return phones


def _widened(starts: Path, ends: Path, frames: int) -> tuple[Path, Path]:
    """A phone beside a pause begins or ends too faintly for the HMM to tell it from the room."""
    gaps = np.append(starts, frames) - np.append(0, ends)
    gaps[1:-1] //= 2
    margins = np.minimum(gaps, _FAINT_EDGE)
    return starts - margins[:-1], ends + margins[1:]


def _share_evenly(starts: Path, ends: Path, continued: NDArray[np.bool_]) -> None:
    """Nothing in the sound of a long vowel marks where its second mora begins."""
    for first, stop in pairwise([0, *np.flatnonzero(~continued) + 1, len(starts)]):
        if (count := stop - first) > 1:
            cuts = starts[first] + (ends[stop - 1] - starts[first]) * np.arange(1, count) // count
            starts[first + 1 : stop] = ends[first : stop - 1] = cuts

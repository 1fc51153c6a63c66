"""Leaves the middle of each pause out of a voice: a sixth of the stand-in's takes.

No engine plays it, since every pause on air is the pacer's to make.
"""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from broadcastd.dsp.features import FRAME_RATE, HOP
from broadcastd.voice.tables import Table

Mask = NDArray[np.bool_]  # an item for each frame

_MARGIN = FRAME_RATE // 20  # a spliced word and its joins reach 40 ms beyond their phones


def near_speech(phones: Table, frames: int) -> Mask:
    """The frames of a take that lie in or beside a phrase."""
    kept = np.zeros(frames, bool)
    for number in np.unique(phones["phrase"]):
        own = phones[phones["phrase"] == number]
        kept[max(own["start"][0] // HOP - _MARGIN, 0) : own["end"][-1] // HOP + _MARGIN] = True
    return kept


def closed_up(tables: Mapping[str, Table], kept: Mask) -> dict[str, Table]:
    """A voice's tables, for audio that has only these frames."""
    gone_before = np.append(0, np.cumsum(~kept))
    moved = {name: table.copy() for name, table in tables.items() if name != "frames"}
    for table in moved.values():
        for edge in ("start", "end"):
            table[edge] -= gone_before[table[edge] // HOP] * HOP
    return {"frames": tables["frames"][kept], **moved}

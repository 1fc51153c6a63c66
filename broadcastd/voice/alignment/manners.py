"""What is known of phones before a speaker has been heard: which are voiced, and which are loud.

Training usually starts with the phones spread evenly over each take. With a script that repeats
a few words, each model can then learn its neighbour's sound. Starting from these facts prevents it.
"""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d

from broadcastd.dsp.features import Floats
from broadcastd.voice.alignment.transcript import PHONE_STATES, SOUNDS, with_variants
from broadcastd.voice.tables import Table


class Manner(NamedTuple):
    sounds: str
    voiced: float  # the chance of it, for a frame
    dip: float  # dB under the loudest frame nearby
    spread: float  # of the dip


_MANNERS = (
    Manner("a i u e o", 0.95, 1, 5),
    Manner("m my n ny N", 0.95, 7, 5),
    Manner("r ry w y", 0.9, 6, 5),
    Manner("b by d dy g gy j v z", 0.6, 12, 7),
    Manner("f h hy s sh I U", 0.1, 14, 9),
    Manner("ch cl k ky p py t ts ty", 0.1, 20, 12),
)
_LONGEST_CONSONANT = 14  # frames
_NEARBY = 8  # frames on each side
_SILENT_DB = 25  # under the loud frames of the take
_SURE = 3.0  # the most log-likelihood that a level can cost a phone
_C0_DB = 0.6  # the mean level of the bands, for each unit of c0

_OF_SOUND = {sound: at for at, each in enumerate(_MANNERS) for sound in each.sounds.split()}
_OF_STATE = np.repeat([_OF_SOUND[sound] for sound in SOUNDS], PHONE_STATES)


def expected(frames: Table) -> Floats:
    """A log-likelihood for each frame and state, the pause's last."""
    power = frames["power"]
    voiced = frames["pitch"][:, None] > 0
    # Power tells s from a, and c0 tells m from a, so the level is the mean of both.
    dip = _dips((power + _C0_DB * frames["mfcc"][:, 0]) / 2)[:, None]
    chance, usual, spread = np.array([each[1:] for each in _MANNERS], np.float32).T
    speech = np.log(np.where(voiced, chance, 1 - chance) / spread * spread.min())
    speech -= np.minimum(((dip - usual) / spread) ** 2 / 2, _SURE)

    quiet, loud = np.percentile(power, (2, 95))
    silent = power < min(max(loud - _SILENT_DB, quiet + 6), loud - 10)
    # A breath sounds like s or h, but is further from the nearest vowel than they are.
    far_from_voice = ~maximum_filter1d(voiced[:, 0], 2 * _LONGEST_CONSONANT + 1)
    pause = np.select([far_from_voice, silent, ~voiced[:, 0]], [0, -1, -_SURE], -2 * _SURE)
    speech[far_from_voice & silent] -= _SURE
    return with_variants(np.column_stack([speech[:, _OF_STATE], pause]).astype(np.float32))


def _dips(level: Floats) -> Floats:
    around = np.lib.stride_tricks.sliding_window_view(
        np.pad(level, _NEARBY, "edge"), 2 * _NEARBY + 1
    )
    return np.asarray(around.max(axis=1) - level)

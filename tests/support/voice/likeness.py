"""How far an engine's speech is from the stand-in's own reading, which no engine has heard."""

from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from broadcastd.synthesis.engines.standin import StandInEngine
from broadcastd.voice.takes.analysis import frames_of

# The cepstra are an orthonormal transform of the natural logarithms of 26 bands' power.
DB_PER_CEPSTRAL_UNIT = 10 / np.log(10) / np.sqrt(26)


class Unlikeness(NamedTuple):
    """Means along the time warp that brings the two closest."""

    spectrum_db: float  # with the level left out
    pitch_semitones: float


def direct_reading(phrase):
    return StandInEngine().speak(phrase, "neutral").audio


def unlikeness(audio, reading):
    ours, theirs = frames_of(audio), frames_of(reading)
    apart = cdist(ours["mfcc"][:, 1:], theirs["mfcc"][:, 1:])
    path = _warp(apart)
    hertz = np.array([ours["pitch"], theirs["pitch"][path]])
    high, low = np.log2(hertz[:, hertz.all(axis=0)])
    spectrum = DB_PER_CEPSTRAL_UNIT * apart[np.arange(len(path)), path].mean()
    return Unlikeness(float(spectrum), float(12 * np.abs(high - low).mean()) if len(low) else 0.0)


def _warp(apart):
    """For each of our frames, one of theirs: the same as the last, the next, or the one after."""
    totals = np.full((len(apart), apart.shape[1] + 2), np.inf)
    totals[0, 2:] = apart[0]
    for at in range(1, len(apart)):
        last = totals[at - 1]
        totals[at, 2:] = apart[at] + np.minimum(last[2:], np.minimum(last[1:-1], last[:-2]))
    path = [int(totals[-1].argmin())]
    for last in totals[-2::-1]:
        path.append(path[-1] - 2 + int(last[path[-1] - 2 : path[-1] + 1].argmin()))
    return np.array(path[::-1]) - 2

"""The last resort: the stand-in announcer reads the phrase on the spot."""

import numpy as np

from broadcastd.data import NEUTRAL
from broadcastd.dsp.audio import REFERENCE_LUFS, SAMPLE_RATE, amplitude
from broadcastd.japanese.words import Phrase
from broadcastd.synthesis.engines import Rendition
from broadcastd.voice.places import NOWHERE, Places
from broadcastd.voice.speakers.standin import STYLES, StandIn

_AUDIBLE = amplitude(-58)  # below Mei's faintest consonant, and above the noise in her silences
_MARGIN = SAMPLE_RATE // 100
# For this one speaker, RMS gives the loudness to about 0.5 LU, and the meter is slow to load.
_RMS = amplitude(REFERENCE_LUFS + 1)


class StandInEngine:
    name = "standin"

    def can_speak(self, phrase: Phrase) -> bool:
        return True

    def speak(self, phrase: Phrase, style: str, places: Places = NOWHERE) -> Rendition:
        style = style if style in STYLES else NEUTRAL
        audio = StandIn().read([phrase], style)
        audible = np.flatnonzero(np.abs(audio) > _AUDIBLE)
        audio = audio[max(0, audible[0] - _MARGIN) : audible[-1] + _MARGIN]
        return Rendition(audio * np.float32(_RMS / audio.std()), style)

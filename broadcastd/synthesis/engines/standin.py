"""The last resort: the stand-in announcer reads the phrase on the spot."""

import numpy as np

from broadcastd.data import NEUTRAL
from broadcastd.dsp.audio import SAMPLE_RATE, amplitude
from broadcastd.dsp.loudness import levelled
from broadcastd.japanese.words import Phrase
from broadcastd.synthesis.engines import Rendition
from broadcastd.voice.places import NOWHERE, Places
from broadcastd.voice.speakers.standin import STYLES, StandIn

_AUDIBLE = amplitude(-56)  # below Mei's faintest consonant, and above the noise in her silences
_MARGIN = SAMPLE_RATE // 100


class StandInEngine:
    name = "standin"

    def can_speak(self, phrase: Phrase) -> bool:
        return True

    def speak(self, phrase: Phrase, style: str, places: Places = NOWHERE) -> Rendition:
        style = style if style in STYLES else NEUTRAL
        audio = levelled(StandIn().read([phrase], style))
        audible = np.flatnonzero(np.abs(audio) > _AUDIBLE)
        return Rendition(audio[max(0, audible[0] - _MARGIN) : audible[-1] + _MARGIN], style)

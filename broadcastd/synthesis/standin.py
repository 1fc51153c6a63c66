"""The last resort: the stand-in announcer reads the phrase on the spot."""

import numpy as np

from broadcastd.dsp.audio import SAMPLE_RATE, Audio, amplitude
from broadcastd.dsp.loudness import levelled
from broadcastd.japanese.words import Phrase
from broadcastd.voice.speakers.standin import STYLES, StandIn

_AUDIBLE = amplitude(-56)  # under Mei's faintest consonant, over the murmur of her silences
_MARGIN = SAMPLE_RATE // 100


class StandInEngine:
    name = "standin"

    def can_speak(self, phrase: Phrase) -> bool:
        return True

    def speak(self, phrase: Phrase, style: str) -> Audio:
        audio = levelled(StandIn().read([phrase], style if style in STYLES else "neutral"))
        audible = np.flatnonzero(np.abs(audio) > _AUDIBLE)
        return audio[max(0, audible[0] - _MARGIN) : audible[-1] + _MARGIN]

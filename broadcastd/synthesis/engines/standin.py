"""The stand-in announcer reads the phrase on the spot."""

import numpy as np

from broadcastd.data import NEUTRAL
from broadcastd.dsp.audio import REFERENCE_LUFS, SAMPLE_RATE, Audio, amplitude
from broadcastd.dsp.join import Piece
from broadcastd.dsp.pitch import semitones
from broadcastd.dsp.vocoder import PERIOD
from broadcastd.japanese.words import Phrase
from broadcastd.synthesis.accenting import corrected_accents
from broadcastd.synthesis.engines import Rendition
from broadcastd.voice.places import NOWHERE, Places
from broadcastd.voice.speakers.hts import Parameters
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
        is_corrected = any(word.is_corrected for word in phrase.words)
        if is_corrected and (parameters := _accented(phrase, style)):
            audio = StandIn().sound(parameters)
        else:
            audio = StandIn().read([phrase], style)
        audio = _trimmed(audio)
        return Rendition(audio * np.float32(_RMS / audio.std()), style)


def read_whole(phrase: Phrase, phones: range, style: str) -> Piece | None:
    """These phones, cut from the stand-in's reading of the phrase. None if they cannot be found."""
    if not (parameters := _accented(phrase, style if style in STYLES else NEUTRAL)):
        return None
    audio = StandIn().sound(parameters)
    start, end = PERIOD * parameters.ends[[phones.start, phones.stop]]
    return Piece(audio * np.float32(_RMS / _trimmed(audio).std()), int(start), int(end))


def _accented(phrase: Phrase, style: str) -> Parameters | None:
    if not (parameters := StandIn().parameters(phrase, style)):
        return None
    hertz, bounds = parameters.hertz, parameters.ends  # the first label is a silence
    for accent in corrected_accents(phrase):
        start, stop = bounds[[accent.phones.start, accent.phones.stop]]
        own = hertz[start:stop]
        if (voiced := own > 0).any():
            own[voiced] = accent.hertz(semitones(own[voiced]), bounds, range(start, stop))[voiced]
    return parameters


def _trimmed(audio: Audio) -> Audio:
    audible = np.flatnonzero(np.abs(audio) > _AUDIBLE)
    return audio[max(0, audible[0] - _MARGIN) : audible[-1] + _MARGIN]

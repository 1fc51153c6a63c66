"""The pitch and the pace of speech, to compare a style with its takes."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from broadcastd.dsp.audio import SAMPLE_RATE, Audio
from broadcastd.dsp.features import for_analysis
from broadcastd.dsp.pitch import pitch, semitones
from broadcastd.japanese.kana import moras
from broadcastd.japanese.words import Break, Phrase
from broadcastd.synthesis.announcer import Announcer
from broadcastd.voice.store import Voice


class Manner(NamedTuple):
    semitones: float  # the median
    pace: float  # 100 times the logarithm of moras a second, so that a difference is in per cent

    def beside(self, other: "Manner") -> "Manner":
        return Manner(self.semitones - other.semitones, self.pace - other.pace)


def manner(announcer: Announcer, texts: Sequence[str], engine: str, style: str) -> Manner:
    router = announcer.router.only(engine)
    phrases = [phrase for text in texts for phrase in announcer.read(text)]
    return _measured([(phrase, router.speak(phrase, style).audio) for phrase in phrases])


def manners_of_takes(voice: Voice) -> dict[str, Manner]:
    """Of each style, on the phrases that were read in them all."""
    sounds: dict[str, dict[Phrase, tuple[int, int]]] = {style: {} for style in voice.styles}
    rows = voice.phrases[["start", "end", "style"]].tolist()
    for phrase, (start, end, style) in zip(voice.said, rows, strict=True):
        sounds[voice.styles[style]][replace(phrase, end=Break.COMMA)] = start, end
    first, *others = sounds.values()
    in_all = [phrase for phrase in first if all(phrase in other for other in others)]
    return {
        style: _measured([(phrase, voice.sound(*spans[phrase])) for phrase in in_all])
        for style, spans in sounds.items()
    }


def _measured(spoken: Sequence[tuple[Phrase, Audio]]) -> Manner:
    audio = np.concatenate([audio for _, audio in spoken])
    hertz = pitch(for_analysis(audio))
    count = sum(len(moras(phrase.kana)) for phrase, _ in spoken)
    pace = 100 * np.log(count * SAMPLE_RATE / len(audio))
    return Manner(float(np.median(semitones(hertz[hertz > 0]))), float(pace))

"""A voice together with the repertoire that it speaks."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np

from broadcastd.data import NEUTRAL, VOICES
from broadcastd.dsp.audio import SAMPLE_RATE, Audio
from broadcastd.japanese.corrections import Correction, correct
from broadcastd.japanese.unheard import unheard
from broadcastd.japanese.words import Break, Phrase, kana_of, text_of
from broadcastd.messages import msg
from broadcastd.programmes import DEFAULT_KIND, kind_named, names_for
from broadcastd.script.clarity import marked
from broadcastd.script.model import split_at_stops
from broadcastd.script.repertoire import Repertoire
from broadcastd.synthesis.router import Router, weakest
from broadcastd.voice.store import Voice

_PAUSE_SECONDS = {Break.MARK: 0.12, Break.COMMA: 0.35, Break.STOP: 0.7}
_MARGIN_SECONDS = 0.1


class Speech(NamedTuple):
    audio: Audio
    kana: str
    engine: str
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class Announcer:
    repertoire: Repertoire
    router: Router

    @classmethod
    def open(cls, voice_path: Path | None, repertoire_folder: Path = VOICES) -> Self:
        """A voice has its own copy of the repertoire. Without a voice, the folder's is used."""
        voice = Voice.open(voice_path) if voice_path else None
        repertoire = Repertoire.load(voice.repertoire if voice else repertoire_folder)
        return cls(repertoire, Router(voice)).for_areas(())

    def for_areas(self, areas: Sequence[str]) -> Self:
        """In free text it then reads the agency's names, and the districts of these areas."""
        return replace(self, repertoire=replace(self.repertoire, names=partial(names_for, areas)))

    @property
    def voice(self) -> Voice | None:
        return self.router.voice

    def read(self, text: str) -> tuple[Phrase, ...]:
        """Any text, in the phrases that it would have on air."""
        phrases = self.repertoire.read(text)
        if all(phrase.node for phrase in phrases):
            return phrases
        recorded = kind_named(DEFAULT_KIND).as_recorded(text, self.repertoire)
        return recorded or tuple(p for each in split_at_stops(phrases) for p in marked(each))

    def say(
        self,
        text: str,
        *,
        engine: str | None = None,
        style: str = NEUTRAL,
        readings: Sequence[Correction] = (),
    ) -> Speech:
        """At the reference loudness and an ordinary pace."""
        self.router.require_styles([style])
        return self.speak(self.read(text), engine=engine, style=style, readings=readings)

    def speak(
        self,
        uncorrected: Sequence[Phrase],
        *,
        engine: str | None = None,
        style: str = NEUTRAL,
        readings: Sequence[Correction] = (),
    ) -> Speech:
        router = self.router.only(engine) if engine else self.router
        phrases = [correct(phrase, readings) for phrase in uncorrected]
        placed = zip(phrases, router.places(phrases), strict=True)
        spoken = [router.speak(phrase, style, places) for phrase, places in placed]
        pauses = [_PAUSE_SECONDS[phrase.end] for phrase in phrases[:-1]]
        pieces = [_silence(_MARGIN_SECONDS)]
        for each, pause in zip(spoken, [*pauses, _MARGIN_SECONDS], strict=True):
            pieces += each.audio, _silence(pause)
        used = weakest(each.engine for each in spoken)
        warnings = dict.fromkeys(warning for each in spoken for warning in each.warnings)
        for left_out in (each for phrase in phrases for each in phrase.left_out):
            warnings[msg("Left out: {text!r}", text=left_out)] = None
        warnings |= dict.fromkeys(unheard(uncorrected, readings))
        if change := voice_change(self.voice, used, text_of(phrases)):
            warnings[change] = None
        return Speech(np.concatenate(pieces), kana_of(phrases), used, tuple(warnings))


def voice_change(voice: Voice | None, engine: str, text: str) -> str | None:
    """A warning, if listeners would hear the stand-in break in on another speaker."""
    if voice and engine == "standin" and not voice.is_stand_ins:
        return msg(
            "The synthetic stand-in speaks in 「{text}」: the voice cannot say all of it.",
            text=text[:30],
        )
    return None


def _silence(seconds: float) -> Audio:
    return np.zeros(round(seconds * SAMPLE_RATE), np.float32)

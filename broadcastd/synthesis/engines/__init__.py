"""The engines, one file for each paper, and what the router asks of them."""

from typing import NamedTuple, Protocol

from broadcastd.dsp.audio import Audio
from broadcastd.japanese.words import Phrase
from broadcastd.voice.places import NOWHERE, Places

# Best first, except that `halfphone` and `sequence` are ranked anew for each phrase.
ENGINES = ("compilation", "template", "splice", "halfphone", "sequence", "standin")


class Rendition(NamedTuple):
    audio: Audio  # at the reference level, with no silence before or after it
    style: str  # another than the one asked for, if the engine has no recordings in that


class Engine(Protocol):
    name: str

    def can_speak(self, phrase: Phrase) -> bool:
        """Whether the voice holds all that the phrase needs. Cheap: it touches no audio."""

    def speak(self, phrase: Phrase, style: str, places: Places = NOWHERE) -> Rendition:
        """`places` are where the phrase stands in the unified templates."""

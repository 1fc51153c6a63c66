"""The engines, one file for each paper, and what the router asks of them."""

from typing import Protocol

from broadcastd.dsp.audio import Audio
from broadcastd.japanese.words import Phrase

# Best first. The order of the two that can say anything follows from the speech benchmark.
ENGINES = ("compilation", "template", "splice", "halfphone", "sequence", "standin")


class Engine(Protocol):
    name: str

    def can_speak(self, phrase: Phrase) -> bool:
        """Whether the voice holds all that the phrase needs. Cheap: it touches no audio."""

    def speak(self, phrase: Phrase, style: str) -> Audio:
        """The phrase at the reference level, with no silence before or after it."""

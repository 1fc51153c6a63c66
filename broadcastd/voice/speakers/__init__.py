"""Synthetic speakers, by name."""

import importlib
from collections.abc import Sequence
from functools import cache
from typing import Protocol

from broadcastd.data import NEUTRAL
from broadcastd.dsp.audio import Audio
from broadcastd.errors import BroadcastError
from broadcastd.japanese.words import Phrase
from broadcastd.messages import msg

# Each is imported only when asked for: Kokoro is an optional extra.
SPEAKERS = {"standin": "StandIn", "kokoro": "Kokoro"}


class Speaker(Protocol):
    name: str
    styles: tuple[str, ...]

    def read(self, phrases: Sequence[Phrase], style: str, pace: float = 1) -> Audio:
        """The phrases with a pause at each break, and silence before and after."""


def speaker_named(name: str, style: str = NEUTRAL) -> Speaker:
    """Refuses a speaker who is not installed, or does not have the style."""
    speaker = _speaker(name)
    if style not in speaker.styles:
        raise BroadcastError(
            msg(
                "The speaker {name} has no style {style!r}. Choose from {styles}.",
                name=name,
                style=style,
                styles=", ".join(speaker.styles),
            )
        )
    return speaker


@cache
def _speaker(name: str) -> Speaker:
    if name not in SPEAKERS:
        raise BroadcastError(
            msg(
                "There is no speaker {name!r}. Choose from {speakers}.",
                name=name,
                speakers=", ".join(SPEAKERS),
            )
        )
    speaker: Speaker = getattr(importlib.import_module(f"{__package__}.{name}"), SPEAKERS[name])()
    return speaker

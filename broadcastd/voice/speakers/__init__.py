"""Synthetic speakers, and how one reads a script into a folder of takes."""

import importlib
from collections.abc import Sequence
from functools import cache, partial
from typing import Protocol

from broadcastd.data import NEUTRAL
from broadcastd.dsp.audio import Audio
from broadcastd.errors import BroadcastError
from broadcastd.japanese.words import Phrase
from broadcastd.voice.takes import Take, Takes
from broadcastd.voice.takes.sound import save_sound
from broadcastd.voice.workers import Workers

# Each is imported only when asked for: Kokoro is an optional extra.
SPEAKERS = {"standin": "StandIn", "kokoro": "Kokoro"}


class Speaker(Protocol):
    name: str
    styles: tuple[str, ...]

    def read(self, phrases: Sequence[Phrase], style: str) -> Audio:
        """The phrases with a pause at each break, and silence before and after."""


def speaker_named(name: str, style: str = NEUTRAL) -> Speaker:
    """Refuses a speaker who is not installed, or does not have the style."""
    speaker = _speaker(name)
    if style not in speaker.styles:
        raise BroadcastError(
            f"The speaker {name} has no style {style!r}. Choose from {', '.join(speaker.styles)}."
        )
    return speaker


@cache
def _speaker(name: str) -> Speaker:
    if name not in SPEAKERS:
        raise BroadcastError(f"There is no speaker {name!r}. Choose from {', '.join(SPEAKERS)}.")
    speaker: Speaker = getattr(importlib.import_module(f"{__package__}.{name}"), SPEAKERS[name])()
    return speaker


def read_missing(takes: Takes, workers: Workers) -> int:
    """Have the folder's speaker read every take that has no sound yet. Returns how many."""
    missing = takes.missing()
    folder = Takes(takes.folder, takes.speaker)  # the workers need not be sent the whole script
    return len(list(workers.map(partial(_read, folder), missing, "Reading the script")))


def _read(takes: Takes, take: Take) -> None:
    speaker = speaker_named(takes.speaker, take.style)
    save_sound(takes.path(take), speaker.read(take.line.phrases, take.style))

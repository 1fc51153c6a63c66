"""Forced alignment: an HMM of one speaker, trained from a flat start on the takes themselves."""

from broadcastd.voice.alignment.aligner import Aligner, Alignment, Utterance

__all__ = ["Aligner", "Alignment", "Utterance"]
